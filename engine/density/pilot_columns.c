// What the pilots of a density put out, in place of its estimates.
#include "engine/base/hash.h"
#include "engine/density/trace.h"

// A pilot has one path in a unit.
static size_t add_pilot_column(Planner *planner, Term value, Term log_weight) {
    Blend blend = {0};
    PUSH(planner->arena, blend, (Share){1, value, log_weight});
    return add_column(
        planner, blend,
        arena_format(planner->arena, "density(%s)", planner->plan->density->request->of.text));
}

// The estimate at a random point of a window, times its width, has the chance of the window as its
// mean, unless a condition of the method fails.
static void add_gaps(Planner *planner, double low, double high) {
    DensityPlan *plan = planner->plan->density;
    Graph *graph = planner->study->tracer->graph;
    const Term width = constant(high - low);
    const Term x = APPLY(graph, OP_FMA, width, graph_uniform(graph, hash_text("density window")),
                         constant(low));
    const Term *estimates = estimates_at(planner, &x, 1);
    for (size_t i = 0; i < plan->trace->count; i++, plan->gap_count++) {
        const Term value = plan->trace->samples[i].value;
        const Term within = APPLY(graph, OP_AND, APPLY(graph, OP_LESS, constant(low), value),
                                  APPLY(graph, OP_LESS, value, constant(high)));
        add_pilot_column(planner,
                         term_subtract(graph, term_multiply(graph, width, estimates[i]), within),
                         plan->trace->samples[i].path->log_weight);
    }
}

// Two points, and the cdf at them.
typedef struct {
    Term x[2], cdf[2];
} Bracket;

// A random window, short of its upper end, where an atom may lie.
static Bracket some_window(Planner *planner, const Sample *sample) {
    const Density *density = planner->plan->density->request;
    Graph *graph = planner->study->tracer->graph;
    const Term u = graph_uniform(graph, hash_text("density bracket"));
    Bracket bracket = {0};
    for (size_t w = 0; w < density->windows.count; w++) {
        const Stretch window = density->windows.items[w];
        const double ends[] = {window.low, window.high - (window.high - window.low) / 1024};
        const Term chosen =
            APPLY(graph, OP_LESS, constant((double)w / (double)density->windows.count), u);
        for (size_t k = 0; k < 2; k++)
            bracket.x[k] = term_where(graph, chosen, constant(ends[k]), bracket.x[k]);
    }
    for (size_t k = 0; k < 2; k++)
        bracket.cdf[k] = conditional_cdf(planner, sample, bracket.x[k]);
    return bracket;
}

static Term distance(Graph *graph, Term a, Term b) {
    return APPLY(graph, OP_ABS, term_subtract(graph, a, b));
}

// Keeps the half in which the cdf changes more, so many times. Gives the change that is left.
static Term narrow(Planner *planner, const Sample *sample, Bracket *bracket, int halvings) {
    Graph *graph = planner->study->tracer->graph;
    Term *x = bracket->x;
    Term *cdf = bracket->cdf;
    for (int i = 0; i < halvings; i++) {
        const Term middle = term_multiply(graph, term_add(graph, x[0], x[1]), constant(0.5));
        const Term at = conditional_cdf(planner, sample, middle);
        const Term upper =
            APPLY(graph, OP_LESS, distance(graph, at, cdf[0]), distance(graph, at, cdf[1]));
        *bracket = (Bracket){
            {term_where(graph, upper, middle, x[0]), term_where(graph, upper, x[1], middle)},
            {term_where(graph, upper, at, cdf[0]), term_where(graph, upper, cdf[1], at)}};
    }
    return distance(graph, cdf[0], cdf[1]);
}

// A jump is a change that halving no longer lessens.
static void insist_on_continuous_cdf(Planner *planner, const Sample *sample) {
    Tracer *tracer = planner->study->tracer;
    Bracket bracket = some_window(planner, sample);
    const Term coarse = narrow(planner, sample, &bracket, 16);
    const Term fine = narrow(planner, sample, &bracket, 10);
    const Term most = APPLY(tracer->graph, OP_FMA, coarse, constant(0.9), constant(1e-5));
    const Check check = {
        .place = snippet_place(&planner->plan->density->request->cdf, 0),
        .message = "a pilot shows that this cdf jumps in x, and its derivative would miss that; "
                   "hide enough draws to leave a continuous one, and keep the grid off any atom",
        .shown = "x",
        .refuses = true};
    const Term jumps = APPLY(tracer->graph, OP_LESS, most, fine);
    const Term known = APPLY(tracer->graph, OP_LESS, constant(-INFINITY), sample->path->log_weight);
    demand(tracer, term_not(tracer->graph, APPLY(tracer->graph, OP_AND, known, jumps)), check,
           bracket.x[1]);
}

void density_plan_pilot(Planner *planner) {
    DensityPlan *plan = planner->plan->density;
    const Density *density = plan->request;
    Graph *graph = planner->study->tracer->graph;
    if (density->stage == STAGE_SAMPLING) {
        const Term capped = APPLY(graph, OP_MIN, plan->trace->samples->value, constant(1e150));
        add_pilot_column(planner, APPLY(graph, OP_MAX, capped, constant(-1e150)), constant(0));
        return;
    }
    Term roughness = constant(0);
    for (size_t i = 0; i < plan->trace->count; i++)
        roughness = term_add(graph, roughness, plan->trace->samples[i].roughness);
    plan->roughness = add_pilot_column(planner, roughness, constant(0));
    for (size_t i = 0; density->cdf.text && density->windows.count && i < plan->trace->count; i++)
        insist_on_continuous_cdf(planner, &plan->trace->samples[i]);
    if (planner->plan->job->importance.place.source)
        return;
    plan->first_weight = planner->plan->columns.count;
    for (size_t i = 0; i < plan->trace->count; i++)
        add_pilot_column(planner, constant(1), plan->trace->samples[i].path->log_weight);
    plan->first_gap = planner->plan->columns.count;
    for (size_t w = 0; w < density->windows.count; w++)
        add_gaps(planner, density->windows.items[w].low, density->windows.items[w].high);
}
