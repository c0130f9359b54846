// exp x = 2^k exp r, where k is the multiple of 1/16 nearest to x / log 2.
#pragma once

#include "kernels/math/polynomial.h"

#define LOG2_E 0x1.71547652b82fep0
#define LN2 0x1.62e42fefa39efp-1
#define LN2_LOW 0x1.abc9e3b39803fp-56

// Adding this rounds to sixteenths, and leaves their count in the low bits.
#define SIXTEENTHS 0x1.8p48

// scale(y, k) is y 2^floor(k), rounded once, for y near [1, 2] and k in sixteenths. Where k is far
// out of range, y may be NaN or anything above 1/16.
#ifdef HAS_NATIVE_SCALE
INLINE Vector scale(Vector y, Vector k) {
    const Vector bounded = lesser(y, all(4));
    BY_REGISTER(Vector, native_scale(bounded.r[i], k.r[i]));
}
#else
INLINE Vector add_to_exponent(Vector y, Bits sixteenths) {
    return from_bits(bits_add(bits_of(y), shift_left(shift_right(sixteenths, 4), 52)));
}

INLINE Vector scale(Vector y, Vector k) {
    if (USUALLY(everywhere(less(magnitude(k), all(1000)))))
        return add_to_exponent(y, bits_of(add(k, all(SIXTEENTHS))));
    const Vector bounded = greater(lesser(k, all(1100)), all(-1100));
    const Vector half = round_down(mul(bounded, all(0.5)));
    const Vector first = add_to_exponent(lesser(y, all(4)), bits_of(add(half, all(SIXTEENTHS))));
    const Vector second =
        add_to_exponent(all(1), bits_of(add(sub(bounded, half), all(SIXTEENTHS))));
    return choose(is_nan(k), k, mul(first, second));
}
#endif

typedef struct {
    Vector k, r;
    Bits piece;
} ExpParts;

INLINE ExpParts exp_parts(Vector x) {
    const Vector rounded = fused(x, all(LOG2_E), all(SIXTEENTHS));
    const Vector k = sub(rounded, all(SIXTEENTHS));
    return (ExpParts){k, fused(k, all(-LN2_LOW), fused(k, all(-LN2), x)), bits_of(rounded)};
}

// (exp r - 1) / r
INLINE Vector exp_slope(Vector r) {
    return fused(POLYNOMIAL(r, EXP_SERIES), r, all(1));
}

INLINE Vector op_exp(Vector x) {
    const ExpParts parts = exp_parts(x);
    const Vector power = column(EXP_TABLE, 2, parts.piece);
    return scale(fused(mul(power, parts.r), exp_slope(parts.r), power), parts.k);
}

// exp(high + low), for a tiny `low`, within 0.8 ulp.
INLINE Vector exp_of_sum(Vector high, Vector low) {
    const ExpParts parts = exp_parts(high);
    const Vector r = add(parts.r, low);
    Vector power;
    Vector lost;
    columns(EXP_TABLE, 2, parts.piece, &power, &lost);
    return scale(add(power, fused(mul(power, r), exp_slope(r), lost)), parts.k);
}

INLINE Vector op_expm1(Vector x) {
    const Vector series = with_sign_of(fused(mul(x, x), POLYNOMIAL(x, EXPM1_SERIES), x), x);
    const Mask small = less(magnitude(x), all(0.7));
    return everywhere(small) ? series : choose(small, series, sub(op_exp(x), all(1)));
}
