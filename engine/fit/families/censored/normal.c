// The point is the mean and the variance, and the statistics are 1, y - mean and its square.
#include "kernels/special/normal.h"
#include "engine/fit/families/censored/law.h"
#include "kernels/scalar_math.h"

static Piece piece(const double *variance) {
    return gaussians_piece(1, 1, (Structure){FORM_FULL, false}, variance);
}

static void start(double mean, double variance, double *point) {
    point[0] = mean;
    point[1] = variance;
}

static Conditional within(const double *point, Span span) {
    const double sd = sqrt(point[1]);
    const double ends[2] = {(span.low - point[0]) / sd, (span.high - point[0]) / sd};
    const double log_mass = log_mass_between(normal_tails(ends[0]), normal_tails(ends[1]));
    // By parts, E z^k = (k - 1) E z^(k - 2) + edges[k - 1].
    double edges[4] = {0};
    for (size_t side = 0; side < 2; side++) {
        double edge = scalar_exp(log_normal_density(ends[side]) - log_mass);
        for (size_t k = 0; k < 4 && isfinite(ends[side]); k++) {
            edges[k] += side ? -edge : edge;
            edge *= ends[side];
        }
    }
    const double first = sd * edges[0];
    const double second = point[1] * (1 + edges[1]);
    const double third = point[1] * (2 * first + sd * edges[2]);
    const double fourth = point[1] * (3 * second + point[1] * edges[3]);
    const double mixed = third - first * second;
    return (Conditional){
        log_mass,
        {1, first, second},
        {{0}, {0, second - first * first, mixed}, {0, mixed, fourth - second * second}}};
}

static void known(const double *point, RowSpan tile, const double *values, double *tiles) {
    double *deviations = tiles + TILE_ROWS;
    double *squares = deviations + TILE_ROWS;
    LANES(tile, ABS, tiles, NUMBER(1));
    LANES(tile, SUBTRACT, deviations, TILE(values), NUMBER(point[0]));
    LANES(tile, MULTIPLY, squares, TILE(deviations), TILE(deviations));
    LANES(tile, FMA, squares + TILE_ROWS, TILE(squares), NUMBER(-0.5 / point[1]),
          NUMBER(-LOG_SQRT_2PI - scalar_log(point[1]) / 2));
}

const CensoredLaw CENSORED_NORMAL = {piece, start, within, known};
