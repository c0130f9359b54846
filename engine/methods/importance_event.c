#include "engine/methods/importance.h"

// Whether plain arithmetic leads from a continuous draw to the term. It looks only so far.
static bool is_continuous(const Graph *graph, Term term, unsigned *budget) {
    static const Operation PLAIN[] = {OP_ADD, OP_SUBTRACT, OP_MULTIPLY,      OP_DIVIDE, OP_NEGATE,
                                      OP_FMA, OP_ABS,      OP_SQRT,          OP_EXP,    OP_LOG,
                                      OP_MAX, OP_MIN,      OP_INVERSE_NORMAL};
    if (is_constant(term) || *budget == 0)
        return false;
    --*budget;
    const Node *node = graph_node(graph, term_node(term));
    for (size_t i = 0; i < COUNT_OF(PLAIN); i++)
        for (unsigned k = 0; graph_match(graph, term, PLAIN[i]) && k < node->operand_count; k++)
            if (is_continuous(graph, graph_operand(graph, node, k), budget))
                return true;
    return node->kind == NODE_UNIFORM || node->kind == NODE_NORMAL ||
           node->kind == NODE_ROW_UNIFORM;
}

Term event_of(Study *study, const Snippet *event, const Path *path) {
    Tracer *tracer = study->tracer;
    const Place place = snippet_place(event, 0);
    const Value value =
        trace_expression(tracer, parse_expression(study->arena, event), path->variables);
    if (value.kind == VALUE_FUNCTION)
        refuse_unset(tracer, path->variables, event->text, place);
    if (is_array(value))
        refuse(study->arena, place,
               "'auto' needs one condition, but this is %s; for any or all of them, take their max "
               "or min",
               describe(tracer, value));
    const Term term = number_of(tracer, value, place);
    if (is_continuous(tracer->graph, term, &(unsigned){1000}))
        refuse(study->arena, place, "%s", NOT_A_CONDITION);
    // What is always true can still be rare, if it comes after a loop that seldom ends.
    if (is_constant(term) && !study->job->sweep.count &&
        (term_value(term) != 1 || tracer->graph->loops.count == 1))
        refuse(study->arena, place, "this depends on no draw, so 'auto' has no event to aim at");
    return term;
}
