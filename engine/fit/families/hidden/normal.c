// Gaussian components, in one dimension or several.
#include "engine/base/matrix.h"
#include "engine/fit/families/hidden/hidden.h"
#include "engine/fit/families/report.h"
#include "kernels/special/logarithms.h"

#include <string.h>

static void load(Arena *arena, const SeriesList *of, Sample *sample) {
    for (size_t i = 0; i < sample->dimension; i++) {
        const Series *series = &of->items[i];
        size_t same = 1;
        while (same < sample->rows && series->values[same] == series->values[0])
            same++;
        if (same == sample->rows)
            refuse(arena, series->place, "'%s' never varies, so no normal law fits it",
                   series->name);
        if (!(sample->variances[i] > 1e-120 && sample->variances[i] < 1e120))
            refuse(arena, series->place,
                   "the spread of '%s' is outside 1e-60 to 1e60; give it in other units",
                   series->name);
        for (size_t row = 0; row < sample->rows; row++)
            sample->columns[i][row] -= sample->centres[i];
    }
}

static void add_pieces(Arena *arena, Hidden *hidden) {
    const Sample *sample = hidden->sample;
    family_add(
        arena, &hidden->family,
        gaussians_piece(hidden->count, sample->dimension, hidden->structure, sample->variances));
}

// One start in five has nearly the same mean for all and varied spreads, as regimes of volatility.
static void start(const Hidden *hidden, Dice *dice, double *components) {
    const size_t d = hidden->sample->dimension;
    const bool concentric = dice->start % 5 == 4 && !hidden->structure.shared;
    const Seeds seeds = find_seeds(hidden, dice);
    const double *variances = concentric ? hidden->sample->variances : seeds.variances;
    double average = 0;
    for (size_t i = 0; i < d; i++)
        average += variances[i] / (double)d;
    for (size_t k = 0; k < hidden->count; k++) {
        double *own = components + k * hidden->width;
        const double rank = ((double)k + 0.5) / (double)hidden->count;
        const double factor = concentric ? 4 * rank * rank : 1;
        for (size_t i = 0; i < d; i++) {
            own[i] = (concentric ? 0.1 : 1) * seeds.centres[k * d + i];
            own[d + i * d + i] =
                factor * (hidden->structure.form == FORM_SPHERICAL ? average : variances[i]);
        }
    }
}

// The mean, the Cholesky factor, and the log density at the mean.
static bool prepare(const Hidden *hidden, const double *own, double *prepared) {
    const size_t d = hidden->sample->dimension;
    memcpy(prepared, own, hidden->width * sizeof *own);
    if (!cholesky_factor(prepared + d, d, 0))
        return false;
    prepared[hidden->width] =
        -(double)d * LOG_SQRT_2PI - cholesky_log_determinant(prepared + d, d) / 2;
    return true;
}

// Takes off the squares of y = L^-1 (x - mean) / sqrt 2, found by forward substitution.
static void log_density(const Hidden *hidden, const double *prepared, RowSpan tile, double *tiles,
                        double *out) {
    const size_t d = hidden->sample->dimension;
    for (size_t i = 0; i < d; i++) {
        const double *factor = prepared + d + i * d;
        double *y = tiles + i * TILE_ROWS;
        LANES(tile, SUBTRACT_MULTIPLY, y, TILE(hidden->sample->columns[i] + tile.first),
              NUMBER(prepared[i]), NUMBER(sqrt(0.5) / factor[i]));
        for (size_t j = 0; j < i && hidden->structure.form == FORM_FULL; j++)
            LANES(tile, FMA, y, TILE(tiles + j * TILE_ROWS), NUMBER(-factor[j] / factor[i]),
                  TILE(y));
        LANES(tile, SUBTRACT_PRODUCT, out, TILE(y), TILE(y),
              i ? TILE(out) : NUMBER(prepared[hidden->width]));
    }
}

static void statistics(const Hidden *hidden, const double *own, RowSpan tile, double *tiles) {
    const size_t d = hidden->sample->dimension;
    double *deviations = tiles + TILE_ROWS;
    double *product = deviations + d * TILE_ROWS;
    LANES(tile, ABS, tiles, NUMBER(1));
    for (size_t i = 0; i < d; i++) {
        double *deviation = deviations + i * TILE_ROWS;
        LANES(tile, SUBTRACT, deviation, TILE(hidden->sample->columns[i] + tile.first),
              NUMBER(own[i]));
        for (size_t j = hidden->structure.form == FORM_FULL ? 0 : i; j <= i; j++) {
            LANES(tile, MULTIPLY, product, TILE(deviation), TILE(deviations + j * TILE_ROWS));
            product += TILE_ROWS;
        }
    }
}

static double location(const Hidden *hidden, const double *own) {
    (void)hidden;
    return own[0];
}

// A component with a few rows close together is a peak of the likelihood, but often no more.
static void warn_of_thin_components(const Hidden *hidden, Fit fit) {
    const size_t d = hidden->sample->dimension;
    const size_t least = hidden->structure.shared              ? 5
                         : hidden->structure.form == FORM_FULL ? 5 * (d + 1)
                                                               : 10;
    for (size_t k = 0; k < hidden->count; k++) {
        const double rows = fit.sums[hidden->at + k * hidden->statistics];
        if (rows < (double)least)
            result_warn(fit.proceeding->result,
                        "component %zu rests on only %.1f rows, so it may be spurious and its "
                        "errors too small",
                        k + 1, rows);
    }
}

static void report(const Hidden *hidden, Fit fit) {
    const size_t d = hidden->sample->dimension;
    const size_t count = hidden->count;
    double *values = NEW(&fit.proceeding->arena, double, count *d *d);
    double *errors = NEW(&fit.proceeding->arena, double, count *d *d);
    const Shape shape = {d > 1 ? 2 : 1, {count, d > 1 ? d : 0}};
    for (size_t i = 0; i < count * d; i++) {
        const size_t at = hidden->at + i / d * hidden->width + i % d;
        values[i] = fit.point[at] + hidden->sample->centres[i % d];
        errors[i] = fit.errors[at];
    }
    report_in_range(fit.proceeding, "means", shape, RANGE_ANY, values, errors);
    for (size_t i = 0; i < count * d; i++) {
        const size_t at = hidden->at + i / d * hidden->width + d + i % d * (d + 1);
        values[i] = sqrt(fit.point[at]);
        errors[i] = fit.errors[at] / (2 * values[i]);
    }
    report_in_range(fit.proceeding, "sds", shape, RANGE_POSITIVE, values, errors);
    for (size_t i = 0; i < count * d * d; i++) {
        const size_t at = hidden->at + i / (d * d) * hidden->width + d + i % (d * d);
        values[i] = fit.point[at];
        errors[i] = fit.errors[at];
    }
    if (d > 1 && hidden->structure.form == FORM_FULL)
        report_in_range(fit.proceeding, "covariances", (Shape){3, {count, d, d}}, RANGE_ANY, values,
                        errors);
    warn_of_thin_components(hidden, fit);
}

const ComponentLaw NORMAL_COMPONENTS = {load,        add_pieces, start,    prepare,
                                        log_density, statistics, location, report};
