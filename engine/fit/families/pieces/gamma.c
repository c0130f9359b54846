// Q = n (shape log rate - log Gamma(shape)) + shape sum(log y) - rate sum(y).
#include "engine/fit/families/pieces/gamma.h"

#include "engine/fit/families/piece.h"
#include "kernels/scalar_math.h"

enum { SHAPE, RATE };
enum { ONES, VALUES, LOGS };
enum { SHIFT = 20 }; // beyond it, the asymptotic series are exact to rounding

double log_less_digamma(double a) {
    const double b = a + SHIFT;
    const double s = 1 / (b * b);
    double sum =
        0.5 / b + s * (1. / 12 - s * (1. / 120 - s * (1. / 252 - s * (1. / 240 - s / 132))));
    for (int k = SHIFT - 1; k >= 0; k--)
        sum += 1 / (a + k);
    return sum - scalar_log1p(SHIFT / a);
}

double trigamma(double a) {
    const double b = a + SHIFT;
    const double s = 1 / (b * b);
    double sum = (1 + 0.5 / b + s * (1. / 6 - s * (1. / 30 - s * (1. / 42 - s / 30)))) / b;
    for (int k = SHIFT - 1; k >= 0; k--)
        sum += 1 / ((a + k) * (a + k));
    return sum;
}

// Newton's method in 1 / shape, in which the equation is nearly linear.
static Trouble maximize(PieceAt at, double *next) {
    const double mean = at.sums[VALUES] / at.sums[ONES];
    const double gap = scalar_log(mean) - at.sums[LOGS] / at.sums[ONES];
    if (!(gap > 1e-10))
        return isnan(gap) ? TROUBLE_NOT_FINITE : TROUBLE_COLLAPSED;
    double a = (3 - gap + sqrt((gap - 3) * (gap - 3) + 24 * gap)) / (12 * gap);
    for (int turn = 0; turn < 8; turn++)
        a = 1 / (1 / a + (log_less_digamma(a) - gap) / (a * a * (1 / a - trigamma(a))));
    next[SHAPE] = a;
    next[RATE] = a / mean;
    return TROUBLE_NONE;
}

static void units(PieceAt at, double *units) {
    for (size_t k = 0; k < 2; k++)
        units[k] = at.point[k] / sqrt(at.sums[ONES]);
}

static void slope(PieceAt at, const double *where, double *slope) {
    const double mean = where[SHAPE] / where[RATE];
    slope[SHAPE] =
        at.sums[ONES] * (log_less_digamma(where[SHAPE]) - scalar_log(mean)) + at.sums[LOGS];
    slope[RATE] = at.sums[ONES] * mean - at.sums[VALUES];
}

// The shape at a fixed mean, and the mean at a fixed shape, which are orthogonal.
static void directions(PieceAt at, Arena *arena, Directions *directions) {
    units(at, add_direction(at, arena, directions, 0, 2));
    *add_direction(at, arena, directions, RATE, 1) =
        at.point[RATE] / sqrt(at.sums[ONES] * at.point[SHAPE]);
}

static const PieceRules RULES = {maximize, units, slope, directions, .positive = true};

Piece gamma_piece(void) {
    return (Piece){&RULES, .size = 2, .sum_count = 3, .free_count = 2};
}
