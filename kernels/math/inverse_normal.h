// The normal quantile z of u, from polynomials in w = u (1 - u). As w is the same for u and 1 - u,
// and z / (u - 1/2) is smooth in it, z is exactly odd and keeps its relative accuracy near zero.
#pragma once

#include "kernels/math/log.h"

#define CENTRE_STARTS 0x1p-10

INLINE Vector u_times_complement(Vector u) {
    return fused(negate(u), u, u);
}

// Puts the quantiles of the lanes outside the centre into z.
RARE Vector with_normal_tails(Vector u, Vector z) {
    const Vector w = u_times_complement(u);
    const Vector y = sub(all(-TAIL_SHIFT), op_log(w));
    const Vector size = BY_HALF_OCTAVES(y, NORMAL_TAIL);
    const Vector tail = with_sign_of(choose(less(y, all(INFINITY)), size, y), sub(u, all(0.5)));
    return choose(at_most(all(CENTRE_STARTS), w), z, tail);
}

INLINE Vector op_inverse_normal(Vector u) {
    // Next to u = 1/2, w rounds to 1/4, where another octave would start.
    const Vector w = lesser(all(0x1.fffffffffffffp-3), u_times_complement(u));
    const Vector ratio = BY_HALF_OCTAVES(w, NORMAL_CENTRE);
    const Vector z = mul(sub(u, all(0.5)), ratio);
    return USUALLY(everywhere(at_most(all(CENTRE_STARTS), w))) ? z : with_normal_tails(u, z);
}
