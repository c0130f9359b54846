#include "engine/posterior/masses.h"

#include "engine/base/hash.h"
#include "engine/graph/zeros.h"
#include "engine/trace/pinches.h"

#include <stdlib.h>

const char OWN_LAW_MISSES_MASS[] =
    "the prior of this draw has a point mass, as a normal has where its sd is 0, and a law of your "
    "own would miss it; give that law to a draw with a density, as to Z in `Z ~ normal(); X = "
    "sqrt(N) * Z`";

static const char OBSERVED_ON_MASS[] =
    "an observed value sits on a point mass that this law has only for some values of the "
    "unknowns, and its chance cannot be weighed against a density; observe from one law that "
    "always has the mass, as in `mixture([p, 1 - p], [normal(0, 0), ...])`, or state its cause, as "
    "in `if y == 0 { factor log(N == 0) } else { observe ... }`";

static const char HIDDEN_JUMP[] =
    "the cdf of this law jumps, and a chain that walks by its density would miss the point mass; "
    "draw by inversion, as in `U ~ uniform(); X = quantile(law, U)`";

static Value note_width(Tracer *tracer, const Value *law, Place place, const void *context) {
    (void)context;
    Tracing *tracing = (Tracing *)tracer->rules;
    const Term width = ask_aside(tracer, "_loose_width", *law, place).number;
    if (!(term_value(width) > 0))
        PUSH(tracer->arena, tracing->observed,
             (Observation){width, tracing->statement, user_place(tracer, place)});
    return constant_value(0);
}

void note_observed(Tracer *tracer, Value laws, Place place) {
    const size_t steps = tracer->steps; // so that each trace unrolls alike
    broadcast(tracer, &(Broadcast){note_width, .count = 1, .place = place}, &laws);
    tracer->steps = steps;
}

Observations loose_observations(const Tracing *tracing) {
    const Graph *graph = tracing->tracer->graph;
    const Observations *all = &tracing->observed;
    Term *widths = NEW(graph->arena, Term, all->count);
    for (size_t i = 0; i < all->count; i++)
        widths[i] = all->items[i].width;
    const bool *vanishes = may_vanish(graph, widths, all->count);
    Observations loose = {0};
    for (size_t i = 0; i < all->count; i++)
        if (vanishes[i] &&
            (!loose.count || loose.items[loose.count - 1].statement != all->items[i].statement))
            PUSH(graph->arena, loose, all->items[i]);
    return loose;
}

static void refuse_where(Graph *graph, Term test, Place place, const char *message) {
    check_always(graph, (Check){place, message, .refuses = true}, constant(1),
                 term_not(graph, term_holds(graph, test)));
}

typedef struct {
    uint64_t inputs; // a hash of them
    size_t order;
    Term term;
} Piece;

static int compare_pieces(const void *left, const void *right) {
    const Piece *a = left;
    const Piece *b = right;
    return a->inputs != b->inputs ? (a->inputs > b->inputs) - (a->inputs < b->inputs)
                                  : (a->order > b->order) - (a->order < b->order);
}

// Summands of the same unknowns are added first, as one of them may rule the state out. The others
// cannot, since separate unknowns move at once.
static Term is_infinite(const Tracing *tracing, Ancestry *ancestry, size_t statement) {
    Graph *graph = tracing->tracer->graph;
    LIST(Piece) pieces = {0};
    for (size_t i = 0; i < tracing->densities.count; i++) {
        if (tracing->densities.items[i].statement != statement)
            continue;
        Piece piece = {.order = i, .term = tracing->densities.items[i].term};
        const Numbers inputs = inputs_of(ancestry, piece.term);
        for (size_t k = 0; k < inputs.count; k++)
            piece.inputs += hash_pair(1, inputs.items[k]);
        PUSH(graph->arena, pieces, piece);
    }
    if (pieces.count)
        qsort(pieces.items, pieces.count, sizeof(Piece), compare_pieces);
    Term any = constant(0);
    Term sum = constant(0);
    for (size_t i = 0; i < pieces.count; i++) {
        sum = term_add(graph, sum, pieces.items[i].term);
        if (i + 1 < pieces.count && pieces.items[i + 1].inputs == pieces.items[i].inputs)
            continue;
        any = APPLY(graph, OP_OR, any,
                    term_holds(graph, APPLY(graph, OP_EQUAL, sum, constant(INFINITY))));
        sum = constant(0);
    }
    return any;
}

void guard_observations(const Tracing *tracing, const Observations *loose) {
    Graph *graph = tracing->tracer->graph;
    if (!loose->count)
        return;
    const Term valid = term_not(graph, add_up(graph, &tracing->faults));
    Ancestry ancestry = ancestry_create(graph);
    for (const Observation *at = loose->items; at < loose->items + loose->count; at++)
        refuse_where(graph,
                     APPLY(graph, OP_AND, valid, is_infinite(tracing, &ancestry, at->statement)),
                     at->place, OBSERVED_ON_MASS);
}

void guard_joint(const Joint *joint) {
    const Latents *latents = &joint->posterior->latents;
    Tracer *tracer = joint->tracing.tracer;
    Graph *graph = tracer->graph;
    guard_observations(&joint->tracing, &latents->loose);
    Term valid = constant(1); // until it is needed
    for (size_t i = 0; i < latents->list.count; i++) {
        const Latent *latent = &latents->list.items[i];
        if (!latent->pinched)
            continue;
        if (is_constant(valid))
            valid = term_not(graph, add_up(graph, &joint->tracing.faults));
        const Term width = ask_aside(tracer, "_least_width", joint->laws[i], latent->place).number;
        refuse_where(graph, APPLY(graph, OP_AND, valid, term_not(graph, width)),
                     snippet_place(&latents->own[latent->own].request->law, 0),
                     OWN_LAW_MISSES_MASS);
    }
}

static Term has_mass(Tracer *tracer, Value law, Term x, Place place) {
    const Value chance =
        call_on_law(tracer, "_log_point_mass", (Value[]){law, number_value(x)}, 2, place);
    return APPLY(tracer->graph, OP_LESS, constant(-INFINITY), number_of(tracer, chance, place));
}

void probe_for_jumps(const Joint *joint) {
    const Latents *latents = &joint->posterior->latents;
    Tracer *tracer = joint->tracing.tracer;
    for (size_t i = 0; i < latents->list.count; i++) {
        const Latent *latent = &latents->list.items[i];
        if (!latent->may_jump)
            continue;
        const Term x = sample_plainly(tracer, joint->laws[i], latent->place).number;
        refuse_where(tracer->graph, has_mass(tracer, joint->laws[i], x, latent->place),
                     latent->place, HIDDEN_JUMP);
    }
}

static void demand_mass(Tracer *tracer, Value prior, Value proposal, Term x, Place place) {
    Graph *graph = tracer->graph;
    const Term missed = APPLY(graph, OP_AND, has_mass(tracer, prior, x, place),
                              term_not(graph, has_mass(tracer, proposal, x, place)));
    refuse_where(graph, APPLY(graph, OP_AND, tracer->mask, missed), place, OWN_LAW_MISSES_MASS);
}

static Term log_chance(Tracer *tracer, Value law, Value x, Value other, Place place) {
    return number_of(tracer, call_on_law(tracer, "_log_chance", (Value[]){law, x, other}, 3, place),
                     place);
}

Term log_prior_ratio(Tracer *tracer, Value prior, Value proposal, Value x, Place place) {
    const Pinches own = law_pinches(tracer, prior, place);
    const Pinches other = law_pinches(tracer, proposal, place);
    if (x.kind != VALUE_NUMBER ||
        !(own.widths.count || own.hidden || other.widths.count || other.hidden))
        return term_subtract(tracer->graph, log_density(tracer, prior, x, place),
                             log_density(tracer, proposal, x, place));
    for (size_t i = 0; i < own.places.count; i++)
        demand_mass(tracer, prior, proposal, own.places.items[i], place);
    if (own.hidden)
        demand_mass(tracer, prior, proposal, sample_plainly(tracer, prior, place).number, place);
    return term_subtract(tracer->graph, log_chance(tracer, prior, x, proposal, place),
                         log_chance(tracer, proposal, x, prior, place));
}
