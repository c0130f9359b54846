// Reads standard normals, and their tails, back from a Brownian path. Where the path is a plain
// walk they are in the graph already, at no cost and without the rounding of a difference.
#include "engine/trace/steps.h"

static Term shock_of(Graph *graph, Term before, Term after, Term sd) {
    Term candidates[MAX_OPERANDS + 1] = {after};
    size_t count = 1;
    const Node *node = is_constant(after) ? NULL : graph_node(graph, term_node(after));
    for (unsigned k = 0; node && node->kind == NODE_OPERATION && k < node->operand_count; k++)
        candidates[count++] = graph_operand(graph, node, k);
    for (size_t k = 0; k < count; k++)
        if (graph_match(graph, candidates[k], OP_INVERSE_NORMAL) &&
            same_term(APPLY(graph, OP_FMA, sd, candidates[k], before), after))
            return candidates[k];
    const Term scale = term_divide(graph, constant(1), sd);
    return term_multiply(graph, term_subtract(graph, after, before), scale);
}

Value read_shocks(Tracer *tracer, const Call *call) {
    Graph *graph = tracer->graph;
    const Shape shape = shape_of(tracer, call->values[0], call->place);
    const Terms points = flatten(tracer, call->values[0], call->place);
    const Terms times = flatten(tracer, call->values[1], call->place);
    if (!shape.rank || !times.count || shape.sizes[0] != times.count)
        trace_refuse(tracer, call->place, "W must hold one value, or row, for each of the times t");
    const size_t motions = points.count / times.count;
    Term *shocks = NEW(tracer->arena, Term, points.count);
    for (size_t i = 0; i < points.count; i++) {
        const size_t step = i / motions;
        const Term start = step ? times.items[step - 1] : constant(0);
        const Term sd = APPLY(graph, OP_SQRT, term_subtract(graph, times.items[step], start));
        const Term before = step ? points.items[i - motions] : constant(0);
        shocks[i] = shock_of(graph, before, points.items[i], sd);
    }
    return unflatten(tracer, &shape, shocks);
}

Value read_normal_tail(Tracer *tracer, const Call *call) {
    Graph *graph = tracer->graph;
    const Term z = number_of(tracer, call->values[0], call->place);
    const Node *inverse = graph_match(graph, z, OP_INVERSE_NORMAL);
    if (inverse)
        return number_value(term_subtract(graph, constant(1), graph_operand(graph, inverse, 0)));
    const Term twice = APPLY(graph, OP_ERFC, term_multiply(graph, z, constant(sqrt(0.5))));
    return number_value(term_multiply(graph, twice, constant(0.5)));
}
