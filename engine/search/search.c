#include "engine/search/search.h"

#include "engine/methods/importance.h"
#include "engine/search/climb.h"
#include "engine/search/states/follow.h"

enum { FIRST_TURNS = 1024, MOST_SCENARIOS = 6, MOST_DRAWS = 4096 };

static const double DEFENSIVE_CHANCE = 0.1;
static const double JUMP = 3; // in standard deviations
static const double POOR_EFFICIENCY = 0.02;
// A model with a state can hide much of its event in rare large weights, so more is asked of it.
static const double POOR_WITH_STATE = 0.05;
static const double GOOD_FOR_STATES = 0.15;
static const double GOOD_BY_CLOCK = 0.5;

static const uint64_t ALLOWANCE = 4000000000; // in additions, for plain moves that may run away

static const char DROPPED[] = "`auto` dropped its proposal, under which a loop hardly ever ends; "
                              "write one by hand";
static const char CROWDED[] = "the event may have more regions than `auto` can cover, so the "
                              "estimates may be too low by far more than their errors";

typedef struct {
    Arena *arena;
    Found *found;
    Ground ground;
    Climber climber;
    Ascent ascents[2];
    Mixture *proposal; // over all the scenarios
    Attempt attempt;   // the one under way
    void (*make_attempt)(void *search);
} Search;

static void warn(Search *search, const char *warning) {
    attempt_warn(&search->attempt, warning);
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

static Finding finding_of(const Ascent *ascent) {
    return (Finding){ascent->log_probability, ascent->effective_hits};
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
        attempt_misses_way(&search->attempt);
    attempt_compare(&search->attempt, finding_of(&ascents[0]), finding_of(&ascents[1]));
    const Finding first = finding_of(&ascents[0]);
    mixture_include(ascents[0].mixture, ascents[1].mixture, 1);
    mixture_normalise(ascents[0].mixture);
    polish(&search->climber, &ascents[0], 0);
    if (ascents[0].crowded || ascents[1].crowded || outruns_numbering(ascents[0].mixture))
        warn(search, CROWDED);
    if (first.effective_hits > 0)
        attempt_compare(&search->attempt, first, finding_of(&ascents[0]));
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
        search->attempt.efficiency = 0;
        warn(search, DROPPED);
        return;
    }
    attempt_judge(&search->attempt, trial);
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

// Gives the number of scenarios to search.
static size_t begin_attempt(Search *search) {
    lay_out(search);
    search->attempt = (Attempt){.arena = search->arena, .efficiency = 1};
    if (scenario_count(&search->ground.job) > MOST_SCENARIOS)
        warn(search, "`auto` searched only 6 of the scenarios, evenly spaced; its proposal may not "
                     "suit the others");
    return at_most(scenario_count(&search->ground.job), MOST_SCENARIOS);
}

static Attempt end_attempt(const Search *search) {
    Attempt attempt = search->attempt;
    attempt.efficiency = attempt.text ? attempt.efficiency : 0;
    return attempt;
}

static Attempt search_scenarios(Search *search) {
    Ground *ground = &search->ground;
    const size_t count = begin_attempt(search);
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
    if (search->proposal->count && endless && !asks_only_event(ground))
        warn(search, "under the model's own laws a loop often runs for over 65,536 turns, so "
                     "`auto` keeps no defensive component; the estimates hold only for outputs "
                     "that are 0 outside the event");
    if (search->proposal->count && !endless)
        mixture_add(search->proposal, DEFENSIVE_CHANCE);
    if (search->proposal->count)
        search->attempt.text = spell_mixture(search->arena, search->proposal, false);
    return end_attempt(search);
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

// With moves that are alike in every state.
static void search_moves(void *context) {
    Search *search = context;
    const Attempt first = search_scenarios(search);
    // Perhaps the event needs one large draw in a loop, rather than many larger ones.
    const double efficiency = shifts_runs_far(search->proposal) ? 0 : first.efficiency;
    if (efficiency >= POOR_EFFICIENCY || !space_number_runs(&search->ground.space))
        return;
    if (search_scenarios(search).efficiency <= efficiency)
        search->attempt = first;
}

static void follow_scenarios(void *context) {
    Search *search = context;
    Ground *ground = &search->ground;
    const size_t count = begin_attempt(search);
    const char *parts = "";
    for (size_t n = 0; n < count; n++) {
        ground->scenario = nth_scenario(&ground->job, n, count);
        const Chart *chart = chart_survey(search->arena, ground);
        if (!chart->choices.count || calibrate(search) || ground->endless)
            return;
        const char *more =
            follow_states(&search->attempt, ground, chart, (1 - DEFENSIVE_CHANCE) / (double)count);
        if (!more)
            return;
        parts = arena_format(search->arena, "%s%s", parts, more);
    }
    search->attempt.text = arena_format(search->arena, "{mixture: [%s\n  {chance: 0.1}]}", parts);
}

static void share_guard(Search *search) {
    search->ground.scratch.escape = search->arena->escape;
    search->ground.scratch.error = search->arena->error;
}

static void make_attempt(void *context) {
    Search *search = context;
    share_guard(search);
    search->make_attempt(search);
}

// Trees may make the model too large to trace, and moves may use up their allowance. That ends the
// attempt, and not the run.
static Attempt try_kind(Search *search, bool follows, uint64_t allowance) {
    Ground *ground = &search->ground;
    Error error = {0};
    ground->follows = follows;
    ground->usual = ground->waste = 0;
    ground->allowance = allowance;
    search->make_attempt = follows ? follow_scenarios : search_moves;
    const bool ok = arena_guard(search->arena, &error, make_attempt, search);
    share_guard(search);
    const bool spent = allowance && ground->waste > allowance;
    if (!ok && (error.status == STATUS_STOPPED || !(follows || spent))) {
        *search->arena->error = error;
        arena_escape(search->arena);
    }
    if (spent) {
        search->attempt = (Attempt){.arena = search->arena};
        warn(search, DROPPED);
    }
    return end_attempt(search);
}

// The kind of proposal that is likelier to suit goes first, and the other only if that is poor.
static Attempt best_attempt(Search *search) {
    const Chart *chart = chart_survey(search->arena, &search->ground);
    const bool has_choices = chart->choices.count > 0;
    Attempt states = chart->is_chain && has_choices ? try_kind(search, true, 0) : (Attempt){0};
    // Plain moves may shorten every wait of a chain, until its loop hardly ends.
    const uint64_t scenarios = at_most(scenario_count(&search->ground.job), MOST_SCENARIOS);
    const Attempt moves =
        states.efficiency >= GOOD_FOR_STATES
            ? (Attempt){0}
            : try_kind(search, false, chart->is_chain ? ALLOWANCE * scenarios : 0);
    if (!chart->is_chain && has_choices &&
        moves.efficiency < (chart->has_clock ? GOOD_BY_CLOCK : POOR_EFFICIENCY))
        states = try_kind(search, true, 0);
    const bool follows =
        states.efficiency >= GOOD_FOR_STATES || states.efficiency > moves.efficiency;
    Attempt best = follows ? states : moves;
    const Attempt *other = follows ? &moves : &states;
    if (best.text && other->text)
        attempt_check(&best, other->last);
    if (chart->is_chain || chart->has_clock || follows)
        attempt_demand(&best, follows ? GOOD_FOR_STATES : POOR_WITH_STATE);
    if (chart->has_race && (follows || (chart->has_clock && best.efficiency < GOOD_FOR_STATES)))
        attempt_warn(&best, "`auto` cannot follow a race of many waits, so the estimates may be "
                            "too low by far more than their errors; draw the time to the next "
                            "event, and then which one it is");
    return best;
}

static void run_search(void *context) {
    Search *search = context;
    Ground *ground = &search->ground;
    ground->scratch = (Arena){.escape = search->arena->escape, .error = search->arena->error};
    ground->model = model_load(search->arena, &ground->job.model, ground->job.shelf);
    survey(search);
    const Attempt best = best_attempt(search);
    search->found->text = best.text;
    for (size_t i = 0; i < best.warnings.list.count; i++)
        PUSH(search->arena, search->found->warnings, best.warnings.list.items[i]);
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
