// Traces the model plainly, to see what each draw is, what it sees, and what it is compared with.
#include "engine/methods/importance.h"
#include "engine/search/states/chart.h"
#include "engine/search/states/cuts.h"
#include "engine/trace/steps.h"

enum { MOST_RUNS = 600, LONGEST_ARRAY = 40, MOST_ELEMENTS = 16, GRID_OUTCOMES = 20 };

static const char GRID[] = "1e-9, 1e-8, 1e-7, 1e-6, 4e-6, 2e-5, 1e-4, 4e-4, 0.0015, 0.006, 0.02, "
                           "0.07, 0.2, 0.4, 0.65, 0.85, 0.96, 0.995, 0.9998";

// They have no atoms, and their cdf is exact.
static const char *const CONTINUOUS[] = {"exponential", "uniform", "weibull",  "gamma", "lognormal",
                                         "normal",      "lomax",   "rayleigh", "pareto"};

typedef struct {
    Term first;
    size_t runs; // that saw it
    bool varies;
} Feature;

// What the runs of one choice have shown. A run here is one that is written out in the graph.
typedef struct {
    ChoiceKind kind;
    size_t outcomes, runs;
    bool repeats, is_uniform, is_wait, is_compared, law_varies;
    Names texts;
    LIST(Feature) features;
    Term x; // of the last run in the deepest loop
    unsigned depth;
    Sights sights;
} Seen;

typedef struct {
    Arena *arena;
    const Space *space;
    Names names;
    LIST(Seen) seen;
    size_t traces;
    // These are no choices, but may make a chain.
    bool counts_vary; // the law of a repeated count does
    bool loops_units; // the user's loop calls unit()
} Survey;

static bool is_law(Value law, const char *name) {
    return law.law->library && strcmp(law.law->definition->name, name) == 0;
}

static ChoiceKind kind_of(Value law) {
    for (size_t i = 0; i < COUNT_OF(CONTINUOUS); i++)
        if (is_law(law, CONTINUOUS[i]))
            return CHOICE_GRID;
    return is_law(law, "bernoulli")     ? CHOICE_COIN
           : is_law(law, "categorical") ? CHOICE_CATEGORY
                                        : CHOICE_NONE;
}

const char *choice_name(const Space *space, Study *study) {
    const char *name = site_name(study->arena, study->tracer->site);
    const size_t number = names_find(&space->names, name);
    const Draw *draw = number == NOT_FOUND ? NULL : &space->draws.items[number];
    const char *element = draw && !draw->pooled && draw->elements.list.count <= MOST_ELEMENTS
                              ? site_element(study->arena, study->tracer->site)
                              : NULL;
    return element ? element : name;
}

static void see_array(Study *study, const char *name, Value value, Sights *sights) {
    Arena *arena = study->arena;
    if (!is_array(value) || value.kind == VALUE_ROWS || rank_of(value) != 1 ||
        length_of(value) > 16 * (size_t)LONGEST_ARRAY)
        return;
    const Array *array = unpack(study->tracer, value).array;
    Term sum = constant(0);
    for (size_t i = 0; i < array->count; i++) {
        if (array->items[i].kind != VALUE_NUMBER)
            return;
        sum = term_add(study->tracer->graph, sum, array->items[i].number);
    }
    if (array->count > 1)
        PUSH(arena, *sights, (Sight){arena_format(arena, "sum(%s)", name), sum});
    for (size_t i = 0; i < array->count && array->count <= LONGEST_ARRAY; i++)
        PUSH(arena, *sights,
             (Sight){arena_format(arena, "%s[%zu]", name, i + 1), array->items[i].number});
}

// The variables that a proposal could name, the model's first, and then the law's own argument.
static Sights look_around(Study *study, Value law) {
    Names names = {0};
    const Names *own = &study->frame->definition->variables;
    for (size_t i = 0; i < own->list.count; i++)
        names_add(study->arena, &names, own->list.items[i]);
    for (const Frame *frame = study->tracer->frame; frame; frame = frame->caller)
        for (size_t i = 0; i < frame->definition->variables.list.count; i++)
            names_add(study->arena, &names, frame->definition->variables.list.items[i]);
    Sights sights = {0};
    for (size_t i = 0; i < names.list.count; i++) {
        const char *name = names.list.items[i];
        const Value value = visible_value(study, name);
        if (strcmp(name, "original") == 0 || strcmp(name, "draw_number") == 0)
            continue;
        if (value.kind == VALUE_NUMBER)
            PUSH(study->arena, sights, (Sight){name, value.number});
        see_array(study, name, value, &sights);
    }
    if (is_law(law, "exponential"))
        PUSH(study->arena, sights, (Sight){"original.rate", frame_find(law.law, "rate").number});
    if (is_law(law, "bernoulli"))
        PUSH(study->arena, sights, (Sight){"original.p", frame_find(law.law, "p").number});
    return sights;
}

static void count_sights(Arena *arena, Seen *seen, const Sights *sights) {
    for (size_t i = 0; i < sights->count; i++) {
        const Sight sight = sights->items[i];
        if (seen->runs == 0) {
            names_add(arena, &seen->texts, arena_format(arena, "%s", sight.text));
            PUSH(arena, seen->features, (Feature){.first = sight.term});
        }
        const size_t number = names_find(&seen->texts, sight.text);
        if (number == NOT_FOUND)
            continue;
        Feature *feature = &seen->features.items[number];
        feature->runs++;
        feature->varies |= !is_constant(sight.term) || !same_term(sight.term, feature->first);
    }
}

static bool has_random_argument(Tracer *tracer, Value law, Place place) {
    for (size_t i = 0; i < law.law->definition->arguments.count; i++) {
        const Value argument = law.law->variables[i];
        const Terms terms = argument.kind == VALUE_NUMBER || is_array(argument)
                                ? flatten(tracer, argument, place)
                                : (Terms){0};
        for (size_t j = 0; j < terms.count; j++)
            if (!is_constant(terms.items[j]))
                return true;
    }
    return false;
}

static void note_run(Study *study, Value law, Term x, Place place) {
    Survey *survey = (Survey *)study->observer;
    const char *name = choice_name(survey->space, study);
    const ChoiceKind kind = kind_of(law);
    const size_t outcomes =
        kind == CHOICE_CATEGORY ? length_of(frame_find(law.law, "chances")) : (size_t)2;
    if (names_find(&survey->names, name) == NOT_FOUND) {
        names_add(survey->arena, &survey->names, arena_format(survey->arena, "%s", name));
        PUSH(survey->arena, survey->seen, (Seen){.kind = kind, .outcomes = outcomes});
    }
    Seen *seen = &survey->seen.items[names_find(&survey->names, name)];
    if (seen->kind != kind || seen->outcomes != outcomes || outcomes > MOST_OUTCOMES ||
        seen->runs >= MOST_RUNS * survey->traces)
        seen->kind = CHOICE_NONE;
    const unsigned depth = study->tracer->graph->current->depth;
    survey->counts_vary |= (depth > 0 || seen->runs >= survey->traces) &&
                           (is_law(law, "binomial") || is_law(law, "poisson")) &&
                           has_random_argument(study->tracer, law, place);
    if (seen->kind == CHOICE_NONE) {
        seen->runs++;
        return;
    }
    const Sights sights = look_around(study, law);
    count_sights(survey->arena, seen, &sights);
    seen->runs++;
    seen->repeats |= depth > 0 || seen->runs > survey->traces;
    seen->is_uniform = is_law(law, "uniform");
    seen->is_wait = is_law(law, "exponential") || is_law(law, "weibull");
    seen->law_varies |= has_random_argument(study->tracer, law, place);
    if (depth >= seen->depth && !is_constant(x)) {
        seen->x = x;
        seen->depth = depth;
        seen->sights = sights;
    }
}

static Value survey_law(Tracer *tracer, Value law, Place place) {
    Study *study = (Study *)tracer->rules;
    const Value drawn = STUDY_RULES.law(tracer, law, place);
    if (!study->samplers)
        note_run(study, law, drawn.kind == VALUE_NUMBER ? drawn.number : constant(0), place);
    return drawn;
}

static Value survey_call(Tracer *tracer, const Call *call) {
    const Study *study = (Study *)tracer->rules;
    const Builtin *builtin = call->function.builtin;
    if (builtin && builtin->run == draw_unit && !study->samplers && !tracer->frame->library)
        ((Survey *)study->observer)->loops_units |= tracer->graph->current->depth > 0;
    return STUDY_RULES.call(tracer, call);
}

static bool always_sees(const Seen *seen, const char *text) {
    const size_t number = names_find(&seen->texts, text);
    return number != NOT_FOUND && seen->features.items[number].runs == seen->runs;
}

// The state itself comes before what is worked out from it, which can tell no more.
static void list_features(Arena *arena, const Graph *graph, const Seen *seen, Choice *choice) {
    for (int derived = 0; derived < 2; derived++) {
        for (size_t i = 0; i < seen->sights.count && choice->features.count < MOST_FEATURES; i++) {
            const Sight sight = seen->sights.items[i];
            const bool worked_out =
                !is_constant(sight.term) && !strstr(sight.text, "sum(") &&
                graph_node(graph, term_node(sight.term))->kind == NODE_OPERATION;
            if (worked_out == derived &&
                seen->features.items[names_find(&seen->texts, sight.text)].varies)
                PUSH(arena, choice->features, arena_format(arena, "%s", sight.text));
        }
    }
}

static Choice choice_of(Arena *arena, Graph *graph, const char *name, Seen *seen) {
    Choice choice = {.name = name, .kind = seen->kind, .outcomes = seen->outcomes};
    size_t kept = 0;
    for (size_t i = 0; i < seen->sights.count; i++)
        if (always_sees(seen, seen->sights.items[i].text))
            seen->sights.items[kept++] = seen->sights.items[i];
    seen->sights.count = kept;
    list_features(arena, graph, seen, &choice);
    choice.is_branch = seen->kind != CHOICE_GRID;
    if (choice.is_branch)
        return choice;
    const Thresholds cuts = thresholds_of(graph, seen->x, &seen->sights);
    const bool cut =
        cuts.count > 0 && cuts.count < MOST_OUTCOMES && (seen->is_uniform || !cuts.incomplete);
    choice.kind = cut ? CHOICE_CUTS : CHOICE_GRID;
    // A wait's grid ends at its horizon, if that is known, so that no piece straddles it.
    const bool ends = seen->is_wait && cuts.count == 1;
    choice.outcomes = cut ? cuts.count + 1 : (size_t)GRID_OUTCOMES + ends;
    choice.levels = cut    ? arena_format(arena, "cdf(original, [%s])", cuts.text)
                    : ends ? arena_format(arena, "min([%s, 1], cdf(original, %s))", GRID, cuts.text)
                           : arena_format(arena, "[%s]", GRID);
    seen->is_compared = cuts.count > 0 || cuts.incomplete;
    choice.is_branch = cut && seen->is_uniform;
    seen->law_varies |= choice.is_branch;
    return choice;
}

static Graph *trace_scenario(Survey *survey, Ground *ground, size_t scenario) {
    ground_clear(ground);
    for (size_t i = 0; i < survey->seen.count; i++) {
        survey->seen.items[i].x = constant(0);
        survey->seen.items[i].depth = 0;
    }
    survey->traces++;
    Study *study = study_create(&ground->scratch, &ground->job, ground->model);
    study->observer = (struct Observer *)survey;
    study->rules.law = survey_law;
    study->rules.call = survey_call;
    study_trace(study, scenario_params(study->tracer, &ground->job, scenario));
    return study->tracer->graph;
}

// What the choices of a model do, taken together.
typedef struct {
    bool repeats, varies, waits, array_races;
    size_t deciding, racers;
} Traffic;

static void count_choice(Traffic *traffic, const Seen *seen, const Choice *choice) {
    const bool is_timed = seen->is_wait && seen->is_compared;
    const bool races = is_timed && choice->kind == CHOICE_GRID;
    traffic->repeats |= seen->repeats;
    traffic->varies |=
        seen->repeats && seen->law_varies && (!choice->levels || seen->is_wait || seen->is_uniform);
    traffic->waits |= seen->depth > 0 && is_timed;
    traffic->deciding += seen->depth > 0 && (seen->is_compared || choice->is_branch);
    traffic->racers += races;
    traffic->array_races |= races && strchr(choice->name, '[');
}

static bool repeats_any(const Space *space) {
    for (size_t d = 0; d < space->draws.count; d++)
        if (space->draws.items[d].repeats)
            return true;
    return false;
}

Chart *chart_survey(Arena *arena, Ground *ground) {
    Chart *chart = NEW(arena, Chart, 1);
    chart->space = &ground->space;
    if (!repeats_any(&ground->space))
        return chart;
    Survey survey = {.arena = arena, .space = &ground->space};
    // The proposal will run in every scenario, and may name only what they all have.
    for (size_t s = 0; s < scenario_count(&ground->job); s++)
        if (s != ground->scenario)
            trace_scenario(&survey, ground, s);
    Graph *graph = trace_scenario(&survey, ground, ground->scenario);
    Traffic traffic = {0};
    for (size_t i = 0; i < survey.seen.count && chart->choices.count <= MOST_CHOICES; i++) {
        Seen *seen = &survey.seen.items[i];
        if (seen->kind == CHOICE_NONE || is_constant(seen->x))
            continue;
        const Choice choice = choice_of(arena, graph, survey.names.list.items[i], seen);
        PUSH(arena, chart->choices, choice);
        count_choice(&traffic, seen, &choice);
    }
    chart->is_chain = traffic.varies || survey.counts_vary;
    chart->has_clock = (traffic.waits && traffic.deciding > 1) || survey.loops_units;
    chart->has_race = traffic.racers > 2 || traffic.array_races;
    if (!traffic.repeats || chart->choices.count > MOST_CHOICES)
        chart->choices.count = 0;
    return chart;
}
