#include "engine/posterior/tracing.h"

#include "engine/methods/scenario.h"

Tracer *lenient_tracer(Arena *arena, const Job *job, const Model *model) {
    Tracer *tracer = job_tracer(arena, job, model);
    tracer->lenient = true;
    tracer->graph->optional = true;
    return tracer;
}

static void collect(const Tracing *tracing, size_t tally, Summands *into) {
    Term *sum = &tracing->tracer->tallies.items[tally];
    split_sum(tracing->tracer->graph, (Summand){*sum, tracing->statement}, into);
    *sum = constant(0);
}

void trace_model(Tracing *tracing, const Job *job, const bool *written_out) {
    Tracer *tracer = tracing->tracer;
    const Block *body = &tracer->model->main->body;
    tracer->frame = NULL;
    tracer->steps = tracer->graph->work = 0; // so that each trace unrolls alike
    Frame *params = scenario_params(tracer, job, UNSWEPT);
    tracing->variables = tracer->frame = frame_create(tracer, tracer->model->main, params, NOWHERE);
    tracer->rules = &tracing->rules;
    for (size_t i = 0; i < body->count; i++) {
        tracing->statement = i;
        tracer->unrolls = tracer->most_written == SIZE_MAX || (written_out && written_out[i]);
        run_block(tracer, &(Block){.items = body->items + i, .count = 1});
        collect(tracing, TALLY_OF_FACTORS, &tracing->densities);
        collect(tracing, TALLY_OF_FAULTS, &tracing->faults);
    }
    tracer->unrolls = false;
    tracer->rules = NULL;
}

bool set_predictions_apart(Tracing *tracing, const Terms *uniforms) {
    const Graph *graph = tracing->tracer->graph;
    Owner *owners = NEW(graph->arena, Owner, graph->node_count);
    for (size_t i = 0; i < uniforms->count; i++)
        owners[term_node(uniforms->items[i])] = 1;
    spread_owners(graph, owners);
    const Summands all = tracing->faults;
    tracing->faults = (Summands){0};
    for (size_t i = 0; i < all.count; i++) {
        Summands *kind =
            owner_of(owners, all.items[i].term) ? &tracing->late_faults : &tracing->faults;
        PUSH(graph->arena, *kind, all.items[i]);
    }
    for (size_t i = 0; i < tracing->densities.count; i++)
        if (owner_of(owners, tracing->densities.items[i].term))
            return false;
    return true;
}

Term first_to_blame(const Tracing *tracing) {
    Graph *graph = tracing->tracer->graph;
    const size_t count = tracing->tracer->model->main->body.count;
    const Term *densities = add_up_by_statement(graph, &tracing->densities, count);
    const Term *faults = add_up_by_statement(graph, &tracing->faults, count);
    Term blamed = constant(0);
    for (size_t i = count; i-- > 0;) {
        const Term sound =
            APPLY(graph, OP_AND, term_is_finite(graph, densities[i]), term_not(graph, faults[i]));
        blamed = term_where(graph, term_holds(graph, sound), blamed, constant((double)i + 1));
    }
    return blamed;
}

Value trace_aside(const Tracing *tracing, const Definition *expression, Summands *faults) {
    const Value value = trace_expression(tracing->tracer, expression, tracing->variables);
    collect(tracing, TALLY_OF_FAULTS, faults);
    return value;
}

Term plain_uniform(Tracer *tracer, uint64_t address, uint64_t rank) {
    (void)rank;
    const Term uniform = graph_uniform(tracer->graph, address);
    PUSH(tracer->arena, ((Tracing *)tracer->rules)->uniforms, uniform);
    return uniform;
}

Value call_library(Tracer *tracer, const char *name, Value *values, size_t count, Place place) {
    const DrawRules *rules = tracer->rules;
    const Term faults = tracer->tallies.items[TALLY_OF_FAULTS];
    tracer->rules = NULL;
    const Call call = {.name = name,
                       .function = {.definition = model_find(tracer->model, name, true)},
                       .values = values,
                       .count = count,
                       .place = place,
                       .drawing = true};
    const Value value = make_call(tracer, &call);
    tracer->tallies.items[TALLY_OF_FAULTS] = faults;
    tracer->rules = rules;
    return value;
}

Value sample_plainly(Tracer *tracer, Value law, Place place) {
    return unpack(tracer, call_library(tracer, "_drawn_from", &law, 1, place));
}

Term log_density(Tracer *tracer, Value law, Value x, Place place) {
    tracer->graph->rough = tracer->rough;
    const Value density = call_on_law(tracer, "logpdf", (Value[]){law, x}, 2, place);
    tracer->graph->rough = false;
    return number_of(tracer, density, place);
}

bool is_vector_law(Tracer *tracer, Value law, Place place) {
    const Value answer = call_on_law(tracer, "_is_vector", &law, 1, place);
    return term_value(number_of(tracer, answer, place)) != 0;
}

Term law_field(Value law, const char *name, double otherwise) {
    const Value value = frame_find(law.law, name);
    return value.kind == VALUE_NUMBER ? value.number : constant(otherwise);
}

bool is_library_law(Value law, const char *name) {
    const Definition *definition = law.law->definition;
    return definition->place.source->library && strcmp(definition->name, name) == 0;
}
