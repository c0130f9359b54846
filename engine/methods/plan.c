#include "engine/density/density.h"
#include "engine/graph/settle.h"
#include "engine/methods/importance.h"
#include "engine/methods/planner.h"
#include "engine/sensitivity/sensitivity.h"
#include "engine/tile/program.h"

#include <stdlib.h>

enum { MAX_PAIRS = 2000000, MAX_GROUPED_SUMS = 1000000 };

int compare_column_pairs(const void *left, const void *right) {
    const ColumnPair *x = left;
    const ColumnPair *y = right;
    return x->a != y->a ? (x->a > y->a) - (x->a < y->a) : (x->b > y->b) - (x->b < y->b);
}

static void add_pairs(Plan *plan, const Target *target) {
    const size_t count = target->column_count + target->controls.count;
    if (plan->pairs.count + count * count / 2 > MAX_PAIRS)
        refuse(&plan->arena, snippet_place(&plan->job->model, 0),
               "'%s' needs too many covariances: the limit is 2,000,000 in all; form sums in the "
               "model, where they cost nothing",
               target->label);
    for (size_t j = 0; j < count; j++) {
        for (size_t i = 0; i < count; i++) {
            const ColumnPair pair = {target_column(target, i), target_column(target, j)};
            if (pair.a < pair.b)
                PUSH(&plan->arena, plan->pairs, pair);
        }
    }
}

static void list_pairs(Plan *plan) {
    for (size_t i = 0; i < plan->targets.count; i++) {
        const Target bias = bias_target(&plan->targets.items[i]);
        add_pairs(plan, &plan->targets.items[i]);
        add_pairs(plan, &bias);
    }
    if (!plan->pairs.count)
        return;
    ColumnPair *pairs = plan->pairs.items;
    qsort(pairs, plan->pairs.count, sizeof *pairs, compare_column_pairs);
    size_t kept = 1;
    for (size_t i = 1; i < plan->pairs.count; i++)
        if (compare_column_pairs(&pairs[i], &pairs[kept - 1]))
            pairs[kept++] = pairs[i];
    plan->pairs.count = kept;
}

static void check_size_of_sums(Plan *plan) {
    const Sampling *sampling = &plan->job->sampling;
    const size_t groups = plan->design.group_count;
    if (groups > 1 && groups * (plan->columns.count + plan->pairs.count / 10) > MAX_GROUPED_SUMS)
        refuse(&plan->arena,
               sampling->stratify.place.source ? sampling->stratify.place : sampling->points_place,
               "%zu sums in each of %zu strata or randomizations pass the limit of 1,000,000",
               plan->columns.count, groups);
}

static void trace_scenario(Planner *planner, size_t scenario) {
    Study *study = planner->study;
    const Path *paths = study_trace(study, scenario_params(study->tracer, study->job, scenario));
    PUSH(planner->arena, planner->scenarios, paths);
    if (study->job->importance.event.text)
        event_of(study, &study->job->importance.event, paths);
}

static void trace_scenarios(Planner *planner) {
    const Job *job = planner->plan->job;
    planner->shown = scenario_count(job);
    if (job->density.count && !job->quantiles.searching)
        density_begin(planner);
    for (size_t s = 0; s < planner->shown; s++)
        trace_scenario(planner, s);
    if (needs_unswept_scenario(planner))
        trace_scenario(planner, UNSWEPT);
    density_trace(planner);
    planner->weights =
        series_create(planner, "the weight", &(Shape){0}, snippet_place(&job->model, 0));
    for (size_t i = 0; i < planner->scenarios.count * planner->study->design.paths; i++)
        planner->weights->terms[i] = constant(1);
}

static void describe_plan(Plan *plan, const Study *study) {
    Arena *arena = &plan->arena;
    const Program *program = plan->program;
    const Model *model = study->tracer->model;
    for (size_t i = 0; i < model->included.count; i++)
        PUSH(arena, plan->included, model->included.items[i]);
    if (plan->job->fitted)
        PUSH(arena, plan->included, plan->job->fitted);
    for (size_t i = 0; i < study->tracer->warnings.list.count; i++)
        PUSH(arena, plan->warnings, study->tracer->warnings.list.items[i]);
    for (size_t i = 0; i < study->notes.count; i++)
        PUSH(arena, plan->notes, study->notes.items[i]);
    for (size_t s = 0; plan->job->sweep.count && s < scenario_count(plan->job); s++)
        PUSH(arena, plan->notes,
             arena_format(arena, "Scenario %zu: %s", s + 1, scenario_label(arena, plan->job, s)));
    PUSH(arena, plan->outline,
         arena_format(
             arena, "The model compiles to %zu instructions, on %zu values for each of %zu lanes.",
             program->instruction_count, program->slot_count + program->cell_count,
             program->tile_lanes));
    if (plan->job->importance.event.text)
        PUSH(arena, plan->outline, "Pilot runs will search for the proposals of `importance`.");
    for (size_t i = 0; i < plan->notes.count; i++)
        PUSH(arena, plan->outline, plan->notes.items[i]);
}

static void plan_estimates(Planner *planner) {
    const Job *job = planner->plan->job;
    read_known_means(planner);
    for (size_t i = 0; i < job->estimate.count; i++)
        plan_series(planner, series_of(planner, &job->estimate.items[i]));
    plan_derived(planner);
    density_plan(planner);
    if (planner->plan->design.normalised)
        plan_log_likelihood(planner);
}

static void make_plan(void *context) {
    Plan *plan = context;
    Arena *arena = &plan->arena;
    const Job *job = plan->job;
    if (!plan->model)
        plan->model = model_load(arena, &job->model, job->shelf);
    const Model *model = plan->model;
    Planner planner = {.plan = plan,
                       .arena = arena,
                       .study = study_create(arena, job, model),
                       .formulas = job_tracer(arena, job, model)};
    trace_scenarios(&planner);
    Derivatives *derivatives = job->sensitivities.place.source && !job->quantiles.searching
                                   ? trace_derivatives(&planner)
                                   : NULL;
    study_finish(planner.study);
    plan->design = planner.study->design;
    plan->needs_vetting = planner.study->changes && planner.study->changes->needs_vetting;
    if (job->density.stage != STAGE_ESTIMATING)
        density_plan_pilot(&planner);
    else if (!job->quantiles.searching)
        plan_estimates(&planner);
    if (job->quantiles.of.count)
        plan_tails(&planner);
    if (derivatives)
        plan_derivatives(&planner, derivatives);
    emit_columns(&planner);
    if (plan->density)
        graph_settle(planner.study->tracer->graph);
    list_pairs(plan);
    check_size_of_sums(plan);
    plan->program = program_compile(planner.study->tracer->graph, ORDER_FOR_SPEED);
    plan_warn_of_data(plan);
    describe_plan(plan, planner.study);
}

Plan *plan_create(const Job *job, Error *error) {
    return plan_variant(&(Plan){0}, job, error);
}

Plan *plan_variant(const Plan *base, const Job *job, Error *error) {
    Plan *plan = calloc(1, sizeof *plan);
    if (!plan) {
        error_set(error, STATUS_FAILED, NOWHERE, "out of memory");
        return NULL;
    }
    plan->job = job;
    plan->model = base->model;
    if (arena_guard(&plan->arena, error, make_plan, plan))
        return plan;
    plan_free(plan);
    return NULL;
}

void plan_warn_of_data(Plan *plan) {
    const DataTables *data = &plan->job->data;
    for (size_t t = 0; t < data->count; t++)
        for (size_t i = 0; i < data->items[t].remarks.count; i++)
            PUSH(&plan->arena, plan->warnings, data->items[t].remarks.items[i]);
}

void plan_free(Plan *plan) {
    if (plan)
        arena_free(&plan->arena);
    free(plan);
}
