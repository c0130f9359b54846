#include "engine/search/search.h"

#include "engine/methods/importance.h"
#include "engine/search/climb.h"
#include "kernels/scalar_math.h"

enum { FIRST_TURNS = 1024, MOST_SCENARIOS = 6, CHECKED = 16384, MOST_DRAWS = 4096 };

static const double DEFENSIVE_CHANCE = 0.1;
static const double JUMP = 3; // in standard deviations
static const double POOR_EFFICIENCY = 0.02;
static const double FEWEST_EFFECTIVE_HITS = 40;

static const char CROWDED[] = "the event may have more regions than `auto` can cover, so the "
                              "estimates may be too low by far more than their errors";

typedef struct {
    Arena *arena;
    Found *found;
    Ground ground;
    Climber climber;
    Ascent ascents[2];
    Mixture *proposal; // over all the scenarios
    Names warnings;
    double efficiency; // the least share of effective hits in a last pilot
} Search;

static void warn(Search *search, const char *warning) {
    names_add(search->arena, &search->warnings, warning);
}

// Evenly spaced, with the first and the last.
static size_t nth_scenario(const Job *job, size_t n, size_t count) {
    return count > 1 ? n * (scenario_count(job) - 1) / (count - 1) : 0;
}

static size_t at_most(size_t count, size_t most) {
    return count < most ? count : most;
}

static void survey(Search *search) {
    Ground *ground = &search->ground;
    const size_t scenarios = scenario_count(&ground->job);
    for (size_t s = 0; s < scenarios; s++) {
        ground_clear(ground);
        space_survey(&ground->space, search->arena,
                     study_create(&ground->scratch, &ground->job, ground->model), s);
    }
}

static void lay_out(Search *search) {
    Ground *ground = &search->ground;
    space_lay_out(&ground->space, search->arena);
    if (ground->space.size == 0 || ground->space.size > MOST_DRAWS)
        refuse(search->arena, snippet_place(&ground->event, 0),
               "'auto' needs from 1 to %d names of draws that it can change, and the model has %zu",
               MOST_DRAWS, ground->space.size);
    search->climber = (Climber){ground, mixture_create(search->arena, &ground->space),
                                mixture_create(search->arena, &ground->space)};
    search->proposal = mixture_create(search->arena, &ground->space);
    for (size_t i = 0; i < 2; i++)
        search->ascents[i] = (Ascent){.mixture = mixture_create(search->arena, &ground->space),
                                      .whole = NEW(search->arena, Move, ground->space.size)};
}

// Under the model's own laws, finds how long its loops are, and the scales of its margins.
static const Trial *calibrate(Search *search) {
    Ground *ground = &search->ground;
    Mixture *original = search->climber.sampling;
    original->count = 0;
    mixture_add(original, 1);
    ground->endless = false;
    for (ground->turns = FIRST_TURNS;; ground->turns *= 8) {
        const Trial *trial = trial_run(ground, original, (Request){WHOLE_EVENT, 1, 0, false});
        if (trial->failed)
            return trial;
        ground->endless = trial->cuts > trial->ran / 16;
        if (!ground->endless || ground->turns >= MOST_TURNS_TRIED)
            break;
    }
    ground->turns = ground->endless ? FIRST_TURNS : ground->turns * 4;
    for (size_t goal = 0; goal == 0 || goal < ground->goal_count; goal++) {
        for (size_t m = 0; m < MAX_MARGINS; m++)
            ground->scales[goal][m] = 1;
        trial_run(ground, original, (Request){goal, 1, 0, true});
    }
    return NULL;
}

// As in "3.1e-20", even where a double would underflow.
static const char *spell_probability(Arena *arena, double log_probability) {
    if (!isfinite(log_probability))
        return "0";
    const double decades = log_probability / scalar_log(10);
    const int tenths = (int)(10 * scalar_pow(10, decades - floor(decades)));
    return arena_format(arena, "%d.%de%.0f", tenths / 10, tenths % 10, floor(decades));
}

static void compare(Search *search, const Ascent *a, const Ascent *b) {
    const double error = sqrt(1 / fmax(a->effective_hits, 4) + 1 / fmax(b->effective_hits, 4));
    if (!(fabs(a->log_probability - b->log_probability) < 4.5 * error))
        warn(search, arena_format(search->arena,
                                  "independent pilots of `auto` disagree on the probability of the "
                                  "event (%s and %s), so a region of it may have been missed, and "
                                  "the error may be far larger than shown; try other seeds",
                                  spell_probability(search->arena, a->log_probability),
                                  spell_probability(search->arena, b->log_probability)));
}

// Whether single runs of a draw have regions of their own, while later runs cannot.
static bool outruns_numbering(const Mixture *mixture) {
    const Space *space = mixture->space;
    for (size_t d = 0; d < space->draws.count; d++) {
        const Draw *draw = &space->draws.items[d];
        const size_t last = draw->first + draw->count - 1;
        for (size_t k = 0; draw->numbered && space->usual[last].a > 0 && k < mixture->count; k++)
            for (size_t j = draw->first; j < last; j++)
                if (fabs(component(mixture, k)[j].t - component(mixture, k)[last].t) > JUMP)
                    return true;
    }
    return false;
}

// Two independent ascents, joined. False if neither hit.
static bool search_scenario(Search *search) {
    Ascent *ascents = search->ascents;
    for (size_t i = 0; i < 2; i++) {
        ascents[i].mixture->count = ascents[i].goals_missed = 0;
        ascents[i].crowded = false;
        ascend(&search->climber, &ascents[i]);
    }
    if (!ascents[0].mixture->count && !ascents[1].mixture->count)
        return false;
    if (ascents[0].goals_missed && ascents[1].goals_missed)
        warn(search, "`auto` never hit one of the ways in which the event can happen; unless that "
                     "one is impossible, the estimates may leave it out");
    compare(search, &ascents[0], &ascents[1]);
    const Ascent first = ascents[0];
    mixture_include(ascents[0].mixture, ascents[1].mixture, 1);
    mixture_normalise(ascents[0].mixture);
    polish(&search->climber, &ascents[0], 0);
    if (ascents[0].crowded || ascents[1].crowded || outruns_numbering(ascents[0].mixture))
        warn(search, CROWDED);
    if (first.effective_hits > 0)
        compare(search, &first, &ascents[0]);
    return true;
}

// A component under which loops do not end is drawn towards the model's own laws. If they do not
// end under those either, it is dropped.
static bool shorten_loops(Search *search, const Trial *trial, bool last_chance) {
    Mixture *mixture = search->climber.sampling;
    bool changed = false;
    for (size_t k = mixture->count; k-- > 0;) {
        Move *moves = component(mixture, k);
        bool moved = false;
        for (size_t j = 0; trial->cuts_of[k] && j < mixture->space->size; j++) {
            moved |= !is_still(moves[j]);
            moves[j].t *= search->ground.endless ? 1.1 : 0.85;
        }
        if (moved && last_chance && mixture->count > 1)
            mixture_remove(mixture, k);
        changed |= moved;
    }
    return changed;
}

// Tries the mixture as the main run will use it, and adds it to the proposal.
static void accept(Search *search, double share) {
    enum { ATTEMPTS = 5 };
    Ground *ground = &search->ground;
    Mixture *mixture = search->climber.sampling;
    take_ascent(&search->climber, &search->ascents[0], 1);
    ground->turns = at_most(ground->turns * 16, 4 * (size_t)MOST_TURNS_TRIED);
    const Trial *trial = NULL;
    for (int attempt = 1; attempt <= ATTEMPTS; attempt++) {
        trial = trial_run(ground, mixture, (Request){WHOLE_EVENT, CHECKED, 0, false});
        if (!shorten_loops(search, trial, attempt == ATTEMPTS))
            break;
    }
    if (trial_runs_away(trial)) {
        search->efficiency = 0;
        warn(search, "`auto` dropped its proposal, under which a loop hardly ever ends and the "
                     "event is not hit; write one by hand");
        return;
    }
    search->efficiency = fmin(search->efficiency, trial->effective_hits / (double)trial->ran);
    if (trial->effective_hits < FEWEST_EFFECTIVE_HITS * (double)trial->ran / CHECKED + 10)
        warn(search, "`auto` found no proposal that suits the event: a few weights dominated its "
                     "last pilot, so the error may be far larger than shown");
    mixture_normalise(mixture);
    if (search->proposal->count + mixture->count >= MAX_COMPONENTS_HELD)
        warn(search, CROWDED);
    for (size_t k = 0; k < mixture->count && search->proposal->count + 1 < MAX_COMPONENTS_HELD; k++)
        memcpy(mixture_add(search->proposal, share * mixture->chances[k]), component(mixture, k),
               ground->space.size * sizeof(Move));
}

// Whether the job asks for nothing but the event's probability.
static bool asks_only_event(Ground *ground) {
    ground_clear(ground);
    Study *study = study_create(&ground->scratch, &ground->job, ground->model);
    const Path *path = study_trace(study, scenario_params(study->tracer, &ground->job, 0));
    const Term event = event_of(study, &ground->event, path);
    for (size_t i = 0; i < ground->job.estimate.count; i++) {
        const Definition *name = parse_expression(&ground->scratch, &ground->job.estimate.items[i]);
        const Value value = trace_expression(study->tracer, name, path->variables);
        if (value.kind != VALUE_NUMBER ||
            !(same_term(value.number, event) || is_constant(value.number)))
            return false;
    }
    return ground->job.estimate.count > 0 && ground->job.derive.count == 0;
}

static void search_scenarios(Search *search) {
    Ground *ground = &search->ground;
    lay_out(search);
    search->warnings = (Names){0};
    search->efficiency = 1;
    const size_t count = at_most(scenario_count(&ground->job), MOST_SCENARIOS);
    bool endless = false;
    for (size_t n = 0; n < count; n++) {
        ground->scenario = nth_scenario(&ground->job, n, count);
        const Trial *failed = calibrate(search);
        endless |= ground->endless;
        if (failed)
            warn(search, arena_format(
                             search->arena, "a pilot run failed, so `auto` did not search: %.*s",
                             (int)strcspn(failed->failure.message, "\n"), failed->failure.message));
        else if (search_scenario(search))
            accept(search, (1 - DEFENSIVE_CHANCE) / (double)count);
        else
            warn(search, arena_format(search->arena,
                                      "`auto` found no hit of the event%s, even with the draws "
                                      "widened, so it has no proposal for it; the event may be "
                                      "impossible, or need a condition that shows how near it is",
                                      count > 1 ? " in some scenario" : ""));
    }
    if (count < scenario_count(&ground->job))
        warn(search, "`auto` searched only 6 of the scenarios, evenly spaced; its proposal may not "
                     "suit the others");
    if (search->proposal->count && endless && !asks_only_event(ground))
        warn(search, "under the model's own laws a loop often runs for over 65,536 turns, so "
                     "`auto` keeps no defensive component; the estimates hold only for outputs "
                     "that are 0 outside the event");
    if (search->proposal->count && !endless)
        mixture_add(search->proposal, DEFENSIVE_CHANCE);
    if (search->proposal->count)
        search->found->text = spell_mixture(search->arena, search->proposal, false);
}

// A large shift of every run suits only the paths with the fewest runs, and hides the others.
static bool shifts_runs_far(const Mixture *mixture) {
    const Space *space = mixture->space;
    for (size_t d = 0; d < space->draws.count; d++) {
        const Draw *draw = &space->draws.items[d];
        for (size_t k = 0; can_number(draw) && k < mixture->count; k++)
            if (fabs(component(mixture, k)[draw->first].t) > JUMP)
                return true;
    }
    return false;
}

static void run_search(void *context) {
    Search *search = context;
    Ground *ground = &search->ground;
    ground->scratch = (Arena){.escape = search->arena->escape, .error = search->arena->error};
    ground->model = model_load(search->arena, &ground->job.model, ground->job.shelf);
    survey(search);
    search_scenarios(search);
    Names warnings = search->warnings;
    // Perhaps the event needs one large draw in a loop, rather than many larger ones.
    const char *text = search->found->text;
    const double efficiency = text && !shifts_runs_far(search->proposal) ? search->efficiency : 0;
    if (efficiency < POOR_EFFICIENCY && space_number_runs(&ground->space)) {
        search_scenarios(search);
        if (search->proposal->count && search->efficiency > efficiency)
            warnings = search->warnings;
        else
            search->found->text = text;
    }
    for (size_t i = 0; i < warnings.list.count; i++)
        PUSH(search->arena, search->found->warnings, warnings.list.items[i]);
}

bool search_proposals(Arena *arena, const Job *job, const Kernels *kernels, uint64_t key,
                      Watch watch, Found *found) {
    Search *search = NEW(arena, Search, 1);
    *search = (Search){.arena = arena,
                       .found = found,
                       .ground = {.job = *job,
                                  .event = job->importance.event,
                                  .kernels = kernels,
                                  .watch = watch,
                                  .key = key}};
    search->ground.job.sampling = (Sampling){0};
    const bool ok = arena_guard(arena, arena->error, run_search, search);
    ground_clear(&search->ground);
    return ok;
}
