#include "engine/fit/families/ascent.h"

#include <float.h>
#include <string.h>

static const double REACH_FACTOR = 4;
static const double FADING = 0.8; // of the pace and the slowness, at each iteration

size_t ascent_size(const Family *family) {
    return sizeof(Ascent) + 3 * family->size * sizeof(double);
}

double *ascent_next(Ascent *ascent, const Family *family) {
    return ascent->numbers + family->size;
}

double *ascent_far(Ascent *ascent, const Family *family) {
    return ascent->numbers + 2 * family->size;
}

static double value_at(FamilyAt at) {
    return at.sums[at.family->sum_count];
}

// A change within the rounding of its number counts as none.
static double squared_change(double change, double number, double unit) {
    return fabs(change) <= 8 * DBL_EPSILON * fabs(number) ? 0 : (change / unit) * (change / unit);
}

void ascent_leap(Ascent *ascent, FamilyAt at, double *work) {
    const size_t size = at.family->size;
    const double *first = ascent->numbers;
    double *second = ascent_next(ascent, at.family);
    double *third = work;
    double *units = work + size;
    if ((ascent->trouble = family_maximize(at, third)))
        return;
    family_units(at, units);
    double stride = 0;
    double bend = 0;
    for (size_t i = 0; i < size; i++) {
        const double step = second[i] - first[i];
        stride += squared_change(step, second[i], units[i]);
        bend += squared_change(third[i] - second[i] - step, second[i], units[i]);
    }
    const double slowness = bend > 0 ? fmax(sqrt(stride / bend), 1) : 1;
    const double leap = ascent->leap = fmin(slowness, ascent->reach);
    ascent->slowness = fmax(ascent->slowness, slowness);
    ascent->value_to_beat = value_at(at);
    double *far = ascent_far(ascent, at.family);
    for (size_t i = 0; i < size; i++) {
        const double step = second[i] - first[i];
        far[i] = first[i] + leap * (2 * step + leap * (third[i] - second[i] - step));
    }
    family_mend(at.family, third, far);
    memcpy(second, third, size * sizeof *third);
}

void ascent_land(Ascent *ascent, FamilyAt at, double *work) {
    const double rounding = 16 * DBL_EPSILON * (fabs(value_at(at)) + (double)at.family->rows);
    if (value_at(at) >= ascent->value_to_beat - rounding && !family_maximize(at, work)) {
        memcpy(ascent_next(ascent, at.family), work, at.family->size * sizeof *work);
        if (ascent->leap == ascent->reach)
            ascent->reach *= REACH_FACTOR;
    } else {
        ascent->reach = fmax(ascent->leap / REACH_FACTOR, 1);
    }
}

// A short step proves nothing where the rate is near 1: the rest of the way is the step times the
// slowness.
static void measure_distance(Ascent *ascent, FamilyAt at, double *units) {
    const double *next = ascent_next(ascent, at.family);
    family_units(at, units);
    double squares = 0;
    for (size_t i = 0; i < at.family->size; i++)
        squares += squared_change(next[i] - at.point[i], next[i], units[i]);
    const double step = sqrt(squares);
    ascent->slowness *= FADING;
    if (step < ascent->step && ascent->leap == 0)
        ascent->slowness = fmax(ascent->slowness, ascent->step / (ascent->step - step));
    const bool rate_is_known = ascent->leap > 0 || step < ascent->step || step == 0;
    ascent->step = step;
    ascent->distance = rate_is_known && !family_grows(at.family, at.point, next)
                           ? step * fmax(ascent->slowness, 1)
                           : INFINITY;
}

void ascent_settle(Ascent *ascent, FamilyAt at, double *work) {
    const bool first = ascent->iterations++ == 0;
    if (first) {
        ascent->reach = 1;
        ascent->value = -INFINITY;
    }
    if (first || isfinite(value_at(at)))
        memcpy(ascent->numbers, at.point, at.family->size * sizeof(double));
    if (isfinite(value_at(at))) {
        ascent->pace = first ? 0 : fmax(value_at(at) - ascent->value, ascent->pace / 2);
        ascent->value = value_at(at);
    }
    at.point = ascent->numbers;
    if (!(ascent->trouble = family_maximize(at, ascent_next(ascent, at.family))))
        measure_distance(ascent, at, work);
}
