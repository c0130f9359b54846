// Tilts a process by giving its Brownian motions a drift. By Girsanov's theorem, the log of the
// density ratio is the sum over the steps of drift * dW - drift^2 dt / 2.
#include "engine/methods/importance.h"

typedef struct Drift {
    Rule **rules;
    const Rule *first;
    Value *tilts; // by proposal
    bool used;
    struct Drift *outer;
} Drift;

Drift *changes_enter_call(Study *study) {
    Changes *changes = study->changes;
    Rule **rules = changes_match(study);
    if (!rules)
        return NULL;
    Drift *drift = NEW(study->arena, Drift, 1);
    *drift = (Drift){rules, NULL, NEW(study->arena, Value, changes->count), false, changes->drift};
    for (size_t k = changes->count; k-- > 0;) {
        const bool tilts = rules[k] && rules[k]->change->tilt.place.source;
        drift->tilts[k] = tilts ? rule_value(study, rules[k], (Value){0}) : constant_value(0);
        drift->first = rules[k] && (tilts || !drift->first) ? rules[k] : drift->first;
    }
    return changes->drift = drift;
}

// A def that draws may end by giving a law, to which the rule then applies instead.
void changes_leave_call(Study *study, Drift *drift, Value drawn) {
    study->changes->drift = drift->outer;
    if (!is_laws(drawn))
        changes_count(study, drift->rules);
    bool replaces = false;
    for (size_t k = 0; k < study->changes->count; k++)
        replaces |= drift->rules[k] && !drift->rules[k]->change->tilt.place.source;
    if (!is_laws(drawn) && (replaces || !drift->used))
        refuse(study->arena, snippet_place(&drift->first->change->draw, 0),
               "'%s' is not drawn from one law, and %s; change the draws inside it\n%s.",
               drift->first->change->draw.text,
               drift->used ? "so takes only a {tilt: t}, which is the drift of its Brownian motion"
                           : "has no Brownian motion to tilt",
               list_draws(study->arena, &study->seen));
}

typedef struct {
    Tracer *tracer;
    const Term *times;
    size_t steps, motions;
} Motion;

// One drift for all, or one for each of several motions, for each step of one, or for each of both.
static Term *spread(const Motion *motion, Value tilt, Place place) {
    const Terms given = flatten(motion->tracer, tilt, place);
    const size_t count = motion->steps * motion->motions;
    if (given.count != 1 && given.count != motion->motions && given.count != count)
        refuse(motion->tracer->arena, place,
               "the process has %zu Brownian motion%s and %zu steps, but the tilt has %zu elements",
               motion->motions, motion->motions == 1 ? "" : "s", motion->steps, given.count);
    Term *drifts = NEW(motion->tracer->arena, Term, count);
    for (size_t i = 0; i < count; i++)
        drifts[i] = given.items[i % given.count];
    return drifts;
}

// Steps of equal drift are taken together, so a constant drift costs one term in all.
static bool ends_stretch(const Motion *motion, const Term *drifts, size_t i) {
    return i / motion->motions + 1 == motion->steps ||
           !same_term(drifts[i], drifts[i + motion->motions]);
}

static void add_drift(const Motion *motion, const Term *drifts, Term *points) {
    Graph *graph = motion->tracer->graph;
    for (size_t m = 0; m < motion->motions; m++) {
        Term since = constant(0);
        Term shift = constant(0);
        for (size_t step = 0, i = m; step < motion->steps; step++, i += motion->motions) {
            const Term span = term_subtract(graph, motion->times[step], since);
            const Term total = APPLY(graph, OP_FMA, drifts[i], span, shift);
            points[i] = term_add(graph, points[i], total);
            if (ends_stretch(motion, drifts, i)) {
                since = motion->times[step];
                shift = total;
            }
        }
    }
}

static Term log_ratio(const Motion *motion, const Term *drifts, const Term *points) {
    Graph *graph = motion->tracer->graph;
    Term ratio = constant(0);
    for (size_t m = 0; m < motion->motions; m++) {
        Term since = constant(0);
        Term start = constant(0);
        for (size_t step = 0, i = m; step < motion->steps; step++, i += motion->motions) {
            if (!ends_stretch(motion, drifts, i))
                continue;
            const Term span = term_subtract(graph, motion->times[step], since);
            const Term half = term_multiply(graph, drifts[i], constant(-0.5));
            const Term rise =
                APPLY(graph, OP_FMA, half, span, term_subtract(graph, points[i], start));
            if (term_value(drifts[i]) != 0)
                ratio = APPLY(graph, OP_FMA, drifts[i], rise, ratio);
            since = motion->times[step];
            start = points[i];
        }
    }
    return ratio;
}

// Derivatives are those of the model's own law, in which a path moves with its times but not with
// the tilt.
static const Term *drifts_to_add(const Motion *motion, Value drifts, Place place) {
    Tracer *tracer = motion->tracer;
    for (size_t step = 0; tracer->tracking && step < motion->steps; step++)
        if (graph_tracks(tracer->graph, motion->times[step]))
            tracer->tracking->unfit = "the times of a tilted process move with a parameter";
    return flatten(tracer,
                   tracer->tracking ? hold_value(tracer, drifts, constant(0), place) : drifts,
                   place)
        .items;
}

Value changes_drift(Study *study, const Call *wiener, Value path) {
    const Changes *changes = study->changes;
    Drift *drift = changes->drift;
    if (!drift)
        return path;
    Tracer *tracer = study->tracer;
    const Place place = drift->first->change->tilt.place;
    if (drift->outer)
        refuse(study->arena, place, "'%s' tilts this motion already",
               drift->outer->first->change->draw.text);
    drift->used = true;
    const Shape shape = shape_of(tracer, path, place);
    const Terms points = flatten(tracer, path, place);
    const Motion motion = {tracer, flatten(tracer, wiener->values[0], place).items, shape.sizes[0],
                           points.count / shape.sizes[0]};
    Value *drifts = NEW(study->arena, Value, changes->count);
    for (size_t k = 0; k < changes->count; k++)
        drifts[k] = array_of(tracer, spread(&motion, drift->tilts[k], place), points.count);
    add_drift(&motion, drifts_to_add(&motion, changes_choose(study, drifts, place), place),
              points.items);
    for (size_t k = 0; k < changes->count; k++)
        add_to_tally(tracer, changes->first_tally + k,
                     log_ratio(&motion, flatten(tracer, drifts[k], place).items, points.items));
    return unflatten(tracer, &shape, points.items);
}
