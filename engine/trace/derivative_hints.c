// What a model can tell the engine about its derivatives. In a plain trace these do nothing.
#include "engine/trace/steps.h"

// A parameter that sits on the edge of a comparison switches it in every replication.
static void mark_negligible(Graph *graph, Term term) {
    if (is_constant(term) || graph_node(graph, term_node(term))->on_edge)
        return;
    Node *node = graph_node(graph, term_node(term));
    const bool joins = graph_match(graph, term, OP_AND) || graph_match(graph, term, OP_OR);
    for (unsigned k = 0; joins && !node->negligible && k < 2; k++)
        mark_negligible(graph, graph_operand(graph, node, k));
    node->negligible = true;
}

Value hint_negligible(Tracer *tracer, const Call *call) {
    const Terms terms = flatten(tracer, call->values[0], call->place);
    for (size_t i = 0; i < terms.count; i++)
        mark_negligible(tracer->graph, terms.items[i]);
    return call->values[0];
}

// A number that depends on parameters alone, as a constant.
Value hint_value(Tracer *tracer, const Call *call) {
    const Term x = number_of(tracer, call->values[0], call->place);
    double value = 0;
    return number_value(graph_known(tracer->graph, x, &value) ? constant(value) : x);
}

// How much such a number changes when the parameters that are being differentiated do by a hair.
Value hint_play(Tracer *tracer, const Call *call) {
    const Term x = number_of(tracer, call->values[0], call->place);
    return constant_value(is_constant(x) ? 0
                                         : (double)graph_node(tracer->graph, term_node(x))->play);
}

static Value change_of(Tracer *tracer, const Value *values, Place place, const void *context) {
    (void)context;
    const Term x = number_of(tracer, *values, place);
    return number_value(tracer->informs ? graph_hold(tracer->graph, constant(0), x) : constant(0));
}

// 0, with the derivatives of its argument.
Value hint_change(Tracer *tracer, const Call *call) {
    return broadcast(tracer, &(Broadcast){change_of, .count = 1, .place = call->place},
                     call->values);
}

static bool is_scoring(const Tracer *tracer) {
    return tracer->tracking && tracer->tracking->scores;
}

Value hint_scoring(Tracer *tracer, const Call *call) {
    (void)call;
    return constant_value(is_scoring(tracer));
}

Value hold_value(Tracer *tracer, Value value, Term guide, Place place) {
    const Shape shape = shape_of(tracer, value, place);
    const Terms terms = flatten(tracer, value, place);
    for (size_t i = 0; i < terms.count; i++)
        terms.items[i] = graph_hold(tracer->graph, terms.items[i], guide);
    return unflatten(tracer, &shape, terms.items);
}

Value hint_scored(Tracer *tracer, const Call *call) {
    if (!is_scoring(tracer))
        return call->values[0];
    if (call->values[1].kind != VALUE_FUNCTION)
        trace_refuse(tracer, call->place, "scored needs a function, as in x -> logpdf(law, x)");
    Value held = hold_value(tracer, call->values[0], constant(0), call->place);
    const Call density = {"the log density", *call->values[1].function, &held, .count = 1,
                          .place = call->place};
    tracer->graph->negligible++;
    add_to_tally(tracer, TALLY_OF_SCORES,
                 number_of(tracer, make_call(tracer, &density), call->place));
    tracer->graph->negligible--;
    return held;
}
