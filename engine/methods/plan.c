#include "engine/graph/traits.h"
#include "engine/methods/planner.h"
#include "engine/tile/program.h"
#include "engine/trace/steps.h"

#include <stdlib.h>

enum { MAX_TARGETS = 100000, MAX_PAIRS = 2000000 };

Mention mention_variable(Planner *planner, const char *name, Place place) {
    const size_t number = names_add(planner->arena, &planner->mentioned, name);
    if (number < planner->mentions.count)
        return planner->mentions.items[number];
    const Value value = frame_find(planner->variables, name);
    if (value.kind == VALUE_UNSET)
        refuse_unset(planner->tracer, planner->variables, name, place);
    if (value.kind == VALUE_UNUSABLE)
        refuse(planner->arena, place, "'%s' %s", name, value.text);
    const Mention mention = {shape_of(planner->tracer, value, place), planner->candidates.count};
    const Terms terms = flatten(planner->tracer, value, place);
    for (size_t i = 0; i < terms.count; i++)
        PUSH(planner->arena, planner->candidates,
             (Candidate){.term = terms.items[i],
                         .label = element_label(planner->arena, name, &mention.shape, i)});
    PUSH(planner->arena, planner->mentions, mention);
    return mention;
}

void add_quantity(Planner *planner, const char *name, const Shape *shape, Place place) {
    Plan *plan = planner->plan;
    if (!shape_count(shape))
        refuse(planner->arena, place, "'%s' is an empty array", name);
    if (plan->targets.count + shape_count(shape) > MAX_TARGETS)
        refuse(planner->arena, place, "too many numbers to estimate: the limit is 100,000");
    PUSH(planner->arena, plan->quantities, (Quantity){name, *shape, plan->targets.count});
}

void add_target(Planner *planner, const Formula *formula, const size_t *candidates, size_t count) {
    Plan *plan = planner->plan;
    const Quantity *quantity = &plan->quantities.items[plan->quantities.count - 1];
    for (size_t k = 0; k < count; k++)
        planner->candidates.items[candidates[k]].needed = true;
    const Target target = {element_label(planner->arena, quantity->name, &quantity->shape,
                                         plan->targets.count - quantity->first_target),
                           arena_copy(planner->arena, candidates, count, sizeof *candidates), count,
                           formula};
    PUSH(planner->arena, plan->targets, target);
}

static void plan_estimate(Planner *planner, const Snippet *name) {
    const Place place = snippet_place(name, 0);
    const Mention mention = mention_variable(planner, name->text, place);
    add_quantity(planner, name->text, &mention.shape, place);
    for (size_t i = 0; i < shape_count(&mention.shape); i++)
        add_target(planner, NULL, &(size_t){mention.first + i}, 1);
}

static void number_columns(Planner *planner) {
    Plan *plan = planner->plan;
    const Traits *traits = graph_traits(planner->tracer->graph);
    for (size_t i = 0; i < planner->candidates.count; i++) {
        Candidate *candidate = &planner->candidates.items[i];
        if (!candidate->needed)
            continue;
        const Traits known = term_traits(traits, candidate->term);
        const ColumnKind kind = known.fixed       ? COLUMN_CONSTANT
                                : known.indicator ? COLUMN_INDICATOR
                                                  : COLUMN_REAL;
        PUSH(planner->arena, plan->columns, (Column){candidate->label, kind});
        candidate->column = graph_output(planner->tracer->graph, candidate->term);
    }
    for (size_t i = 0; i < plan->targets.count; i++) {
        Target *target = &plan->targets.items[i];
        size_t *columns = NEW(planner->arena, size_t, target->column_count);
        for (size_t k = 0; k < target->column_count; k++)
            columns[k] = planner->candidates.items[target->columns[k]].column;
        target->columns = columns;
    }
}

static int compare_pairs(const void *left, const void *right) {
    const ColumnPair *x = left;
    const ColumnPair *y = right;
    return x->a != y->a ? (x->a > y->a) - (x->a < y->a) : (x->b > y->b) - (x->b < y->b);
}

static void list_pairs(Plan *plan) {
    for (size_t i = 0; i < plan->targets.count; i++) {
        const Target *target = &plan->targets.items[i];
        if (plan->pairs.count + target->column_count * target->column_count / 2 > MAX_PAIRS)
            refuse(&plan->arena, snippet_place(&plan->job->model, 0),
                   "'%s' needs too many covariances: the limit is 2,000,000 in all; form sums in "
                   "the model, where they cost nothing",
                   target->label);
        for (size_t b = 0; b < target->column_count; b++)
            for (size_t a = 0; a < b; a++)
                PUSH(&plan->arena, plan->pairs,
                     (ColumnPair){target->columns[a], target->columns[b]});
    }
    if (!plan->pairs.count)
        return;
    ColumnPair *pairs = plan->pairs.items;
    qsort(pairs, plan->pairs.count, sizeof *pairs, compare_pairs);
    size_t kept = 1;
    for (size_t i = 1; i < plan->pairs.count; i++)
        if (compare_pairs(&pairs[i], &pairs[kept - 1]))
            pairs[kept++] = pairs[i];
    plan->pairs.count = kept;
}

static void outline(Plan *plan) {
    const Program *program = plan->program;
    const char *sentence = arena_format(
        &plan->arena,
        "The model compiles to %zu instructions, on %zu values for each of %zu lanes.",
        program->instruction_count, program->slot_count + program->cell_count, program->tile_lanes);
    PUSH(&plan->arena, plan->outline, sentence);
}

static void make_plan(void *context) {
    Plan *plan = context;
    Arena *arena = &plan->arena;
    const Job *job = plan->job;
    const Model *model = model_load(arena, &job->model);
    Planner planner = {.plan = plan, .arena = arena, .tracer = job_tracer(arena, job, model)};
    planner.variables = trace_model(planner.tracer, job_params(planner.tracer, job));
    if (planner.tracer->weighs)
        refuse(arena, snippet_place(&job->model, 0),
               "observe and factor are not available in this version");
    for (size_t i = 0; i < job->estimate.count; i++)
        plan_estimate(&planner, &job->estimate.items[i]);
    plan_derived(&planner);
    number_columns(&planner);
    list_pairs(plan);
    plan->program = program_compile(planner.tracer->graph, ORDER_FOR_SPEED);
    for (size_t i = 0; i < model->included.count; i++)
        PUSH(arena, plan->included, model->included.items[i]);
    for (size_t i = 0; i < planner.tracer->warnings.list.count; i++)
        PUSH(arena, plan->warnings, planner.tracer->warnings.list.items[i]);
    outline(plan);
}

Plan *plan_create(const Job *job, Error *error) {
    Plan *plan = calloc(1, sizeof *plan);
    if (!plan) {
        error_set(error, STATUS_FAILED, NOWHERE, "out of memory");
        return NULL;
    }
    plan->job = job;
    if (arena_guard(&plan->arena, error, make_plan, plan))
        return plan;
    plan_free(plan);
    return NULL;
}

void plan_free(Plan *plan) {
    if (plan)
        arena_free(&plan->arena);
    free(plan);
}
