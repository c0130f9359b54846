// Looks in the kept draws for a tail too heavy for a variance. The chains' spread then understates
// the error of a mean in most runs, and the mean itself may not exist.
//
// A tail that falls as x^-a has the index 1 / a, and no variance from an index of 1/2.
#include "engine/posterior/order.h"
#include "engine/posterior/report.h"
#include "kernels/scalar_math.h"

// Beyond each rung lie a quarter as many draws as beyond the one before.
enum { RUNGS = 4, FEWEST_BEYOND = 16, FEWEST_DRAWS = 16384 };
static const double LAST_SHARE = 1.0 / 4096;

// Each is clear of the noise about the index of a t law on 3 degrees, or of a moderate lognormal.
static const double HEAVY_DISTANCES = 0.58, HEAVY_GAPS = 0.5, HEAVY_START = 0.45;
static const double MOST_FADING = 1.6;
static const double LINGERING = 2.5; // times the autocorrelation time of the bulk

typedef struct {
    double median;
    double rungs[RUNGS]; // distances from it
} Ladder;

static Ladder ladder_of(const Report *report, size_t watched) {
    const size_t count = kept_count(report);
    Ladder ladder = {.median = kept_quantile(report, watched, 0.5)};
    double *distances = report->scratch; // where that has left the draws
    for (size_t i = 0; i < count; i++)
        distances[i] = fabs(distances[i] - ladder.median);
    const double last = fmax(LAST_SHARE, FEWEST_BEYOND / (double)count);
    size_t left = count;
    for (unsigned k = 0; k < RUNGS; k++) {
        const double beyond = last * (double)count * (1U << 2 * (RUNGS - 1 - k));
        ladder.rungs[k] = select_quantile(distances, left, 1 - beyond / (double)left);
        const size_t before = left;
        left = 0;
        for (size_t i = 0; i < before; i++)
            if (distances[i] >= ladder.rungs[k])
                distances[left++] = distances[i];
    }
    return ladder;
}

// Of the power law under which a length grows so much over so many rungs.
static double index_of(double from, double to, double rungs) {
    return from > 0 && to > 0 ? scalar_log(to / from) / (rungs * scalar_log(4)) : 0;
}

// Where most draws lie at one point, as with a rare payoff, the distances grow fast too. But their
// growth then fades from rung to rung, and the gaps between them grow little.
static bool follows_heavy_law(const double *rungs) {
    const double index = index_of(rungs[1], rungs[3], 2);
    return index > HEAVY_DISTANCES && rungs[0] > 0 &&
           index_of(rungs[0], rungs[1], 1) < MOST_FADING * index &&
           index_of(rungs[1] - rungs[0], rungs[3] - rungs[2], 2) > HEAVY_GAPS;
}

// A random walk seldom gets far into a heavy tail, which so looks cut off. But once there it is
// slow to return, whereas it leaves a light tail sooner than it crosses the bulk.
static bool lingers_in_tail(const Report *report, size_t watched, const Ladder *ladder) {
    if (index_of(ladder->rungs[0], ladder->rungs[1], 1) <= HEAVY_START)
        return false;
    const double bulk = diagnose_below(report, watched, ladder->median).ess;
    const double low = diagnose_below(report, watched, ladder->median - ladder->rungs[1]).ess;
    const double high = diagnose_below(report, watched, ladder->median + ladder->rungs[1]).ess;
    return LINGERING * fmin(low, high) < bulk;
}

bool has_heavy_tail(const Report *report, size_t watched) {
    if (kept_count(report) < FEWEST_DRAWS)
        return false;
    const Ladder ladder = ladder_of(report, watched);
    return follows_heavy_law(ladder.rungs) || lingers_in_tail(report, watched, &ladder);
}
