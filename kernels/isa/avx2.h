// The primitives of kernels/isa/vector.h for AVX2 with FMA.
#pragma once

#include <immintrin.h>

enum { WIDTH = 4, REGISTERS = 4 };
typedef __m256d Native;
typedef uint64_t NativeBits __attribute__((vector_size(32)));
typedef NativeBits NativeMask;

#define SLEEF_NAME(name, accuracy) Sleef_cinz_##name##d4_##accuracy##avx
// Philox has more values than there are registers, and spills far less once gcc has ordered it.
#ifndef __clang__
#define CROWDED __attribute__((optimize("schedule-insns", "sched-pressure")))
#endif

#define COMPARE(a, b, test) ((NativeMask)_mm256_cmp_pd(a, b, test))

// clang-format off
INLINE Native native_all(double x) { return _mm256_set1_pd(x); }
INLINE Native native_load(const double *x) { return _mm256_loadu_pd(x); }
INLINE void native_store(double *out, Native a) { _mm256_storeu_pd(out, a); }
INLINE NativeBits native_bits(Native a) { return (NativeBits)a; }
INLINE Native native_from_bits(NativeBits a) { return (Native)a; }

INLINE Native native_fused(Native a, Native b, Native c) { return _mm256_fmadd_pd(a, b, c); }
INLINE Native native_sqrt(Native a) { return _mm256_sqrt_pd(a); }
INLINE Native native_floor(Native a) { return _mm256_floor_pd(a); }
INLINE Native native_lesser(Native a, Native b) { return _mm256_min_pd(a, b); }
INLINE Native native_greater(Native a, Native b) { return _mm256_max_pd(a, b); }

INLINE NativeMask native_less(Native a, Native b) { return COMPARE(a, b, _CMP_LT_OQ); }
INLINE NativeMask native_at_most(Native a, Native b) { return COMPARE(a, b, _CMP_LE_OQ); }
INLINE NativeMask native_equal(Native a, Native b) { return COMPARE(a, b, _CMP_EQ_OQ); }
INLINE NativeMask native_unordered(Native a, Native b) { return COMPARE(a, b, _CMP_UNORD_Q); }
INLINE Native native_choose(NativeMask m, Native a, Native b) { return _mm256_blendv_pd(b, a, (Native)m); }
INLINE unsigned native_lane_bits(NativeMask m) { return (unsigned)_mm256_movemask_pd((Native)m); }
// clang-format on

INLINE NativeBits native_word_product(NativeBits a, NativeBits b) {
    return (NativeBits)_mm256_mul_epu32((__m256i)a, (__m256i)b);
}

// A shuffle leaves the multiplier's ports free, which a shift would not.
INLINE NativeBits native_high_word(NativeBits a) {
    return (NativeBits)_mm256_shuffle_epi32((__m256i)a, 0xF5);
}

INLINE NativeBits native_join_words(NativeBits low, NativeBits high) {
    return (NativeBits)_mm256_blend_epi32((__m256i)low, (__m256i)(high << 32), 0xAA);
}

INLINE NativeBits native_xor3(NativeBits a, NativeBits b, NativeBits c) {
    return a ^ (b ^ c);
}

// Gathering is slow, and so is loading half a register. So the tables have an entry for each pair
// of rows (kernels/tools/pair_rows.py), and one load serves two lanes. Few pairs are common.
#define HAS_PAIRED_ROWS

INLINE void native_columns(const double *table, size_t stride, NativeBits row, Native *first,
                           Native *second) {
    const __m256i rows = (__m256i)(row & 15);
    const __m128i pairs =
        _mm_slli_epi64(_mm256_castsi256_si128(rows), 4) | _mm256_extracti128_si256(rows, 1);
    const __m128i at = _mm_mul_epu32(pairs, _mm_set1_epi64x(2 * (long long)stride));
    const Native even = _mm256_load_pd(table + at[0]);
    const Native odd = _mm256_load_pd(table + at[1]);
    *first = _mm256_unpacklo_pd(even, odd);
    *second = _mm256_unpackhi_pd(even, odd);
}

INLINE Native native_column(const double *table, size_t stride, NativeBits row) {
    Native first;
    Native second;
    native_columns(table, stride, row, &first, &second);
    return first;
}
