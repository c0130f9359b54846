// The operations of kernels/operations.h that take a few instructions.
#pragma once

#include "kernels/math/exp.h"

#include <math.h>

INLINE Vector nan_if_either(Vector a, Vector b, Vector otherwise) {
    return choose(unordered(a, b), all(NAN), otherwise);
}

INLINE Vector truth(Mask m) {
    return choose(m, all(1), all(0));
}

// clang-format off
INLINE Vector op_add(Vector a, Vector b) { return add(a, b); }
INLINE Vector op_subtract(Vector a, Vector b) { return sub(a, b); }
INLINE Vector op_multiply(Vector a, Vector b) { return mul(a, b); }
INLINE Vector op_divide(Vector a, Vector b) { return divide(a, b); }
INLINE Vector op_negate(Vector a) { return negate(a); }
INLINE Vector op_fma(Vector a, Vector b, Vector c) { return fused(a, b, c); }
INLINE Vector op_abs(Vector a) { return magnitude(a); }
INLINE Vector op_floor(Vector a) { return round_down(a); }
INLINE Vector op_ceil(Vector a) { return negate(round_down(negate(a))); }
INLINE Vector op_sqrt(Vector a) { return square_root(a); }
INLINE Vector op_min(Vector a, Vector b) { return choose(is_nan(a), a, lesser(a, b)); }
INLINE Vector op_max(Vector a, Vector b) { return choose(is_nan(a), a, greater(a, b)); }

INLINE Vector op_less(Vector a, Vector b) { return nan_if_either(a, b, truth(less(a, b))); }
INLINE Vector op_less_equal(Vector a, Vector b) { return nan_if_either(a, b, truth(at_most(a, b))); }
INLINE Vector op_equal(Vector a, Vector b) { return nan_if_either(a, b, truth(equal(a, b))); }
INLINE Vector op_not_equal(Vector a, Vector b) { return nan_if_either(a, b, choose(equal(a, b), all(0), all(1))); }
INLINE Vector op_is_nan(Vector a) { return truth(is_nan(a)); }
INLINE Vector op_where(Vector a, Vector b, Vector c) { return choose(is_nan(a), a, choose(is_zero(a), c, b)); }
INLINE Vector op_chain(Vector a, Vector b, Vector c) { return choose(is_zero(a), c, choose(is_zero(b), c, fused(a, b, c))); }
INLINE Vector op_and(Vector a, Vector b) { return op_where(a, op_not_equal(b, all(0)), all(0)); }
INLINE Vector op_or(Vector a, Vector b) { return op_where(a, all(1), op_not_equal(b, all(0))); }

INLINE Vector op_multiply_add(Vector a, Vector b, Vector c) { return add(mul(a, b), c); }
INLINE Vector op_multiply_subtract(Vector a, Vector b, Vector c) { return sub(mul(a, b), c); }
INLINE Vector op_subtract_product(Vector a, Vector b, Vector c) { return sub(c, mul(a, b)); }
INLINE Vector op_add_multiply(Vector a, Vector b, Vector c) { return mul(add(a, b), c); }
INLINE Vector op_multiply_multiply(Vector a, Vector b, Vector c) { return mul(mul(a, b), c); }
INLINE Vector op_subtract_multiply(Vector a, Vector b, Vector c) { return mul(sub(a, b), c); }
INLINE Vector op_divide_add(Vector a, Vector b, Vector c) { return add(divide(a, b), c); }
INLINE Vector op_divide_multiply(Vector a, Vector b, Vector c) { return mul(divide(a, b), c); }
INLINE Vector op_sqrt_fma(Vector a, Vector b, Vector c) { return fused(square_root(a), b, c); }
INLINE Vector op_exp_add(Vector a, Vector b) { return op_exp(add(a, b)); }
INLINE Vector op_exp_fma(Vector a, Vector b, Vector c) { return op_exp(fused(a, b, c)); }
INLINE Vector op_exp_fma_add(Vector a, Vector b, Vector c, Vector d) { return add(op_exp_fma(a, b, c), d); }
INLINE Vector op_fma_min(Vector a, Vector b, Vector c, Vector d) { return op_min(d, fused(a, b, c)); }
INLINE Vector op_fma_max(Vector a, Vector b, Vector c, Vector d) { return op_max(d, fused(a, b, c)); }
// clang-format on

INLINE Vector op_where_less(Vector a, Vector b, Vector c, Vector d) {
    return nan_if_either(a, b, choose(less(a, b), c, d));
}

INLINE Vector op_where_less_equal(Vector a, Vector b, Vector c, Vector d) {
    return nan_if_either(a, b, choose(at_most(a, b), c, d));
}
