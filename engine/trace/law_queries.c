// What the library's laws ask the tracer, about each other and about a user's functions.
#include "engine/graph/algebra.h"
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

// The x of a term erfc(x) / 2.
static bool is_normal_tail(const Graph *graph, Term p, Term *x) {
    const Node *product = graph_match(graph, p, OP_MULTIPLY);
    for (unsigned k = 0; product && k < 2; k++) {
        const Node *tail = graph_match(graph, graph_operand(graph, product, k), OP_ERFC);
        if (tail && term_value(graph_operand(graph, product, 1 - k)) == 0.5) {
            *x = graph_operand(graph, tail, 0);
            return true;
        }
    }
    return false;
}

// log(1 - p). Where p is a law's cdf, as in a copula, it comes from what p was computed from, and
// so stays finite when p has rounded to 1.
static Value log_rest(Tracer *tracer, const Value *values, Place place, const void *context) {
    (void)context;
    Graph *graph = tracer->graph;
    const Term p = number_of(tracer, *values, place);
    Term x = constant(0);
    if (is_normal_tail(graph, p, &x))
        return number_value(
            APPLY(graph, OP_LOG_NORMAL_CDF, term_multiply(graph, x, constant(sqrt(2)))));
    const Node *power = graph_match(graph, p, OP_EXP);
    const Term plain = APPLY(graph, OP_LOG1P, APPLY(graph, OP_NEGATE, p));
    if (!power)
        return number_value(plain);
    const Term logp = graph_operand(graph, power, 0);
    const Term rest = APPLY(graph, OP_NEGATE, APPLY(graph, OP_EXPM1, logp));
    graph->negligible++; // both formulas give the same
    const Term high = APPLY(graph, OP_LESS, constant(-0.6875), logp);
    graph->negligible--;
    return number_value(term_where(graph, high, APPLY(graph, OP_LOG, rest), plain));
}

Value query_log_rest(Tracer *tracer, const Call *call) {
    return broadcast(tracer, &(Broadcast){log_rest, NULL, NULL, 1, call->place}, call->values);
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
