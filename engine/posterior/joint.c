#include "engine/posterior/joint.h"

#include "engine/posterior/masses.h"

static const Latent *latent_at(const Joint *joint, size_t latent) {
    return &joint->posterior->latents.list.items[latent];
}

Value latent_value(const Joint *joint, size_t latent, const Term *terms) {
    const Latent *at = latent_at(joint, latent);
    return at->form == FORM_VECTOR || at->form == FORM_SHARES
               ? array_of(joint->tracing.tracer, terms + at->first, at->size)
               : number_value(terms[at->first]);
}

void set_latent(const Joint *joint, size_t latent, Value value, Term *terms) {
    const Latent *at = latent_at(joint, latent);
    const Terms numbers = flatten(joint->tracing.tracer, value, at->place);
    memcpy(terms + at->first, numbers.items, at->size * sizeof *terms);
}

static Value meet(Joint *joint, const Latent *latent, Value law) {
    Tracer *tracer = joint->tracing.tracer;
    Graph *graph = tracer->graph;
    const size_t number = (size_t)(latent - joint->posterior->latents.list.items);
    joint->met++;
    joint->laws[number] = law;
    if (joint->choose)
        joint->choose(joint, number);
    const Value x = latent_value(joint, number, joint->values);
    const Term density =
        latent->form == FORM_SCORE
            ? term_multiply(graph, term_multiply(graph, x.number, x.number), constant(-0.5))
            : log_density(tracer, law, x, latent->place);
    // Not by the tally, since it counts even where a branch skips the draw.
    split_sum(graph, (Summand){density, joint->tracing.statement}, &joint->tracing.densities);
    return x;
}

static Value joint_law(Tracer *tracer, Value law, Place place) {
    Joint *joint = (Joint *)tracer->rules;
    const Latent *latent = latent_of_law(&joint->posterior->latents, tracer);
    if (!latent || tracer->graph->current->parent)
        return sample_law(tracer, law, place);
    if (latent->form != FORM_SCORE)
        return meet(joint, latent, law);
    Value arguments[] = {law, meet(joint, latent, (Value){0})};
    return call_on_law(tracer, "_from_score", arguments, 2, place);
}

static Term joint_uniform(Tracer *tracer, uint64_t address, uint64_t rank) {
    Joint *joint = (Joint *)tracer->rules;
    const Latent *latent = latent_of_uniform(&joint->posterior->latents, address);
    if (!latent || tracer->graph->current->parent)
        return plain_uniform(tracer, address, rank);
    return term_normal_cdf(tracer->graph, meet(joint, latent, (Value){0}).number);
}

Joint *trace_joint(const Posterior *posterior, Tracer *tracer, Chooser *choose, void *context) {
    const Latents *latents = &posterior->latents;
    const Job *job = posterior->plan->job;
    Joint *joint = NEW(tracer->arena, Joint, 1);
    *joint = (Joint){.tracing = {{.call = make_call, .law = joint_law, .uniform = joint_uniform},
                                 .tracer = tracer},
                     .posterior = posterior,
                     .values = NEW(tracer->arena, Term, latents->size),
                     .laws = NEW(tracer->arena, Value, latents->list.count),
                     .choose = choose,
                     .context = context};
    for (size_t i = 0; i < latents->size; i++)
        joint->values[i] = graph_input(tracer->graph, posterior->values + i);
    trace_model(&joint->tracing, job, latents->written_out);
    if (!set_predictions_apart(&joint->tracing, &joint->tracing.uniforms) ||
        joint->met != latents->list.count)
        refuse(tracer->arena, job->procedure_place,
               "which draws the observations depend on cannot be told for this model; use "
               "`sampler: prior` or `sampler: sir`");
    guard_joint(joint);
    return joint;
}

void get_bounds(const Joint *joint, size_t latent, Value bounds[2]) {
    const Form form = latent_at(joint, latent)->form;
    const Value law = joint->laws[latent];
    const double low = form == FORM_SHARES ? 0 : -INFINITY;
    const bool scalar = form == FORM_REAL || form == FORM_COUNT;
    bounds[0] = number_value(scalar ? law_field(law, "low", low) : constant(low));
    bounds[1] = number_value(scalar ? law_field(law, "high", INFINITY) : constant(INFINITY));
}

Value with_bounds(const Joint *joint, size_t latent, const char *name, Value x) {
    Tracer *tracer = joint->tracing.tracer;
    const Latent *at = latent_at(joint, latent);
    Value arguments[3] = {x};
    get_bounds(joint, latent, arguments + 1);
    const char *special = arena_format(tracer->arena, "%s_shares", name);
    if (at->form == FORM_SHARES && model_find(tracer->model, special, true))
        name = special;
    return call_library(tracer, name, arguments, 3, at->place);
}

Value freed(const Joint *joint, size_t latent) {
    return with_bounds(joint, latent, "_freed", latent_value(joint, latent, joint->values));
}

Term log_stretch(const Joint *joint, size_t latent) {
    return with_bounds(joint, latent, "_log_stretch", latent_value(joint, latent, joint->values))
        .number;
}
