// Minimises g'(b - beta) + (b - beta)'A (b - beta) / 2 + penalty |b|, a coordinate at a time.
#include "engine/fit/families/aft/aft.h"

#include <string.h>

enum { MOST_SWEEPS = 1000 };
static const double SETTLED = 1e-9; // beside the first sweep's largest move

static double shrink(double x, double by) {
    return x > by ? x - by : x < -by ? x + by : 0;
}

// Keeps `slope`, the quadratic's gradient, up to date. Gives the largest move.
static double sweep(const Aft *aft, size_t size, double *b, double *slope) {
    double largest = 0;
    for (size_t k = 0; k < size; k++) {
        const double *row = aft->bound + k * size;
        const double best = shrink(b[k] - slope[k] / row[k], aft->penalty / row[k]);
        const double move = best - b[k];
        b[k] = best;
        for (size_t i = 0; move != 0 && i < size; i++)
            slope[i] += move * row[i];
        largest = fmax(largest, fabs(move) * sqrt(row[k]));
    }
    return largest;
}

static Trouble maximize(PieceAt at, double *next) {
    const size_t size = at.piece->size;
    double *slope = memcpy(at.scratch, at.sums, size * sizeof *slope);
    memcpy(next, at.point, size * sizeof *next);
    const double first = sweep(at.piece->detail, size, next, slope);
    for (size_t turn = 1; turn < MOST_SWEEPS; turn++)
        if (sweep(at.piece->detail, size, next, slope) <= SETTLED * first)
            break;
    return TROUBLE_NONE;
}

static void units(PieceAt at, double *units) {
    const Aft *aft = at.piece->detail;
    for (size_t k = 0; k < at.piece->size; k++)
        units[k] = aft->units[k];
}

Piece lasso_piece(const Aft *aft, size_t count) {
    static const PieceRules RULES = {.maximize = maximize, .units = units};
    return (Piece){&RULES, count, count, count, .scratch = count, .detail = aft};
}
