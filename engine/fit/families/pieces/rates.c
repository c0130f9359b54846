// Q = sum of count[k] log rate[k] - exposure[k] rate[k].
#include "engine/fit/families/piece.h"

static double exposure(PieceAt at, size_t k) {
    return at.sums[2 * k];
}

static double count(PieceAt at, size_t k) {
    return at.sums[2 * k + 1];
}

static Trouble maximize(PieceAt at, double *next) {
    for (size_t k = 0; k < at.piece->size; k++) {
        if (!(exposure(at, k) > 0))
            return TROUBLE_EMPTIED;
        next[k] = fmax(count(at, k), LEAST_RATE) / exposure(at, k);
    }
    return TROUBLE_NONE;
}

static void units(PieceAt at, double *units) {
    for (size_t k = 0; k < at.piece->size; k++)
        units[k] = sqrt(fmax(count(at, k), 1)) / exposure(at, k);
}

static void slope(PieceAt at, const double *where, double *slope) {
    for (size_t k = 0; k < at.piece->size; k++)
        slope[k] = count(at, k) / where[k] - exposure(at, k);
}

static void directions(PieceAt at, Arena *arena, Directions *directions) {
    for (size_t k = 0; k < at.piece->size; k++)
        if (count(at, k) >= LEAST_COUNT)
            *add_direction(at, arena, directions, k, 1) =
                count_step(count(at, k)) / exposure(at, k);
}

static const PieceRules RULES = {maximize, units, slope, directions, .positive = true};

Piece rates_piece(size_t count) {
    return (Piece){&RULES, .size = count, .sum_count = 2 * count, .free_count = count};
}
