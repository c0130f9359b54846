#include "engine/fit/mcem/cliques.h"

#include "engine/base/hash.h"
#include "engine/graph/derivative.h"
#include "engine/posterior/masses.h"
#include "engine/tile/program.h"

enum { MAX_SCORES = 1000000 };
static const double FARTHEST = 700; // of a free coordinate that a draw on its bound starts from

static const Latent *latent_at(const Joint *joint, size_t number) {
    return &joint->posterior->latents.list.items[number];
}

static bool is_confined(const Latent *latent) {
    return latent->form == FORM_REAL || latent->form == FORM_SHARES;
}

// So no step leaves a law's support, and a support that moves with the parameters leaves the
// density smooth in them.
static void confine(Joint *joint, size_t number) {
    if (!is_confined(latent_at(joint, number)))
        return;
    const Value free = latent_value(joint, number, joint->values);
    set_latent(joint, number, with_bounds(joint, number, "_confined", free), joint->values);
    split_sum(joint->tracing.tracer->graph,
              (Summand){log_stretch(joint, number), joint->tracing.statement},
              &joint->tracing.densities);
}

static void draw_afresh(Joint *joint, size_t number) {
    Tracer *tracer = joint->tracing.tracer;
    Graph *graph = tracer->graph;
    const Latent *latent = latent_at(joint, number);
    const Term uniform = graph_uniform(graph, hash_pair(hash_text("start"), number));
    Value drawn = latent->form == FORM_SCORE
                      ? number_value(APPLY(graph, OP_INVERSE_NORMAL, uniform))
                      : sample_plainly(tracer, joint->laws[number], latent->place);
    set_latent(joint, number, drawn, joint->values);
    Term *numbers = joint->context;
    set_latent(joint, number, is_confined(latent) ? freed(joint, number) : drawn, numbers);
    for (Term *x = numbers + latent->first; x < numbers + latent->first + latent->size; x++) {
        const Term bounded =
            APPLY(graph, OP_MAX, APPLY(graph, OP_MIN, *x, constant(FARTHEST)), constant(-FARTHEST));
        *x = term_where(graph, term_is_finite(graph, *x), *x, bounded);
    }
}

static Joint *trace(const Posterior *posterior, Chooser *choose, void *context) {
    Tracer *tracer = lenient_tracer(posterior->arena, posterior->plan->job, posterior->plan->model);
    tracer->most_written = SIZE_MAX; // a loop over rows would tie all their latents together
    return trace_joint(posterior, tracer, choose, context);
}

static const Program *compile(Graph *graph, const Term *outputs, size_t count) {
    graph->optional = false;
    for (size_t i = 0; i < count; i++)
        graph_output(graph, outputs[i]);
    return program_compile(graph, ORDER_FOR_SPEED);
}

static const Program *compile_start(const Posterior *posterior) {
    Term *numbers = NEW(posterior->arena, Term, posterior->latents.size);
    const Joint *joint = trace(posterior, draw_afresh, numbers);
    probe_for_jumps(joint);
    return compile(joint->tracing.tracer->graph, numbers, posterior->latents.size);
}

static Term density_or(Graph *graph, Term density, Term faults, double otherwise) {
    const Term sound =
        APPLY(graph, OP_AND, term_is_finite(graph, density), term_not(graph, faults));
    return term_where(graph, term_holds(graph, sound), density, constant(otherwise));
}

static void compile_cliques(const Posterior *posterior, LatentModel *model) {
    Arena *arena = posterior->arena;
    const Place place = posterior->plan->job->procedure_place;
    const Joint *joint = trace(posterior, confine, NULL);
    Graph *graph = joint->tracing.tracer->graph;
    const Cliques cliques = find_cliques(&joint->tracing, place);
    bool *fixed = NEW(arena, bool, model->size);
    model->whole = NEW(arena, bool, model->size);
    for (size_t i = 0; i < posterior->latents.list.count; i++) {
        const Latent *latent = latent_at(joint, i);
        model->whole[latent->first] = latent->form == FORM_COUNT;
        fixed[latent->first + latent->size - 1] = latent->form == FORM_SHARES;
    }
    colour_numbers(arena, model, &cliques, fixed, place);
    Term *outputs = NEW(arena, Term, cliques.count);
    for (size_t c = 0; c < cliques.count; c++)
        outputs[c] =
            density_or(graph, cliques.items[c].density, cliques.items[c].faults, IMPOSSIBLE);
    model->cliques = compile(graph, outputs, cliques.count);
}

static void demand_effect(Arena *arena, const FitRequest *request, size_t unknown,
                          const Term *scores, size_t count) {
    for (size_t b = 0; b < count; b++)
        if (term_value(scores[b]) != 0)
            return;
    size_t k = request->over.count - 1;
    while (request->over.items[k].first > unknown)
        k--;
    refuse(arena, request->over.items[k].place,
           "the likelihood does not depend smoothly on '%s'; use it as an argument of a law, as in "
           "`z ~ bernoulli(p)` rather than `U < p`",
           request->labels.items[unknown]);
}

static void compile_score(const Posterior *posterior, LatentModel *model,
                          const FitRequest *request) {
    Arena *arena = posterior->arena;
    const Place place = posterior->plan->job->procedure_place;
    const Joint *joint = trace(posterior, confine, NULL);
    Graph *graph = joint->tracing.tracer->graph;
    Cliques cliques = find_cliques(&joint->tracing, place);
    find_blocks(arena, model, &cliques);
    const size_t count = model->block_count;
    if (count * request->count > MAX_SCORES)
        refuse(arena, place,
               "the parameters times the separate latents pass the limit of 1,000,000");
    Term *blocks = NEW(arena, Term, count);
    Term *unknowns = NEW(arena, Term, request->count);
    Term *outputs = NEW(arena, Term, count * request->count + 1);
    Term *total = &outputs[count * request->count];
    for (const Clique *clique = cliques.items; clique < cliques.items + cliques.count; clique++) {
        blocks[clique->block] = term_add(graph, blocks[clique->block], clique->density);
        *total = term_add(graph, *total, clique->density);
    }
    *total = density_or(graph, *total, add_up(graph, &joint->tracing.faults), NAN);
    for (size_t j = 0; j < request->count; j++)
        unknowns[j] = graph_setting(graph, j);
    const Term *slopes = differentiate(graph, &(Jacobian){blocks, unknowns, count, request->count});
    for (size_t j = 0; j < request->count; j++) {
        for (size_t b = 0; b < count; b++)
            outputs[j * count + b] = slopes[b * request->count + j];
        demand_effect(arena, request, j, outputs + j * count, count);
    }
    model->score = compile(graph, outputs, count * request->count + 1);
}

// The same job, as a posterior of the latents with the unknowns for settings.
static Plan *as_posterior(Plan *plan, const FitRequest *request) {
    Arena *arena = &plan->arena;
    Job *job = arena_copy(arena, plan->job, 1, sizeof *job);
    size_t *settings = NEW(arena, size_t, job->params.count);
    for (size_t k = 0; k < request->over.count; k++)
        settings[request->over.items[k].parameter] = request->over.items[k].first + 1;
    job->settings = settings;
    job->request = NEW(arena, PosteriorRequest, 1);
    return arena_copy(arena, &(Plan){.job = job, .model = plan->model}, 1, sizeof *plan);
}

LatentModel latent_model_create(Plan *plan, const FitRequest *request) {
    Arena *arena = &plan->arena;
    Posterior posterior = {.plan = as_posterior(plan, request), .arena = arena};
    const Latents *latents = &posterior.latents;
    posterior.latents = find_latents(arena, posterior.plan->job, plan->model);
    if (!latents->observes || !latents->size)
        refuse(arena, plan->job->procedure_place,
               "Monte Carlo EM needs an `observe` or `factor` that depends on a draw; without one, "
               "leave out 'fit.method'");
    if (latents->looped)
        refuse(arena, latents->looped->place,
               "Monte Carlo EM needs a fixed number of latent draws, but '%s' is in a loop of "
               "random length",
               latents->looped->name);
    for (size_t i = 0; i < latents->warnings.list.count; i++)
        PUSH(arena, plan->warnings, latents->warnings.list.items[i]);
    LatentModel model = {.size = latents->size, .start = compile_start(&posterior)};
    compile_cliques(&posterior, &model);
    compile_score(&posterior, &model, request);
    return model;
}
