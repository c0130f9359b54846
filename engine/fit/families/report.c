#include "engine/fit/families/report.h"

#include "engine/fit/report.h"
#include "kernels/scalar_math.h"

// Where `end` would lie, had the same normal interval been laid on the range's own scale.
static double bend(double value, double end, Range range) {
    if (range == RANGE_POSITIVE)
        return value * scalar_exp((end - value) / value);
    return value / (value + (1 - value) * scalar_exp((value - end) / (value * (1 - value))));
}

void report_in_range(Proceeding *proceeding, const char *name, Shape shape, Range range,
                     const double *values, const double *errors) {
    const Estimate *estimate = fit_report(proceeding, name, shape, values, errors);
    fit_keep_parameter(proceeding, name, shape, values);
    for (size_t i = 0; range != RANGE_ANY && i < shape_count(&shape); i++)
        for (Field end = FIELD_LOW; end <= FIELD_HIGH && isfinite(errors[i]); end++)
            estimate->fields[end][i] = bend(values[i], estimate->fields[end][i], range);
}

static void round_to_bounds(const Piece *piece, Fit fit, double *values) {
    const size_t stride = piece->sum_count / piece->size; // a count comes last
    double total = 0;
    for (size_t k = 0; k < piece->size; k++) {
        const double count = fit.sums[piece->sums_at + (k + 1) * stride - 1];
        total += values[k] = count < LEAST_COUNT ? 0 : fit.point[piece->at + k];
    }
    for (size_t k = 0; piece->rules->adds_to_one && k < piece->size; k++)
        values[k] = total > 0 ? values[k] / total : NAN; // as for a state that is never left
}

void report_pieces(const Family *family, Fit fit, const char *name, Shape shape, size_t at) {
    const size_t count = shape_count(&shape);
    double *values = NEW(&fit.proceeding->arena, double, count);
    Range range = RANGE_POSITIVE;
    for (size_t i = 0; i < family->pieces.count; i++) {
        const Piece *piece = &family->pieces.items[i];
        if (piece->at < at || piece->at >= at + count)
            continue;
        round_to_bounds(piece, fit, values + (piece->at - at));
        range = piece->rules->adds_to_one ? RANGE_PROBABILITY : RANGE_POSITIVE;
    }
    report_in_range(fit.proceeding, name, shape, range, values, fit.errors + at);
}
