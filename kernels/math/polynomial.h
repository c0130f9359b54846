// Horner's rule.
#pragma once

#include "kernels/isa/vector.h"

INLINE Vector polynomial(Vector x, const double *coefficients, size_t terms) {
    Vector sum = all(coefficients[terms - 1]);
    UNROLLED for (size_t k = 2; k <= terms; k++) {
        sum = fused(sum, x, all(coefficients[terms - k]));
    }
    return sum;
}

#define POLYNOMIAL(x, coefficients) polynomial(x, coefficients, LENGTH(coefficients))

// Each lane takes its coefficients, an even number, from its own row of the table's 16.
INLINE Vector piecewise_polynomial(Vector x, Bits row, const double *table, size_t terms) {
    Vector even;
    Vector odd;
    columns(table + terms - 2, terms, row, &even, &odd);
    Vector sum = fused(odd, x, even);
    UNROLLED for (size_t k = 4; k <= terms; k += 2) {
        columns(table + terms - k, terms, row, &even, &odd);
        sum = fused(fused(sum, x, odd), x, even);
    }
    return sum;
}

#define PIECEWISE_POLYNOMIAL(x, row, table) piecewise_polynomial(x, row, table, LENGTH(table) / 16)
