#include "engine/fit/fitting.h"
#include "engine/fit/report.h"
#include "engine/run/pilot.h"

#include <inttypes.h>

enum { MOST_RETRIED = 100, RETRY_ITERATIONS = 500 };

void fitter_open(Fitter *fitter, const SmoothPlan *plan) {
    Workshop *workshop = &fitter->workshop;
    const FitRequest *request = &plan->request.common;
    Tracing *tracing = trace_problem(workshop->arena, &plan->problem, WANT_OBJECTIVE);
    if (plan->simulated)
        fitter->simulated = simulated_create(workshop, tracing, WANT_OBJECTIVE,
                                             purpose_key(plan->problem.job, PURPOSE_FIT));
    else
        fitter->exact = exact_create(workshop, tracing);
    const Objective objective =
        plan->simulated ? simulated_objective(fitter->simulated) : exact_objective(fitter->exact);
    fitter->solver = solver_create(workshop->arena, &objective, plan->method, request->low.items,
                                   request->high.items, request->tolerance);
}

static _Noreturn void refuse_start(Fitting *fitting) {
    const Job *job = fitting->plan->problem.job;
    const FitRequest *request = fitting->request;
    const Objective *objective = &fitting->fitter.solver->objective;
    Arena *arena = &fitting->proceeding->arena;
    const double value = objective->evaluate(objective->context, request->start.items, NULL);
    workshop_explain(&fitting->fitter.workshop, request->start.items, purpose_key(job, PURPOSE_FIT),
                     fitting->plan->simulated ? job->replications : 1, STATUS_REFUSED);
    refuse(arena, job->params.items[request->over.items[0].parameter].place,
           "%s'%s' is not finite at the start (%s)%s; give a start in 'params' where it is%s",
           isfinite(value) ? "the slope of " : "", objective_name(request),
           fit_spell_point(arena, request, request->start.items),
           !request->objective.text && value > 0 ? ", which gives some observation no chance" : "",
           request->objective.text ? ""
                                   : ", and check for data that are missing or outside their law");
}

typedef struct {
    Fitting *fitting;
    const double *start;
} Descent;

static Iterate descend_once(void *context, const Course *course) {
    const Descent *descent = context;
    Solver *solver = descent->fitting->fitter.solver;
    if (course->iterations == 0 && !solver_start(solver, descent->start))
        refuse_start(descent->fitting);
    const Verdict verdict = solver_iterate(solver);
    const double sign = descent->fitting->request->minimizes ? 1 : -1;
    return (Iterate){sign * solver->at->value, INFINITY, solver->x, verdict};
}

static Course descend_from(Fitting *fitting, const double *start) {
    const FitRequest *request = fitting->request;
    const Solver *solver = fitting->fitter.solver;
    return fit_drive(fitting->proceeding, &(Drive){.stopping = {.rule = STOP_ON_DISTANCE,
                                                                .minimizes = request->minimizes,
                                                                .iterations = request->iterations,
                                                                .tolerance = request->tolerance},
                                                   .step = descend_once,
                                                   .context = &(Descent){fitting, start},
                                                   .state = solver->at,
                                                   .state_size = solver->state_size,
                                                   .label = objective_name(request),
                                                   .trace = "trace",
                                                   .point_size = request->count});
}

// A long step across 0 may pass a pole, as of 1 / (K + x), and end in a poor valley behind it. This
// gives an optimum with the signs of the start, if the fit has left those and done worse; or NULL.
static const double *better_with_signs(Fitting *fitting, const double *start) {
    const Solver *found = fitting->fitter.solver;
    const size_t n = found->count;
    bool crossed = false;
    for (size_t i = 0; i < n; i++)
        crossed |= start[i] * found->x[i] < 0;
    if (!crossed || n > MOST_RETRIED || found->objective.groups || found->objective.sample)
        return NULL;
    Solver *held = solver_create(&fitting->proceeding->arena, &found->objective, found->method,
                                 found->low, found->high, found->tolerance);
    for (size_t i = 0; i < n; i++) {
        held->low[i] = start[i] > 0 ? fmax(held->low[i], 0) : held->low[i];
        held->high[i] = start[i] < 0 ? fmin(held->high[i], 0) : held->high[i];
    }
    const double to_beat = found->at->value - 1e-9 * (1 + fabs(found->at->value));
    return solver_start(held, start) &&
                   solver_finish(held, RETRY_ITERATIONS) == VERDICT_CONVERGED &&
                   held->at->value < to_beat
               ? held->x
               : NULL;
}

static Course best_descent(Fitting *fitting, const double *start) {
    Result *result = fitting->proceeding->result;
    const size_t records = result->records.count;
    const Course course = descend_from(fitting, start);
    const double *better =
        course.verdict == VERDICT_OUT_OF_ITERATIONS ? NULL : better_with_signs(fitting, start);
    if (!better)
        return course;
    result->records.count = records; // the first trace gives way
    result_note(result,
                "A parameter changed sign on the way to %s = %.7g, so the fit began again from a "
                "better point, found with the signs of the start.",
                objective_name(fitting->request), course.objective);
    return descend_from(fitting, better);
}

static void report_failure(Fitting *fitting, const Course *course) {
    Proceeding *proceeding = fitting->proceeding;
    Arena *arena = &proceeding->arena;
    const double *best = fitting->fitter.solver->x;
    const char *name = objective_name(fitting->request);
    fit_report_point(proceeding, fitting->request, best, NULL);
    if (!result_find(proceeding->result, name))
        fit_report_number(proceeding, name, course->objective, NAN);
    fit_report_unconverged(proceeding,
                           arena_format(arena, "%s. The best point was %s, where %s = %.9g",
                                        course_reason(arena, course),
                                        fit_spell_point(arena, fitting->request, best), name,
                                        course->objective));
}

static void fit_and_report(void *context) {
    Fitting *fitting = context;
    Proceeding *proceeding = fitting->proceeding;
    const SmoothRequest *request = &fitting->plan->request;
    fitter_open(&fitting->fitter, fitting->plan);
    const double *start = fitting->request->start.items;
    if (request->starts > 1) {
        if (!solver_start(fitting->fitter.solver, start))
            refuse_start(fitting);
        start = best_start(fitting);
    }
    const bool in_pieces = fitting->plan->simulated && fitting->fitter.solver->objective.jumps;
    if (in_pieces)
        start = best_piece(fitting, start);
    const Course course = best_descent(fitting, start);
    if (fitting->plan->simulated)
        proceeding->result->replications = proceeding->plan->job->replications;
    if (course.verdict != VERDICT_CONVERGED) {
        report_failure(fitting, &course);
        return;
    }
    result_note(proceeding->result, "`%s` converged in %" PRIu64 " iteration%s.",
                FIT_METHOD_NAMES[request->method], course.iterations,
                course.iterations == 1 ? "" : "s");
    find_errors(fitting);
    if (in_pieces)
        look_beyond_joint_edges(fitting);
    fit_report_point(proceeding, fitting->request, fitting->fitter.solver->x, fitting->errors);
    if (request->profile_place.source)
        profile_intervals(fitting);
    report_objective(fitting);
    widen_intervals(fitting);
    report_quantities(fitting);
}

void run_smooth(Proceeding *proceeding) {
    const SmoothPlan *plan = proceeding->plan->detail;
    Fitting fitting = {.proceeding = proceeding,
                       .plan = plan,
                       .request = &plan->request.common,
                       .fitter.workshop = {.arena = &proceeding->arena,
                                           .problem = &plan->problem,
                                           .team = proceeding->team,
                                           .kernels = proceeding->options->kernels},
                       .freedom = INFINITY};
    Error error;
    const bool ok = arena_guard(&proceeding->arena, &error, fit_and_report, &fitting);
    workshop_close(&fitting.fitter.workshop);
    close_helpers(&fitting);
    if (!ok)
        proceeding_abandon(proceeding, &error);
}
