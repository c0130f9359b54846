#include "engine/density/grid.h"
#include "engine/density/trace.h"

enum { MAX_BINS = 1000000 };

static bool is_smoothed(const Density *density) {
    return density->method == DENSITY_HISTOGRAM || density->method == DENSITY_KERNEL;
}

void density_begin(Planner *planner) {
    Arena *arena = planner->arena;
    Density *density = arena_copy(arena, &planner->plan->job->density, 1, sizeof *density);
    if (density->bandwidth == 0) // a plan before the pilots is never run
        density->bandwidth = 1;
    DensityTrace *trace = NEW(arena, DensityTrace, 1);
    *trace =
        (DensityTrace){.of = parse_expression(arena, &density->of),
                       .cdf = density->cdf.text ? parse_expression(arena, &density->cdf) : NULL,
                       .nudge = graph_parameter(planner->study->tracer->graph, 0)};
    DensityPlan *plan = planner->plan->density = NEW(arena, DensityPlan, 1);
    *plan = (DensityPlan){.request = density,
                          .order = grid_order(arena, density->at, density->count),
                          .trace = trace};
    if (density->draws.count && density->stage != STAGE_SAMPLING)
        planner->study->mover = mover_create(planner->study, trace->nudge);
}

// A bin around every x is a step up and a step down.
static void add_histogram_steps(Planner *planner, Sample *sample) {
    Graph *graph = planner->study->tracer->graph;
    const Term half = constant(planner->plan->density->request->bandwidth / 2);
    const Step up = {term_subtract(graph, sample->value, half), constant(1)};
    const Step down = {term_add(graph, sample->value, half), constant(-1)};
    PUSH(planner->arena, sample->steps, up);
    PUSH(planner->arena, sample->steps, down);
}

void density_trace(Planner *planner) {
    const DensityPlan *plan = planner->plan->density;
    if (!plan)
        return;
    DensityTrace *trace = plan->trace;
    const size_t paths = planner->study->design.paths;
    trace->count = planner->shown * paths;
    trace->samples = NEW(planner->arena, Sample, trace->count);
    for (size_t i = 0; i < trace->count; i++) {
        Sample *sample = &trace->samples[i];
        sample->path = &planner->scenarios.items[i / paths][i % paths];
        sample->value = variable_in(planner, sample->path);
        if (plan->request->method == DENSITY_HISTOGRAM)
            add_histogram_steps(planner, sample);
    }
    if (planner->study->mover)
        find_steps(planner);
    planner->study->mover = NULL;
}

// Weights need exponents, controls and differences covariances, and an allocation columns.
static bool can_bin(const Planner *planner) {
    const Job *job = planner->plan->job;
    const DensityTrace *trace = planner->plan->density->trace;
    const size_t steps = trace->count * trace->samples->steps.count;
    return steps > 0 && steps < MAX_BINNED_STEPS && !planner->study->design.weighted &&
           !job->controls.count && !job->sweep.count &&
           job->sampling.stratify.allocation != ALLOCATION_OPTIMAL;
}

static void bin_steps(Planner *planner, const Grid *grid) {
    DensityPlan *plan = planner->plan->density;
    DensityTrace *trace = plan->trace;
    Graph *graph = planner->study->tracer->graph;
    Term total = constant(0);
    for (size_t i = 0; i < trace->count; i++) {
        for (size_t k = 0; k < trace->samples[i].steps.count; k++) {
            const Step step = trace->samples[i].steps.items[k];
            PUSH(planner->arena, trace->outputs,
                 (Step){grid_count_below(graph, grid, step.at), step.height});
            total = term_subtract(graph, total, step.height);
        }
    }
    if (plan->request->upper)
        PUSH(planner->arena, trace->outputs, (Step){constant(0), total});
    plan->step_count = trace->outputs.count;
}

static void add_targets(Planner *planner, const char *name, const Shape *shape, TargetKind kind) {
    Plan *plan = planner->plan;
    add_quantity(planner, name, shape, plan->density->request->place);
    for (size_t i = 0; i < planner->shown * shape_count(shape); i++)
        add_target(planner, NULL, 0)->kind = kind;
}

static void plan_bins(Planner *planner, const char *name, const Shape *shape) {
    DensityPlan *plan = planner->plan->density;
    const Density *density = plan->request;
    if (density->count * planner->study->design.group_count > MAX_BINS)
        refuse(planner->arena, density->at_place,
               "the points times the strata or randomizations pass the limit of 1,000,000");
    double *points = NEW(planner->arena, double, density->count);
    double *factors = NEW(planner->arena, double, density->count);
    for (size_t i = 0; i < density->count; i++) {
        points[i] = density->at[plan->order[i]];
        factors[i] = factor_at(density, points[i]) / (double)planner->study->design.paths;
    }
    plan->factors = factors;
    bin_steps(planner, grid_create(planner->arena, points, density->count, density->even));
    add_targets(planner, name, shape, TARGET_BINNED);
}

static void plan_columns(Planner *planner, const char *name, const Shape *shape) {
    const DensityPlan *plan = planner->plan->density;
    const Density *density = plan->request;
    Term *points = NEW(planner->arena, Term, density->count);
    for (size_t i = 0; i < density->count; i++)
        points[i] = constant(density->at[i]);
    Series *series = series_create(planner, name, shape, density->place);
    memcpy(series->terms, estimates_at(planner, points, density->count),
           plan->trace->count * density->count * sizeof(Term));
    plan_series(planner, series);
}

void density_plan(Planner *planner) {
    Plan *whole = planner->plan;
    DensityPlan *plan = whole->density;
    if (!plan)
        return;
    const Density *density = plan->request;
    const char *name = arena_format(planner->arena, "density(%s)", density->of.text);
    const size_t first_quantity = whole->quantities.count;
    plan->first_target = whole->targets.count;
    (can_bin(planner) ? plan_bins : plan_columns)(planner, name, &(Shape){1, {density->count}});
    for (size_t q = first_quantity; q < whole->quantities.count; q++)
        whole->quantities.items[q].on_grid = true;
    plan->first_total = whole->targets.count;
    if (density->from < density->to)
        add_targets(planner,
                    arena_format(planner->arena, "integrated_variance(%s)", density->of.text),
                    &(Shape){0}, TARGET_INTEGRATED_VARIANCE);
    if (is_smoothed(density))
        PUSH(planner->arena, whole->warnings,
             arena_format(planner->arena,
                          "%s: smoothing over the bandwidth biases it, and that bias is not in the "
                          "error or the interval",
                          name));
}

void density_emit(Planner *planner) {
    DensityPlan *plan = planner->plan->density;
    if (!plan)
        return;
    Graph *graph = planner->study->tracer->graph;
    plan->first_output = graph->output_count;
    for (size_t k = 0; k < plan->step_count; k++) {
        graph_output(graph, plan->trace->outputs.items[k].at);
        graph_output(graph, plan->trace->outputs.items[k].height);
    }
}
