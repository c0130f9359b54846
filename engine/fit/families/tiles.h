// The kernels, with rows of data as lanes.
#pragma once

#include "engine/base/arena.h"
#include "kernels/kernels.h"

enum { TILE_ROWS = 512 };

// Rows first, first + 1, ... Those of a tile start at a multiple of TILE_ROWS.
typedef struct {
    const Kernels *kernels;
    size_t first, count;
} RowSpan;

static inline size_t padded(size_t count) {
    return (count + LANE_GROUP - 1) / LANE_GROUP * LANE_GROUP;
}

// All zeros, and aligned and padded for the kernels.
static inline double *new_column(Arena *arena, size_t count) {
    double *column = NEW(arena, double, padded(count) + TILE_ALIGNMENT / sizeof(double));
    return column + (-(uintptr_t)column % TILE_ALIGNMENT) / sizeof(double);
}

// The tile that starts at row `first`; it is empty beyond the span.
static inline RowSpan tile_at(RowSpan span, size_t first) {
    const size_t end = span.first + span.count;
    const size_t left = first < end ? end - first : 0;
    return (RowSpan){span.kernels, first, left < TILE_ROWS ? left : TILE_ROWS};
}

#define EACH_TILE(tile, span)                                                                      \
    for (RowSpan tile = tile_at(span, (span).first); (tile).count;                                 \
         (tile) = tile_at(span, (tile).first + TILE_ROWS))

// An operand: a tile, or else one number for every lane.
typedef struct {
    const double *tile;
    double number;
} Lanes;

#define TILE(x) ((Lanes){(x), 0})
#define NUMBER(x) ((Lanes){NULL, (x)})

static inline void tile_apply(RowSpan rows, Operation operation, double *out, const Lanes in[3]) {
    const double *operands[3];
    unsigned scalars = 0;
    for (unsigned k = 0; k < 3; k++) {
        operands[k] = in[k].tile ? in[k].tile : &in[k].number;
        scalars |= in[k].tile ? 0 : 1U << k;
    }
    rows.kernels->operation[operation](out, operands, scalars, rows.count);
}

#define LANES(rows, ID, out, ...) tile_apply(rows, OP_##ID, out, (const Lanes[3]){__VA_ARGS__})

static inline double tile_sum(RowSpan rows, const double *x) {
    return rows.kernels->extent(x, rows.count).sum;
}

// The sum of a (b - centre).
static inline double tile_dot_about(RowSpan rows, const double *a, const double *b, double centre) {
    return rows.kernels->sum_products((Deviations){a, 1, 0}, (Deviations){b, 1, centre},
                                      rows.count);
}

static inline double tile_dot(RowSpan rows, const double *a, const double *b) {
    return tile_dot_about(rows, a, b, 0);
}
