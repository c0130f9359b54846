#include "engine/search/climb.h"

#include "kernels/scalar_math.h"

enum {
    REPLICATIONS = 4096,
    ELITE = 512,
    ENOUGH_HITS = 128,
    FEWEST_ELITE = 24,
    MOST_ROUNDS = 60,
    PATIENT_ROUNDS = 8,
    WIDENINGS = 8,
    MOST_STALLS = 12,
};

// A goal is given up once it is this much less likely than another, in logarithms.
static const double NEGLIGIBLE = 25;

typedef struct {
    const Climber *climber;
    Ascent now;
    size_t goal, most;
    double first_level, level;
} Climb;

void take_ascent(const Climber *climber, const Ascent *ascent, double share) {
    Mixture *sampling = climber->sampling;
    const bool several = ascent->mixture->count > 1;
    sampling->count = 0;
    mixture_include(sampling, ascent->mixture, several ? 0.95 * share : share);
    if (several)
        memcpy(mixture_add(sampling, 0.05 * share), ascent->whole,
               sampling->space->size * sizeof(Move));
    if (!sampling->count)
        mixture_add(sampling, share);
}

static size_t count_nearer(const Trial *trial, double level) {
    size_t count = 0;
    while (count < trial->kept_count && trial->kept[count].gap < level)
        count++;
    return count;
}

// Widens the draws until enough replications pass the level; NULL if none ever does.
static const Trial *widen(Climb *climb) {
    const Climber *climber = climb->climber;
    const Mixture *mixture = climb->now.mixture;
    for (size_t step = 0; step < WIDENINGS; step++) {
        climber->sampling->count = 0;
        add_scouts(climber->sampling,
                   mixture->count ? component(mixture, mixture_heaviest(mixture)) : NULL,
                   ldexp(3, (int)step), 1, climber->ground->trials);
        const Trial *trial =
            trial_run(climber->ground, climber->sampling,
                      (Request){climb->goal, 4 * (size_t)REPLICATIONS, ELITE, false});
        if (count_nearer(trial, climb->level) >= (step < WIDENINGS / 2 ? FEWEST_ELITE : 2))
            return trial;
    }
    return NULL;
}

// A level gains about one standard deviation. For an event that is hundreds away, take strides.
static void stride(const Climb *climb) {
    const Mixture *mixture = climb->now.mixture;
    const Space *space = mixture->space;
    const double growth = fmin(0.5, 0.5 * climb->level / (climb->first_level - climb->level));
    for (size_t i = 0; growth > 0 && i < mixture->count * space->size; i++) {
        const Family family = space->family[i % space->size];
        if (family == FAMILY_SCORE || family == FAMILY_DRIFT)
            mixture->moves[i].t *= 1 + growth;
    }
}

static void lengthen_loops(Ground *ground) {
    if (ground->turns < MOST_TURNS_TRIED)
        ground->turns *= 4;
}

static void fit_to(Climb *climb, const Trial *trial, size_t count) {
    Ground *ground = climb->climber->ground;
    const Elite elite = trial_elite(ground, trial, count, count / 16);
    climb->now.log_probability = trial_log_probability(trial, count);
    fit_mixture(&ground->scratch, climb->now.mixture, &elite, climb->most, climb->now.whole);
}

// No move brings the elite nearer, as when the event is a thin slice. It may yet be hit by chance.
static bool wait_for_hits(Climb *climb) {
    take_ascent(climb->climber, &climb->now, 1);
    const Trial *trial = trial_run(climb->climber->ground, climb->climber->sampling,
                                   (Request){climb->goal, 64 * (size_t)REPLICATIONS, ELITE, false});
    const size_t hits = count_nearer(trial, 1e-300);
    if (hits)
        fit_to(climb, trial, hits);
    return hits > 0;
}

// False if the goal was not reached. It stops early below the given log probability.
static bool climb_to_goal(Climb *climb, double least) {
    Ground *ground = climb->climber->ground;
    for (size_t round = 0, stalls = 0; round < MOST_ROUNDS && stalls < MOST_STALLS; round++) {
        take_ascent(climb->climber, &climb->now, 1);
        const Trial *trial = trial_run(ground, climb->climber->sampling,
                                       (Request){climb->goal, REPLICATIONS, ELITE, false});
        const size_t eighth = trial->ran / 8;
        size_t count = trial->kept_count < eighth ? trial->kept_count : eighth;
        if (round == 0 && count)
            climb->first_level = climb->level = trial->kept[count - 1].gap;
        const size_t nearer = count_nearer(trial, climb->level);
        if (trial->hits < ENOUGH_HITS && nearer < count && (round > 0 || nearer < FEWEST_ELITE)) {
            stalls += round > 0;
            if (trial->cuts > eighth && round > 0)
                lengthen_loops(ground);
            if (nearer < FEWEST_ELITE && !(trial = widen(climb)))
                break;
            count = count_nearer(trial, climb->level);
        }
        const size_t hits = count_nearer(trial, 1e-300);
        const bool arrived =
            hits >= ENOUGH_HITS || (hits >= FEWEST_ELITE && (hits == count || stalls > 2));
        if (count == 0)
            return false;
        fit_to(climb, trial, arrived ? hits : count);
        if (arrived || climb->now.log_probability < least)
            return arrived;
        climb->level = fmax(trial->kept[count - 1].gap, 1e-300);
        if (round >= PATIENT_ROUNDS && !stalls && !hits)
            stride(climb);
    }
    return wait_for_hits(climb);
}

void polish(const Climber *climber, Ascent *ascent, double divergence) {
    Ground *ground = climber->ground;
    const size_t room = ground->space.size <= 64 ? 4096 : ground->space.size <= 128 ? 2048 : 1024;
    take_ascent(climber, ascent, divergence > 0 ? (double)room / (4 * REPLICATIONS) : 1);
    if (divergence > 0)
        add_scouts(climber->sampling, NULL, divergence, 0.75, ground->trials);
    const Trial *trial = trial_run(
        ground, climber->sampling,
        (Request){WHOLE_EVENT, (divergence > 0 ? 4 : 2) * (size_t)REPLICATIONS, room, false});
    // The climb has hit the event already. If this has no hit, it has run away, and more turns
    // would only take longer to show it.
    if (divergence == 0 && trial->cuts > trial->ran / 8 && trial->hits)
        lengthen_loops(ground);
    if (trial->kept_count < FEWEST_ELITE) {
        ascent->effective_hits = 0;
        return;
    }
    ascent->log_probability = trial->log_probability;
    ascent->effective_hits = trial->effective_hits;
    const Elite elite = trial_elite(ground, trial, trial->kept_count, 8);
    fit_mixture(&ground->scratch, ascent->mixture, &elite, MAX_FITTED, ascent->whole);
    ascent->crowded |= ascent->mixture->count == MAX_FITTED;
}

// Adds a goal's components, keeping the chances in proportion to the goals' probabilities.
static void merge(Ascent *ascent, const Ascent *goal) {
    const double top = fmax(ascent->log_probability, goal->log_probability);
    for (size_t k = 0; k < ascent->mixture->count; k++)
        ascent->mixture->chances[k] *= fmax(scalar_exp(ascent->log_probability - top), 1e-12);
    mixture_include(ascent->mixture, goal->mixture,
                    fmax(scalar_exp(goal->log_probability - top), 1e-12));
    ascent->log_probability = top;
}

// Any region that matters lies within about the event's own divergence. Where there are several
// regions there may be many, so the scouts then go round all the axes until they find no more.
static void explore(const Climber *climber, Ascent *ascent) {
    enum { SEVERAL = 8, MOST_TOURS = 3 };
    const double reach = 2 - fmin(ascent->log_probability, 0);
    const size_t turns = (climber->ground->space.size + MOST_AXES - 1) / MOST_AXES;
    polish(climber, ascent, 0.6 * reach);
    polish(climber, ascent, 1.1 * reach);
    bool grows = ascent->mixture->count >= SEVERAL && turns > 1;
    for (int tour = 0; grows && !ascent->crowded && tour < MOST_TOURS; tour++) {
        const size_t before = ascent->mixture->count;
        for (size_t turn = 0; turn < turns && !ascent->crowded; turn++)
            polish(climber, ascent, 1.1 * reach);
        grows = ascent->mixture->count > before + before / 16;
    }
    ascent->crowded |= grows;
}

void ascend(const Climber *climber, Ascent *ascent) {
    const size_t goals = climber->ground->goal_count;
    ascent->log_probability = -INFINITY;
    for (size_t goal = 0; goal < goals; goal++) {
        const double least = ascent->log_probability - NEGLIGIBLE;
        Climb climb = {climber,  {.mixture = climber->climbing, .whole = ascent->whole},
                       goal,     MAX_FITTED / (goals > 8 ? 8 : goals),
                       INFINITY, INFINITY};
        climber->climbing->count = 0;
        if (climb_to_goal(&climb, least))
            merge(ascent, &climb.now);
        else
            ascent->goals_missed += climb.now.log_probability >= least;
    }
    if (!ascent->mixture->count)
        return;
    mixture_normalise(ascent->mixture);
    polish(climber, ascent, 0);
    explore(climber, ascent);
    for (int round = 0; round < 2 || (round < 6 && ascent->effective_hits < 200); round++)
        polish(climber, ascent, 0);
}
