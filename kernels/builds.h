// The builds of kernels/build.c, one for each instruction set. Private to the kernels.
#pragma once

#include "kernels/kernels.h"

typedef double LaneFunction(const double *operands);

typedef struct {
    Kernels kernels;
    LaneFunction *lane[OPERATION_COUNT]; // of the vector operations, in scalar builds only
} Build;

// Where FMA is optional, "scalar" is built with and without it; the C library then stands in.
extern const Build build_avx512, build_avx2, build_neon, build_scalar_fma, build_scalar;

static inline const Build *fastest_scalar_build(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("fma"))
        return &build_scalar_fma;
#endif
    return &build_scalar;
}

// All builds share the kernels of the special functions.
#define DECLARE_KERNEL(ID, name, operands) OperationKernel kernel_##name;
SPECIAL_OPERATIONS(DECLARE_KERNEL)
#undef DECLARE_KERNEL

#define ARGUMENTS_1(at) at(0)
#define ARGUMENTS_2(at) at(0), at(1)
#define ARGUMENTS_3(at) at(0), at(1), at(2)
#define ARGUMENTS_4(at) at(0), at(1), at(2), at(3)
