// What the library's laws ask the tracer, about each other and about a user's functions.
#include "engine/graph/tabulate.h"
#include "engine/trace/long.h"

Value query_is_library(Tracer *tracer, const Call *call) {
    (void)tracer;
    return constant_value(call->values->kind == VALUE_LAW && call->values->law->library);
}

// A law that a user writes may lack its cdf, or the fields that tell its support.
Value query_has_tails(Tracer *tracer, const Call *call) {
    (void)tracer;
    if (call->values->kind != VALUE_LAW)
        return constant_value(0);
    const Frame *law = call->values->law;
    return constant_value(member_find(law->definition, "logcdf") &&
                          member_find(law->definition, "logsf") &&
                          frame_find(law, "low").kind == VALUE_NUMBER &&
                          frame_find(law, "high").kind == VALUE_NUMBER &&
                          frame_find(law, "discrete").kind == VALUE_NUMBER);
}

// The sum and the greatest of f(1), ..., f(n). They are NaN unless the kernels can find them before
// the run, which takes a formula of constants with no loop. Nothing is left for the run to do.
Value query_scan(Tracer *tracer, const Call *call) {
    Graph *graph = tracer->graph;
    if (call->values->kind != VALUE_FUNCTION)
        trace_refuse(tracer, call->place, "expected a function");
    const RowScope scope = enter_rows(tracer, size_of(tracer, call->values[1], call->place));
    Value row = number_value(loop_row(scope.pattern));
    const Call at_row = {"f", *call->values->function, &row, .count = 1, .place = call->place};
    const Term y = number_of(tracer, make_call(tracer, &at_row), call->place);
    graph->current = scope.pattern->parent;
    scope.pattern->effects.count = 0;
    tracer->tallies = scope.tallies;

    const bool plain = depends_on_turn_alone(graph, scope.pattern, y);
    const Value found = new_array(tracer, 2, call->place);
    for (size_t k = 0; k < 2; k++)
        found.array->items[k] = number_value(
            plain ? pattern_reduce(graph, scope.pattern, k ? OP_MAX : OP_ADD, y) : constant(NAN));
    return found;
}
