#include "kernels/scalar_math.h"

#include "kernels/builds.h"

#define DEFINE_SCALAR(ID, name)                                                                    \
    double scalar_##name(double x) {                                                               \
        return fastest_scalar_build()->lane[OP_##ID](&x);                                          \
    }

DEFINE_SCALAR(EXP, exp)
DEFINE_SCALAR(LOG, log)
DEFINE_SCALAR(EXPM1, expm1)
DEFINE_SCALAR(LOG1P, log1p)
DEFINE_SCALAR(ERF, erf)
DEFINE_SCALAR(ERFC, erfc)
DEFINE_SCALAR(LGAMMA, lgamma)
DEFINE_SCALAR(SIN, sin)
DEFINE_SCALAR(COS, cos)
DEFINE_SCALAR(ATAN, atan)
DEFINE_SCALAR(INVERSE_NORMAL, inverse_normal)

double scalar_pow(double x, double y) {
    return fastest_scalar_build()->lane[OP_POW]((const double[]){x, y});
}
