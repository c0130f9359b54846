#include "engine/search/space.h"

#include "engine/methods/importance.h"
#include "engine/search/loops.h"

enum { MOST_STRETCHES = 32, MOST_NUMBERED = 100 };

typedef struct Observer {
    const Space *space;
    Space *growing;   // the same, while it is being surveyed
    Arena *surveyed;  // and its arena
    size_t within;    // draws that are moved as a whole, and are running
    Term *sums;       // of draws outside loops, which need not be carried through every loop
    size_t *tallies;  // of the others
    size_t *counters; // by draw: the tally of its runs, if they are numbered
    Terms *drawn;
} Observer;

static Study *study_of(const Tracer *tracer) {
    return (Study *)tracer->rules;
}

const char *site_element(Arena *arena, const Site *site) {
    const char *parent = site->parent ? site_element(arena, site->parent) : "";
    if (!parent)
        return NULL;
    const char *name = arena_format(arena, "%s%s%s", parent, site->parent ? "." : "",
                                    target_name(site->statement->targets.items[0])->name);
    for (size_t k = 0; k < site->index_count; k++) {
        if (!is_constant(site->indices[k]))
            return NULL;
        name = arena_format(arena, "%s[%.0f]", name, term_value(site->indices[k]));
    }
    return name;
}

static bool is_library_law(Value law, const char *name) {
    return law.law->library && strcmp(law.law->definition->name, name) == 0;
}

static Term field(Value law, const char *name) {
    const Value value = frame_find(law.law, name);
    return value.kind == VALUE_NUMBER ? value.number : constant(1);
}

// The quantiles of the rejection laws come from quadrature, which knows nothing of far tails.
static Family family_of(Value law) {
    const Definition *definition = law.law->definition;
    if (is_library_law(law, "exponential") || is_library_law(law, "gamma"))
        return FAMILY_RATE;
    if (is_library_law(law, "poisson"))
        return FAMILY_COUNT;
    if (is_library_law(law, "bernoulli") || is_library_law(law, "binomial"))
        return FAMILY_CHANCE;
    if (law.law->library && strstr(definition->name, "rejection"))
        return FAMILY_NONE;
    return member_find(definition, "invert") || member_find(definition, "from_unit") ? FAMILY_SCORE
                                                                                     : FAMILY_NONE;
}

static bool has_score(Family family) {
    return family != FAMILY_NONE && family != FAMILY_DRIFT;
}

static void survey_draw(Study *study, Draw seen) {
    const Observer *observer = study->observer;
    Space *space = observer->growing;
    Arena *arena = observer->surveyed;
    const char *name = site_name(study->arena, study->tracer->site);
    if (names_find(&space->names, name) == NOT_FOUND) {
        seen.name = arena_format(arena, "%s", name);
        names_add(arena, &space->names, seen.name);
        PUSH(arena, space->draws, seen);
    }
    Draw *draw = &space->draws.items[names_find(&space->names, name)];
    if (draw->family != seen.family)
        draw->family =
            has_score(draw->family) && has_score(seen.family) ? FAMILY_SCORE : FAMILY_NONE;
    if (draw->rate != seen.rate || study->job->sweep.count)
        draw->rate = NAN;
    if (draw->steps != seen.steps || draw->motions != seen.motions)
        draw->steps = draw->motions = 1;
    draw->looped |= study->tracer->graph->current->parent != NULL;
    const char *element = draw->pooled ? NULL : site_element(study->arena, study->tracer->site);
    draw->pooled |= !element || draw->elements.list.count > MAX_COORDINATES;
    draw->repeats |= draw->looped || (element && names_find(&draw->elements, element) != NOT_FOUND);
    if (element && names_find(&draw->elements, element) == NOT_FOUND)
        names_add(arena, &draw->elements, arena_format(arena, "%s", element));
}

// NULL unless the search moves it.
static const Draw *running_draw(Study *study, size_t *coordinate) {
    const Space *space = study->observer->space;
    const Site *site = study->tracer->site;
    const size_t number = names_find(&space->names, site_name(study->arena, site));
    if (number == NOT_FOUND || space->draws.items[number].family == FAMILY_NONE)
        return NULL;
    const Draw *draw = &space->draws.items[number];
    const char *name = draw->pooled ? NULL : site_element(study->arena, site);
    const size_t element = name ? names_find(&draw->elements, name) : 0;
    *coordinate = draw->first + element * draw_width(draw);
    return element == NOT_FOUND ? NULL : draw;
}

static void add_sums(Study *study, const Draw *draw, size_t coordinate,
                     const Term terms[SUM_COUNT]) {
    Tracer *tracer = study->tracer;
    for (size_t i = 0, at = coordinate * SUM_COUNT; i < SUM_COUNT; i++, at++) {
        Term *sum = &study->observer->sums[at];
        if (draw->looped)
            add_to_tally(tracer, study->observer->tallies[at], terms[i]);
        else
            *sum = term_add(tracer->graph, *sum,
                            term_where(tracer->graph, tracer->mask, terms[i], constant(0)));
    }
}

static void add_numbered(Study *study, const Draw *draw, const Term terms[SUM_COUNT]) {
    Tracer *tracer = study->tracer;
    const size_t counter = study->observer->counters[draw - study->observer->space->draws.items];
    const Term before = APPLY(tracer->graph, OP_MIN, tracer->tallies.items[counter],
                              constant((double)draw->count - 1));
    for (size_t j = 0; j < draw->count; j++) {
        const Term now = APPLY(tracer->graph, OP_EQUAL, before, constant((double)j));
        Term own[SUM_COUNT];
        for (size_t i = 0; i < SUM_COUNT; i++)
            own[i] = term_where(tracer->graph, now, terms[i], constant(0));
        add_sums(study, draw, draw->first + j, own);
    }
    add_to_tally(tracer, counter, constant(1));
}

static void add_number(Study *study, Value law, Term x) {
    Graph *graph = study->tracer->graph;
    size_t coordinate = 0;
    const Draw *draw = running_draw(study, &coordinate);
    if (!draw)
        return;
    PUSH(study->arena, *study->observer->drawn, x);
    const Term z = study->changes->score;
    Term terms[SUM_COUNT] = {x};
    if (draw->family == FAMILY_SCORE) {
        terms[0] = z;
        terms[1] = constant(1);
        terms[2] = term_multiply(graph, z, z);
    } else if (draw->family == FAMILY_RATE) {
        terms[0] = term_multiply(graph, field(law, "rate"), x);
        terms[1] = field(law, "shape");
    } else if (draw->family == FAMILY_COUNT) {
        terms[1] = field(law, "mean");
    } else {
        terms[1] = field(law, "n");
        terms[2] = term_multiply(graph, terms[1], field(law, "p"));
    }
    if (draw->numbered)
        add_numbered(study, draw, terms);
    else
        add_sums(study, draw, coordinate, terms);
}

static void add_motion(Study *study, const Call *wiener, Value path) {
    Tracer *tracer = study->tracer;
    size_t first = 0;
    const Draw *draw = running_draw(study, &first);
    const Terms times = flatten(tracer, wiener->values[0], wiener->place);
    const Terms points = flatten(tracer, path, wiener->place);
    const size_t motions = points.count / times.count;
    for (size_t m = 0; draw && m < motions; m++) {
        Term start = constant(0);
        Term since = constant(0);
        for (size_t step = 0; step < times.count; step++) {
            const size_t stretch = stretch_of(draw, step % draw->steps);
            if (step + 1 < times.count && stretch == stretch_of(draw, (step + 1) % draw->steps))
                continue;
            const Term end = points.items[step * motions + m];
            add_sums(study, draw, first + stretch * draw->motions + m % draw->motions,
                     (Term[SUM_COUNT]){term_subtract(tracer->graph, end, start),
                                       term_subtract(tracer->graph, times.items[step], since)});
            start = end;
            since = times.items[step];
        }
    }
}

static Value observe_law(Tracer *tracer, Value law, Place place) {
    Study *study = study_of(tracer);
    Observer *observer = study->observer;
    const Family family = family_of(law);
    const size_t loops = tracer->graph->loops.count;
    observer->within += family != FAMILY_NONE;
    const Value drawn = STUDY_RULES.law(tracer, law, place);
    observer->within -= family != FAMILY_NONE;
    for (size_t i = loops; family != FAMILY_NONE && i < tracer->graph->loops.count; i++)
        tracer->graph->loops.items[i]->turns.max_turns = SURE_TO_END;
    if (!observer->within && observer->surveyed)
        survey_draw(study, (Draw){.family = drawn.kind == VALUE_NUMBER ? family : FAMILY_NONE,
                                  .rate = term_value(field(law, "rate")),
                                  .steps = 1,
                                  .motions = 1});
    else if (!observer->within)
        add_number(study, law, drawn.number);
    return drawn;
}

static Value observe_call(Tracer *tracer, const Call *call) {
    Study *study = study_of(tracer);
    const Builtin *builtin = call->function.builtin;
    const Value drawn = STUDY_RULES.call(tracer, call);
    if (study->observer->within || is_laws(drawn))
        return drawn;
    Draw seen = {.steps = 1, .motions = 1};
    if (builtin)
        seen.family = builtin->run == draw_wiener ? FAMILY_DRIFT : FAMILY_SCORE;
    if (seen.family == FAMILY_DRIFT) {
        const Shape shape = shape_of(tracer, drawn, call->place);
        seen.steps = shape.sizes[0];
        seen.motions = shape_count(&shape) / seen.steps;
    }
    if (study->observer->surveyed)
        survey_draw(study, seen);
    else if (seen.family == FAMILY_DRIFT)
        add_motion(study, call, drawn);
    else if (seen.family == FAMILY_SCORE)
        add_number(study, (Value){0}, drawn.number);
    return drawn;
}

static const Path *trace_observed(Study *study, Observer *observer, size_t scenario) {
    study->observer = observer;
    study->rules.law = observe_law;
    study->rules.call = observe_call;
    const Path *path = study_trace(study, scenario_params(study->tracer, study->job, scenario));
    study->observer = NULL;
    return path;
}

void space_survey(Space *space, Arena *arena, Study *study, size_t scenario) {
    trace_observed(study, &(Observer){.space = space, .growing = space, .surveyed = arena},
                   scenario);
}

static size_t number_coordinates(Space *space) {
    size_t size = 0;
    for (size_t d = 0; d < space->draws.count; d++) {
        Draw *draw = &space->draws.items[d];
        const size_t elements = draw->pooled ? 1 : draw->elements.list.count;
        draw->first = size;
        draw->count = draw->family == FAMILY_NONE ? 0 : elements * draw_width(draw);
        size += draw->count;
    }
    return size;
}

// Makes the largest draw coarser; false if each has one coordinate.
static bool coarsen(Space *space) {
    Draw *largest = space->draws.items;
    for (size_t d = 0; d < space->draws.count; d++)
        if (space->draws.items[d].count > largest->count)
            largest = &space->draws.items[d];
    if (largest->stretches > 1)
        largest->stretches /= 2;
    else if (!largest->pooled)
        largest->pooled = true;
    else
        largest->steps = largest->motions = 1;
    return largest->count > 1;
}

void space_lay_out(Space *space, Arena *arena) {
    for (size_t d = 0; d < space->draws.count; d++) {
        Draw *draw = &space->draws.items[d];
        draw->stretches =
            draw->steps < MOST_STRETCHES || draw->numbered ? draw->steps : MOST_STRETCHES;
    }
    do
        space->size = number_coordinates(space);
    while (space->size > MAX_COORDINATES && coarsen(space));
    space->family = NEW(arena, Family, space->size);
    space->usual = NEW(arena, Sums, space->size);
    for (size_t d = 0; d < space->draws.count; d++)
        for (size_t j = 0; j < space->draws.items[d].count; j++)
            space->family[space->draws.items[d].first + j] = space->draws.items[d].family;
}

bool space_number_runs(Space *space) {
    bool any = false;
    for (size_t d = 0; d < space->draws.count; d++) {
        Draw *draw = &space->draws.items[d];
        if (!can_number(draw))
            continue;
        any = draw->numbered = draw->pooled = true;
        const double runs = space->usual[draw->first].a;
        draw->steps = (size_t)fmin(runs + 4 * sqrt(runs) + 8, MOST_NUMBERED);
    }
    return any;
}

const Path *space_trace(const Space *space, Study *study, size_t scenario, Term *sums,
                        Terms *drawn) {
    Terms *tallies = &study->tracer->tallies;
    Observer observer = {.space = space,
                         .sums = sums,
                         .drawn = drawn,
                         .counters = NEW(study->arena, size_t, space->draws.count),
                         .tallies = NEW(study->arena, size_t, (space->size * SUM_COUNT))};
    for (size_t d = 0; d < space->draws.count; d++) {
        const Draw *draw = &space->draws.items[d];
        if (draw->numbered) {
            observer.counters[d] = tallies->count;
            PUSH(study->arena, *tallies, constant(0));
        }
        for (size_t i = 0; draw->looped && i < draw->count * SUM_COUNT; i++) {
            observer.tallies[draw->first * SUM_COUNT + i] = tallies->count;
            PUSH(study->arena, *tallies, constant(0));
        }
    }
    const Path *path = trace_observed(study, &observer, scenario);
    for (size_t i = 0; i < space->size * SUM_COUNT; i++)
        if (observer.tallies[i])
            sums[i] = tallies->items[observer.tallies[i]];
    return path;
}
