// Looks around a point where derivatives cannot be trusted to tell an optimum.
#include "engine/fit/smooth/parts.h"

// Lengths, in usual sizes of the unknowns, go down from the longest by this ratio.
static const double LONGEST = 64, RATIO = 4;

typedef struct {
    Solver *solver;
    double best; // at scratch->best, if it is below the solver's value
    bool worse;
} Lookout;

static double margin(const Solver *solver) {
    return 10 * solver_rounding(solver);
}

static double look(Lookout *lookout, const double *direction, double length) {
    Solver *solver = lookout->solver;
    const Scratch *s = solver->scratch;
    solver_place(solver, direction, length, s->trial);
    const double value = solver_evaluate(solver, s->trial, NULL);
    lookout->worse |= isfinite(value) && value > solver->at->value + margin(solver);
    if (value < lookout->best - margin(solver)) {
        lookout->best = value;
        memcpy(s->best, s->trial, solver->count * sizeof(double));
    }
    return value;
}

static bool take_best(const Lookout *lookout) {
    Solver *solver = lookout->solver;
    const bool among_jumps = solver->objective.groups && solver->objective.jumps;
    return lookout->best < solver->at->value &&
           (!among_jumps || differ_clearly(solver, solver->x, solver->scratch->best)) &&
           solver_move(solver, solver->scratch->best);
}

// Within its widths, a simulated objective shows only its noise.
static bool is_resolved(const Solver *solver, const double *direction, double length) {
    for (size_t i = 0; i < solver->count; i++)
        if (fabs(length * direction[i]) >= fmax(solver_resolution(solver, i), solver->widths[i]))
            return true;
    return false;
}

static void look_along(Lookout *lookout, const double *direction) {
    double length = LONGEST;
    while (is_resolved(lookout->solver, direction, length)) {
        look(lookout, direction, length);
        look(lookout, direction, -length);
        length /= length > 1e-3 ? RATIO : RATIO * RATIO;
    }
}

// The eigenvalues and vectors of the Hessian, in usual sizes of the unknowns.
static void find_axes(Solver *solver) {
    const Scratch *s = solver->scratch;
    const size_t n = solver->count;
    const double *hessian = solver_hessian(solver);
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++) {
            const double entry =
                hessian[i * n + j] * solver_reach(solver, i) * solver_reach(solver, j);
            const bool free = solver_is_free(solver, i) && solver_is_free(solver, j);
            s->factor[i * n + j] = free && isfinite(entry) ? entry : 0;
        }
    }
    symmetric_eigen(s->factor, n, s->values, s->vectors);
}

Poll poll_around(Solver *solver) {
    const Scratch *s = solver->scratch;
    const size_t n = solver->count;
    Lookout lookout = {solver, solver->at->value, false};
    for (size_t k = 0; k < n && n <= MAX_DENSE; k++) {
        for (size_t i = 0; i < n; i++)
            s->direction[i] =
                i == k && solver->low[i] < solver->high[i] ? solver_reach(solver, i) : 0;
        look_along(&lookout, s->direction);
    }
    if (n > 1 && n <= MAX_SPECTRAL) {
        find_axes(solver);
        for (size_t k = 0; k < n; k++) {
            for (size_t i = 0; i < n; i++)
                s->direction[i] = s->vectors[k * n + i] * solver_reach(solver, i);
            look_along(&lookout, s->direction);
        }
    }
    return take_best(&lookout) ? POLL_IMPROVED : lookout.worse ? POLL_WORSE : POLL_LEVEL;
}

// The direction is part of the way that the fit has come. An optimum is worse further on.
static bool levels_off(Lookout *lookout, double *direction) {
    Solver *solver = lookout->solver;
    const double level = solver->at->value + margin(solver);
    double travel = 0;
    for (size_t i = 0; i < solver->count; i++) {
        if (isfinite(direction[i] < 0 ? solver->low[i] : solver->high[i]))
            direction[i] = 0;
        travel = fmax(travel, fabs(direction[i]) / solver_reach(solver, i));
    }
    if (travel < 1e-3 || look(lookout, direction, 1 / travel) > level)
        return false;
    // A long step may have overshot an optimum, and landed on a plateau.
    double left = 0.5;
    for (unsigned k = 0; k < 50; k++) {
        look(lookout, direction, left - 1);
        left /= 2;
    }
    const double before = look(lookout, direction, -1);
    return before > level + 100 * margin(solver) && (isfinite(before) || lookout->worse);
}

// The part of the way that lies along the Hessian's flat axes.
static void flat_part(Solver *solver, double *direction) {
    const Scratch *s = solver->scratch;
    const size_t n = solver->count;
    find_axes(solver);
    double steepest = 0;
    for (size_t i = 0; i < n; i++) {
        s->right[i] = (solver->x[i] - solver->origin[i]) / solver_reach(solver, i);
        direction[i] = 0;
        steepest = fmax(steepest, s->values[i]);
    }
    for (size_t k = 0; k < n; k++) {
        const double *axis = s->vectors + k * n;
        const bool flat = s->values[k] <= 1e-9 * fmax(steepest, fabs(solver->at->value));
        const double along = flat ? vector_dot(axis, s->right, n) : 0;
        for (size_t i = 0; i < n; i++)
            direction[i] += along * axis[i] * solver_reach(solver, i);
    }
}

Verdict probe_runaway(Solver *solver) {
    const size_t n = solver->count;
    double *direction = solver->scratch->direction;
    Lookout lookout = {solver, solver->at->value, false};
    bool runs = false;
    // Each unknown alone, and then all together.
    for (size_t k = n <= MAX_DENSE && n > 1 ? 0 : n; k <= n; k++) {
        for (size_t i = 0; i < n; i++)
            direction[i] = k == n || k == i ? solver->x[i] - solver->origin[i] : 0;
        lookout.worse = false;
        runs |= levels_off(&lookout, direction);
    }
    if (n > 1 && n <= MAX_SPECTRAL) {
        flat_part(solver, direction);
        lookout.worse = false;
        runs |= levels_off(&lookout, direction);
    }
    return take_best(&lookout) ? VERDICT_GOING : runs ? VERDICT_UNBOUNDED : VERDICT_CONVERGED;
}
