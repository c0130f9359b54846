// Horner's rule.
#pragma once

#include "kernels/isa/vector.h"

// A term takes up so many places in a table, which has so many entries.
#ifdef HAS_PAIRED_ROWS
#include "paired_tables.h"
enum { TERM_PLACES = 2, TABLE_ENTRIES = 16 * 16 };
#else
#include "kernels/math/tables.h"
enum { TERM_PLACES = 1, TABLE_ENTRIES = 16 };
#endif

#define TERMS_OF(table) (LENGTH(table) / TABLE_ENTRIES / TERM_PLACES)

INLINE Vector polynomial(Vector x, const double *coefficients, size_t terms) {
    Vector sum = all(coefficients[terms - 1]);
    UNROLLED for (size_t k = 2; k <= terms; k++) {
        sum = fused(sum, x, all(coefficients[terms - k]));
    }
    return sum;
}

#define POLYNOMIAL(x, coefficients) polynomial(x, coefficients, LENGTH(coefficients))

// Left free, the compiler loads each column of the table once for every register, and the loads
// then set the pace. In step, the registers share them.
typedef enum { FREELY, IN_STEP } Pace;

// Each lane takes its coefficients, an even number, from its own row of the table's 16.
INLINE Vector piecewise_polynomial(Vector x, Bits row, const double *table, size_t terms,
                                   Pace pace) {
#ifdef HAS_COLUMN_REGISTERS
    Vector total = x;
    UNROLLED for (size_t k = 1; pace == IN_STEP && k <= terms; k++) {
        const Column held = native_hold_column(table + terms - k, terms);
        EACH_REGISTER {
            const Native term = native_entry(held, row.r[i]);
            total.r[i] = native_in_order(k == 1 ? term : native_fused(total.r[i], x.r[i], term));
        }
    }
    if (pace == IN_STEP)
        return total;
#endif
    (void)pace;
    Vector even;
    Vector odd;
    columns(table + TERM_PLACES * (terms - 2), terms, row, &even, &odd);
    Vector sum = fused(odd, x, even);
    UNROLLED for (size_t k = 4; k <= terms; k += 2) {
        columns(table + TERM_PLACES * (terms - k), terms, row, &even, &odd);
        sum = fused(fused(sum, x, odd), x, even);
    }
    return sum;
}

// The exponent of x^2 numbers the half octaves of x, of which the table covers 16.
INLINE Vector by_half_octaves(Vector x, const double *table, size_t terms, Pace pace) {
    const Vector t = sub(mantissa(bits_of(x)), all(PIECE_ORIGIN));
    return piecewise_polynomial(t, shift_right(bits_of(mul(x, x)), 52), table, terms, pace);
}

#define BY_HALF_OCTAVES(x, table) by_half_octaves(x, table, TERMS_OF(table), IN_STEP)
