#include "engine/fit/families/contest.h"

#include "engine/fit/families/ascent.h"

#include <string.h>

// A climb waits once so many iterations at its pace would not make up its deficit,
static const double HORIZON = 100;
// and a whole contest is given up likewise.
static const double LONG_HORIZON = 2000;
static const double SAME_VALUE = 0.01;
enum { FEWEST_ITERATIONS = 8 };

typedef struct {
    Passes *passes;
    const Contest *contest;
    char *ascents;
    Ascent **runners; // in this iteration
    size_t runner_count;
    const double **points;
    double *sums, *work;
} Race;

static Ascent *ascent_of(const Race *race, size_t k) {
    return (Ascent *)(void *)(race->ascents + k * ascent_size(race->contest->family));
}

// Any sound climb leads those in trouble.
static Ascent *leader_of(const Race *race) {
    Ascent *leader = ascent_of(race, 0);
    for (size_t k = 1; k < race->contest->starts; k++) {
        Ascent *other = ascent_of(race, k);
        if (!other->trouble == !leader->trouble ? other->value > leader->value : !other->trouble)
            leader = other;
    }
    return leader;
}

static bool has_converged(const Race *race, const Ascent *ascent) {
    return ascent->iterations && ascent->distance <= race->contest->tolerance;
}

static bool cannot_reach(const Ascent *ascent, double value, double horizon) {
    return ascent->iterations >= FEWEST_ITERATIONS &&
           ascent->pace * horizon < fmax(value - ascent->value, SAME_VALUE / 100);
}

static bool is_outclassed(const Race *race, const Ascent *leader) {
    return leader->value < race->contest->to_beat - SAME_VALUE &&
           cannot_reach(leader, race->contest->to_beat, LONG_HORIZON);
}

static void choose_runners(Race *race) {
    const Ascent *leader = leader_of(race);
    const double goal = fmax(leader->value, race->contest->to_beat);
    race->runner_count = 0;
    for (size_t k = 0; k < race->contest->starts; k++) {
        Ascent *ascent = ascent_of(race, k);
        const bool waits =
            ascent == leader ? is_outclassed(race, leader) : cannot_reach(ascent, goal, HORIZON);
        if (!waits && !ascent->trouble && !has_converged(race, ascent) &&
            ascent->iterations < race->contest->iterations)
            race->runners[race->runner_count++] = ascent;
    }
}

// An E step for each runner that is still sound, and then its move.
static void advance(Race *race, double *(*where)(Ascent *, const Family *),
                    void (*move)(Ascent *, FamilyAt, double *)) {
    const Family *family = race->contest->family;
    size_t count = 0;
    for (size_t k = 0; k < race->runner_count; k++)
        if (!race->runners[k]->trouble)
            race->runners[count++] = race->runners[k];
    race->runner_count = count;
    for (size_t k = 0; k < count; k++)
        race->points[k] = where(race->runners[k], family);
    passes_expect(race->passes, family, race->points, count, race->sums);
    double *scratch = passes_scratch(race->passes, family->scratch);
    for (size_t k = 0; k < count; k++) {
        const double *sums = race->sums + k * (family->sum_count + 1);
        move(race->runners[k], (FamilyAt){family, race->points[k], sums, scratch}, race->work);
    }
}

static Iterate iterate(void *context, const Course *course) {
    Race *race = context;
    const Contest *contest = race->contest;
    const Family *family = contest->family;
    if (!course->iterations && contest->from)
        memcpy(ascent_next(ascent_of(race, 0), family), contest->from,
               family->size * sizeof(double));
    for (size_t k = 0; !course->iterations && !contest->from && k < contest->starts; k++)
        family->rules->start(family, k, race->passes->proceeding,
                             ascent_next(ascent_of(race, k), family));
    choose_runners(race);
    if (course->iterations && !contest->plain) {
        advance(race, ascent_next, ascent_leap);
        advance(race, ascent_far, ascent_land);
    }
    advance(race, ascent_next, ascent_settle);
    choose_runners(race);
    const Ascent *leader = leader_of(race);
    const bool done = has_converged(race, leader) || is_outclassed(race, leader);
    const Verdict verdict = race->runner_count ? VERDICT_GOING
                            : leader->trouble  ? VERDICT_DEGENERATE
                            : done             ? VERDICT_CONVERGED
                                               : VERDICT_OUT_OF_ITERATIONS;
    return (Iterate){.objective = leader->value, .distance = INFINITY, .verdict = verdict};
}

Winner contest_run(Passes *passes, const Contest *contest) {
    Arena *arena = &passes->proceeding->arena;
    const Family *family = contest->family;
    const size_t starts = contest->starts;
    Race race = {passes,
                 contest,
                 .ascents = arena_allocate(arena, starts, ascent_size(family)),
                 .runners = NEW(arena, Ascent *, starts),
                 .points = NEW(arena, const double *, starts),
                 .sums = NEW(arena, double, (family->sum_count + 1) * starts),
                 .work = NEW(arena, double, 2 * family->size)};
    const Drive drive = {.stopping = {STOP_ON_DISTANCE, .iterations = UINT64_MAX},
                         .step = iterate,
                         .context = &race,
                         .state = race.ascents,
                         .state_size = starts * ascent_size(family),
                         .label = contest->label,
                         .trace = contest->trace};
    Winner winner = {.course = fit_drive(passes->proceeding, &drive)};
    Ascent *leader = leader_of(&race);
    winner.point = leader->numbers;
    winner.value = leader->value;
    winner.trouble = (Trouble)leader->trouble;
    winner.outclassed = !has_converged(&race, leader) && is_outclassed(&race, leader);
    winner.course.iterations = leader->iterations;
    for (size_t k = 0; k < starts; k++) {
        const Ascent *ascent = ascent_of(&race, k);
        winner.collapsed += ascent->trouble != TROUBLE_NONE;
        winner.agreeing += !ascent->trouble && ascent->value >= leader->value - SAME_VALUE;
    }
    return winner;
}
