#include "engine/fit/search/search.h"

#include <inttypes.h>

enum { FEWEST_REPLICATIONS = 100, MOST_STATE_BYTES = 1 << 28 };

static const SearchRule *const RULES[] = {
    [SEARCH_LOCAL] = &LOCAL_SEARCH,    [SEARCH_MILDEST_DESCENT] = &MILDEST_DESCENT,
    [SEARCH_ANNEALING] = &ANNEALING,   [SEARCH_GENETIC] = &GENETIC,
    [SEARCH_EXHAUSTIVE] = &EXHAUSTIVE,
};

// Annealing is the surest, but tries too many points where each takes a simulation.
static SearchMethod default_method(const SearchPlan *plan) {
    const SearchRequest *request = &plan->request;
    const bool few = space_size(&request->space) <= (plan->simulated ? 1024 : 65536);
    if (few && !request->starts && !request->polish_is_given)
        return SEARCH_EXHAUSTIVE;
    return plan->simulated ? SEARCH_LOCAL : SEARCH_ANNEALING;
}

static uint64_t given_or(uint64_t given, double otherwise) {
    return given ? given : (uint64_t)otherwise;
}

static void fill_defaults(SearchPlan *plan) {
    SearchRequest *request = &plan->request;
    FitRequest *common = &request->common;
    const double count = (double)common->count;
    const double neighbours = neighbour_count(&request->space);
    if (request->method == SEARCH_AUTO)
        request->method = default_method(plan);
    plan->rule = RULES[request->method];
    request->starts = given_or(request->starts, plan->simulated ? 8 : (double)plan->rule->starts);
    if (!request->polish_is_given)
        request->polishes = neighbours <= 50000;
    request->steps = given_or(request->steps, fmax(fmax(10 * count, 2 * neighbours), 200));
    request->cooling = request->cooling > 0 ? request->cooling : 0.9;
    request->growth = fmax(request->growth, 1);
    request->reheats = isnan(request->reheats) ? 2 : request->reheats;
    request->population = given_or(request->population, fmin(fmax(2 * count, 64), 200));
    request->mutation = isnan(request->mutation) ? 0.5 / count : request->mutation;
    // So many generations, if given, are all run.
    request->patience = given_or(request->patience, fmax(100, (double)request->generations));
    request->generations = given_or(request->generations, 5000);
    common->iterations =
        given_or(common->iterations, 100000 + (double)request->generations +
                                         (request->method == SEARCH_EXHAUSTIVE) * 1e9);
    if (common->tolerance == 0)
        common->tolerance = plan->simulated ? 1e-4 : 1e-9;
}

static void check_size(Plan *plan, SearchPlan *search) {
    const SearchRequest *request = &search->request;
    if (request->method == SEARCH_EXHAUSTIVE && !(space_size(&request->space) <= 1e12))
        refuse(&plan->arena, request->method_place,
               "`exhaustive` takes at most 1e12 points, and no real numbers; leave 'method' out");
    const size_t memory = search->rule->memory ? search->rule->memory(request) : 0;
    search->trail_size = sizeof(Trail) + (3 * request->space.count + memory) * sizeof(double);
    if (search->trail_size > MOST_STATE_BYTES / request->starts)
        refuse(
            &plan->arena, plan->job->procedure_place,
            "the search would hold more than the limit of 256 MiB; lower 'starts' or 'population'");
}

static void check_model(Plan *plan, SearchPlan *search) {
    Arena *arena = &plan->arena;
    const FitRequest *request = &search->request.common;
    if (search->request.start_is_given)
        trace_strictly(arena, &search->problem, request->start.items);
    const Tracing *tracing = trace_problem(arena, &search->problem, WANT_OBJECTIVE);
    for (size_t i = 0; i < tracing->tracer->warnings.list.count; i++)
        PUSH(arena, plan->warnings, tracing->tracer->warnings.list.items[i]);
    search->simulated = tracing->columns.count > 0;
    if (!search->simulated && is_constant(tracing->values.items[0]))
        refuse(arena, request->over.items[0].place,
               "'%s' depends on none of the parameters under 'over'", objective_name(request));
    const bool draws =
        trace_problem(arena, &search->problem, WANT_QUANTITIES)->columns.count || search->simulated;
    if (draws && plan->job->replications < FEWEST_REPLICATIONS)
        refuse(arena, plan->job->procedure_place,
               "the objective or an estimate depends on random draws, so the job needs "
               "'replications', at least 100; add `replications: 1e4`");
}

static void plan_search(Plan *plan) {
    Arena *arena = &plan->arena;
    SearchPlan *search = plan->detail = NEW(arena, SearchPlan, 1);
    const SearchRequest *request = &search->request;
    read_search_request(arena, plan->job, &search->request);
    search->problem = (Problem){request->common.job, plan->model, &request->common};
    check_model(plan, search);
    fill_defaults(search);
    check_size(plan, search);
    const char *extent =
        request->method == SEARCH_EXHAUSTIVE
            ? arena_format(arena, "over all %.0f points", space_size(&request->space))
            : arena_format(arena, "from %" PRIu64 " start%s", request->starts,
                           request->starts == 1 ? "" : "s");
    PUSH(arena, plan->outline,
         arena_format(arena, "The search will %s %s by `%s`, %s.",
                      request->common.minimizes ? "minimise" : "maximise",
                      objective_name(&request->common), SEARCH_METHOD_NAMES[request->method],
                      extent));
    if (search->simulated)
        PUSH(
            arena, plan->outline,
            "Every candidate is simulated on the same random numbers, and the best on fresh ones.");
}

const Procedure SEARCH_PROCEDURE = {.plan = plan_search, .run = run_search};
