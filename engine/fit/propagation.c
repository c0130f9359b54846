#include "engine/fit/propagation.h"

#include "engine/base/matrix.h"

// The delta method fails if a value leaves its tangent by so many of its errors, beyond so many of
// the simulation's.
static const double MAX_DEPARTURE = 2, NOISE_ALLOWANCE = 6;
// Of a quantity's error: the most slope that it may have where the information is singular.
static const double STRAY_SLOPE = 1e-5;

enum { PROBES_PER_SIDE = 4, MOST_PROBED_FINELY = 30 };

bool quantities_at(const Quantities *q, const double *x, double *values, double *errors) {
    if (q->simulated)
        return simulated_values(q->simulated, x, values, errors);
    memcpy(values, exact_values(q->exact, x), q->count * sizeof *values);
    return true;
}

static double spread_of(const Fitting *fitting, size_t i) {
    return fitting->undetermined[i] ? fmax(fabs(fitting->fitter.solver->x[i]), 1)
                                    : fitting->errors[i];
}

// Differences on common random numbers also see jumps. They span a share of the unknown's error.
static void difference_in(const Quantities *q, size_t i) {
    const Solver *solver = q->fitting->fitter.solver;
    const double x = solver->x[i];
    const double spread = spread_of(q->fitting, i);
    if (!(spread > 0))
        return;
    const double least = fmin(1e-9 * fabs(x), fmax(spread / 16, 1e-14 * fabs(x)));
    const double step = fmax(spread * (q->simulated ? 0.5 : 1e-4), least);
    double places[2];
    for (size_t side = 0; side < 2; side++) {
        q->point[i] = fmin(fmax(side ? x + step : x - step, solver->low[i]), solver->high[i]);
        const bool fine = quantities_at(q, q->point, q->aside[side], NULL);
        places[side] = fine ? q->point[i] : x;
        if (!fine)
            memcpy(q->aside[side], q->values, q->count * sizeof(double));
    }
    q->point[i] = x;
    for (size_t k = 0; k < q->count; k++)
        q->slopes[k * solver->count + i] =
            (q->aside[1][k] - q->aside[0][k]) / (places[1] - places[0]);
}

// The data determine p / sum(p), though not p: its slopes lie in the range of the information.
static bool is_determined(const Fitting *fitting, const double *slopes, const double *shift) {
    const size_t n = fitting->request->count;
    if (!fitting->information)
        return false;
    const double error = sqrt(vector_dot(slopes, shift, n));
    for (size_t i = 0; i < n; i++) {
        const double *row = fitting->information + i * n;
        if (!solver_on_bound(fitting->fitter.solver, i) &&
            !(fabs(vector_dot(row, shift, n) - slopes[i]) <= STRAY_SLOPE * error * sqrt(row[i])))
            return false;
    }
    return true;
}

// The delta method.
static double variance_from_fit(const Quantities *q, size_t k, double *shift) {
    const Fitting *fitting = q->fitting;
    const size_t n = fitting->request->count;
    const double *slopes = q->slopes + k * n;
    bool doubtful = false;
    for (size_t i = 0; i < n; i++)
        doubtful |= slopes[i] != 0 && fitting->undetermined[i];
    for (size_t i = 0; i < n; i++)
        shift[i] =
            doubtful || slopes[i] != 0 ? vector_dot(fitting->covariance + i * n, slopes, n) : 0;
    return doubtful && !is_determined(fitting, slopes, shift) ? NAN : vector_dot(slopes, shift, n);
}

// Moves unknown i by so many of its spreads, and the others as they tend to move with it.
static bool visit(const Quantities *q, size_t i, double distance, double *moved) {
    const Fitting *fitting = q->fitting;
    const Solver *solver = fitting->fitter.solver;
    const size_t n = solver->count;
    for (size_t j = 0; j < n; j++) {
        const double along = j == i ? spread_of(fitting, i)
                             : fitting->errors[i] > 0 && fitting->errors[j] > 0
                                 ? fitting->covariance[i * n + j] / fitting->errors[i]
                                 : 0;
        q->point[j] = fmin(fmax(solver->x[j] + distance * along, solver->low[j]), solver->high[j]);
        moved[j] = q->point[j] - solver->x[j];
    }
    return quantities_at(q, q->point, q->aside[0], NULL);
}

typedef struct {
    double distance;
    bool level_only;     // it judges only the values that have no error from the fit
    const double *noise; // of each value's simulation
    double *moved;
} Probe;

static void probe_along(const Quantities *q, size_t i, Probe probe) {
    const size_t n = q->fitting->request->count;
    const bool undetermined = q->fitting->undetermined[i];
    if (!(spread_of(q->fitting, i) > 0) || !visit(q, i, probe.distance, probe.moved))
        return;
    for (size_t k = 0; k < q->count; k++) {
        const double value = q->aside[0][k];
        const bool level = q->errors[k] <= probe.noise[k];
        if (!isfinite(value) || ((probe.level_only || undetermined) && !level))
            continue;
        const double tangent = q->values[k] + vector_dot(q->slopes + k * n, probe.moved, n);
        const bool departs = fabs(value - tangent) > MAX_DEPARTURE * q->errors[k] +
                                                         NOISE_ALLOWANCE * probe.noise[k] +
                                                         1e-12 * fabs(value);
        ValueRange *range = &q->ranges[k];
        *range =
            (ValueRange){fmin(range->low, value), fmax(range->high, value), range->bent || departs};
        if (departs && undetermined)
            q->errors[k] = NAN;
    }
}

// No slope shows a jump or a kink nearby, so the values are tried across the unknowns' intervals.
// A jump in a sum of unknowns lies further along each of them than along the sum.
static void probe_intervals(const Quantities *q, double reach, Probe probe) {
    const size_t n = q->fitting->request->count;
    const int probes = q->simulated || n > MOST_PROBED_FINELY ? 1 : PROBES_PER_SIDE;
    for (size_t i = 0; i < n; i++) {
        for (int k = -probes; k <= probes; k++) {
            probe.distance = reach * k / probes;
            if (k)
                probe_along(q, i, probe);
        }
    }
    probe.level_only = true;
    for (size_t k = 0; n > 1 && k < 2 * n; k++) {
        probe.distance = (k % 2 ? reach : -reach) * fmin(sqrt((double)n), 2);
        probe_along(q, k / 2, probe);
    }
}

static void settle_range(const Quantities *q, size_t k, double reach) {
    ValueRange *range = &q->ranges[k];
    const double value = q->values[k];
    const ValueRange linear = {value - reach * q->errors[k], value + reach * q->errors[k], false};
    if (!range->bent || isnan(q->errors[k])) {
        *range = linear;
        return;
    }
    q->errors[k] = fmax(q->errors[k], fmax(range->high - value, value - range->low) / reach);
    *range = (ValueRange){fmin(range->low, linear.low), fmax(range->high, linear.high), true};
}

void add_errors_of_fit(Quantities *q) {
    const Fitting *fitting = q->fitting;
    Arena *arena = &fitting->proceeding->arena;
    const size_t n = fitting->request->count;
    // Errors that leave out those of the parameters would be too small.
    const bool lacking = !fitting->request->objective.text || !q->simulated;
    for (size_t k = 0; !fitting->covariance && lacking && k < q->count; k++)
        q->errors[k] = NAN;
    if (!fitting->covariance)
        return;
    const double *noise = arena_copy(arena, q->errors, q->count, sizeof(double));
    double *shift = NEW(arena, double, n);
    q->slopes = NEW(arena, double, (q->count * n));
    q->ranges = NEW(arena, ValueRange, q->count);
    q->point = arena_copy(arena, fitting->fitter.solver->x, n, sizeof(double));
    for (size_t side = 0; side < 2; side++)
        q->aside[side] = NEW(arena, double, q->count);
    for (size_t i = 0; i < n; i++)
        difference_in(q, i);
    for (size_t k = 0; k < q->count; k++) {
        q->errors[k] = sqrt(noise[k] * noise[k] + variance_from_fit(q, k, shift));
        q->ranges[k] = (ValueRange){q->values[k], q->values[k], false};
    }
    const double reach = interval_reach(fitting);
    probe_intervals(q, reach, (Probe){.noise = noise, .moved = shift});
    for (size_t k = 0; k < q->count; k++)
        settle_range(q, k, reach);
}
