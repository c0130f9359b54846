#include "kernels/builds.h"

#include <string.h>

const Kernels *kernels_find(const char *name) {
    const Build *const fastest_first[] = {
#if defined(__x86_64__)
        __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") ? &build_avx512
                                                                                : NULL,
        __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? &build_avx2 : NULL,
#elif defined(__aarch64__)
        &build_neon,
#endif
        fastest_scalar_build(),
    };
    for (size_t i = 0; i < sizeof fastest_first / sizeof(const Build *); i++) {
        const Build *build = fastest_first[i];
        if (build && (strcmp(name, "auto") == 0 || strcmp(name, build->kernels.name) == 0))
            return &build->kernels;
    }
    return NULL;
}
