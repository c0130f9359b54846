// The primitives of kernels/isa/vector.h for AVX-512 F and DQ.
#pragma once

#include <immintrin.h>

enum { WIDTH = 8, REGISTERS = 4 };
typedef __m512d Native;
typedef uint64_t NativeBits __attribute__((vector_size(64)));
typedef __mmask8 NativeMask;

#define SLEEF_NAME(name, accuracy) Sleef_cinz_##name##d8_##accuracy##avx512fnofma
#define HAS_NATIVE_SCALE
#define HAS_NATIVE_MANTISSA
#define HAS_NEWTON_ROOT
#define HAS_COLUMN_REGISTERS

// clang-format off
INLINE Native native_all(double x) { return _mm512_set1_pd(x); }
INLINE Native native_load(const double *x) { return _mm512_loadu_pd(x); }
INLINE void native_store(double *out, Native a) { _mm512_storeu_pd(out, a); }
INLINE NativeBits native_bits(Native a) { return (NativeBits)a; }
INLINE Native native_from_bits(NativeBits a) { return (Native)a; }

INLINE Native native_fused(Native a, Native b, Native c) { return _mm512_fmadd_pd(a, b, c); }
INLINE Native native_sqrt(Native a) { return _mm512_sqrt_pd(a); }
INLINE Native native_floor(Native a) { return _mm512_floor_pd(a); }
INLINE Native native_lesser(Native a, Native b) { return _mm512_min_pd(a, b); }
INLINE Native native_greater(Native a, Native b) { return _mm512_max_pd(a, b); }
INLINE Native native_scale(Native a, Native k) { return _mm512_scalef_pd(a, k); }

INLINE NativeMask native_less(Native a, Native b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
INLINE NativeMask native_at_most(Native a, Native b) { return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ); }
INLINE NativeMask native_equal(Native a, Native b) { return _mm512_cmp_pd_mask(a, b, _CMP_EQ_OQ); }
INLINE NativeMask native_unordered(Native a, Native b) { return _mm512_cmp_pd_mask(a, b, _CMP_UNORD_Q); }
INLINE Native native_choose(NativeMask m, Native a, Native b) { return _mm512_mask_blend_pd(m, b, a); }
INLINE unsigned native_lane_bits(NativeMask m) { return m; }
// clang-format on

INLINE NativeBits native_word_product(NativeBits a, NativeBits b) {
    return (NativeBits)_mm512_mul_epu32((__m512i)a, (__m512i)b);
}

INLINE NativeBits native_high_word(NativeBits a) {
    return a >> 32;
}

INLINE NativeBits native_join_words(NativeBits low, NativeBits high) {
    return (NativeBits)_mm512_mask_shuffle_epi32((__m512i)low, 0xAAAA, (__m512i)high,
                                                 _MM_PERM_CCAA);
}

// The square root by Newton's method, which leaves the divider free. The last correction is made
// both a little too large and too small; where the two round alike, so does the true root. `doubt`
// gets the other lanes, and those so small that the remainder would underflow.
INLINE Native native_newton_root(Native x, NativeMask *doubt) {
    enum { KEEP_ZERO_AND_INFINITY = 0x100100 };
    const Native inverse = _mm512_rsqrt14_pd(x);
    Native root = x * inverse;
    Native slope = inverse * 0.5;
    const Native error = _mm512_fnmadd_pd(root, slope, native_all(0.5));
    root = native_fused(root, error, root);
    slope = native_fused(slope, error, slope);
    root = native_fused(_mm512_fnmadd_pd(root, root, x), slope, root);
    const Native remainder = _mm512_fnmadd_pd(root, root, x);
    const Native over = native_fused(remainder, slope * (1 + 0x1p-22), root);
    const Native under = native_fused(remainder, slope * (1 - 0x1p-22), root);
    *doubt |=
        _mm512_cmp_pd_mask(over, under, _CMP_NEQ_OQ) | native_less(root, native_all(0x1p-450));
    return _mm512_fixupimm_pd(over, x, _mm512_set1_epi64(KEEP_ZERO_AND_INFINITY), 0);
}

INLINE Native native_mantissa(NativeBits a) {
    return (Native)_mm512_ternarylogic_epi64((__m512i)a, _mm512_set1_epi64((1LL << 52) - 1),
                                             (__m512i)native_all(1), 0xEA);
}

INLINE NativeBits native_xor3(NativeBits a, NativeBits b, NativeBits c) {
    return (NativeBits)_mm512_ternarylogic_epi64((__m512i)a, (__m512i)b, (__m512i)c, 0x96);
}

// The tables are constant, so the compiler does this transposition.
INLINE Native eight_rows(const double *x, size_t stride) {
    return _mm512_setr_pd(x[0], x[stride], x[2 * stride], x[3 * stride], x[4 * stride],
                          x[5 * stride], x[6 * stride], x[7 * stride]);
}

// The compiler keeps such values in registers, and computes them in the order written.
INLINE Native native_in_order(Native a) {
    __asm__ volatile("" : "+v"(a));
    return a;
}

typedef struct {
    Native upper, lower;
} Column;

INLINE Column native_hold_column(const double *table, size_t stride) {
    return (Column){native_in_order(eight_rows(table, stride)),
                    native_in_order(eight_rows(table + 8 * stride, stride))};
}

INLINE Native native_entry(Column column, NativeBits row) {
    return _mm512_permutex2var_pd(column.upper, (__m512i)row, column.lower);
}

INLINE Native native_column(const double *table, size_t stride, NativeBits row) {
    return _mm512_permutex2var_pd(eight_rows(table, stride), (__m512i)row,
                                  eight_rows(table + 8 * stride, stride));
}

INLINE void native_columns(const double *table, size_t stride, NativeBits row, Native *first,
                           Native *second) {
    *first = native_column(table, stride, row);
    *second = native_column(table + 1, stride, row);
}
