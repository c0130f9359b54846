// The normal quantile z of u, from polynomials in w = u (1 - u). As w is the same for u and 1 - u,
// and z / (u - 1/2) is smooth in it, z is exactly odd and keeps its relative accuracy near zero.
#pragma once

#include "kernels/math/log.h"

#define CENTRE_STARTS 0x1p-10

// The exponent of x^2 numbers the half octaves of x.
INLINE Vector by_half_octaves(Vector x, const double *table, size_t terms) {
    const Vector t = sub(mantissa(bits_of(x)), all(PIECE_ORIGIN));
    return piecewise_polynomial(t, shift_right(bits_of(mul(x, x)), 52), table, terms);
}

INLINE Vector u_times_complement(Vector u) {
    return fused(negate(u), u, u);
}

// Puts the quantiles of the lanes outside the centre into z.
RARE Vector with_normal_tails(Vector u, Vector z) {
    const Vector w = u_times_complement(u);
    const Vector y = sub(all(-TAIL_SHIFT), op_log(w));
    const Vector size = by_half_octaves(y, NORMAL_TAIL, LENGTH(NORMAL_TAIL) / 16);
    const Vector tail = with_sign_of(choose(less(y, all(INFINITY)), size, y), sub(u, all(0.5)));
    return choose(at_most(all(CENTRE_STARTS), w), z, tail);
}

INLINE Vector op_inverse_normal(Vector u) {
    // Next to u = 1/2, w rounds to 1/4, where another octave would start.
    const Vector w = lesser(all(0x1.fffffffffffffp-3), u_times_complement(u));
    const Vector ratio = by_half_octaves(w, NORMAL_CENTRE, LENGTH(NORMAL_CENTRE) / 16);
    const Vector z = mul(sub(u, all(0.5)), ratio);
    return USUALLY(everywhere(at_most(all(CENTRE_STARTS), w))) ? z : with_normal_tails(u, z);
}
