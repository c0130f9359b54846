#include "engine/quantiles/search.h"

#include <float.h>
#include <math.h>

enum { GROWTH = 16, SHORTEST_PREFIX = 256 };
enum { MOST_BINS = 1024, LEAST_BINS = 8, BINS_IN_ALL = 65536 };

// Up to so many replications, a quantile is the very order statistic. Beyond, it may be another
// whose level differs by this share of a standard error.
enum { EXACT_UP_TO = 65536 };
static const double RESOLUTION = 1.0 / 12;

// How much a tail's mass and excess may differ between a quantile and the threshold of its errors.
static const double DRIFT = 0.04;

typedef LIST(Window) Windows;

static size_t target_count(const Goal *goal) {
    return goal->variable_count * goal->level_count;
}

static Question question_of(const Search *search, size_t target) {
    const Goal *goal = &search->goal;
    return (Question){&search->partitions[target / goal->level_count],
                      goal->levels[target % goal->level_count], (double)goal->paths};
}

// The prefix that follows one of `done` replications.
static uint64_t next_prefix(uint64_t all, uint64_t done) {
    while (all / GROWTH > done && all / GROWTH >= SHORTEST_PREFIX)
        all /= GROWTH;
    return all;
}

// Bins of equal width close in fastest on a value near 0, unless it is on a far smaller scale.
static void draw_charts(Arena *arena, Search *search, const Windows *windows, bool logarithmic) {
    const size_t variables = search->goal.variable_count;
    size_t count = 1;
    for (size_t v = 0; v < variables; v++)
        count += windows[v].count;
    const size_t share = BINS_IN_ALL / count;
    Binning binning = {0,
                       share > MOST_BINS    ? MOST_BINS
                       : share < LEAST_BINS ? LEAST_BINS
                                            : share,
                       logarithmic};
    for (size_t v = 0; v < variables; v++) {
        search->survey.charts[v] = chart_of(arena, windows[v].items, windows[v].count, binning);
        binning.first_bin = search->survey.charts[v].end_bin;
    }
    search->survey.bins = binning.first_bin;
}

void search_start(Arena *arena, Search *search, Goal goal) {
    *search = (Search){.goal = goal,
                       .survey = {.replications = next_prefix(goal.replications, 0),
                                  .charts = NEW(arena, Chart, goal.variable_count)},
                       .partitions = NEW(arena, Partition, goal.variable_count),
                       .thresholds = NEW(arena, double, target_count(&goal)),
                       .errors = NEW(arena, TailErrors, target_count(&goal))};
    for (size_t t = 0; t < target_count(&goal); t++)
        search->thresholds[t] = NAN;
    Windows *windows = NEW(arena, Windows, goal.variable_count);
    for (size_t v = 0; v < goal.variable_count; v++)
        PUSH(arena, windows[v], (Window){-DBL_MAX, DBL_MAX});
    draw_charts(arena, search, windows, true);
}

static bool is_pilot(const Search *search) {
    return search->survey.replications < search->goal.replications;
}

// Asks to split those of the bracket's slices that have more than the given mass.
static bool split_heavy(Arena *arena, Windows *windows, const Bracket *bracket, double mass) {
    const size_t before = windows->count;
    const Slice *const slices[] = {bracket->quantile, bracket->inner, bracket->outer};
    for (size_t i = 0; i < COUNT_OF(slices); i++)
        if (slices[i] && !slice_is_point(slices[i]) && !(slices[i]->mass <= mass))
            PUSH(arena, *windows, (Window){slices[i]->least, slices[i]->greatest});
    return windows->count > before;
}

static bool split_coarse_slices(Arena *arena, const Search *search, size_t target,
                                Windows *windows) {
    const Question question = question_of(search, target);
    if (is_pilot(search) || isnan(search->thresholds[target])) {
        const Bracket bracket = bracket_of_pilot(question);
        const double mass = is_pilot(search) ? rough_error(question, &bracket) / 2 : 0;
        return split_heavy(arena, windows, &bracket, mass);
    }
    const TailErrors *errors = &search->errors[target];
    const Bracket bracket = bracket_of(question, errors);
    const bool exact = search->goal.replications <= EXACT_UP_TO;
    return split_heavy(arena, windows, &bracket, exact ? 0 : RESOLUTION * errors->reached);
}

static bool errors_hold(const Search *search, size_t target) {
    const Question question = question_of(search, target);
    const Tail tail = tail_of(question.level);
    const Slice *quantile = partition_find(question.partition, tail);
    const double threshold = search->thresholds[target];
    if (!quantile || quantile->greatest == threshold)
        return true;
    if (isnan(threshold))
        return false;
    const double mass = partition_mass_between(question.partition, threshold, quantile->greatest);
    const double excess = fabs(threshold - quantile->greatest) * (1 - question.level);
    return mass <= DRIFT * tail.mass &&
           excess <= DRIFT * partition_excess(question.partition, quantile) &&
           (search->goal.smooth || mass <= search->errors[target].beyond);
}

static const double *present_quantiles(Arena *arena, const Search *search) {
    double *quantiles = NEW(arena, double, target_count(&search->goal));
    for (size_t t = 0; t < target_count(&search->goal); t++) {
        const Question question = question_of(search, t);
        const Slice *slice = partition_find(question.partition, tail_of(question.level));
        quantiles[t] = slice ? slice->greatest : 0;
    }
    return quantiles;
}

// Where the pilot has too few paths on one side, the window goes well past the last of them.
static void open_windows(Arena *arena, Question question, Windows *windows) {
    const Partition *partition = question.partition;
    const Bracket bracket = bracket_of_pilot(question);
    if (!bracket.quantile)
        return;
    const bool upper = tail_of(question.level).upper;
    const Slice *low = upper ? bracket.inner : bracket.outer;
    const Slice *high = upper ? bracket.outer : bracket.inner;
    const double from = (low ? low : partition->slices)->least;
    const double to = (high ? high : partition->slices + partition->count - 1)->greatest;
    const double margin = 2 * (to - from);
    PUSH(arena, *windows,
         (Window){low ? from : fmax(from - margin, -DBL_MAX),
                  high ? to : fmin(to + margin, DBL_MAX)});
    // A likely atom gets a bin to itself.
    if (slice_is_point(bracket.quantile) && bracket.quantile->mass > 2 * bracket.quantile->heaviest)
        PUSH(arena, *windows, (Window){bracket.quantile->least, bracket.quantile->least});
}

static void start_next_prefix(Arena *arena, Search *search, Windows *windows) {
    const Goal *goal = &search->goal;
    for (size_t t = 0; t < target_count(goal); t++)
        open_windows(arena, question_of(search, t), &windows[t / goal->level_count]);
    search->survey.replications = next_prefix(goal->replications, search->survey.replications);
    search->survey.thresholds = is_pilot(search) ? NULL : present_quantiles(arena, search);
    search->passes = 0;
}

// Better errors will move the ends of the intervals, so all that they may reach is split at once.
static void split_surroundings(Arena *arena, const Search *search, Windows *windows) {
    for (size_t t = 0; t < target_count(&search->goal); t++) {
        const Bracket bracket = bracket_of_pilot(question_of(search, t));
        if (bracket.inner && bracket.outer)
            PUSH(arena, windows[t / search->goal.level_count],
                 (Window){fmin(bracket.inner->least, bracket.outer->least),
                          fmax(bracket.inner->greatest, bracket.outer->greatest)});
    }
}

static void absorb(Arena *arena, Search *search, const void *histogram, const TailErrors *errors) {
    const Survey *survey = &search->survey;
    for (size_t v = 0; v < search->goal.variable_count; v++) {
        const Chart *chart = &survey->charts[v];
        const double total = histogram_mass(histogram, survey->bins, chart);
        search->partitions[v] = histogram_partition(arena, histogram, survey->bins, chart,
                                                    search->goal.normalized ? 1 / total : 1,
                                                    search->passes ? &search->partitions[v] : NULL);
    }
    for (size_t t = 0; survey->thresholds && t < target_count(&search->goal); t++) {
        search->thresholds[t] = survey->thresholds[t];
        search->errors[t] = errors[t];
    }
    search->passes++;
}

bool search_advance(Arena *arena, Search *search, const void *histogram, const TailErrors *errors) {
    const Goal *goal = &search->goal;
    absorb(arena, search, histogram, errors);
    Windows *windows = NEW(arena, Windows, goal->variable_count);
    bool coarse = false;
    bool stale = false;
    for (size_t t = 0; t < target_count(goal); t++) {
        coarse |= split_coarse_slices(arena, search, t, &windows[t / goal->level_count]);
        stale = stale || (!is_pilot(search) && !errors_hold(search, t));
    }
    if (stale && search->passes == 1)
        split_surroundings(arena, search, windows);
    if (!coarse && is_pilot(search))
        start_next_prefix(arena, search, windows);
    else if (!coarse && !stale)
        return false;
    else
        search->survey.thresholds = stale ? present_quantiles(arena, search) : NULL;
    draw_charts(arena, search, windows, search->passes % 3 == 2);
    return true;
}

Answers search_answers(const Search *search, size_t target) {
    return answers_to(question_of(search, target), &search->errors[target]);
}
