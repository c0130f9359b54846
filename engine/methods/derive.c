// `derive`: functions of means. They are traced into a graph of their own, whose inputs are means.
#include "engine/methods/planner.h"

static Value mean_of(Planner *planner, const char *name, size_t scenario, Place place) {
    const size_t length = strlen(name);
    uint32_t *offsets = NEW(planner->arena, uint32_t, length + 1);
    for (size_t i = 0; i <= length; i++)
        offsets[i] = place.offset;
    Series *series = series_of(planner, &(Snippet){name, length, place.source, offsets});
    Term *means = NEW(planner->arena, Term, series->count);
    for (size_t i = 0; i < series->count; i++)
        means[i] = mean_term(planner, (Cell){series, scenario, i});
    return unflatten(planner->formulas, &series->shape, means);
}

// Gives the expression's names their means, where no earlier formula or parameter has the name.
static Frame *bind_means(Planner *planner, const Definition *expression, size_t scenario,
                         Frame *derived) {
    Frame *means = frame_of_names(planner->formulas, &expression->variables, derived);
    for (size_t i = 0; i < expression->variables.list.count; i++) {
        const char *name = expression->variables.list.items[i];
        const Value value = frame_find(planner->scenarios.items[scenario]->variables, name);
        if (frame_find(derived, name).kind != VALUE_UNSET)
            continue;
        if (value.kind == VALUE_UNUSABLE)
            means->variables[i] = value;
        else if (value.kind == VALUE_NUMBER || is_array(value))
            means->variables[i] = mean_of(planner, name, scenario, expression->place);
    }
    return means;
}

static void derive(Planner *planner, size_t number, Frame **derived) {
    Tracer *formulas = planner->formulas;
    const NamedExpression *entry = &planner->plan->job->derive.items[number];
    const Place place = snippet_place(&entry->expression, 0);
    const Definition *expression = parse_expression(planner->arena, &entry->expression);
    Shape shape = {0};
    Terms all = {0};
    for (size_t s = 0; s < planner->shown; s++) {
        const Value value =
            trace_expression(formulas, expression, bind_means(planner, expression, s, derived[s]));
        const Terms terms = flatten(formulas, value, place);
        if (s && terms.count != shape_count(&shape))
            refuse(planner->arena, place, "this differs in size between the scenarios");
        shape = shape_of(formulas, value, place);
        for (size_t i = 0; i < terms.count; i++)
            PUSH(planner->arena, all, terms.items[i]);
        derived[s]->variables[number] = share(value);
    }
    plan_formulas(planner, entry->name.text, &shape, all.items, place);
}

void plan_derived(Planner *planner) {
    const Job *job = planner->plan->job;
    Tracer *formulas = planner->formulas;
    Names names = {0};
    for (size_t i = 0; i < job->derive.count; i++)
        names_add(planner->arena, &names, job->derive.items[i].name.text);
    Frame **derived = NEW(planner->arena, Frame *, planner->shown);
    for (size_t s = 0; job->derive.count && s < planner->shown; s++)
        derived[s] = frame_of_names(formulas, &names, scenario_params(formulas, job, s));
    formulas->hints = planner->scenarios.items[0]->variables;
    for (size_t i = 0; i < job->derive.count; i++)
        derive(planner, i, derived);
}
