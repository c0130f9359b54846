#include "engine/posterior/diagnosis.h"

#include "engine/posterior/chains.h"
#include "engine/statistics/finding.h"
#include "engine/statistics/mean.h"

enum { ENOUGH_CHAINS = 16 };

static const double RHAT_LIMIT = 1.05, LARGEST_RHAT = 1e6;
static const double FALSE_DRIFTS = 1e-4; // their chance in a run

// Welford's sums, of single numbers or of groups of them.
typedef struct {
    double count, mean, squares;
} Spread;

static void absorb(Spread *spread, Spread more) {
    const double gap = more.mean - spread->mean;
    const double share = more.count / (spread->count + more.count);
    spread->squares += more.squares + gap * (spread->count * share) * gap;
    spread->mean += gap * share;
    spread->count += more.count;
}

static void absorb_one(Spread *spread, double x) {
    absorb(spread, (Spread){1, x, 0});
}

static double variance(Spread spread) {
    return spread.squares / (spread.count - 1);
}

static Spread stretch_of(const Segments *s, size_t chain, size_t first, size_t end) {
    Spread spread = {0};
    for (size_t k = first; k < end; k++) {
        const uint64_t length =
            segment_start(s->draws, s->segments, k + 1) - segment_start(s->draws, s->segments, k);
        absorb(&spread, (Spread){(double)length, s->means[k * s->chains + chain],
                                 s->squares[k * s->chains + chain]});
    }
    return spread;
}

size_t batch_count(const Segments *s) {
    return s->chains >= ENOUGH_CHAINS ? s->chains : s->chains * s->segments;
}

double batch_mean(const Segments *s, size_t batch) {
    return s->chains >= ENOUGH_CHAINS ? stretch_of(s, batch, 0, s->segments).mean : s->means[batch];
}

static void find_error(const Segments *s, Diagnosis *diagnosis) {
    Spread batches = {0};
    for (size_t b = 0; b < batch_count(s); b++)
        absorb_one(&batches, batch_mean(s, b));
    diagnosis->error = sqrt(variance(batches) / batches.count);
    diagnosis->freedom = batches.count - 1;
    double fourths = 0;
    for (size_t b = 0; batches.squares > 0 && b < batch_count(s); b++) {
        const double gap = batch_mean(s, b) - batches.mean;
        const double share = gap * gap / batches.squares;
        fourths += share * share;
    }
    diagnosis->dominated = fourths > 0 && is_dominated(1, fourths, batches.count);
}

Diagnosis diagnose(const Segments *s, size_t tests) {
    Spread all = {0}, half_means = {0}, changes = {0};
    double within = 0;
    for (size_t chain = 0; chain < s->chains; chain++) {
        const Spread halves[] = {stretch_of(s, chain, 0, s->segments / 2),
                                 stretch_of(s, chain, s->segments / 2, s->segments)};
        for (size_t k = 0; k < COUNT_OF(halves); k++) {
            absorb(&all, halves[k]);
            absorb_one(&half_means, halves[k].mean);
            within += variance(halves[k]) / (2 * (double)s->chains);
        }
        absorb_one(&changes, halves[1].mean - halves[0].mean);
    }
    Diagnosis diagnosis = {all.mean, sqrt(variance(all)), .ess = NAN, .rhat = NAN};
    find_error(s, &diagnosis);
    if (!(all.squares > 0))
        return diagnosis;
    const double between = variance(half_means);
    diagnosis.rhat = fmin(sqrt(1 - 2 / (double)s->draws + between / within), LARGEST_RHAT);
    diagnosis.disagrees = diagnosis.rhat > RHAT_LIMIT;
    diagnosis.drifts =
        s->chains >= ENOUGH_CHAINS &&
        fabs(changes.mean) >
            confidence_at(1 - FALSE_DRIFTS / (double)tests, changes.count - 1).multiplier *
                sqrt(variance(changes) / changes.count);
    // What the chains have not mixed away does not average out over them either.
    if (diagnosis.disagrees)
        diagnosis.error = fmax(diagnosis.error, sqrt(between));
    if (diagnosis.drifts)
        diagnosis.error = fmax(diagnosis.error, fabs(changes.mean));
    const double ratio = diagnosis.sd / diagnosis.error;
    diagnosis.ess = fmin(ratio * ratio, all.count);
    return diagnosis;
}
