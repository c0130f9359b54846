#include "engine/fit/fitting.h"

// With more unknowns, a Hessian at each step costs more than it saves; and then so does any matrix.
enum { MOST_FOR_NEWTON = 30, MOST_FOR_BFGS = 100, MOST_FOR_SIMPLEX = 50 };
enum { FEWEST_REPLICATIONS = 100, MOST_SLOPES = 50000, MOST_ROWS_CHECKED = 100000 };

static const Method *const METHODS[] = {
    [SMOOTH_BISECTION] = &BISECTION,
    [SMOOTH_SECANT] = &SECANT,
    [SMOOTH_FIXED_POINT] = &FIXED_POINT,
    [SMOOTH_NEWTON] = &NEWTON,
    [SMOOTH_DISCRETE_NEWTON] = &DISCRETE_NEWTON,
    [SMOOTH_SCORING] = &SURROGATE_NEWTON,
    [SMOOTH_STEEPEST] = &STEEPEST,
    [SMOOTH_SR1] = &SR1,
    [SMOOTH_BFGS] = &BFGS,
    [SMOOTH_LBFGS] = &LBFGS,
    [SMOOTH_GAUSS_NEWTON] = &SURROGATE_NEWTON,
    [SMOOTH_SIMPLEX] = &SIMPLEX,
};

static SmoothMethod default_method(const SmoothPlan *plan, const Tracing *tracing,
                                   Smoothness smoothness) {
    const size_t count = plan->request.common.count;
    if (count > MOST_FOR_BFGS)
        return SMOOTH_LBFGS;
    if (plan->simulated)
        return sums_squared_means(tracing) ? SMOOTH_GAUSS_NEWTON : SMOOTH_BFGS;
    return count > MOST_FOR_NEWTON || smoothness.kinks || smoothness.jumps ? SMOOTH_BFGS
                                                                           : SMOOTH_NEWTON;
}

// Why the method cannot serve, or NULL.
static const char *obstacle(const SmoothPlan *plan, const Tracing *tracing) {
    const FitRequest *request = &plan->request.common;
    const SmoothMethod method = plan->request.method;
    const bool observed = tracing->tracer->observes && !request->objective.text;
    if ((method == SMOOTH_BISECTION || method == SMOOTH_SECANT) && request->count > 1)
        return "fits one number only";
    if (method == SMOOTH_SIMPLEX && request->count > MOST_FOR_SIMPLEX)
        return "fits at most 50 numbers";
    if (method != SMOOTH_LBFGS && method != SMOOTH_STEEPEST && request->count > MAX_DENSE)
        return "fits at most 1,000 numbers";
    if (method == SMOOTH_SCORING && (plan->simulated || request->objective.text))
        return "needs a likelihood, and one without latent draws";
    if (method == SMOOTH_GAUSS_NEWTON && plan->simulated && !tracing->composite)
        return "needs a simulated objective to be an entry of 'derive', such as a sum of squared "
               "differences between means and their targets";
    if (method == SMOOTH_GAUSS_NEWTON && !plan->simulated && !observed &&
        !has_squares(tracing, request->count))
        return "needs `observe`, or an objective that sums squares, as in sum((y - curve)^2)";
    return NULL;
}

static void check_simulation(Plan *plan, const SmoothPlan *smooth, const Tracing *tracing,
                             const Tracing *quantities) {
    const Job *job = plan->job;
    const size_t count = smooth->request.common.count;
    if ((smooth->simulated || quantities->columns.count) && job->replications < FEWEST_REPLICATIONS)
        refuse(&plan->arena, job->procedure_place,
               "%s on random draws, so the job needs 'replications', at least 100; add "
               "`replications: 1e5`",
               smooth->simulated ? "the objective depends" : "some estimates depend");
    if (smooth->simulated && (count > MAX_DENSE || tracing->columns.count * count > MOST_SLOPES))
        refuse(&plan->arena, job->procedure_place,
               "a simulated objective takes at most 1,000 numbers to fit, and 50,000 derivatives "
               "of its means");
}

static void check_request(Plan *plan, const SmoothPlan *smooth, const Tracing *tracing) {
    const SmoothRequest *request = &smooth->request;
    const char *why = obstacle(smooth, tracing);
    if (why)
        refuse(&plan->arena, request->method_place,
               "`%s` %s; leave 'method' out for one that suits", FIT_METHOD_NAMES[request->method],
               why);
    if (request->profile_place.source &&
        (request->common.objective.text || request->common.count > MAX_DENSE))
        refuse(&plan->arena, request->profile_place,
               "profile intervals need a likelihood, from `observe` or `factor`, of at most 1,000 "
               "numbers");
}

// Most faults of the start show while the model is traced with plain numbers. On long tables that
// is a pass over the data, and is left to the run.
static void check_start(Plan *plan, const SmoothPlan *smooth) {
    for (size_t t = 0; t < plan->job->data.count; t++)
        if (plan->job->data.items[t].row_count > MOST_ROWS_CHECKED)
            return;
    trace_strictly(&plan->arena, &smooth->problem, smooth->request.common.start.items);
}

static void outline(Plan *plan, const SmoothPlan *smooth, Smoothness smoothness) {
    const FitRequest *request = &smooth->request.common;
    Arena *arena = &plan->arena;
    PUSH(arena, plan->outline,
         arena_format(arena, "The fit will %s %s by `%s`, from %s.",
                      request->minimizes ? "minimise" : "maximise", objective_name(request),
                      FIT_METHOD_NAMES[smooth->request.method],
                      fit_spell_point(arena, request, request->start.items)));
    if (smooth->simulated)
        PUSH(arena, plan->outline,
             "It is optimised on fixed random numbers, and then evaluated on fresh ones.");
    if (smoothness.jumps)
        PUSH(arena, plan->outline,
             smooth->simulated ? "Its replications jump, so its slopes come from differences."
                               : "It may jump, so searches without derivatives check the optimum.");
}

static void plan_smooth(Plan *plan) {
    Arena *arena = &plan->arena;
    SmoothPlan *smooth = plan->detail = NEW(arena, SmoothPlan, 1);
    SmoothRequest *request = &smooth->request;
    read_smooth_request(arena, plan->job, request);
    smooth->problem = (Problem){plan->job, plan->model, &request->common};
    check_start(plan, smooth);
    const Tracing *tracing = trace_problem(arena, &smooth->problem, WANT_OBJECTIVE);
    const Smoothness smoothness = smoothness_of(tracing, request->common.count);
    if (!smoothness.moves)
        refuse(arena, request->common.over.items[0].place,
               "'%s' depends on none of the parameters under 'over'",
               objective_name(&request->common));
    smooth->simulated = tracing->columns.count > 0;
    check_simulation(plan, smooth, tracing,
                     trace_problem(arena, &smooth->problem, WANT_QUANTITIES));
    if (request->method == SMOOTH_AUTO)
        request->method = default_method(smooth, tracing, smoothness);
    check_request(plan, smooth, tracing);
    smooth->method = METHODS[request->method];
    // Library files are parsed at their first use, which must not fall to the threads of a run.
    if (smooth->method == &SURROGATE_NEWTON && tracing->tracer->observes && !smooth->simulated)
        trace_problem(arena, &smooth->problem, WANT_INFORMATION);
    smooth->least_squares =
        request->common.minimizes &&
        (smooth->simulated ? sums_squared_means(tracing)
                           : plan->job->data.count || request->method == SMOOTH_GAUSS_NEWTON);
    if (!request->common.iterations)
        request->common.iterations = smooth->method->iterations;
    if (request->common.tolerance == 0)
        request->common.tolerance = DEFAULT_TOLERANCE;
    for (size_t i = 0; i < tracing->tracer->warnings.list.count; i++)
        PUSH(arena, plan->warnings, tracing->tracer->warnings.list.items[i]);
    outline(plan, smooth, smoothness);
}

const Procedure SMOOTH_PROCEDURE = {.plan = plan_smooth, .run = run_smooth};
