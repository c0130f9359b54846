// log |Gamma(x)|: a table with the two roots taken out, then Stirling's series. SLEEF, which is
// many times slower, takes the negative arguments.
#pragma once

#include "kernels/math/borrowed.h"
#include "kernels/math/log.h"

#define HALF_LOG_TWO_PI 0.91893853320467274178

INLINE Vector stirling(Vector x, Vector log_x) {
    static const double series[] = {1. / 12,    -1. / 360, 1. / 1260,
                                    -1. / 1680, 1. / 1188, -691. / 360360};
    const Vector inverse = divide(all(1), x);
    const Vector rest =
        fused(inverse, POLYNOMIAL(mul(inverse, inverse), series), all(HALF_LOG_TWO_PI - 0.5));
    return fused(sub(x, all(0.5)), sub(log_x, all(1)), rest);
}

// Below the table, Gamma(x) = Gamma(x + 1) / x.
INLINE Vector tabled_lgamma(Vector x, Vector log_x) {
    const Mask tiny = less(x, all(0x1p-4));
    const Vector shift = choose(tiny, all(1), all(0));
    const Vector roots = mul(add(x, sub(shift, all(1))), add(x, sub(shift, all(2))));
    return fused(roots, BY_HALF_OCTAVES(add(x, shift), LGAMMA_TABLE),
                 choose(tiny, negate(log_x), all(0)));
}

INLINE Vector op_lgamma(Vector x) {
    const Vector log_x = op_log(x);
    const Mask large = at_most(all(16), x);
    Vector y = stirling(x, log_x);
    if (!everywhere(large))
        y = choose(large, y, tabled_lgamma(x, log_x));
    const Mask covered = at_most(all(0), x);
    return USUALLY(everywhere(covered)) ? y : choose(covered, y, sleef_lgamma(x));
}
