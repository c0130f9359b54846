// What is reported beside the parameters. Whatever is simulated uses fresh random numbers: those of
// an ordinary job with this seed.
#include "engine/base/matrix.h"
#include "engine/fit/fitting.h"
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

typedef struct {
    Fitting *fitting;
    size_t count;
    Exact *exact; // one of these two
    Simulated *simulated;
    double *values, *errors;
    double *slopes; // a row for each value
    double *point, *aside[2];
} Quantities;

static bool evaluate(const Quantities *q, const double *x, double *values, double *errors) {
    if (q->simulated)
        return simulated_values(q->simulated, x, values, errors);
    memcpy(values, exact_values(q->exact, x), q->count * sizeof *values);
    return true;
}

// Differences on common random numbers also see jumps. They span a share of the unknown's error.
static void difference_in(const Quantities *q, size_t i) {
    const Solver *solver = q->fitting->fitter.solver;
    const double x = solver->x[i];
    const double spread = q->fitting->undetermined[i] ? fmax(fabs(x), 1) : q->fitting->errors[i];
    if (!(spread > 0))
        return;
    const double least = fmin(1e-9 * fabs(x), fmax(spread / 16, 1e-14 * fabs(x)));
    const double step = fmax(spread * (q->simulated ? 0.5 : 1e-4), least);
    double places[2];
    for (size_t side = 0; side < 2; side++) {
        q->point[i] = fmin(fmax(side ? x + step : x - step, solver->low[i]), solver->high[i]);
        const bool fine = evaluate(q, q->point, q->aside[side], NULL);
        places[side] = fine ? q->point[i] : x;
        if (!fine)
            memcpy(q->aside[side], q->values, q->count * sizeof(double));
    }
    q->point[i] = x;
    for (size_t k = 0; k < q->count; k++)
        q->slopes[k * solver->count + i] =
            (q->aside[1][k] - q->aside[0][k]) / (places[1] - places[0]);
}

// The delta method.
static double variance_from_fit(const Quantities *q, size_t k) {
    const Fitting *fitting = q->fitting;
    const size_t n = fitting->request->count;
    const double *slopes = q->slopes + k * n;
    double variance = 0;
    for (size_t i = 0; i < n; i++)
        if (slopes[i] != 0)
            variance += fitting->undetermined[i]
                            ? NAN
                            : slopes[i] * vector_dot(fitting->covariance + i * n, slopes, n);
    return variance;
}

static void add_errors_of_fit(Quantities *q) {
    const Fitting *fitting = q->fitting;
    Arena *arena = &fitting->proceeding->arena;
    const size_t n = fitting->request->count;
    // Errors that leave out those of the parameters would be too small.
    const bool lacking = !fitting->request->objective.text || !q->simulated;
    for (size_t k = 0; !fitting->covariance && lacking && k < q->count; k++)
        q->errors[k] = NAN;
    if (!fitting->covariance)
        return;
    q->slopes = NEW(arena, double, (q->count * n));
    q->point = arena_copy(arena, fitting->fitter.solver->x, n, sizeof(double));
    for (size_t side = 0; side < 2; side++)
        q->aside[side] = NEW(arena, double, q->count);
    for (size_t i = 0; i < n; i++)
        difference_in(q, i);
    for (size_t k = 0; k < q->count; k++)
        q->errors[k] = sqrt(q->errors[k] * q->errors[k] + variance_from_fit(q, k));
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
    if (tracing->columns.count) {
        q.simulated = simulated_create(workshop, tracing, WANT_QUANTITIES, job->seed);
        proceeding->result->replications = job->replications;
    } else {
        q.exact = exact_create(workshop, tracing);
    }
    if (!evaluate(&q, fitting->fitter.solver->x, q.values, q.errors))
        fail_on_fresh_numbers(fitting);
    for (size_t r = 0; r < tracing->reported.count; r++)
        check_quantity(&q, &tracing->reported.items[r], tracing);
    add_errors_of_fit(&q);
    for (size_t r = 0; r < tracing->reported.count; r++) {
        const Reported *reported = &tracing->reported.items[r];
        fit_report(proceeding, reported->name, reported->shape, q.values + reported->first,
                   q.errors + reported->first);
    }
}
