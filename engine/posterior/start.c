// The routines of the warm-up that move no chain: one tries a starting point, and one surveys.
#include "engine/base/hash.h"
#include "engine/posterior/masses.h"

enum { MANY_LATENTS = 200 }; // whose samplers would make a large graph

typedef struct {
    Term *scales;
    Term factors[2]; // for continuous draws, and for counts
} Starting;

// Usually near 1, but now and then vastly smaller or greater.
static Term random_factor(Graph *graph, uint64_t which) {
    const Term z = APPLY(graph, OP_INVERSE_NORMAL, graph_uniform(graph, hash_pair(which, 0)));
    const Term spread = term_multiply(graph, graph_setting(graph, SETTING_SPREAD),
                                      graph_uniform(graph, hash_pair(which, 1)));
    return APPLY(graph, OP_EXP, term_multiply(graph, spread, z));
}

static void choose_start(Joint *joint, size_t number) {
    static const char *const STARTS[] = {[FORM_REAL] = "_start",
                                         [FORM_COUNT] = "_start_count",
                                         [FORM_VECTOR] = "_start_vector",
                                         [FORM_SHARES] = "_start_shares"};
    const Starting *starting = joint->context;
    Tracer *tracer = joint->tracing.tracer;
    Graph *graph = tracer->graph;
    const Latent *latent = &joint->posterior->latents.list.items[number];
    const Term factor = starting->factors[latent->form == FORM_COUNT];
    if (latent->form == FORM_SCORE) {
        const Term z = APPLY(graph, OP_INVERSE_NORMAL, graph_uniform(graph, latent->key));
        joint->values[latent->first] = term_multiply(graph, z, factor);
        starting->scales[latent->first] = constant(1);
        return;
    }
    const double draws = joint->posterior->latents.list.count > MANY_LATENTS ? 1 : 3;
    Value arguments[] = {joint->laws[number], [3] = number_value(factor), constant_value(draws)};
    get_bounds(joint, number, arguments + 1);
    const Value results = call_library(tracer, STARTS[latent->form], arguments, 5, latent->place);
    set_latent(joint, number, results.array->items[0], joint->values);
    set_latent(joint, number, results.array->items[1], starting->scales);
}

void build_start(Posterior *posterior) {
    const Latents *latents = &posterior->latents;
    Tracer *tracer = chain_tracer(posterior);
    Graph *graph = tracer->graph;
    Starting starting = {
        NEW(posterior->arena, Term, latents->size),
        {random_factor(graph, hash_text("stray")), random_factor(graph, hash_text("stray count"))}};
    const Joint *joint = trace_joint(posterior, tracer, choose_start, &starting);
    probe_for_jumps(joint);
    const Term density = add_up(graph, &joint->tracing.densities);
    Term whole = density; // a draw on its very bound has no free coordinate
    for (size_t i = 0; i < latents->list.count; i++)
        if (latents->list.items[i].form != FORM_COUNT)
            whole = term_add(graph, whole, log_stretch(joint, i));
    const Term blamed = first_to_blame(&joint->tracing);
    const Term waiting =
        APPLY(graph, OP_EQUAL, graph_input(graph, ROW_DENSITY), constant(-INFINITY));
    const Term sound = APPLY(graph, OP_AND, term_not(graph, blamed), term_is_finite(graph, whole));
    const Term taken = term_holds(graph, APPLY(graph, OP_AND, waiting, sound));
    Routine *routine = &posterior->start;
    replace_row(graph, routine, ROW_DENSITY, taken, density);
    replace_row(graph, routine, ROW_BLAME, term_not(graph, graph_input(graph, ROW_BLAME)), blamed);
    for (size_t i = 0; i < latents->size; i++) {
        replace_row(graph, routine, posterior->values + i, taken, joint->values[i]);
        replace_row(graph, routine, posterior->scales + i, taken, starting.scales[i]);
    }
    compile_routine(posterior, graph, routine);
}

// A chain's step sizes stand for the volume of the region that it is in.
static Term log_volume(const Joint *joint, const Move *move) {
    Graph *graph = joint->tracing.tracer->graph;
    Term sum = constant(0);
    for (size_t i = 0; i < move->latents.count; i++)
        sum = term_add(graph, sum, log_stretch(joint, move->latents.items[i]));
    for (size_t i = 0; i < move->coordinates.count; i++) {
        const Term scale =
            graph_input(graph, joint->posterior->scales + move->coordinates.items[i]);
        sum = term_add(graph, sum, APPLY(graph, OP_LOG, scale));
    }
    return sum;
}

void build_survey(Posterior *posterior) {
    Tracer *tracer = chain_tracer(posterior);
    Graph *graph = tracer->graph;
    const Joint *joint = trace_joint(posterior, tracer, NULL, NULL);
    Term *frees = NEW(posterior->arena, Term, posterior->latents.size);
    Term merit = add_up(graph, &joint->tracing.densities);
    for (size_t s = 0; s < posterior->stages.count; s++) {
        const Stage *stage = &posterior->stages.items[s];
        for (const Move *move = stage->moves.items; move < stage->moves.items + stage->moves.count;
             move++) {
            if (move->kind == MOVE_WALK && !move->carried.count)
                merit = term_add(graph, merit, log_volume(joint, move));
            for (size_t i = 0; move->matrix && i < move->latents.count; i++)
                set_latent(joint, move->latents.items[i], freed(joint, move->latents.items[i]),
                           frees);
            for (size_t i = 0; move->matrix && i < move->coordinates.count; i++)
                write_row(graph, &posterior->survey, posterior->frees + move->coordinates.items[i],
                          frees[move->coordinates.items[i]]);
        }
    }
    write_row(graph, &posterior->survey, ROW_MERIT, merit);
    compile_routine(posterior, graph, &posterior->survey);
}
