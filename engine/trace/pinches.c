#include "engine/trace/pinches.h"

Value ask_aside(Tracer *tracer, const char *member, Value law, Place place) {
    const size_t steps = tracer->steps;
    const size_t work = tracer->graph->work;
    const size_t tallies = tracer->tallies.count;
    const Term *sums = arena_copy(tracer->arena, tracer->tallies.items, tallies, sizeof *sums);
    const Value answer = call_on_law(tracer, member, &law, 1, place);
    for (size_t k = 0; k < tallies; k++)
        tracer->tallies.items[k] = sums[k];
    tracer->steps = steps;
    tracer->graph->work = work;
    return answer;
}

Pinches law_pinches(Tracer *tracer, Value law, Place place) {
    const Terms pairs = flatten(tracer, ask_aside(tracer, "_pinches", law, place), place);
    Pinches pinches = {0};
    for (size_t i = 0; i + 1 < pairs.count; i += 2) {
        double width = 0;
        if (graph_known(tracer->graph, pairs.items[i], &width) && width != 0) {
            pinches.hidden |= width < 0;
            continue;
        }
        PUSH(tracer->arena, pinches.widths, pairs.items[i]);
        PUSH(tracer->arena, pinches.places, pairs.items[i + 1]);
    }
    return pinches;
}

static double known_field(const Graph *graph, Value law, const char *name) {
    const Value field = frame_find(law.law, name);
    double value = 0;
    return field.kind == VALUE_NUMBER && graph_known(graph, field.number, &value) ? value : NAN;
}

void note_range(Graph *graph, Value law, const Pinches *pinches, Value drawn) {
    const bool diffuse = known_field(graph, law, "discrete") == 0 && !pinches->widths.count;
    for (size_t i = 0; drawn.kind == VALUE_ARRAY && i < drawn.array->count; i++)
        note_range(graph, law, pinches, drawn.array->items[i]);
    if (drawn.kind != VALUE_NUMBER || is_constant(drawn.number))
        return;
    Node *node = graph_node(graph, term_node(drawn.number));
    node->never_negative |= known_field(graph, law, "low") >= 0;
    node->never_zero |= known_field(graph, law, "low") > 0;
    node->diffuse |= diffuse;
}
