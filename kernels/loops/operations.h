// Makes kernel_NAME, a loop over a tile, of each vector function op_NAME.
#pragma once

#include "kernels/builds.h"
#include "kernels/math/arithmetic.h"
#include "kernels/math/borrowed.h"
#include "kernels/math/erfc.h"
#include "kernels/math/inverse_normal.h"
#include "kernels/math/lgamma.h"
#include "kernels/math/log.h"
#include "kernels/math/logistic.h"
#include "kernels/math/pow.h"

typedef struct {
    const double *tile;
    double scalar;
} Operand;

// Read before the loop, as the output may overwrite it.
INLINE Operand operand_at(const double *const *in, unsigned k, unsigned operands) {
    return k < operands ? (Operand){in[k], *in[k]} : (Operand){0};
}

#define OPERAND(k) (scalars >> (k)&1 ? all(operand[k].scalar) : load(operand[k].tile + lane))

// Each pattern of scalar operands gets its own loop, in which `scalars` is a constant.
#define VARIANT(loop, scalars)                                                                     \
    case scalars:                                                                                  \
        loop(out, in, scalars, lanes);                                                             \
        break;
#define VARIANTS_1(loop, from) VARIANT(loop, from) VARIANT(loop, (from) + 1)
#define VARIANTS_2(loop, from) VARIANTS_1(loop, from) VARIANTS_1(loop, (from) + 2)
#define VARIANTS_3(loop, from) VARIANTS_2(loop, from) VARIANTS_2(loop, (from) + 4)
#define VARIANTS_4(loop, from) VARIANTS_3(loop, from) VARIANTS_3(loop, (from) + 8)

#define DEFINE_KERNEL(ID, name, operands)                                                          \
    INLINE void loop_##name(double *out, const double *const *in, unsigned scalars,                \
                            size_t lanes) {                                                        \
        const Operand operand[] = {operand_at(in, 0, operands), operand_at(in, 1, operands),       \
                                   operand_at(in, 2, operands), operand_at(in, 3, operands)};      \
        for (size_t lane = 0; lane < lanes; lane += VECTOR_LANES)                                  \
            store(out + lane, op_##name(ARGUMENTS_##operands(OPERAND)));                           \
    }                                                                                              \
    static void kernel_##name(double *out, const double *const *in, unsigned scalars,              \
                              size_t lanes) {                                                      \
        switch (scalars % (1U << (operands))) {                                                    \
            VARIANTS_##operands(loop_##name, 0) default : break;                                   \
        }                                                                                          \
    }

VECTOR_OPERATIONS(DEFINE_KERNEL)
