// The point is the shape and the rate, and the statistics are 1, y and log y. With P(a) the span's
// probability at shape a, E y = P(a + 1) a / (P(a) rate), and log y has the cumulants of its own
// law plus the derivatives of log P.
#include "engine/fit/families/pieces/gamma.h"
#include "engine/fit/families/censored/law.h"
#include "kernels/scalar_math.h"
#include "kernels/special/gamma.h"

typedef struct {
    double value, slope, bend;
} LogMass;

static Piece piece(const double *variance) {
    (void)variance;
    return gamma_piece();
}

static void start(double mean, double variance, double *point) {
    point[0] = mean * mean / variance;
    point[1] = mean / variance;
}

static double log_mass_at(double shape, Span span) {
    return log_mass_between(gamma_tails(shape, span.low), gamma_tails(shape, span.high));
}

static LogMass differentiate_mass(double shape, Span span) {
    const double h = 0.003 * fmin(shape, sqrt(shape));
    double f[5];
    for (int k = 0; k < 5; k++)
        f[k] = log_mass_at(shape + (k - 2) * h, span);
    return (LogMass){f[2], (8 * (f[3] - f[1]) - (f[4] - f[0])) / (12 * h),
                     (16 * (f[3] + f[1]) - (f[4] + f[0]) - 30 * f[2]) / (12 * h * h)};
}

static Conditional within(const double *point, Span span) {
    const double shape = point[0];
    const double rate = point[1];
    const Span scaled = {span.low * rate, span.high * rate};
    const LogMass mass = differentiate_mass(shape, scaled);
    const LogMass above = differentiate_mass(shape + 1, scaled);
    const double mean = shape / rate * scalar_exp(above.value - mass.value);
    const double beyond =
        (shape + 1) / rate * scalar_exp(log_mass_at(shape + 2, scaled) - above.value);
    const double mixed = mean * (1 / shape + above.slope - mass.slope);
    return (Conditional){
        mass.value,
        {1, mean, scalar_log(shape / rate) - log_less_digamma(shape) + mass.slope},
        {{0}, {0, mean * (beyond - mean), mixed}, {0, mixed, trigamma(shape) + mass.bend}}};
}

static void known(const double *point, RowSpan tile, const double *values, double *tiles) {
    double *logs = tiles + 2 * TILE_ROWS;
    double *densities = logs + TILE_ROWS;
    LANES(tile, ABS, tiles, NUMBER(1));
    LANES(tile, ABS, tiles + TILE_ROWS, TILE(values));
    LANES(tile, LOG, logs, TILE(values));
    LANES(tile, FMA, densities, TILE(logs), NUMBER(point[0] - 1),
          NUMBER(point[0] * scalar_log(point[1]) - scalar_lgamma(point[0])));
    LANES(tile, FMA, densities, TILE(values), NUMBER(-point[1]), TILE(densities));
}

const CensoredLaw CENSORED_GAMMA = {piece, start, within, known};
