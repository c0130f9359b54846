// log(1 / (1 + exp(-z))) = min(z, 0) - log(1 + exp(-|z|)), for sums of log densities: the error is
// small beside 1, and not beside the value.
#pragma once

#include "kernels/math/polynomial.h"

INLINE Vector op_log_logistic(Vector a, Vector b, Vector c) {
    const Vector z = fused(a, b, c);
    const Vector x = lesser(all(31.99), add(magnitude(z), all(2)));
    const Bits quarter_octave = shift_right(bits_of(x), 50);
    return sub(lesser(all(0), z), piecewise_polynomial(x, quarter_octave, LOGISTIC_TABLE,
                                                       TERMS_OF(LOGISTIC_TABLE), IN_STEP));
}

INLINE Vector op_log_logistic_add(Vector a, Vector b, Vector c, Vector d) {
    return add(op_log_logistic(a, b, c), d);
}
