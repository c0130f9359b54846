// The normal quantile z of u, from polynomials in w = u (1 - u). As w is the same for u and 1 - u,
// and z / (u - 1/2) is smooth in it, z is exactly odd and keeps its relative accuracy near zero.
#pragma once

#include "kernels/math/log.h"

#define CENTRE_STARTS 0x1p-10

INLINE Vector u_times_complement(Vector u) {
    return fused(negate(u), u, u);
}

// Puts the quantiles of the lanes outside the centre into z. Seldom has more than one register any.
RARE Native with_normal_tails(Native uniforms, Native z) {
    const Vector u = repeated(uniforms);
    const Vector w = u_times_complement(u);
    const Vector y = sub(all(-TAIL_SHIFT), op_log(w));
    const Vector size = by_half_octaves(y, NORMAL_TAIL, TERMS_OF(NORMAL_TAIL), FREELY);
    const Vector tail = with_sign_of(choose(less(y, all(INFINITY)), size, y), sub(u, all(0.5)));
    return choose(at_most(all(CENTRE_STARTS), w), repeated(z), tail).r[0];
}

INLINE Vector op_inverse_normal(Vector u) {
    // Next to u = 1/2, w rounds to 1/4, where another octave would start.
    const Vector w = lesser(all(0x1.fffffffffffffp-3), u_times_complement(u));
    const bool central = everywhere(at_most(all(CENTRE_STARTS), w));
    Vector z = mul(BY_HALF_OCTAVES(w, NORMAL_CENTRE), sub(u, all(0.5)));
    if (USUALLY(central))
        return z;
    EACH_REGISTER {
        if (!everywhere(at_most(all(CENTRE_STARTS), u_times_complement(repeated(u.r[i])))))
            z.r[i] = with_normal_tails(u.r[i], z.r[i]);
    }
    return z;
}

INLINE Vector op_inverse_normal_fma(Vector a, Vector b, Vector c) {
    return fused(op_inverse_normal(a), b, c);
}

INLINE Vector op_inverse_normal_add(Vector a, Vector b) {
    return add(op_inverse_normal(a), b);
}
