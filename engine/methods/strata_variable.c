// Strata of a computed variable, whose probabilities the user knows. The statements that lead to it
// are run again until it falls in the unit's stratum.
#include "engine/methods/strata.h"

static bool sets(const Statement *statement, const char *name) {
    bool found = false;
    for (size_t i = 0; statement->kind <= STATEMENT_DRAW && i < statement->targets.count; i++)
        found |= strcmp(target_name(statement->targets.items[i])->name, name) == 0;
    for (size_t i = 0; i < statement->body.count; i++)
        found |= sets(statement->body.items[i], name);
    for (size_t i = 0; i < statement->otherwise.count; i++)
        found |= sets(statement->otherwise.items[i], name);
    return found;
}

static Term stratum_of_variable(Study *study) {
    Tracer *tracer = study->tracer;
    Graph *graph = tracer->graph;
    const Strata *strata = study->strata;
    const Snippet *variable = &strata->stratify->variable;
    const Place place = snippet_place(variable, 0);
    const Term x = number_of(
        tracer, trace_expression(tracer, parse_expression(study->arena, variable), study->frame),
        place);
    const size_t count = study->design.group_count;
    if (!strata->stratify->edges.place.source) {
        Shape shape = {1, {count}};
        const Term number = flat_index(tracer, &(Subscript){.at = x, .place = place}, 1, &shape);
        return term_subtract(graph, number, constant(1));
    }
    if (strata->edges.size + 1 != count)
        refuse(study->arena, strata->stratify->edges.place,
               "%zu strata have %zu edges between them", count, count - 1);
    demand(tracer, APPLY(graph, OP_EQUAL, x, x),
           (Check){.place = place, .message = "the variable of the strata is NaN"}, constant(0));
    return count_below(graph, &strata->edges, x);
}

static Term is_in_stratum(Tracer *tracer, void *context) {
    Study *study = context;
    return APPLY(tracer->graph, OP_EQUAL, stratum_of_variable(study), study->group);
}

size_t strata_of_variable(Study *study) {
    const Stratify *stratify = study->strata->stratify;
    const Expression *variable =
        target_name(returned_expression(parse_expression(study->arena, &stratify->variable)));
    Block leading = study->frame->definition->body;
    while (leading.count && !(variable->kind == EXPRESSION_NAME &&
                              sets(leading.items[leading.count - 1], variable->name)))
        leading.count--;
    if (!leading.count)
        refuse(study->arena, snippet_place(&stratify->variable, 0),
               "the model sets no variable '%s'", stratify->variable.text);
    if (stratify->allocation == ALLOCATION_POST) {
        run_block(study->tracer, &leading);
        study->group = stratum_of_variable(study);
        return leading.count;
    }
    run_until(study->tracer, &leading, is_in_stratum, study);
    if (study->tracer->weighs)
        refuse(study->arena, stratify->place,
               "the variable must be complete before any observe or factor");
    return leading.count;
}
