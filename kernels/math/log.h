// log x = k log 2 + log c + log(m / c), where x = 2^k m and c is the entry of a table next to m.
#pragma once

#include "kernels/math/exp.h"

#include <float.h>
#include <math.h>

// The bits of the least m, about 0.7. They put 1 in the middle of a piece, whose c is 1.
#define LEAST_MANTISSA UINT64_C(0x3FE6800000000000)

typedef struct {
    Vector k, m;
    Bits piece;
} LogParts;

// Of x / 2^excess, for a positive, finite and normal x.
INLINE LogParts log_parts(Vector x, Vector excess) {
    const Bits moved = bits_add(bits_of(x), all_bits((UINT64_C(1023) << 52) - LEAST_MANTISSA));
    const Vector biased = from_bits(bits_or(shift_right(moved, 52), bits_of(all(0x1p52))));
    return (LogParts){
        .k = sub(biased, add(excess, all(0x1p52 + 1023))),
        .m = from_bits(bits_add(bits_and(moved, FRACTION_BITS), all_bits(LEAST_MANTISSA))),
        .piece = shift_right(moved, 48),
    };
}

// Of any positive and finite x.
INLINE LogParts log_parts_of_any(Vector x) {
    const Mask subnormal = less(x, all(DBL_MIN));
    return log_parts(mul(x, choose(subnormal, all(0x1p52), all(1))),
                     choose(subnormal, all(52), all(0)));
}

INLINE Vector log_from_parts(LogParts x) {
    Vector inverse_c;
    Vector log_c;
    columns(LOG_TABLE, 2, x.piece, &inverse_c, &log_c);
    const Vector r = fused(x.m, inverse_c, all(-1));
    return add(fused(x.k, all(LN2), log_c), fused(mul(r, r), POLYNOMIAL(r, LOG_SERIES), r));
}

INLINE Vector log_of_normal(Vector x) {
    return log_from_parts(log_parts(x, all(0)));
}

INLINE Mask is_positive_normal(Vector x) {
    return both(at_most(all(DBL_MIN), x), at_most(x, all(DBL_MAX)));
}

RARE Vector log_of_any(Vector x) {
    const Vector y = choose(less(x, all(INFINITY)), log_from_parts(log_parts_of_any(x)), x);
    return choose(less(all(0), x), y, choose(is_zero(x), all(-INFINITY), all(NAN)));
}

INLINE Vector op_log(Vector x) {
    return USUALLY(everywhere(is_positive_normal(x))) ? log_of_normal(x) : log_of_any(x);
}

INLINE Vector op_log1p(Vector x) {
    const Vector sum = add(all(1), x);
    const Vector lost = divide(sub(x, sub(sum, all(1))), sum);
    return with_sign_of(add(op_log(sum), choose(is_nan(lost), all(0), lost)), x);
}

INLINE Vector op_log_subtract(Vector a, Vector b) {
    return op_log(sub(a, b));
}

INLINE Vector op_log_subtract_multiply(Vector a, Vector b, Vector c) {
    return mul(op_log_subtract(a, b), c);
}

INLINE Vector op_log_divide(Vector a, Vector b) {
    return op_log(divide(a, b));
}
