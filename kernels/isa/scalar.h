// The primitives of kernels/isa/vector.h in plain C, which also say what the others must do.
#pragma once

#include <math.h>
#include <string.h>

enum { WIDTH = 1, REGISTERS = 1 };
typedef double Native;
typedef uint64_t NativeBits;
typedef unsigned NativeMask;

#define SLEEF_NAME(name, accuracy) Sleef_cinz_##name##d1_##accuracy##purec
#define ONE_LANE

// clang-format off
INLINE Native native_all(double x) { return x; }
INLINE Native native_load(const double *x) { return *x; }
INLINE void native_store(double *out, Native a) { *out = a; }
INLINE NativeBits native_bits(Native a) { NativeBits b; memcpy(&b, &a, sizeof b); return b; }
INLINE Native native_from_bits(NativeBits b) { Native a; memcpy(&a, &b, sizeof a); return a; }

INLINE Native native_fused(Native a, Native b, Native c) { return fma(a, b, c); }
INLINE Native native_sqrt(Native a) { return sqrt(a); }
INLINE Native native_floor(Native a) { return floor(a); }
INLINE Native native_lesser(Native a, Native b) { return a < b ? a : b; }
INLINE Native native_greater(Native a, Native b) { return a > b ? a : b; }

INLINE NativeMask native_less(Native a, Native b) { return a < b; }
INLINE NativeMask native_at_most(Native a, Native b) { return a <= b; }
INLINE NativeMask native_equal(Native a, Native b) { return a == b; }
INLINE NativeMask native_unordered(Native a, Native b) { return isunordered(a, b) ? 1U : 0U; }
INLINE Native native_choose(NativeMask m, Native a, Native b) { return m ? a : b; }
INLINE unsigned native_lane_bits(NativeMask m) { return m; }

INLINE NativeBits native_word_product(NativeBits a, NativeBits b) { return (a & UINT32_MAX) * (b & UINT32_MAX); }
// clang-format on

// From a table of 16 rows, `stride` apart. Only the low four bits of `row` count.
INLINE Native native_column(const double *table, size_t stride, NativeBits row) {
    return table[(row & 15) * stride];
}

INLINE void native_columns(const double *table, size_t stride, NativeBits row, Native *first,
                           Native *second) {
    *first = native_column(table, stride, row);
    *second = native_column(table + 1, stride, row);
}
