// erfc x = exp(-x^2) times a smooth function, which keeps it relatively accurate until it
// underflows.
#pragma once

#include "kernels/math/pow.h"

INLINE Vector op_erfc(Vector x) {
    const Vector size = lesser(all(28), magnitude(x));
    const Pair exponent = exact_product(negate(size), size);
    const Vector scaled = BY_HALF_OCTAVES(add(size, all(1)), ERFC_TABLE);
    const Vector tail = mul(exp_of_sum(exponent.high, exponent.low), lesser(all(1), scaled));
    return choose(is_zero(x), all(1), choose(less(x, all(0)), sub(all(2), tail), tail));
}
