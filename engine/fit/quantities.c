// What is reported beside the parameters. Whatever is simulated uses fresh random numbers: those of
// an ordinary job with this seed.
#include "engine/fit/propagation.h"
#include "engine/fit/report.h"

// A log of a mean weight with this error rests on 100 effective replications.
static const double UNEVEN_WEIGHTS = 0.1;

static _Noreturn void fail_on_fresh_numbers(Fitting *fitting) {
    const Job *job = fitting->plan->problem.job;
    Arena *arena = &fitting->proceeding->arena;
    const double *x = fitting->fitter.solver->x;
    workshop_explain(&fitting->fitter.workshop, x, job->seed, job->replications, STATUS_FAILED);
    error_set(arena->error, STATUS_FAILED, job->procedure_place,
              "at the optimum (%s) the model fails on fresh random numbers",
              fit_spell_point(arena, fitting->request, x));
    arena_escape(arena);
}

static void check_weights(const Fitting *fitting, const char *name, double error) {
    if (strcmp(name, "log_likelihood") == 0 && !(error <= UNEVEN_WEIGHTS))
        result_warn(fitting->proceeding->result,
                    "a few replications carry nearly all the weight, so the fit and its errors "
                    "are not to be trusted; raise 'replications', or use `method: mcem`");
}

static void warn_of_stillness(Result *result, const char *name) {
    result_warn(result, "%s never varied, so its error may be too small; raise 'replications'",
                name);
}

void report_objective(Fitting *fitting) {
    Proceeding *proceeding = fitting->proceeding;
    const Solver *solver = fitting->fitter.solver;
    const char *name = objective_name(fitting->request);
    const double sign = fitting->request->minimizes ? 1 : -1;
    double value = solver->at->value;
    double error = 0;
    if (fitting->plan->simulated) {
        simulated_use_stream(fitting->fitter.simulated, proceeding->plan->job->seed);
        if (!simulated_values(fitting->fitter.simulated, solver->x, &value, &error) ||
            !isfinite(value))
            fail_on_fresh_numbers(fitting);
        check_weights(fitting, name, error);
        if (error == 0)
            warn_of_stillness(proceeding->result, name);
        result_note(proceeding->result,
                    "%s is from fresh random numbers; on those that it was optimised on, which "
                    "flatter it, it was %.7g.",
                    name, sign * solver->at->value + 0.0);
    }
    if (!result_find(proceeding->result, name))
        fit_report_number(proceeding, name, sign * value + 0.0, error);
}

static void check_quantity(const Quantities *q, const Reported *reported, const Tracing *tracing) {
    Result *result = q->fitting->proceeding->result;
    bool finite = true;
    bool still = false;
    for (size_t k = reported->first; k < reported->first + shape_count(&reported->shape); k++) {
        const Term term = tracing->values.items[k];
        finite = finite && isfinite(q->values[k]);
        still |= q->errors[k] == 0 && !is_constant(term) &&
                 graph_node(tracing->graph, term_node(term))->kind == NODE_INPUT;
    }
    if (!finite)
        result_warn(result, "%s is not finite at the optimum", reported->name);
    if (still)
        warn_of_stillness(result, reported->name);
    check_weights(q->fitting, reported->name, q->errors[reported->first]);
}

// A smooth quantity that is level at the optimum, such as a sum of residuals' squares, is no fault.
static void report_quantity(const Quantities *q, const Reported *reported, bool rough) {
    Proceeding *proceeding = q->fitting->proceeding;
    const size_t first = reported->first;
    const Estimate *estimate = fit_report(proceeding, reported->name, reported->shape,
                                          q->values + first, q->errors + first);
    bool bent = false;
    for (size_t k = 0; k < shape_count(&reported->shape); k++) {
        if (!q->ranges || !isfinite(q->errors[first + k]))
            continue;
        estimate->fields[FIELD_LOW][k] = q->ranges[first + k].low;
        estimate->fields[FIELD_HIGH][k] = q->ranges[first + k].high;
        bent |= q->ranges[first + k].bent;
    }
    if (bent && rough)
        result_warn(proceeding->result,
                    "%s jumps or bends within the parameters' errors, so its error is rough; its "
                    "interval is widened to the values that it takes there",
                    reported->name);
    else if (bent)
        result_note(proceeding->result,
                    "%s is far from linear within the parameters' errors, so its interval is "
                    "widened to the values that it takes there.",
                    reported->name);
}

void report_quantities(Fitting *fitting) {
    Proceeding *proceeding = fitting->proceeding;
    const Job *job = proceeding->plan->job;
    Workshop *workshop = &fitting->fitter.workshop;
    if (!job->estimate.count && !job->derive.count && !fitting->request->objective.text)
        return;
    Tracing *tracing = trace_problem(workshop->arena, workshop->problem, WANT_QUANTITIES);
    Quantities q = {.fitting = fitting,
                    .count = tracing->values.count,
                    .values = NEW(workshop->arena, double, tracing->values.count),
                    .errors = NEW(workshop->arena, double, tracing->values.count)};
    if (!q.count)
        return;
    const Smoothness smoothness = smoothness_of(tracing, fitting->request->count);
    if (tracing->columns.count) {
        q.simulated = simulated_create(workshop, tracing, WANT_QUANTITIES, job->seed);
        proceeding->result->replications = job->replications;
    } else {
        q.exact = exact_create(workshop, tracing);
    }
    if (!quantities_at(&q, fitting->fitter.solver->x, q.values, q.errors))
        fail_on_fresh_numbers(fitting);
    for (size_t r = 0; r < tracing->reported.count; r++)
        check_quantity(&q, &tracing->reported.items[r], tracing);
    add_errors_of_fit(&q);
    for (size_t r = 0; r < tracing->reported.count; r++)
        report_quantity(&q, &tracing->reported.items[r], smoothness.jumps || smoothness.kinks);
}
