#include "engine/search/states/follow.h"

#include "engine/search/climb.h"
#include "engine/search/states/blend.h"

enum {
    ROOM = 1024,
    ELITE = 128,
    FEWEST_ELITE = 12,
    MOST_CLIMBS = 40,
    MOST_STALLS = 3,
    MOST_POLISHES = 16,
};

static Blend exploring(const Guide *guide, const Guide *blank, double chance) {
    return (Blend){.count = 3,
                   .parts = {straying(guide, chance, 0.1, false),
                             straying(guide, (1 - chance) / 2, 2, true),
                             (Part){blank, (1 - chance) / 2, BALANCED, true, NULL}}};
}

static size_t count_within(const Trial *trial, double level, bool strictly) {
    size_t count = 0;
    while (count < trial->kept_count &&
           (strictly ? trial->kept[count].gap < level : trial->kept[count].gap <= level))
        count++;
    return count;
}

// Level by level, until the event is hit. False if it never is.
static bool climb(Ground *ground, size_t goal, Guide *guide, const Guide *blank) {
    double level = INFINITY;
    for (size_t round = 0, stalls = 0; round < MOST_CLIMBS && stalls <= MOST_STALLS; round++) {
        Blend blend = exploring(guide, blank, 0.3);
        blend.parts[blend.count++] =
            (Part){guide, 0.3, BALANCED / (double)(1 + stalls), true, NULL};
        const Trial *trial =
            blend_sample(ground, &blend, (Request){goal, (size_t)PILOT << stalls, ROOM, false});
        const size_t hits = count_within(trial, 0, false);
        const size_t nearer = count_within(trial, level, true);
        if (trial->failed)
            return false;
        if (hits >= 2 * (size_t)FEWEST_ELITE || (hits == nearer && hits >= 4)) {
            guide_fit(guide, ground, trial, hits, CELLS);
            return true;
        }
        if (nearer < FEWEST_ELITE) {
            stalls++;
            continue;
        }
        level = trial->kept[(nearer < ELITE ? nearer : ELITE) - 1].gap;
        guide_fit(guide, ground, trial, count_within(trial, level, false), CELLS);
    }
    return false;
}

// Refits to the hits until neither their weights get more even nor their sum grows. The paths that
// matter may be far longer than the first ones, and each round sees only somewhat further.
static Finding refine(Ground *ground, size_t goal, Guide *guide, const Guide *blank) {
    Finding last = {-INFINITY, 0};
    double best = 0;
    double longest = 0;
    for (int round = 0, idle = 0; round < MOST_POLISHES && idle < (best < 0.1 ? 4 : 1); round++) {
        const Blend blend = exploring(guide, blank, 0.6);
        const Trial *trial = blend_sample(ground, &blend, (Request){goal, PILOT, PILOT, false});
        const size_t hits = count_within(trial, 0, false);
        if (hits < 4 || trial->failed)
            return (Finding){-INFINITY, 0};
        last = trial_finding(trial);
        guide_fit(guide, ground, trial, hits, CELLS);
        const double efficiency = trial->effective_hits / (double)trial->ran;
        idle = efficiency > 1.3 * best || guide->rows > 1.2 * longest ? 0 : idle + 1;
        best = fmax(best, efficiency);
        longest = fmax(longest, guide->rows);
    }
    return last;
}

static void take_finding(Way *way, Finding finding) {
    if (finding.effective_hits > way->finding.effective_hits)
        way->finding = finding;
    if (finding.effective_hits >= 4 && finding.log_probability > way->highest.log_probability)
        way->highest = finding;
}

static Way ascend_way(Arena *arena, Ground *ground, size_t goal, const Guide *blank) {
    Guide *guide = guide_create(arena, blank->chart);
    ground->climbs = true;
    const bool arrived = climb(ground, goal, guide, blank);
    ground->climbs = false;
    Way way = {goal, arrived ? guide : NULL, {-INFINITY, 0}, {-INFINITY, 0}};
    if (arrived)
        take_finding(&way, refine(ground, goal, guide, blank));
    return way;
}

// Fits the way's guide to what it and the other one hit.
static void join(Ground *ground, Way *way, const Guide *other, const Guide *blank) {
    for (int round = 0; round < 2; round++) {
        Blend blend = exploring(way->guide, blank, 0.4);
        blend.parts[blend.count++] = straying(other, round ? 0.1 : 0.4, 0.1, false);
        const Trial *trial =
            blend_sample(ground, &blend, (Request){way->goal, CHECKED, CHECKED, false});
        const size_t hits = count_within(trial, 0, false);
        if (hits < FEWEST_ELITE)
            continue;
        take_finding(way, trial_finding(trial));
        guide_fit(way->guide, ground, trial, hits, 4 * (size_t)CELLS);
    }
}

// Climbs to the way once more, independently, and joins the two.
static void confirm(Attempt *attempt, Ground *ground, Way *way, const Guide *blank) {
    const Way again = ascend_way(attempt->arena, ground, way->goal, blank);
    if (!way->guide && !again.guide) {
        attempt_misses_way(attempt);
        return;
    }
    take_finding(way, again.finding);
    way->guide = way->guide ? way->guide : again.guide;
    join(ground, way, again.guide ? again.guide : way->guide, blank);
}

// Tries the proposal as the main run will use it. NULL if loops do not end under it.
static const char *accept(Attempt *attempt, Ground *ground, Blend *blend, double share) {
    ground->turns = 4 * (size_t)MOST_TURNS_TRIED;
    const Trial *trial = blend_sample(ground, blend, (Request){WHOLE_EVENT, CHECKED, 0, false});
    if (trial->failed || trial->cuts || !trial->hits)
        return NULL;
    attempt_judge(attempt, trial);
    const char *parts = "";
    for (size_t k = 0; k < blend->count; k++) {
        blend->parts[k].chance *= share;
        parts = arena_format(attempt->arena, "%s%s", parts,
                             spell_part(&ground->scratch, blend->parts[k]));
    }
    return parts;
}

const char *follow_states(Attempt *attempt, Ground *ground, const Chart *chart, double share) {
    const Guide *blank = guide_create(attempt->arena, chart);
    Ways ways = {.count = ground->goal_count};
    for (size_t i = 0; i < ways.count; i++)
        ways.items[i] = ascend_way(attempt->arena, ground, i, blank);
    if (!isfinite(ways_likeliest(&ways)))
        return NULL;
    for (size_t i = 0; i < ways.count; i++)
        if (!way_is_negligible(&ways.items[i], &ways))
            confirm(attempt, ground, &ways.items[i], blank);
    ways_scout(attempt->arena, ground, &ways);
    Blend blend = ways_blend(&ways);
    const char *parts = accept(attempt, ground, &blend, share);
    for (size_t i = 0; parts && i < ways.count; i++)
        attempt_check(attempt, ways.items[i].highest);
    return parts;
}
