#include "engine/fit/report.h"
#include "engine/fit/objective/exact.h"
#include "engine/fit/search/search.h"

#include <inttypes.h>

static double objective_of(const Searching *searching, double score) {
    return searching->plan->request.common.minimizes ? score : 0 - score;
}

static void simulate_afresh(Searching *searching, Simulated *simulated, double *values,
                            double *errors) {
    const Job *job = searching->plan->problem.job;
    searching->proceeding->result->replications = job->replications;
    simulated_use_stream(simulated, job->seed);
    if (simulated_values(simulated, searching->values, values, errors))
        return;
    workshop_explain(&searching->workshop, searching->values, job->seed, job->replications,
                     STATUS_FAILED);
    error_set(searching->workshop.arena->error, STATUS_FAILED, job->procedure_place,
              "at the best point the model fails on fresh random numbers");
    arena_escape(searching->workshop.arena);
}

static void report_objective(Searching *searching, double score, bool final) {
    const char *name = objective_name(&searching->plan->request.common);
    double error = NAN;
    if (searching->plan->simulated && final) {
        result_note(searching->proceeding->result,
                    "%s is from fresh random numbers; on those of the search, which flatter it, it "
                    "was %.7g.",
                    name, objective_of(searching, score));
        simulate_afresh(searching, searching->court.simulated, &score, &error);
    }
    if (!result_find(searching->proceeding->result, name))
        fit_report_number(searching->proceeding, name, objective_of(searching, score), error);
}

static void report_quantities(Searching *searching) {
    Workshop *workshop = &searching->workshop;
    Tracing *tracing = trace_problem(workshop->arena, workshop->problem, WANT_QUANTITIES);
    const size_t count = tracing->values.count;
    double *values = NEW(workshop->arena, double, count);
    double *errors = tracing->columns.count ? NEW(workshop->arena, double, count) : NULL;
    if (errors)
        simulate_afresh(searching, simulated_create(workshop, tracing, WANT_QUANTITIES, 0), values,
                        errors);
    else if (count)
        memcpy(values, exact_values(exact_create(workshop, tracing), searching->values),
               count * sizeof *values);
    for (size_t r = 0; r < tracing->reported.count; r++) {
        const Reported *reported = &tracing->reported.items[r];
        fit_report(searching->proceeding, reported->name, reported->shape, values + reported->first,
                   errors ? errors + reported->first : NULL);
    }
}

// Real numbers come only so near to an optimum, whose objective may be 0.
static bool reached(const Searching *searching, const Trail *trail, const Trail *leader) {
    const double best = leader->best_score;
    if (!space_has(&searching->plan->request.space, FACTOR_REAL))
        return !clearly_better(best, trail->best_score);
    const double gain = isfinite(trail->best_score) ? trail->first_score - best : 0;
    return trail->best_score - best <= fmax(1e-7 * fabs(best), fmin(1e-10 * gain, 1e-9));
}

static void report_agreement(const Searching *searching, const Trail *leader) {
    const SearchRequest *request = &searching->plan->request;
    Result *result = searching->proceeding->result;
    double *ends = result_add_record(result, "start_objective", (Shape){1, {request->starts}});
    uint64_t agreeing = 0;
    uint64_t tried = 0;
    for (size_t start = 0; start < request->starts; start++) {
        const Trail *trail = search_trail(searching, start);
        ends[start] = objective_of(searching, trail->best_score);
        agreeing += reached(searching, trail, leader);
        tried += trail->tried;
    }
    result_note(result,
                "`%s` tried %" PRIu64 " points, and %" PRIu64 " of %" PRIu64 " start%s reached the "
                "best value. A search does not prove that there is no better one.",
                SEARCH_METHOD_NAMES[request->method], tried, agreeing, request->starts,
                request->starts == 1 ? "" : "s");
    if (agreeing == 1)
        result_warn(result,
                    "only one start reached the best value, so a better one may well exist; "
                    "raise 'fit.starts'%s",
                    request->method == SEARCH_ANNEALING ? " or 'fit.steps'"
                                                        : ", or try `annealing`");
}

static void run_strictly(void *context) {
    Searching *searching = context;
    workshop_explain(&searching->workshop, searching->values, searching->plan->problem.job->seed, 1,
                     STATUS_FAILED);
}

// A slip in the model rules out every point too, so the first check to fail is named.
static const char *explain_no_point(Searching *searching) {
    static const char WHY[] = "the objective was not finite at any point that it tried; give a "
                              "start in 'params' where it is";
    Arena *arena = searching->workshop.arena;
    Error error = {0};
    if (arena_guard(arena, &error, run_strictly, searching))
        return WHY;
    return arena_format(arena, "%s. At the point shown: %.*s", WHY,
                        (int)strcspn(error.message, "\n"), error.message);
}

static const char *failure(Searching *searching, const Course *course, const Trail *leader) {
    if (leader->best_score == INFINITY)
        return explain_no_point(searching);
    if (leader->best_score == -INFINITY)
        return "the objective is infinite at this point; rule it out with `require`";
    return course->verdict == VERDICT_CONVERGED ? NULL
                                                : course_reason(searching->workshop.arena, course);
}

void report_search(Searching *searching, const Course *course) {
    const SearchRequest *request = &searching->plan->request;
    const Trail *leader = search_leader(searching);
    const char *why = failure(searching, course, leader);
    fit_report_point(searching->proceeding, &request->common, searching->values, NULL);
    if (!why && request->method == SEARCH_EXHAUSTIVE)
        result_note(searching->proceeding->result,
                    "All %.0f points were tried, so none is better%s.", space_size(&request->space),
                    searching->plan->simulated ? " on the search's random numbers" : "");
    else if (!why)
        report_agreement(searching, leader);
    if (!why && searching->plan->simulated)
        warn_of_rivals(searching, leader->best_score);
    report_objective(searching, leader->best_score, !why);
    if (why)
        fit_report_unconverged(searching->proceeding, why);
    else
        report_quantities(searching);
}
