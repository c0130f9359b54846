// Functions taken from SLEEF. Its cinz_ versions give the same bits on every instruction set; the
// finz_ ones do too, but even their scalar code needs a processor with FMA.
#pragma once

#include "kernels/isa/vector.h"

#include <sleef.h>

#define FROM_SLEEF(name, accuracy)                                                                 \
    INLINE Vector op_##name(Vector x) {                                                            \
        BY_REGISTER(Vector, SLEEF_NAME(name, accuracy)(x.r[i]));                                   \
    }

FROM_SLEEF(sin, u10)
FROM_SLEEF(cos, u10)
FROM_SLEEF(tan, u10)
FROM_SLEEF(asin, u10)
FROM_SLEEF(acos, u10)
FROM_SLEEF(atan, u10)
FROM_SLEEF(tanh, u10)
FROM_SLEEF(erf, u10)

RARE Vector sleef_lgamma(Vector x) {
    BY_REGISTER(Vector, SLEEF_NAME(lgamma, u10)(x.r[i]));
}
