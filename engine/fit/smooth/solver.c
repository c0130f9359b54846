#include "engine/fit/smooth/parts.h"

// An unknown that has grown so, or shrunk so while the objective still improves, will never stop.
static const double RUNAWAY = 1e60;
static const double LEAST_DAMPING = 1e-6;

static const double PILOT_TOLERANCE = 1e-4;
enum { PILOT_ITERATIONS = 200 };

static double *numbers(Arena *arena, size_t count) {
    return NEW(arena, double, count);
}

static Scratch *scratch_create(Arena *arena, size_t n, size_t groups) {
    Scratch *s = NEW(arena, Scratch, 1);
    double **vectors[] = {&s->trial,  &s->trial_gradient, &s->best,   &s->best_gradient,
                          &s->nudged, &s->above,          &s->below,  &s->scales,
                          &s->right,  &s->direction,      &s->values, &s->hessian_at,
                          &s->from};
    double **matrices[] = {&s->matrix,  &s->factor,  &s->vectors,
                           &s->hessian, &s->inverse, &s->covariance};
    for (size_t k = 0; k < COUNT_OF(vectors); k++)
        *vectors[k] = numbers(arena, n);
    for (size_t k = 0; n <= MAX_DENSE && k < COUNT_OF(matrices); k++)
        *matrices[k] = numbers(arena, n * n);
    s->free = NEW(arena, size_t, n);
    s->undetermined = NEW(arena, bool, n);
    s->simplex = n <= MAX_SIMPLEX ? numbers(arena, (n + 1) * (n + 1)) : NULL;
    s->shares = numbers(arena, groups * (n + 1));
    s->other_shares = numbers(arena, 2 * groups);
    return s;
}

Solver *solver_create(Arena *arena, const Objective *objective, const Method *method,
                      const double *low, const double *high, double tolerance) {
    const size_t n = objective->count;
    const size_t kept = 5 * n + (method->memory ? method->memory(n) : 0);
    const size_t size = sizeof(Foothold) + kept * sizeof(double);
    Foothold *at = arena_allocate(arena, 1, size);
    const Solver solver = {
        .objective = *objective,
        .method = method,
        .count = n,
        .low = arena_copy(arena, low, n, sizeof *low),
        .high = arena_copy(arena, high, n, sizeof *high),
        .tolerance = tolerance,
        .at = at,
        .state_size = size,
        .x = at->numbers,
        .gradient = at->numbers + n,
        .origin = at->numbers + 2 * n,
        .widths = at->numbers + 3 * n,
        .anchor = at->numbers + 4 * n,
        .memory = at->numbers + 5 * n,
        .step = numbers(arena, n),
        .moved = numbers(arena, n),
        .turned = numbers(arena, n),
        .scratch = scratch_create(arena, n, objective->groups),
        .pilot = objective->sample
                     ? solver_create(arena, objective->sample, method, low, high, PILOT_TOLERANCE)
                     : NULL};
    return arena_copy(arena, &solver, 1, sizeof solver);
}

static void share_widths(const Solver *solver) {
    if (solver->objective.groups)
        memcpy(solver->objective.widths, solver->widths, solver->count * sizeof(double));
}

double solver_evaluate(Solver *solver, const double *x, double *gradient) {
    share_widths(solver);
    const double value = solver->objective.evaluate(solver->objective.context, x, gradient);
    return isfinite(value) && (!gradient || mend_gradient(solver, x, value, gradient)) ? value
                                                                                       : INFINITY;
}

bool solver_move(Solver *solver, const double *x) {
    double *gradient = solver->scratch->trial_gradient;
    const double value = solver_evaluate(solver, x, gradient);
    if (!isfinite(value))
        return false;
    solver->at->value = value;
    memmove(solver->x, x, solver->count * sizeof *x);
    memcpy(solver->gradient, gradient, solver->count * sizeof *x);
    return true;
}

void solver_place(const Solver *solver, const double *direction, double length, double *point) {
    for (size_t i = 0; i < solver->count; i++) {
        const double x = solver->x[i];
        const double step = length * direction[i];
        // A step that was cut at a bound must end on it, whatever the rounding.
        point[i] = step <= solver->low[i] - x    ? solver->low[i]
                   : step >= solver->high[i] - x ? solver->high[i]
                                                 : x + step;
    }
}

static double typical(const Solver *solver, size_t i) {
    return solver->origin[i] != 0 ? fabs(solver->origin[i])
                                  : fmin(1, fmax(solver->high[i] - solver->low[i], 1e-300));
}

double solver_reach(const Solver *solver, size_t i) {
    return fmax(fabs(solver->x[i]), typical(solver, i));
}

double solver_fineness(const Solver *solver) {
    return ldexp(1, -10 * (int)solver->at->zooms);
}

double solver_resolution(const Solver *solver, size_t i) {
    const double near_zero = 1e-6 * fmin(typical(solver, i), 1);
    const double share =
        fmax(solver->tolerance * solver_fineness(solver), fmin(solver->tolerance, 1e-15));
    return fmax(share * (fabs(solver->x[i]) + near_zero), 2e-3 * solver->widths[i]);
}

double solver_extent(const Solver *solver, const double *step) {
    double extent = 0;
    for (size_t i = 0; i < solver->count; i++)
        extent = fmax(extent, fabs(step[i]) / solver_resolution(solver, i));
    return extent;
}

double solver_boldness(const Solver *solver, const double *step) {
    double boldness = 0;
    for (size_t i = 0; i < solver->count; i++)
        boldness = fmax(boldness, fabs(step[i]) / solver_reach(solver, i));
    return boldness;
}

bool solver_has_grown(const Solver *solver, double factor) {
    for (size_t i = 0; i < solver->count; i++)
        if (fabs(solver->x[i]) > factor * fmax(typical(solver, i), 1))
            return true;
    return false;
}

double solver_rounding(const Solver *solver) {
    return 1e-13 * fabs(solver->at->value);
}

bool solver_is_free(const Solver *solver, size_t i) {
    const bool can_fall = solver->x[i] > solver->low[i];
    const bool can_rise = solver->x[i] < solver->high[i];
    const double slope = solver->gradient[i];
    return slope > 0 ? can_fall : slope < 0 ? can_rise : can_fall || can_rise;
}

const double *solver_hessian(Solver *solver) {
    Scratch *scratch = solver->scratch;
    const Objective *objective = &solver->objective;
    const size_t n = solver->count;
    const double *x = solver->at->anchored ? solver->anchor : solver->x;
    if (scratch->has_hessian && !objective->groups &&
        memcmp((void *)scratch->hessian_at, (const void *)x, n * sizeof(double)) == 0)
        return scratch->hessian;
    share_widths(solver);
    scratch->differenced =
        !objective->curve ||
        !objective->curve(objective->context, x, CURVATURE_HESSIAN, scratch->hessian);
    if (scratch->differenced)
        difference_hessian(solver, scratch->hessian);
    memcpy(scratch->hessian_at, x, n * sizeof(double));
    scratch->has_hessian = true;
    return scratch->hessian;
}

const double *guiding_matrix(Solver *solver, Curvature kind) {
    const Objective *source =
        solver->at->promise > 0 ? solver->objective.sample : &solver->objective;
    double *matrix = solver->scratch->matrix;
    const bool own = kind == CURVATURE_SURROGATE || solver->at->promise > 0;
    return own && source->curve(source->context, solver->x, kind, matrix) ? matrix
                                                                          : solver_hessian(solver);
}

static bool start_from_sample(Solver *solver, double start_value) {
    Solver *pilot = solver->pilot;
    if (!solver_start(pilot, solver->origin) ||
        solver_finish(pilot, PILOT_ITERATIONS) != VERDICT_CONVERGED || pilot->at->rough ||
        !solver_move(solver, pilot->x) || solver->at->value > start_value)
        return false;
    solver->at->promise = INFINITY;
    return true;
}

bool solver_start(Solver *solver, const double *start) {
    memset(solver->at, 0, solver->state_size);
    solver->scratch->has_hessian = false;
    memcpy(solver->x, start, solver->count * sizeof *start);
    memcpy(solver->origin, start, solver->count * sizeof *start);
    const double value =
        solver->objective.groups || solver->pilot ? solver_evaluate(solver, start, NULL) : 0;
    if (!isfinite(value))
        return false;
    if (solver->objective.groups)
        tune_widths(solver);
    if (solver->pilot && start_from_sample(solver, value))
        return true;
    while (!solver_move(solver, solver->origin))
        if (!solver->objective.groups || !zoom_in(solver))
            return false;
    return true;
}

// Levenberg's rule: a step that had to be cut short turns the next one towards the gradient.
static void adjust_damping(Foothold *at) {
    if (at->length < 0.2)
        at->damping = fmin(fmax(10 * at->damping, 100 * LEAST_DAMPING), 1);
    else if (at->length >= 1)
        at->damping = at->damping > LEAST_DAMPING ? at->damping / 10 : 0;
}

static bool is_negligible(const Solver *solver, const double *step) {
    const double gain = -vector_dot(solver->gradient, step, solver->count);
    return solver_extent(solver, step) <= 1 ||
           !(gain > solver->tolerance * solver->tolerance * fabs(solver->at->value));
}

bool is_last_step(const Solver *solver) {
    const double gain = -vector_dot(solver->gradient, solver->step, solver->count);
    return solver->objective.sample && gain <= 1e-2 * solver->tolerance * fabs(solver->at->value) &&
           solver_boldness(solver, solver->step) <= 1e3 * solver->tolerance;
}

static void heed_promise(Solver *solver) {
    Foothold *at = solver->at;
    const double promise = -vector_dot(solver->gradient, solver->step, solver->count);
    const double rate = promise / at->promise;
    at->promise = rate < 1.0 / 30 ? promise : 0;
    if (rate > 0 && !is_last_step(solver) &&
        promise * rate <= 1e-2 * solver->tolerance * fabs(at->value))
        solver->objective.expect_hessian(solver->objective.context);
}

// False once the method has nothing more to offer.
static bool advance(Solver *solver) {
    const Method *method = solver->method;
    Foothold *at = solver->at;
    if (method->begin && (at->age == 0 || (method->refresh && at->age % method->refresh == 0)))
        method->begin(solver);
    if (!method->propose)
        return false;
    method->propose(solver);
    if (at->promise > 0)
        heed_promise(solver);
    if (is_negligible(solver, solver->step) || is_last_step(solver) ||
        !line_search(solver, method->stretch))
        return false;
    if (method->learn)
        method->learn(solver);
    adjust_damping(at);
    at->age++;
    return solver_extent(solver, solver->moved) > 1 && at->age != method->patience;
}

static bool has_run_away(const Solver *solver, double gain) {
    const bool steep = gain > 1e-6 * (1 + fabs(solver->at->value));
    for (size_t i = 0; i < solver->count; i++) {
        const double size = fabs(solver->x[i]);
        if (steep && size > 0 && size * RUNAWAY < fmin(typical(solver, i), 1) &&
            fabs(size * solver->gradient[i]) > 1e-3 * gain)
            return true;
    }
    return solver_has_grown(solver, RUNAWAY) || solver->at->value < -1e300;
}

Verdict solver_iterate(Solver *solver) {
    Foothold *at = solver->at;
    const double before = at->value;
    Verdict verdict = VERDICT_GOING;
    if (!advance(solver)) {
        verdict = solver->objective.groups ? review_simulated(solver) : review(solver);
        at->age = 0;
        at->damping = at->promise = 0;
    }
    return has_run_away(solver, before - at->value) ? VERDICT_UNBOUNDED : verdict;
}

Verdict solver_finish(Solver *solver, uint64_t iterations) {
    Verdict verdict = VERDICT_GOING;
    for (uint64_t i = 0; verdict == VERDICT_GOING && i < iterations; i++)
        verdict = solver_iterate(solver);
    return verdict == VERDICT_GOING ? VERDICT_OUT_OF_ITERATIONS : verdict;
}
