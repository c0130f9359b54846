// Sobol points under a nested (Owen) scramble.
#include "kernels/points/directions.h"
#include "kernels/points/layout.h"
#include "kernels/points/points.h"

#define SOBOL_ADDRESS UINT64_C(0x8F1BBCDC50B01A5D)

// With the digits reversed, sums and products let a digit change only later ones, as nesting asks.
// The random affine map alone gives every pair of points the law that Owen's scramble gives it, and
// so the same variance. The other steps break up its lattice, so that errors are close to normal.
INLINE uint32_t scrambled(uint32_t digits, Seed seed) {
    uint32_t x = digits * (seed.a | 1) + seed.b;
    x ^= x * (seed.c & ~1U);
    x += seed.d;
    x ^= x * 0x05526C56U;
    x ^= x * 0x53A22864U;
    return x;
}

INLINE uint32_t swapped(uint32_t x, unsigned distance, uint32_t lower) {
    return (x >> distance & lower) | (x << distance & ~lower);
}

INLINE uint32_t reversed(uint32_t x) {
    // In this order no compiler sees a byte swap, which it could not vectorize everywhere.
    x = swapped(x, 8, 0x00FF00FF);
    x = swapped(x, 4, 0x0F0F0F0F);
    x = swapped(x, 2, 0x33333333);
    x = swapped(x, 1, 0x55555555);
    return x >> 16 | x << 16;
}

INLINE double uniform_of(uint32_t x, Seed seed) {
    const uint32_t leading = reversed(x);
    const uint32_t trailing = (x + (leading ^ seed.c)) * 0x9E3779B1U + seed.d;
    return one_and_fraction(leading, trailing) - (1 - 0x1p-53);
}

typedef struct {
    const uint32_t *directions;
    uint32_t point, digits;
} Sequence;

static inline uint32_t next_digits(void *state) {
    Sequence *sequence = state;
    const uint32_t digits = sequence->digits;
    sequence->digits ^= sequence->directions[__builtin_ctz(++sequence->point | 1U << 31)];
    return digits;
}

void OF_BUILD(sobol)(double *out, const Coordinate *coordinate, uint64_t first, size_t lanes) {
    const Span span = span_of(coordinate, first, lanes);
    const uint32_t point = (uint32_t)span.point;
    Sequence sequence = {sobol_directions[coordinate->dimension], point,
                         sobol_digits(coordinate->dimension, point)};
    _Alignas(TILE_ALIGNMENT) uint32_t digits[PADDED_LANES];
    list_words(digits, span, next_digits, &sequence);
    Seeds seeds;
    draw_seeds(&seeds, coordinate, SOBOL_ADDRESS, span);
    // Two short loops overlap their products better than one long one.
    for (size_t lane = 0, entry = 0; lane < span.lanes; lane += BATCH) {
        for (size_t i = 0; i < BATCH; i++)
            digits[lane + i] = scrambled(digits[lane + i], seed_at(&seeds, entry + i));
        entry = next_entry(&seeds, entry);
    }
    for (size_t lane = 0, entry = 0; lane < span.lanes; lane += BATCH) {
        for (size_t i = 0; i < BATCH; i++)
            out[lane + i] = uniform_of(digits[lane + i], seed_at(&seeds, entry + i));
        entry = next_entry(&seeds, entry);
    }
}
