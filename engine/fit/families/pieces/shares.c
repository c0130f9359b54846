// Q = sum of count[k] log p[k], where the p add up to 1.
#include "engine/fit/families/piece.h"

static double total_of(PieceAt at) {
    double total = 0;
    for (size_t k = 0; k < at.piece->size; k++)
        total += at.sums[k];
    return total;
}

static Trouble maximize(PieceAt at, double *next) {
    const double total = total_of(at);
    for (size_t k = 0; k < at.piece->size; k++)
        next[k] = total > 0 ? fmax(at.sums[k] / total, LEAST_RATE) : at.point[k];
    return TROUBLE_NONE;
}

static void units(PieceAt at, double *units) {
    const double total = fmax(total_of(at), 1);
    for (size_t k = 0; k < at.piece->size; k++)
        units[k] = sqrt(fmax(at.sums[k], 1)) / total;
}

static void slope(PieceAt at, const double *where, double *slope) {
    for (size_t k = 0; k < at.piece->size; k++)
        slope[k] = at.sums[k] / where[k];
}

// Each probability trades with the largest.
static void directions(PieceAt at, Arena *arena, Directions *directions) {
    const size_t size = at.piece->size;
    size_t largest = 0;
    for (size_t k = 1; k < size; k++)
        largest = at.sums[k] > at.sums[largest] ? k : largest;
    for (size_t k = 0; k < size; k++) {
        if (k == largest || at.sums[k] < LEAST_COUNT)
            continue;
        double *steps = add_direction(at, arena, directions, 0, size);
        steps[k] = count_step(at.sums[k]) / total_of(at);
        steps[largest] = -steps[k];
    }
}

static const PieceRules RULES = {maximize, units, slope, directions, true, true};

Piece shares_piece(size_t count) {
    return (Piece){&RULES, .size = count, .sum_count = count, .free_count = count - 1};
}
