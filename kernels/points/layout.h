// What the lanes of a tile share: each point's word is found once, and so are each randomization's
// seeds. The kernels then work on batches of 32-bit words.
#pragma once

#include "kernels/loops/philox.h"

enum { BATCH = LANE_GROUP, PADDED_LANES = MAX_TILE_LANES + 2 * BATCH };

typedef struct {
    uint32_t a, b, c, d;
} Seed;

// Entry i serves the lanes i, i + period, .... A batch reads on from its first lane's entry.
typedef struct {
    _Alignas(TILE_ALIGNMENT) uint32_t a[PADDED_LANES], b[PADDED_LANES], c[PADDED_LANES],
        d[PADDED_LANES];
    size_t period, step; // from one batch's entry to the next, modulo the period
} Seeds;

INLINE Seed seed_at(const Seeds *seeds, size_t entry) {
    return (Seed){seeds->a[entry], seeds->b[entry], seeds->c[entry], seeds->d[entry]};
}

INLINE size_t next_entry(const Seeds *seeds, size_t entry) {
    entry += seeds->step;
    return entry < seeds->period ? entry : entry - seeds->period;
}

// Where a tile starts among the points and randomizations.
typedef struct {
    uint64_t point;
    uint32_t randomization, period;
    size_t lanes; // in whole batches
} Span;

INLINE bool is_power_of_two(uint32_t x) {
    return (x & (x - 1)) == 0;
}

INLINE Span span_of(const Coordinate *coordinate, uint64_t first, size_t lanes) {
    const uint32_t period = (uint32_t)coordinate->randomizations;
    const uint64_t point =
        is_power_of_two(period) ? first >> __builtin_ctz(period) : first / period;
    return (Span){point, (uint32_t)(first - point * period), period,
                  (lanes + BATCH - 1) / BATCH * BATCH};
}

INLINE void list_randomizations(uint64_t numbers[BATCH], uint32_t from, uint32_t period) {
    if (is_power_of_two(period)) {
        for (uint64_t i = 0; i < BATCH; i++)
            numbers[i] = (from + i) & (period - 1);
        return;
    }
    const uint64_t reciprocal = UINT32_MAX / period + 1; // divides exactly below 2^32 / period
    for (uint64_t i = 0; i < BATCH; i++)
        numbers[i] = from + i - ((from + i) * reciprocal >> 32) * period;
}

// A randomization's seed is the Philox block (randomization, dimension) of the stream `address`.
INLINE void draw_seeds(Seeds *seeds, const Coordinate *coordinate, uint64_t address, Span span) {
    const uint32_t period = span.period;
    seeds->period = period;
    seeds->step = is_power_of_two(period) ? BATCH & (period - 1) : BATCH % period;
    const size_t needed = is_power_of_two(period) ? period : period + BATCH - 1;
    for (uint32_t done = 0; done < needed && done < span.lanes; done += BATCH) {
        uint64_t numbers[BATCH];
        uint64_t halves[2][BATCH];
        list_randomizations(numbers, span.randomization + done, period);
        for (size_t i = 0; i < BATCH; i += VECTOR_LANES) {
            const Blocks blocks =
                philox_blocks(load_bits(numbers + i), all_bits(coordinate->dimension),
                              (Stream){coordinate->key, address});
            store_bits(halves[0] + i, blocks.first);
            store_bits(halves[1] + i, blocks.second);
        }
        for (size_t i = 0; i < BATCH; i++) {
            seeds->a[done + i] = (uint32_t)halves[0][i];
            seeds->b[done + i] = (uint32_t)(halves[0][i] >> 32);
            seeds->c[done + i] = (uint32_t)halves[1][i];
            seeds->d[done + i] = (uint32_t)(halves[1][i] >> 32);
        }
    }
}

// Gives each lane its point's word, where next(state) yields the words of the points in turn.
INLINE void list_words(uint32_t *words, Span span, uint32_t (*next)(void *), void *state) {
    enum { RUN = 16 }; // what spills into the lanes of later points is overwritten
    size_t end = span.period - span.randomization;
    for (size_t lane = 0; lane < span.lanes; lane = end, end += span.period) {
        const uint32_t word = next(state);
        do {
            UNROLLED for (size_t i = 0; i < RUN; i++) words[lane + i] = word;
            lane += RUN;
        } while (lane < end && lane < span.lanes);
    }
}

// The number 1 + k / 2^52, where k is the bits of `high` and then the top 20 of `low`.
INLINE double one_and_fraction(uint32_t high, uint32_t low) {
    const uint64_t bits = UINT64_C(0x3FF) << 52 | (uint64_t)high << 20 | low >> 12;
    double x;
    memcpy(&x, &bits, sizeof x);
    return x;
}
