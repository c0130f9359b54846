// `derive`: functions of means. They are traced into a graph of their own, whose inputs are means.
#include "engine/methods/planner.h"

static Snippet name_at(Arena *arena, const char *name, Place place) {
    const size_t length = strlen(name);
    uint32_t *offsets = NEW(arena, uint32_t, length + 1);
    for (size_t i = 0; i <= length; i++)
        offsets[i] = place.offset;
    return (Snippet){name, length, place.source, offsets};
}

static Value mean_of(Planner *planner, const Deriving *how, const char *name, Place place) {
    const Snippet text = name_at(planner->arena, name, place);
    Series *series = series_of(planner, &text);
    Term *means = NEW(planner->arena, Term, series->count);
    for (size_t i = 0; i < series->count; i++)
        means[i] = how->mean(planner, (Cell){series, how->scenario, i}, how->context);
    return unflatten(planner->formulas, &series->shape, means);
}

// Gives the expression's names their means, where no earlier formula or parameter has the name.
static Frame *bind_means(Planner *planner, const Deriving *how, const Definition *expression,
                         Frame *derived) {
    Frame *means = frame_of_names(planner->formulas, &expression->variables, derived);
    for (size_t i = 0; i < expression->variables.list.count; i++) {
        const char *name = expression->variables.list.items[i];
        const Value value = frame_find(planner->scenarios.items[how->scenario]->variables, name);
        if (frame_find(derived, name).kind != VALUE_UNSET)
            continue;
        if (value.kind == VALUE_UNUSABLE)
            means->variables[i] = value;
        else if (value.kind == VALUE_NUMBER || is_array(value))
            means->variables[i] = mean_of(planner, how, name, expression->place);
    }
    return means;
}

const Value *trace_derived(Planner *planner, const Deriving *how) {
    const Job *job = planner->plan->job;
    Tracer *formulas = planner->formulas;
    formulas->most_written = SIZE_MAX; // a formula has no loops
    Names names = {0};
    for (size_t i = 0; i < job->derive.count; i++)
        names_add(planner->arena, &names, job->derive.items[i].name.text);
    Frame *derived = frame_of_names(formulas, &names, how->params);
    formulas->hints = planner->scenarios.items[0]->variables;
    for (size_t i = 0; i < job->derive.count; i++) {
        const Definition *expression =
            parse_expression(planner->arena, &job->derive.items[i].expression);
        derived->variables[i] = share(
            trace_expression(formulas, expression, bind_means(planner, how, expression, derived)));
    }
    return derived->variables;
}

static Term plain_mean(Planner *planner, Cell cell, void *context) {
    (void)context;
    return mean_term(planner, cell);
}

const Value *derived_values(Planner *planner, size_t scenario) {
    Frame *params = scenario_params(planner->formulas, planner->plan->job, scenario);
    return trace_derived(planner, &(Deriving){scenario, params, plain_mean, NULL});
}

static void plan_entry(Planner *planner, size_t number, const Value *const *values) {
    const NamedExpression *entry = &planner->plan->job->derive.items[number];
    const Place place = snippet_place(&entry->expression, 0);
    const Shape shape = shape_of(planner->formulas, values[0][number], place);
    Terms all = {0};
    for (size_t s = 0; s < planner->shown; s++) {
        const Terms terms = flatten(planner->formulas, values[s][number], place);
        if (terms.count != shape_count(&shape))
            refuse(planner->arena, place, "this differs in size between the scenarios");
        for (size_t i = 0; i < terms.count; i++)
            PUSH(planner->arena, all, terms.items[i]);
    }
    plan_formulas(planner, entry->name.text, &shape, all.items, place);
}

void plan_derived(Planner *planner) {
    const Job *job = planner->plan->job;
    const Value **values = NEW(planner->arena, const Value *, planner->shown);
    for (size_t s = 0; job->derive.count && s < planner->shown; s++)
        values[s] = derived_values(planner, s);
    for (size_t i = 0; i < job->derive.count; i++)
        plan_entry(planner, i, values);
}
