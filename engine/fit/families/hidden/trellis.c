// Both passes hold only probabilities, which add up to 1 in each row, so no length underflows.
#include "engine/fit/families/hidden/markov.h"

size_t trellis_size(const Hidden *hidden) {
    return 2 * hidden->count * padded(hidden->sample->rows) + padded(2 * hidden->count);
}

// Takes the rows' densities from `smoothed`, and leaves there each state's law given the rows
// before. `likelihoods` gets that of each row, given those.
static void filter_tile(const Trellis *trellis, RowSpan tile, double *restrict likelihoods) {
    const size_t count = trellis->count;
    const size_t stride = trellis->stride;
    const double *restrict initial = trellis->point;
    const double *restrict transition = initial + count;
    double *restrict filtered = trellis->filtered;
    double *restrict smoothed = trellis->smoothed;
    double *restrict joint = trellis->rest;
    for (size_t row = tile.first; row < tile.first + tile.count; row++) {
        const bool begins = trellis->desk.hidden->begins[row];
        double total = 0;
        for (size_t k = 0; k < count; k++) {
            double predicted = begins ? initial[k] : 0;
            for (size_t j = 0; !begins && j < count; j++)
                predicted += filtered[j * stride + row - 1] * transition[j * count + k];
            total += joint[k] = predicted * smoothed[k * stride + row];
            smoothed[k * stride + row] = predicted;
        }
        for (size_t k = 0; k < count; k++)
            filtered[k * stride + row] = joint[k] / total;
        likelihoods[row - tile.first] = total;
    }
}

// P(j then k | all) = filtered(j) transition(j, k) smoothed(k) / predicted(k).
static void smooth(const Trellis *trellis, size_t rows, double *restrict counts) {
    const size_t count = trellis->count;
    const size_t stride = trellis->stride;
    const double *restrict transition = trellis->point + count;
    const double *restrict filtered = trellis->filtered;
    double *restrict smoothed = trellis->smoothed;
    double *restrict law = trellis->rest;
    double *restrict ratio = law + count;
    for (size_t row = rows; row-- > 0;) {
        const bool ends = row + 1 == rows || trellis->desk.hidden->begins[row + 1];
        for (size_t j = 0; j < count; j++) {
            const double known = filtered[j * stride + row];
            double total = ends ? known : 0;
            for (size_t k = 0; !ends && k < count; k++) {
                const double both = known * transition[j * count + k] * ratio[k];
                counts[(j + 1) * count + k] += both;
                total += both;
            }
            law[j] = total;
        }
        for (size_t k = 0; k < count; k++) {
            ratio[k] = law[k] * (1 / smoothed[k * stride + row]);
            smoothed[k * stride + row] = law[k];
        }
        for (size_t k = 0; trellis->desk.hidden->begins[row] && k < count; k++)
            counts[k] += law[k];
    }
}

double trellis_fill(Trellis *trellis, Visit visit, double *counts) {
    Desk *desk = &trellis->desk;
    if (!desk_set(desk, visit))
        return NAN;
    trellis->point = visit.point;
    trellis->count = desk->hidden->count;
    trellis->stride = padded(visit.rows.count);
    trellis->filtered = desk->rest;
    trellis->smoothed = trellis->filtered + trellis->count * trellis->stride;
    trellis->rest = trellis->smoothed + trellis->count * trellis->stride;
    double value = 0;
    EACH_TILE(tile, visit.rows) {
        const double peaks =
            desk_densities(desk, tile, trellis->smoothed + tile.first, trellis->stride);
        filter_tile(trellis, tile, desk->peak);
        LANES(tile, LOG, desk->peak, TILE(desk->peak));
        value += peaks + tile_sum(tile, desk->peak);
    }
    smooth(trellis, visit.rows.count, counts);
    return value;
}
