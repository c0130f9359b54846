// `derive`: functions of means. They are traced into a graph of their own, whose inputs are means.
#include "engine/methods/planner.h"
#include "engine/trace/steps.h"

static Value mean_of(Planner *planner, Tracer *formulas, const char *name, Place place) {
    const Mention mention = mention_variable(planner, name, place);
    Term *means = NEW(planner->arena, Term, shape_count(&mention.shape));
    for (size_t i = 0; i < shape_count(&mention.shape); i++) {
        const Term term = planner->candidates.items[mention.first + i].term;
        means[i] = is_constant(term) ? term : graph_input(formulas->graph, mention.first + i);
    }
    return unflatten(formulas, &mention.shape, means);
}

// Gives the expression's names their means, where no earlier formula has the name.
static Frame *bind_means(Planner *planner, Tracer *formulas, const Definition *expression,
                         Frame *derived) {
    Frame *means = frame_of_names(formulas, &expression->variables, derived);
    for (size_t i = 0; i < expression->variables.list.count; i++) {
        const char *name = expression->variables.list.items[i];
        const Value value = frame_find(planner->variables, name);
        if (frame_find(derived, name).kind != VALUE_UNSET)
            continue;
        if (value.kind == VALUE_UNUSABLE)
            means->variables[i] = value;
        else if (value.kind == VALUE_NUMBER || is_array(value))
            means->variables[i] = mean_of(planner, formulas, name, expression->place);
    }
    return means;
}

static Value derive(Planner *planner, Tracer *formulas, const NamedExpression *entry,
                    Frame *derived) {
    const Place place = snippet_place(&entry->expression, 0);
    const Definition *expression = parse_expression(planner->arena, &entry->expression);
    const Value value =
        trace_expression(formulas, expression, bind_means(planner, formulas, expression, derived));
    const Shape shape = shape_of(formulas, value, place);
    const Terms terms = flatten(formulas, value, place);
    add_quantity(planner, entry->name.text, &shape, snippet_place(&entry->name, 0));
    for (size_t i = 0; i < terms.count; i++) {
        const Formula *formula = formula_create(formulas->graph, terms.items[i]);
        if (!formula)
            refuse(planner->arena, place,
                   "a derived value must be a smooth formula of the means, with no loop or index "
                   "that depends on them");
        spend(formulas, formula->steps.count, place);
        add_target(planner, formula, formula->inputs.items, formula->inputs.count);
    }
    return value;
}

void plan_derived(Planner *planner) {
    const Job *job = planner->plan->job;
    Tracer *formulas = job_tracer(planner->arena, job, planner->tracer->model);
    Names names = {0};
    for (size_t i = 0; i < job->derive.count; i++)
        names_add(planner->arena, &names, job->derive.items[i].name.text);
    Frame *derived = frame_of_names(formulas, &names, NULL);
    formulas->hints = planner->variables;
    for (size_t i = 0; i < job->derive.count; i++)
        derived->variables[i] = share(derive(planner, formulas, &job->derive.items[i], derived));
}
