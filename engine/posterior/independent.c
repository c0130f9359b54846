// The samplers whose candidates are whole runs of the model, weighted by its observations. They
// need no densities of the draws, so they suit any model. The state is what is watched.
//
// `prior` takes a candidate with Metropolis' chance. `sir` resamples one of a pool in proportion to
// the weights, as they come. The last draw is in the pool too, which leaves no bias at any size.
#include "engine/methods/draw_name.h"
#include "engine/posterior/masses.h"
#include "engine/trace/pinches.h"

typedef struct {
    Tracing tracing;
    Own *own;
    DrawNames names;
    DrawsSeen seen;
} Forward;

static Value own_law(Forward *forward, const Own *own) {
    Tracer *tracer = forward->tracing.tracer;
    const Place place = snippet_place(&own->request->law, 0);
    const Value laws = trace_expression(tracer, own->expression, forward->tracing.variables);
    const Laws list = list_laws(tracer, laws, place);
    const size_t pick = pick_by_indices(laws, tracer->site->indices, tracer->site->index_count);
    if (pick >= list.count)
        refuse(tracer->arena, place, "these laws do not go by the indices of '%s'",
               own->request->draw.text);
    return list.items[pick];
}

static void demand_cover(Tracer *tracer, Value prior, Value proposal, const OwnLaw *own) {
    Graph *graph = tracer->graph;
    const Term below = APPLY(graph, OP_LESS, law_field(prior, "low", -INFINITY),
                             law_field(proposal, "low", -INFINITY));
    const Term above = APPLY(graph, OP_LESS, law_field(proposal, "high", INFINITY),
                             law_field(prior, "high", INFINITY));
    const Term covers = term_not(graph, term_holds(graph, APPLY(graph, OP_OR, below, above)));
    const Check check = {snippet_place(&own->law, 0), .refuses = true,
                         .message = "this law must reach wherever the prior does"};
    if (term_value(covers) == 0)
        refuse(tracer->arena, check.place, "%s", check.message);
    check_always(graph, check, term_holds(graph, tracer->mask), covers);
}

static Value forward_law(Tracer *tracer, Value law, Place place) {
    Forward *forward = (Forward *)tracer->rules;
    const DrawName *name = draw_names_match(tracer, &forward->names);
    if (!tracer->frame->library)
        note_draw(tracer, &forward->seen);
    if (!name) {
        const Value drawn = sample_law(tracer, law, place);
        const Pinches pinches = law_pinches(tracer, law, place);
        note_range(tracer->graph, law, &pinches, drawn);
        return drawn;
    }
    const Own *own = &forward->own[name - forward->names.items];
    const Value proposal = own_law(forward, own);
    const Place there = snippet_place(&own->request->law, 0);
    demand_same_kind(tracer, law, proposal, own->request);
    if (is_vector_law(tracer, law, place) != is_vector_law(tracer, proposal, there))
        refuse(tracer->arena, there, "this law and that of '%s' must both give numbers, or arrays",
               own->request->draw.text);
    demand_cover(tracer, law, proposal, own->request);
    const Value x = unpack(tracer, sample_law(tracer, proposal, there));
    add_to_tally(tracer, TALLY_OF_FACTORS, log_prior_ratio(tracer, law, proposal, x, there));
    return x;
}

static Tracing *trace_forward(Posterior *posterior) {
    Arena *arena = posterior->arena;
    const Job *job = posterior->plan->job;
    const PosteriorRequest *request = job->request;
    Forward *forward = NEW(arena, Forward, 1);
    Tracing *tracing = &forward->tracing;
    *tracing = (Tracing){.rules = {.call = make_call,
                                   .law = forward_law,
                                   .uniform = plain_uniform,
                                   .observe = note_observed},
                         .tracer = chain_tracer(posterior)};
    forward->own = read_own_laws(arena, request, &forward->names);
    trace_model(tracing, job, NULL);
    for (size_t i = 0; i < forward->names.count; i++)
        demand_found(arena, &forward->names.items[i], &forward->seen);
    const bool *behind = nodes_behind(tracing->tracer->graph, &tracing->densities);
    Terms predictive = {0};
    for (size_t i = 0; i < tracing->uniforms.count; i++)
        if (!behind[term_node(tracing->uniforms.items[i])])
            PUSH(arena, predictive, tracing->uniforms.items[i]);
    set_predictions_apart(tracing, &predictive);
    const Observations loose = loose_observations(tracing);
    guard_observations(tracing, &loose);
    return tracing;
}

// Gives the log weight that a candidate's is held against: that of the whole pool so far.
static Term add_to_pool(Posterior *posterior, Tracer *tracer, Stage *stage, Term weight) {
    Graph *graph = tracer->graph;
    const size_t row = take_rows(posterior, 1);
    Value parts[] = {
        number_value(term_where(graph, graph_setting(graph, SETTING_FIRST),
                                graph_input(graph, ROW_DENSITY), graph_input(graph, row))),
        number_value(weight)};
    const Term pool = call_library(tracer, "_log_add", parts, 2, NOWHERE).number;
    write_row(graph, &stage->routine, row, pool);
    return pool;
}

// A pool counts as one proposal, which is accepted if any of its candidates is.
static void count(Posterior *posterior, Graph *graph, Stage *stage, Term taken, Term valid) {
    const Term first = graph_setting(graph, SETTING_FIRST);
    const size_t row = take_rows(posterior, 1);
    const Term had = term_where(graph, first, constant(0), graph_input(graph, row));
    const Term has = APPLY(graph, OP_MAX, had, taken);
    write_row(graph, &stage->routine, row, has);
    add_to_row(graph, &stage->routine, stage->counts + COUNT_TRIED, first);
    add_to_row(graph, &stage->routine, stage->counts + COUNT_ACCEPTED,
               term_subtract(graph, has, had));
    add_to_row(graph, &stage->routine, stage->counts + COUNT_INVALID,
               term_multiply(graph, first, term_not(graph, valid)));
}

static Term judge(Posterior *posterior, const Tracing *tracing, Stage *stage) {
    Graph *graph = tracing->tracer->graph;
    const Term blamed = first_to_blame(tracing);
    const Term density = add_up(graph, &tracing->densities);
    const Term weight = term_where(graph, blamed, constant(-INFINITY), density);
    const Term held = graph_input(graph, ROW_DENSITY);
    const Term rival = posterior->sampler == SAMPLER_SIR
                           ? add_to_pool(posterior, tracing->tracer, stage, weight)
                           : held;
    const Term wins =
        APPLY(graph, OP_LESS, log_uniform(graph, 0), term_subtract(graph, weight, rival));
    const Term starting =
        APPLY(graph, OP_LESS_EQUAL, constant(0), graph_setting(graph, SETTING_SPREAD));
    const Term waiting = APPLY(graph, OP_EQUAL, held, constant(-INFINITY));
    const Term taken = term_holds(graph, APPLY(graph, OP_AND, term_not(graph, blamed),
                                               term_where(graph, starting, waiting, wins)));
    replace_row(graph, &stage->routine, ROW_DENSITY, taken, weight);
    replace_row(graph, &stage->routine, ROW_BLAME, term_not(graph, graph_input(graph, ROW_BLAME)),
                blamed);
    count(posterior, graph, stage, taken,
          is_valid(graph, density, add_up(graph, &tracing->faults)));
    return taken;
}

// Has the state hold the term of the candidate that is taken, and gives it as the monitor sees it.
static Term hold(Posterior *posterior, Graph *graph, Graph *monitor, Term taken, Term term) {
    if (is_constant(term))
        return term;
    const size_t row = take_rows(posterior, 1);
    replace_row(graph, &posterior->stages.items->routine, row, taken, term);
    return graph_input(monitor, row);
}

void build_independent(Posterior *posterior) {
    Tracing *tracing = trace_forward(posterior);
    Graph *graph = tracing->tracer->graph;
    posterior->latents.warnings = tracing->tracer->warnings;
    posterior->latents.observes = tracing->tracer->weighs;
    watch_what_is_sought(posterior, tracing, NULL);
    const Stage only = {.label = "the model", .counts = take_rows(posterior, STAGE_COUNTS)};
    PUSH(posterior->arena, posterior->stages, only);
    Stage *stage = posterior->stages.items;
    const Term taken = judge(posterior, tracing, stage);

    Graph *monitor = graph_create(posterior->arena);
    for (Watched *watched = posterior->watched.items;
         watched < posterior->watched.items + posterior->watched.count; watched++)
        watched->term = hold(posterior, graph, monitor, taken, watched->term);
    Term *late_faults = sum_late_faults(tracing);
    for (size_t i = 0; i <= posterior->plan->model->main->body.count; i++)
        late_faults[i] = hold(posterior, graph, monitor, taken, late_faults[i]);
    compile_routine(posterior, graph, &stage->routine);
    posterior->start = stage->routine;
    finish_monitor(posterior, monitor, late_faults);
}
