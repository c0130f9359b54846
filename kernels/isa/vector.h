// The arithmetic in which all kernels are written. A Vector is several registers, so every formula
// runs as interleaved chains that hide each other's latency. The build chooses ISA_HEADER.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define INLINE static inline __attribute__((always_inline))
#define RARE static __attribute__((noinline))
#define UNROLLED _Pragma("GCC unroll 32")
#define USUALLY(condition) __builtin_expect(condition, 1)
#define LENGTH(array) (sizeof(array) / sizeof *(array))

#ifndef ISA_HEADER
#define ISA_HEADER "kernels/isa/scalar.h"
#endif
#include ISA_HEADER
#ifndef CROWDED
#define CROWDED
#endif

enum { VECTOR_LANES = WIDTH * REGISTERS };

typedef struct {
    Native r[REGISTERS];
} Vector;

typedef struct {
    NativeBits r[REGISTERS];
} Bits;

typedef struct {
    NativeMask r[REGISTERS];
} Mask;

#define EACH_REGISTER UNROLLED for (size_t i = 0; i < REGISTERS; i++)

// The body of a function whose result has `expression` in register i.
#define BY_REGISTER(Type, expression)                                                              \
    Type result;                                                                                   \
    EACH_REGISTER result.r[i] = (expression);                                                      \
    return result

// clang-format off
INLINE Vector all(double x) { BY_REGISTER(Vector, native_all(x)); }
INLINE Vector repeated(Native x) { BY_REGISTER(Vector, x); } // the compiler then works on one
INLINE Vector load(const double *x) { BY_REGISTER(Vector, native_load(x + i * WIDTH)); }
INLINE void store(double *out, Vector a) { EACH_REGISTER native_store(out + i * WIDTH, a.r[i]); }

INLINE Vector add(Vector a, Vector b) { BY_REGISTER(Vector, a.r[i] + b.r[i]); }
INLINE Vector sub(Vector a, Vector b) { BY_REGISTER(Vector, a.r[i] - b.r[i]); }
INLINE Vector mul(Vector a, Vector b) { BY_REGISTER(Vector, a.r[i] * b.r[i]); }
INLINE Vector divide(Vector a, Vector b) { BY_REGISTER(Vector, a.r[i] / b.r[i]); }
INLINE Vector negate(Vector a) { BY_REGISTER(Vector, -a.r[i]); }
INLINE Vector fused(Vector a, Vector b, Vector c) { BY_REGISTER(Vector, native_fused(a.r[i], b.r[i], c.r[i])); }
INLINE Vector divider_root(Vector a) { BY_REGISTER(Vector, native_sqrt(a.r[i])); }
INLINE Vector round_down(Vector a) { BY_REGISTER(Vector, native_floor(a.r[i])); }
// These two give b if either is NaN.
INLINE Vector lesser(Vector a, Vector b) { BY_REGISTER(Vector, native_lesser(a.r[i], b.r[i])); }
INLINE Vector greater(Vector a, Vector b) { BY_REGISTER(Vector, native_greater(a.r[i], b.r[i])); }

INLINE Mask less(Vector a, Vector b) { BY_REGISTER(Mask, native_less(a.r[i], b.r[i])); }
INLINE Mask at_most(Vector a, Vector b) { BY_REGISTER(Mask, native_at_most(a.r[i], b.r[i])); }
INLINE Mask equal(Vector a, Vector b) { BY_REGISTER(Mask, native_equal(a.r[i], b.r[i])); }
INLINE Mask unordered(Vector a, Vector b) { BY_REGISTER(Mask, native_unordered(a.r[i], b.r[i])); }
INLINE Mask is_nan(Vector a) { return unordered(a, a); }
INLINE Mask is_zero(Vector a) { return equal(a, all(0)); }
INLINE Mask both(Mask a, Mask b) { BY_REGISTER(Mask, a.r[i] & b.r[i]); }
INLINE Vector choose(Mask m, Vector a, Vector b) { BY_REGISTER(Vector, native_choose(m.r[i], a.r[i], b.r[i])); }

INLINE Bits all_bits(uint64_t x) { BY_REGISTER(Bits, (NativeBits){0} + x); }
INLINE Bits bits_of(Vector a) { BY_REGISTER(Bits, native_bits(a.r[i])); }
INLINE Vector from_bits(Bits a) { BY_REGISTER(Vector, native_from_bits(a.r[i])); }
INLINE Bits bits_and(Bits a, uint64_t b) { BY_REGISTER(Bits, a.r[i] & b); }
INLINE Bits bits_or(Bits a, Bits b) { BY_REGISTER(Bits, a.r[i] | b.r[i]); }
INLINE Bits bits_add(Bits a, Bits b) { BY_REGISTER(Bits, a.r[i] + b.r[i]); }
INLINE Bits shift_left(Bits a, unsigned n) { BY_REGISTER(Bits, a.r[i] << n); }
INLINE Bits shift_right(Bits a, unsigned n) { BY_REGISTER(Bits, a.r[i] >> n); }
// clang-format on

#define SIGN_BIT (UINT64_C(1) << 63)
#define FRACTION_BITS ((UINT64_C(1) << 52) - 1)

// Bit i is set where lane i is true.
INLINE uint64_t lane_bits(Mask m) {
    uint64_t bits = 0;
    EACH_REGISTER bits |= (uint64_t)native_lane_bits(m.r[i]) << (i * WIDTH);
    return bits;
}

INLINE bool everywhere(Mask m) {
    NativeMask common = m.r[0];
    EACH_REGISTER common &= m.r[i];
    return native_lane_bits(common) == (1U << WIDTH) - 1;
}

// Correctly rounded. The divider does one register in the time that the multipliers do the rest.
INLINE Vector square_root(Vector a) {
#ifdef HAS_NEWTON_ROOT
    NativeMask doubt = 0;
    Vector root;
    EACH_REGISTER root.r[i] = i ? native_newton_root(a.r[i], &doubt) : native_sqrt(a.r[i]);
    if (USUALLY(!doubt))
        return root;
#endif
    return divider_root(a);
}

INLINE Vector magnitude(Vector a) {
    return from_bits(bits_and(bits_of(a), ~SIGN_BIT));
}

INLINE Vector with_sign_of(Vector a, Vector sign) {
    return from_bits(bits_or(bits_of(magnitude(a)), bits_and(bits_of(sign), SIGN_BIT)));
}

// The number in [1, 2) with the same 52 low bits.
INLINE Vector mantissa(Bits a) {
#ifdef HAS_NATIVE_MANTISSA
    BY_REGISTER(Vector, native_mantissa(a.r[i]));
#else
    return from_bits(bits_or(bits_and(a, FRACTION_BITS), bits_of(all(1))));
#endif
}

// An entry of a constant table of 16 rows, `stride` apart. Only the low four bits of `row` count.
INLINE Vector column(const double *table, size_t stride, Bits row) {
    BY_REGISTER(Vector, native_column(table, stride, row.r[i]));
}

// The same for two neighbouring entries.
INLINE void columns(const double *table, size_t stride, Bits row, Vector *first, Vector *second) {
    EACH_REGISTER native_columns(table, stride, row.r[i], &first->r[i], &second->r[i]);
}
