// Where a difference may tread: within the parameter's range, and short of what would jump.
#include "engine/sensitivity/controls.h"
#include "kernels/scalar_math.h"

// Relative to the parameter: small enough for no bias to show, and large enough for no rounding to.
static const double SMOOTH_STEP = 1e-5;
static const double UNTUNED_SPAN = 0.01;

// A step is not cut below this share of the parameter, where a sum's tolerance would let it pass.
static const double LEAST_CUT = 1e-3;

typedef struct {
    const Differ *differ;
    Whereabouts at;
} Trial;

static void trace_apart(void *context) {
    const Trial *trial = context;
    const Study *study = trial->differ->planner->study;
    Study *scratch = study_create(study->arena, study->job, study->tracer->model);
    const Path *paths = study_trace(scratch, params_at(trial->differ, scratch->tracer, &trial->at));
    trace_controls(trial->differ, scratch->tracer, paths);
}

bool is_in_range(const Differ *differ, const Whereabouts *at, Shift shift, Error *objection) {
    Trial trial = {differ, *at};
    trial.at.shifts[trial.at.shift_count++] = shift;
    return arena_guard(differ->planner->arena, objection, trace_apart, &trial);
}

static double size_of_element(const Parameter *parameter, size_t element) {
    double largest = 0;
    for (size_t i = 0; i < shape_count(&parameter->shape); i++)
        largest = fmax(largest, fabs(parameter->values[i]));
    const double size = fabs(parameter->values[element]);
    return size > 0 ? size : largest > 0 ? largest : 1;
}

static bool is_symmetric(const Parameter *parameter) {
    const size_t n = parameter->shape.sizes[0];
    bool symmetric = parameter->shape.rank == 2 && parameter->shape.sizes[1] == n;
    for (size_t i = 0; symmetric && i < n * n; i++)
        symmetric = parameter->values[i] == parameter->values[i % n * n + i / n];
    return symmetric;
}

typedef struct {
    const Differ *differ;
    const Whereabouts *at;
    const Course *course;
    Parameter parameter;
    ParameterTuning tuning;
    bool given; // the step is the user's
    Error objection;
} Search;

// A run that stops at a relative error takes about so many replications, whatever its cap.
static double likely_replications(const Job *job) {
    const double error = job->stop.rel_error;
    const double needed = error > 0 ? scalar_pow(10 / error, 2.5) : INFINITY;
    return fmax(1e4, fmin(fmin((double)job->replications, needed), 1e11));
}

// Across jumps the variance goes as 1 / (n h), and on independent numbers as 1 / (n h^2). The step
// shrinks with n so that the bias stays a small, fixed share of the error.
static double wanted_step(const Search *search, double size) {
    const Sensitivities *asked = search->differ->asked;
    const Plan *plan = search->differ->planner->plan;
    const Shift along = search->course->along;
    if (search->given)
        return asked->steps[along.parameter];
    const size_t point =
        search->at->scenario * shape_count(&search->parameter.shape) + along.element;
    const double span = search->tuning.spans ? search->tuning.spans[point] : UNTUNED_SPAN;
    const int order = asked->formula == FORMULA_FORWARD ? 1 : 2;
    if (asked->probing)
        return span * size;
    if (!search->course->rough)
        return size * fmin(fmax(span / ORDINARY_SPAN, 1) * SMOOTH_STEP, span / 100) /
               (order == 1 ? 100 : 1);
    // A job that was planned without a difference may be extended, so its step must not depend on
    // its size.
    const double n = search->tuning.untracked ? 1e6 : likely_replications(plan->job);
    plan->needs[along.parameter].stepped |= !search->tuning.untracked;
    return 3 * span * size * scalar_pow(n, -1.0 / (2 * order + 1 + asked->independent)) /
           (order == 1 ? 2 : 1);
}

// The room is known to first order only, hence the margin.
static double longest_step(Room room, int side) {
    return 0.8 * (side ? (side > 0 ? room.above : room.below) / REACH
                       : fmin(room.below, room.above) / (REACH / 2.0));
}

// A model seldom means the same once a parameter has changed its sign.
static Room room_to_zero(double value) {
    return (Room){value > 0 ? value : INFINITY, value < 0 ? -value : INFINITY};
}

static bool fits(Search *search, Footing footing) {
    Shift shift = footing.shift;
    shift.by *= footing.central ? REACH / 2.0 : REACH;
    if (!is_in_range(search->differ, search->at, shift, &search->objection))
        return false;
    shift.by = -shift.by;
    return !footing.central || is_in_range(search->differ, search->at, shift, &search->objection);
}

// Of looking both ways, up or down, the one that is most precise. Its step is 0 if none fits.
static Footing best_footing(Search *search, Shift wanted) {
    static const int SIDES[] = {0, 1, -1};
    const Clearance *clearance = &search->course->clearance;
    const double value = search->parameter.values[wanted.element];
    Footing best = {0};
    double best_merit = 0;
    for (size_t k = 0; k < COUNT_OF(SIDES); k++) {
        const int side = SIDES[k];
        if (search->tuning.side ? side != search->tuning.side
                                : !side && search->differ->asked->formula != FORMULA_CENTRAL)
            continue;
        const double clear =
            fmin(fmin(wanted.by, longest_step(clearance->to_jump, side)),
                 search->given ? INFINITY : longest_step(room_to_zero(value), side));
        const double merit =
            clear * (side ? 1 : 3) * (longest_step(clearance->to_kink, side) < clear ? 0.1 : 1);
        Footing footing = {.shift = wanted, .central = !side};
        footing.shift.by = (search->given ? wanted.by : clear) * (side ? side : 1);
        if (merit > best_merit && fits(search, footing)) {
            best = footing;
            best_merit = merit;
        }
    }
    return best;
}

static _Noreturn void refuse_to_move(const Search *search) {
    Arena *arena = search->differ->planner->arena;
    *arena->error = search->objection;
    error_add(arena->error,
              "The job's own values are valid, but '%s' cannot move alone, up or down%s. Where "
              "numbers are bound together, as chances that add up to 1, make the free ones the "
              "parameters, as in [p, 1 - p]. A whole number has no derivative: use 'sweep'.",
              search->parameter.name, search->given ? ", by the 'step' given" : "");
    arena_escape(arena);
}

static void refuse_if_fenced(const Search *search) {
    if (search->course->fenced && search->course->rough && !search->given)
        refuse(search->differ->planner->arena, search->differ->asked->place,
               "a finite difference in '%s' may move the event beyond a proposal that is marked "
               "'zero_outside', and so miss part of the derivative; write the proposal's edge in "
               "terms of '%s', or leave a margin of four steps and give the 'step'",
               search->parameter.name, search->parameter.name);
}

Footing find_footing(const Differ *differ, const Whereabouts *at, const Course *course) {
    const Sensitivities *asked = differ->asked;
    Plan *plan = differ->planner->plan;
    Shift wanted = course->along;
    Search search = {differ,
                     at,
                     course,
                     scenario_parameter(plan->job, wanted.parameter, at->scenario),
                     tuning_of(differ, wanted.parameter),
                     .given = asked->steps && asked->steps[wanted.parameter] > 0};
    refuse_if_fenced(&search);
    plan->needs[wanted.parameter].differenced = true;
    const double size = size_of_element(&search.parameter, wanted.element);
    wanted.by = wanted_step(&search, size);
    for (;;) {
        for (int paired = 0; paired <= is_symmetric(&search.parameter); paired++) {
            wanted.paired = paired;
            Footing found = best_footing(&search, wanted);
            found.size = size;
            if (found.shift.by != 0)
                return found;
        }
        if (search.given || wanted.by < 4 * LEAST_CUT * size)
            refuse_to_move(&search);
        wanted.by /= 4;
    }
}
