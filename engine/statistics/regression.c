#include "engine/statistics/regression.h"

#include <math.h>

// Of a variance: less than this share of it is lost in the rounding of the correlations.
static const double COLLINEAR = 1e-10, FULLY_EXPLAINED = 1e-13;

typedef struct {
    size_t size;
    double *matrix; // starts as the correlations
    double
        *shifts; // each estimate less its true value, as far as the controls tell, over its error
} System;

static double *at(const System *system, size_t row, size_t column) {
    return &system->matrix[row * system->size + column];
}

// One step of Gauss-Jordan elimination: what is left in each other row is given this control.
static void eliminate(const System *system, size_t pivot) {
    for (size_t row = 0; row < system->size; row++) {
        const double slope = *at(system, row, pivot) / *at(system, pivot, pivot);
        if (row == pivot)
            continue;
        for (size_t column = 0; column < system->size; column++)
            *at(system, row, column) -= slope * *at(system, pivot, column);
        system->shifts[row] -= slope * system->shifts[pivot];
    }
}

// The slopes are estimated too: that costs degrees of freedom, and adds to the error the more, the
// further the controls are from their means.
static void correct(Finding *mean, double shift, double left, double used, double distance) {
    if (!(mean->standard_error > 0) || used == 0)
        return;
    const double freedom = mean->freedom - used;
    const double inflation = (mean->freedom + distance) / freedom;
    mean->value += shift * mean->standard_error;
    mean->standard_error *= freedom >= 1 ? sqrt(fmax(left, FULLY_EXPLAINED) * inflation) : NAN;
    mean->freedom = freedom;
    mean->trials = 0;
    if (!(freedom >= 1))
        mean->doubt = DOUBT_THIN_GROUP;
    else if (left < FULLY_EXPLAINED)
        mean->doubt = DOUBT_FULLY_EXPLAINED;
    else if (mean->doubt == DOUBT_FEW_HITS)
        mean->doubt = DOUBT_DOMINATED;
}

static void keep_means(DeltaInputs *inputs, const System *system, size_t count) {
    double *spreads = system->shifts;
    for (size_t i = 0; i < count; i++)
        spreads[i] = sqrt(fmax(*at(system, i, i), FULLY_EXPLAINED));
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < count; j++)
            inputs->correlations[i * count + j] =
                i == j ? 1 : fmax(-1, fmin(1, *at(system, i, j) / (spreads[i] * spreads[j])));
    inputs->count = count;
}

void regress_on_controls(DeltaInputs *inputs, size_t control_count, double *slopes) {
    const System system = {inputs->count, inputs->correlations, inputs->scratch};
    const size_t count = inputs->count - control_count;
    for (size_t i = 0; i < system.size; i++) {
        const Finding *finding = &inputs->findings[i];
        const bool sound =
            i >= count && finding->standard_error > 0 && finding->doubt == DOUBT_NONE;
        system.shifts[i] = sound ? finding->value / finding->standard_error : 0;
        if (i >= count)
            slopes[i - count] = sound;
    }
    double used = 0;
    double distance = 0; // Mahalanobis's, squared
    for (size_t k = 0, j = count; k < control_count; k++, j++) {
        if (slopes[k] == 0 || !(*at(&system, j, j) > COLLINEAR)) {
            slopes[k] = 0;
            continue;
        }
        used++;
        distance += system.shifts[j] * system.shifts[j] / *at(&system, j, j);
        eliminate(&system, j);
    }
    for (size_t k = 0, j = count; k < control_count; k++, j++)
        if (slopes[k] != 0)
            slopes[k] = *at(&system, j, 0) / *at(&system, j, j);
    for (size_t i = 0; i < count; i++)
        correct(&inputs->findings[i], system.shifts[i], *at(&system, i, i), used, distance);
    keep_means(inputs, &system, count);
}
