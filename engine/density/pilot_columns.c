// What the pilots of a density put out, in place of its estimates.
#include "engine/base/hash.h"
#include "engine/density/trace.h"

// A pilot has one path in a unit, and takes no account of weights.
static size_t add_pilot_column(Planner *planner, Term value) {
    Blend blend = {0};
    PUSH(planner->arena, blend, (Share){1, value, constant(0)});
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
                         term_subtract(graph, term_multiply(graph, width, estimates[i]), within));
    }
}

void density_plan_pilot(Planner *planner) {
    DensityPlan *plan = planner->plan->density;
    const Density *density = plan->request;
    Graph *graph = planner->study->tracer->graph;
    if (density->stage == STAGE_SAMPLING) {
        const Term capped = APPLY(graph, OP_MIN, plan->trace->samples->value, constant(1e150));
        add_pilot_column(planner, APPLY(graph, OP_MAX, capped, constant(-1e150)));
        return;
    }
    Term roughness = constant(0);
    for (size_t i = 0; i < plan->trace->count; i++)
        roughness = term_add(graph, roughness, plan->trace->samples[i].roughness);
    plan->roughness = add_pilot_column(planner, roughness);
    plan->first_gap = planner->plan->columns.count;
    for (size_t w = 0; !planner->study->design.weighted && w < density->windows.count; w++)
        add_gaps(planner, density->windows.items[w].low, density->windows.items[w].high);
}
