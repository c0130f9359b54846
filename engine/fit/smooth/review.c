// Decides whether a point where the method has stopped is an optimum.
//
// Usually the Hessian is positive definite and Newton's step negligible, and that settles it.
// Otherwise the point must hold out against Newton's step, probes and a simplex.
#include "engine/fit/smooth/parts.h"

enum { MAX_POLISHES = 6, MAX_TRUSTED_SIMPLEX = 20 };

// Curvatures in usual sizes of the unknowns, as shares of the objective. Below the first, one may
// be the noise of a special function's derivative.
static const double SURELY_CURVED = 1e-3, FLAT = 1e-9;

static double predicted_gain(const Solver *solver) {
    return -vector_dot(solver->gradient, solver->step, solver->count);
}

// Whether the Hessian, in usual sizes of the free unknowns, stays definite when this is taken off.
static bool curves_more_than(Solver *solver, const double *hessian, double least) {
    const Scratch *s = solver->scratch;
    size_t count = 0;
    for (size_t i = 0; i < solver->count; i++)
        if (solver_is_free(solver, i))
            s->free[count++] = i;
    for (size_t a = 0; a < count; a++) {
        for (size_t b = 0; b <= a; b++)
            s->factor[a * count + b] = hessian[s->free[a] * solver->count + s->free[b]] *
                                       solver_reach(solver, s->free[a]) *
                                       solver_reach(solver, s->free[b]);
        s->factor[a * count + a] -= least;
    }
    return cholesky_factor(s->factor, count, 0);
}

// Near the optimum rounding hides the gains, so short Newton steps are judged by the step that they
// leave. The Hessian stays as it was.
static void polish(Solver *solver, const double *hessian) {
    const Scratch *s = solver->scratch;
    const size_t bytes = solver->count * sizeof(double);
    for (unsigned k = 0; k < MAX_POLISHES; k++) {
        const double gain = predicted_gain(solver);
        const double value = solver->at->value;
        const double extent = solver_extent(solver, solver->step);
        if (!(gain > 0) || extent < 1e-3 || (gain > 1e4 * solver_rounding(solver) && extent > 1e3))
            return;
        memcpy(s->best, solver->x, bytes);
        memcpy(s->best_gradient, solver->gradient, bytes);
        solver_place(solver, solver->step, 1, s->trial);
        if (!solver_move(solver, s->trial))
            return;
        model_step(solver, hessian, 0);
        if (predicted_gain(solver) < gain &&
            solver->at->value <= value + fmax(solver_rounding(solver), 100 * gain))
            continue;
        memcpy(solver->x, s->best, bytes);
        memcpy(solver->gradient, s->best_gradient, bytes);
        solver->at->value = value;
        model_step(solver, hessian, 0);
        return;
    }
}

// The quadratic model is good enough for this step, which so costs no further pass over the data.
static void take_last_step(Solver *solver) {
    memcpy(solver->anchor, solver->x, solver->count * sizeof(double));
    solver->at->anchored = true;
    solver->at->value -= predicted_gain(solver) / 2;
    solver_place(solver, solver->step, 1, solver->x);
    for (size_t i = 0; i < solver->count; i++)
        solver->gradient[i] = solver_on_bound(solver, i) ? solver->gradient[i] : 0;
}

static bool gain_is_negligible(const Solver *solver) {
    return predicted_gain(solver) <= 1e-2 * solver->tolerance * fabs(solver->at->value);
}

// Whether the slope is so steep that the last digits of an unknown change the objective.
static bool is_at_pole(const Solver *solver) {
    for (size_t i = 0; i < solver->count; i++)
        if (solver_is_free(solver, i) &&
            fabs(solver->gradient[i] * solver->x[i]) * 1e-15 > 1e-6 * (1 + fabs(solver->at->value)))
            return true;
    return false;
}

// Whether the solver has found something better since it stood at `from`, which is spoilt.
static bool has_progressed(const Solver *solver, double *from, double value) {
    const double gain = value - solver->at->value;
    for (size_t i = 0; i < solver->count; i++)
        from[i] -= solver->x[i];
    return gain > 10 * solver_rounding(solver) &&
           (solver_extent(solver, from) > 1 || gain > 1e-9 * (1 + fabs(value)));
}

static bool improves(Solver *solver, void (*search)(Solver *solver)) {
    double *from = solver->scratch->from;
    const double value = solver->at->value;
    memcpy(from, solver->x, solver->count * sizeof *from);
    search(solver);
    return has_progressed(solver, from, value);
}

static void follow_step(Solver *solver) {
    line_search(solver, 0.2);
}

static void follow_poll(Solver *solver) {
    solver->scratch->poll = poll_around(solver);
}

static void follow_runaway(Solver *solver) {
    solver->scratch->runaway = probe_runaway(solver);
}

static Verdict review_irregular(Solver *solver, bool stationary) {
    const bool rough = !stationary || solver->objective.jumps;
    if (improves(solver, follow_step) || improves(solver, follow_poll) ||
        (rough && solver->count <= MAX_SIMPLEX && improves(solver, simplex_search)) ||
        improves(solver, follow_runaway))
        return VERDICT_GOING;
    if (solver->scratch->runaway == VERDICT_UNBOUNDED || (!stationary && is_at_pole(solver)))
        return VERDICT_UNBOUNDED;
    if (solver->scratch->poll == POLL_LEVEL)
        return VERDICT_LEVEL;
    solver->at->rough = !stationary;
    return stationary || solver->count <= MAX_TRUSTED_SIMPLEX ? VERDICT_CONVERGED : VERDICT_STALLED;
}

// Without a matrix, the method's last proposal has to stand for Newton's step.
static Verdict review_large(Solver *solver) {
    const bool stationary =
        gain_is_negligible(solver) || solver_extent(solver, solver->step) <= 1e2;
    if (improves(solver, follow_runaway))
        return VERDICT_GOING;
    if (solver->scratch->runaway == VERDICT_UNBOUNDED)
        return VERDICT_UNBOUNDED;
    return stationary ? VERDICT_CONVERGED : solver->at->age ? VERDICT_GOING : VERDICT_STALLED;
}

static bool is_saddle(Solver *solver, const double *hessian) {
    double steepest = fabs(solver->at->value);
    for (size_t i = 0; i < solver->count; i++)
        steepest = fmax(steepest, fabs(hessian[i * (solver->count + 1)]) * solver_reach(solver, i) *
                                      solver_reach(solver, i));
    for (size_t i = 0; i < solver->count; i++)
        if (solver_on_bound(solver, i) && solver_is_free(solver, i))
            return false; // the way down may lead out of bounds
    return steepest > 0 && !curves_more_than(solver, hessian, -1e-3 * steepest);
}

Verdict review(Solver *solver) {
    if (solver->count > MAX_DENSE)
        return review_large(solver);
    const double *hessian = solver_hessian(solver);
    const bool definite = model_step(solver, hessian, 0);
    solver->at->loose = false;
    if (definite && is_last_step(solver) && !solver->scratch->differenced &&
        curves_more_than(solver, hessian, SURELY_CURVED * fabs(solver->at->value))) {
        take_last_step(solver);
        return VERDICT_CONVERGED;
    }
    polish(solver, hessian);
    const bool short_step = solver_extent(solver, solver->step) <= 1e2;
    const bool no_gain = gain_is_negligible(solver);
    const double size = fabs(solver->at->value);
    const bool regular =
        definite && !solver->objective.jumps &&
        predicted_gain(solver) <= 1e2 * solver->tolerance * solver->tolerance * size;
    if (regular && curves_more_than(solver, hessian, SURELY_CURVED * size))
        return VERDICT_CONVERGED;
    if (regular && curves_more_than(solver, hessian, FLAT * size))
        return probe_runaway(solver);
    const bool stationary = no_gain || (short_step && !is_at_pole(solver));
    // A long step with nothing to gain follows a valley that has levelled off, and may be bent.
    solver->at->loose = no_gain && solver_boldness(solver, solver->step) > 1e-3;
    const Verdict verdict = review_irregular(solver, stationary);
    if (verdict != VERDICT_CONVERGED || !stationary || solver->objective.jumps)
        return verdict;
    if (solver->at->loose && solver_has_grown(solver, 1e4))
        return VERDICT_UNBOUNDED;
    return is_saddle(solver, solver_hessian(solver)) ? VERDICT_SADDLE : verdict;
}
