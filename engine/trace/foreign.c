// Calls of a compiled simulator, which the model treats as a process.
#include "engine/graph/foreign.h"

#include "engine/base/hash.h"
#include "engine/trace/draw.h"

typedef struct {
    Builtin builtin;
    const Foreign *foreign;
} ForeignBuiltin;

// Derivatives cannot see into a simulator, so `jump` gets a term that jumps with each argument.
static const double *known_arguments(Tracer *tracer, const Call *call, const Foreign *foreign,
                                     Term *jump) {
    Graph *graph = tracer->graph;
    LIST(double) numbers = {0};
    for (size_t k = 0; k < call->count; k++) {
        const Terms terms = flatten(tracer, call->values[k], call->place);
        for (size_t i = 0; i < terms.count; i++) {
            double number = 0;
            if (!graph_known(graph, terms.items[i], &number))
                trace_refuse(tracer, call->place,
                             "the arguments of %s must be known before the run", foreign->name);
            PUSH(tracer->arena, numbers, number);
            if (graph_tracks(graph, terms.items[i]))
                *jump = term_add(graph, *jump,
                                 APPLY(graph, OP_LESS, terms.items[i], graph_uniform(graph, 0)));
        }
    }
    if (numbers.count != foreign->argument_count)
        trace_refuse(tracer, call->place, "%s takes %zu numbers in all, and is given %zu",
                     foreign->name, foreign->argument_count, numbers.count);
    return numbers.items;
}

static Value draw_foreign(Tracer *tracer, const Call *call) {
    const Foreign *foreign = ((const ForeignBuiltin *)call->function.builtin)->foreign;
    if (tracer->graph->current->parent || term_value(tracer->mask) != 1)
        trace_refuse(tracer, call->place,
                     "%s cannot be called under a random condition, or in a long or random loop",
                     foreign->name);
    Term jump = constant(0);
    ForeignCall *made = NEW(tracer->arena, ForeignCall, 1);
    *made = (ForeignCall){.foreign = foreign,
                          .arguments = known_arguments(tracer, call, foreign, &jump),
                          .place = user_place(tracer, call->place),
                          .address = tracer->address + hash_text(foreign->name)};
    if (tracer->rules && !tracer->rules->foreign)
        trace_refuse(tracer, call->place, "this method cannot see the draws of %s", foreign->name);
    if (tracer->rules)
        tracer->rules->foreign(tracer, made);
    Value results = new_array(tracer, foreign->output_count, call->place);
    ForeignOutput *outputs = NEW(tracer->arena, ForeignOutput, foreign->output_count);
    for (size_t k = 0; k < foreign->output_count; k++) {
        outputs[k] = (ForeignOutput){made, k};
        const Term output = graph_intern(
            tracer->graph, (Node){.kind = NODE_FOREIGN, .payload.pointer = &outputs[k]});
        results.array->items[k] =
            number_value(is_constant(jump) ? output : graph_hold(tracer->graph, output, jump));
    }
    results.kind = VALUE_RESULTS;
    return foreign->output_count > 1 ? results : results.array->items[0];
}

const Builtin *foreign_find(Tracer *tracer, const char *name) {
    const Foreign *foreign = tracer->foreigns;
    while (foreign && strcmp(foreign->name, name) != 0)
        foreign = foreign->next;
    if (!foreign)
        return NULL;
    ForeignBuiltin *found = NEW(tracer->arena, ForeignBuiltin, 1);
    *found = (ForeignBuiltin){
        {.name = name, .arguments = "...", .most = SIZE_MAX, .run = draw_foreign, .draws = true},
        foreign};
    return &found->builtin;
}
