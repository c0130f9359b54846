// Latin hypercubes without a table. A keyed Feistel network permutes a grid that is barely larger
// than the size, and a point that lands beyond the size is permuted again.
#include "kernels/points/layout.h"
#include "kernels/points/points.h"

#include <math.h>

#define LATIN_ADDRESS UINT64_C(0xCA62C1D61A7119E3)

// No side exceeds 2^16, so a place on the grid is one word: the row, then the column.
typedef struct {
    uint64_t size;
    uint32_t rows, columns;
    uint32_t last; // the place of the last cell
    uint32_t rounds;
} Grid;

INLINE uint32_t place_of(Grid grid, uint32_t cell) {
    return cell / grid.columns << 16 | cell % grid.columns;
}

static Grid grid_of(uint64_t size) {
    Grid grid = {.size = size, .columns = (uint32_t)sqrt((double)(size - 1)) + 1};
    grid.rows = (uint32_t)((size - 1) / grid.columns) + 1;
    grid.last = place_of(grid, (uint32_t)(size - 1));
    // Two points keep their offset through a round with a chance of about one in a side's length.
    grid.rounds = size <= 64 ? 16 : size <= 16384 ? 4 : 2;
    return grid;
}

INLINE uint32_t keyed_hash(uint32_t x, uint32_t first_key, uint32_t second_key) {
    x = (x ^ first_key) * 0x9E3779B1U;
    x = ((x ^ x >> 16) + second_key) * 0x21F0AAADU;
    return (x ^ x >> 15) * 0x735A2D97U;
}

// x + floor(modulus * random / 2^32), modulo a modulus of at most 2^16.
INLINE uint32_t shifted(uint32_t x, uint32_t random, uint32_t modulus) {
    x += (random >> 16) * modulus >> 16;
    return x < x - modulus ? x : x - modulus;
}

INLINE uint32_t after_round(Grid grid, uint32_t place, uint32_t round, Seed seed) {
    uint32_t row = place >> 16;
    uint32_t column = place & 0xFFFF;
    row = shifted(row, keyed_hash(column | round << 16, seed.a, seed.b), grid.rows);
    column = shifted(column, keyed_hash(row | round << 16, seed.b, seed.a), grid.columns);
    return row << 16 | column;
}

INLINE void permute(uint32_t *restrict places, Grid grid, const Seeds *seeds, size_t entry) {
    for (uint32_t round = 0; round < grid.rounds; round++)
        for (size_t i = 0; i < BATCH; i++)
            places[i] = after_round(grid, places[i], round, seed_at(seeds, entry + i));
    uint32_t furthest = 0;
    for (size_t i = 0; i < BATCH; i++)
        furthest = places[i] > furthest ? places[i] : furthest;
    for (size_t i = 0; furthest > grid.last && i < BATCH; i++)
        while (places[i] > grid.last)
            for (uint32_t round = 0; round < grid.rounds; round++)
                places[i] = after_round(grid, places[i], round, seed_at(seeds, entry + i));
}

// The uniform at `position`, in [0, 1), within a cell. Rounding may not carry it over an edge.
INLINE Vector inside_cell(Vector cell, Vector position, double size) {
    const Vector width = all(0x1p52 / size);
    const Vector k = round_down(fused(cell, width, mul(position, width)));
    const Vector u = fused(k, all(0x1p-52), all(0x1p-53));
    const Vector bounded = lesser(u, all(1 - 0x1p-53));
    const Mask below = less(fused(bounded, all(size), negate(cell)), all(0));
    const Mask above = at_most(all(0), fused(bounded, all(size), sub(all(-1), cell)));
    return add(bounded, choose(below, all(0x1p-52), choose(above, all(-0x1p-52), all(0))));
}

// A random rotation of the cells makes each point uniform, whatever the network does.
INLINE void place_points(double *out, const uint32_t *places, Grid grid, const Seeds *seeds,
                         size_t entry) {
    double cells[BATCH];
    double turns[BATCH];
    double positions[BATCH];
    for (size_t i = 0; i < BATCH; i++) {
        const Seed seed = seed_at(seeds, entry + i);
        const uint32_t leading = keyed_hash(places[i], seed.c, seed.a) ^ seed.d;
        cells[i] = (places[i] >> 16) * grid.columns + (places[i] & 0xFFFF);
        turns[i] = seed.c * 0x1p-32;
        positions[i] = one_and_fraction(leading, keyed_hash(leading, seed.b, seed.c)) - 1;
    }
    const Vector size = all((double)grid.size);
    for (size_t i = 0; i < BATCH; i += VECTOR_LANES) {
        const Vector turned = add(load(cells + i), round_down(mul(load(turns + i), size)));
        const Vector cell = choose(less(turned, size), turned, sub(turned, size));
        store(out + i, inside_cell(cell, load(positions + i), (double)grid.size));
    }
}

typedef struct {
    Grid grid;
    uint32_t place;
} Cursor;

// Lanes beyond the last point start again from the first.
static inline uint32_t next_place(void *state) {
    Cursor *cursor = state;
    const uint32_t place = cursor->place;
    const bool ends_row = (place & 0xFFFF) == cursor->grid.columns - 1;
    cursor->place = place == cursor->grid.last ? 0 : (ends_row ? place | 0xFFFF : place) + 1;
    return place;
}

void OF_BUILD(latin)(double *out, const Coordinate *coordinate, uint64_t first, size_t lanes) {
    const Span span = span_of(coordinate, first, lanes);
    const Grid grid = grid_of(coordinate->size);
    Cursor cursor = {grid, place_of(grid, (uint32_t)(span.point % grid.size))};
    _Alignas(TILE_ALIGNMENT) uint32_t places[PADDED_LANES];
    list_words(places, span, next_place, &cursor);
    Seeds seeds;
    draw_seeds(&seeds, coordinate, LATIN_ADDRESS, span);
    for (size_t lane = 0, entry = 0; lane < span.lanes; lane += BATCH) {
        permute(places + lane, grid, &seeds, entry);
        place_points(out + lane, places + lane, grid, &seeds, entry);
        entry = next_entry(&seeds, entry);
    }
}
