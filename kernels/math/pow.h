// x^y = exp(y log x), with the logarithm in two doubles because y magnifies its error.
#pragma once

#include "kernels/math/arithmetic.h"
#include "kernels/math/log.h"

// log 2, split so that the first part times any exponent is exact.
#define LN2_SHORT 0x1.62e42fefa38p-1
#define LN2_REST 0x1.ef35793c7673p-45

typedef struct {
    Vector high, low;
} Pair;

// For a term no larger than the sum so far, unless that is zero.
INLINE Pair pair_plus(Pair sum, Vector term) {
    const Vector high = add(sum.high, term);
    return (Pair){high, add(sum.low, add(sub(sum.high, high), term))};
}

INLINE Pair exact_product(Vector a, Vector b) {
    const Vector high = mul(a, b);
    return (Pair){high, fused(a, b, negate(high))};
}

INLINE Pair precise_log(LogParts x) {
    Vector inverse_c;
    Vector log_c;
    columns(LOG_TABLE, 2, x.piece, &inverse_c, &log_c);
    const Pair ratio = exact_product(x.m, inverse_c);
    const Vector r = sub(ratio.high, all(1));
    const Vector square = mul(r, r);
    const Pair quadratic = exact_product(mul(r, all(-0.5)), r);
    Vector small = fused(ratio.low, add(sub(all(1), r), square), quadratic.low);
    small = fused(mul(square, r), POLYNOMIAL(r, POW_SERIES), small);
    Pair sum = {mul(x.k, all(LN2_SHORT)), fused(x.k, all(LN2_REST), small)};
    sum = pair_plus(pair_plus(pair_plus(sum, log_c), r), quadratic.high);
    return pair_plus((Pair){sum.high, all(0)}, sum.low);
}

// For a positive and finite x. Large enough to be called, not inlined.
static Vector positive_pow(Vector x, Vector y) {
    const Pair log_x = precise_log(log_parts_of_any(x));
    const Pair product = exact_product(y, log_x.high);
    const Mask in_range = less(magnitude(product.high), all(1000));
    return exp_of_sum(product.high, choose(in_range, fused(y, log_x.low, product.low), all(0)));
}

INLINE Mask is_whole(Vector x) {
    return equal(x, round_down(x));
}

RARE Vector pow_of_any(Vector x, Vector y) {
    const Vector size = magnitude(x);
    const Vector limit = choose(is_zero(x), negate(y), y);
    Vector power =
        choose(both(less(all(0), size), less(size, all(INFINITY))), positive_pow(size, y),
               choose(less(limit, all(0)), all(0), all(INFINITY)));
    power = choose(is_zero(y), all(1), choose(equal(size, all(1)), all(1), power));
    const Vector of_whole = choose(is_whole(mul(y, all(0.5))), power, with_sign_of(power, x));
    const Mask is_negative = both(less(x, all(0)), less(all(-INFINITY), x));
    return nan_if_either(x, y, choose(is_whole(y), of_whole, choose(is_negative, all(NAN), power)));
}

INLINE Vector op_pow(Vector x, Vector y) {
    const Mask plain = both(is_positive_normal(x), less(magnitude(y), all(INFINITY)));
    return USUALLY(everywhere(plain)) ? positive_pow(x, y) : pow_of_any(x, y);
}
