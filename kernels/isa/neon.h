// The primitives of kernels/isa/vector.h for 64-bit NEON.
#pragma once

#include <arm_neon.h>

enum { WIDTH = 2, REGISTERS = 4 };
typedef float64x2_t Native;
typedef uint64x2_t NativeBits;
typedef uint64x2_t NativeMask;

#define SLEEF_NAME(name, accuracy) Sleef_cinz_##name##d2_##accuracy##advsimdnofma

// clang-format off
INLINE Native native_all(double x) { return vdupq_n_f64(x); }
INLINE Native native_load(const double *x) { return vld1q_f64(x); }
INLINE void native_store(double *out, Native a) { vst1q_f64(out, a); }
INLINE NativeBits native_bits(Native a) { return vreinterpretq_u64_f64(a); }
INLINE Native native_from_bits(NativeBits a) { return vreinterpretq_f64_u64(a); }

INLINE Native native_fused(Native a, Native b, Native c) { return vfmaq_f64(c, a, b); }
INLINE Native native_sqrt(Native a) { return vsqrtq_f64(a); }
INLINE Native native_floor(Native a) { return vrndmq_f64(a); }
// NEON's own minimum and maximum treat NaN and signed zeros otherwise.
INLINE Native native_lesser(Native a, Native b) { return vbslq_f64(vcltq_f64(a, b), a, b); }
INLINE Native native_greater(Native a, Native b) { return vbslq_f64(vcgtq_f64(a, b), a, b); }

INLINE NativeMask native_less(Native a, Native b) { return vcltq_f64(a, b); }
INLINE NativeMask native_at_most(Native a, Native b) { return vcleq_f64(a, b); }
INLINE NativeMask native_equal(Native a, Native b) { return vceqq_f64(a, b); }
INLINE NativeMask native_unordered(Native a, Native b) { return ~(vceqq_f64(a, a) & vceqq_f64(b, b)); }
INLINE Native native_choose(NativeMask m, Native a, Native b) { return vbslq_f64(m, a, b); }
INLINE unsigned native_lane_bits(NativeMask m) { return (unsigned)((m[0] & 1) | (m[1] & 2)); }

INLINE NativeBits native_word_product(NativeBits a, NativeBits b) { return vmull_u32(vmovn_u64(a), vmovn_u64(b)); }
INLINE NativeBits native_high_word(NativeBits a) { return vshrq_n_u64(a, 32); }
INLINE NativeBits native_join_words(NativeBits low, NativeBits high) { return vsliq_n_u64(low, high, 32); }
INLINE NativeBits native_xor3(NativeBits a, NativeBits b, NativeBits c) { return a ^ (b ^ c); }
// clang-format on

INLINE Native native_gather(const double *table, NativeBits index) {
    return vcombine_f64(vld1_f64(table + index[0]), vld1_f64(table + index[1]));
}

INLINE Native native_column(const double *table, size_t stride, NativeBits row) {
    return native_gather(table, (row & 15) * stride);
}

INLINE void native_columns(const double *table, size_t stride, NativeBits row, Native *first,
                           Native *second) {
    const Native even = vld1q_f64(table + (row[0] & 15) * stride);
    const Native odd = vld1q_f64(table + (row[1] & 15) * stride);
    *first = vzip1q_f64(even, odd);
    *second = vzip2q_f64(even, odd);
}
