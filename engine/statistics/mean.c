#include "engine/statistics/mean.h"

#include <math.h>

// m2^2 / m4 counts the replications that carry the variance: it is k if k of them carry it equally.
// A small sample of a light-tailed law has few carriers too, but no great kurtosis.
enum { ENOUGH_CARRIERS = 25, TAME_KURTOSIS = 12 };

static bool is_dominated(const ColumnMoments *sums, double n) {
    const double carriers = sums->m2 * sums->m2 / sums->m4;
    return carriers < ENOUGH_CARRIERS && n / carriers > TAME_KURTOSIS;
}

static Doubt doubt_about(const ColumnMoments *sums, double n, bool indicator) {
    if (sums->min == sums->max && indicator)
        return sums->max == 0 ? DOUBT_NO_HITS : DOUBT_NO_MISSES;
    if (sums->min == sums->max)
        return DOUBT_NEVER_VARIED;
    if (is_dominated(sums, n))
        return indicator ? DOUBT_FEW_HITS : DOUBT_DOMINATED;
    return DOUBT_NONE;
}

Finding mean_finding(const Moments *moments, size_t column, ColumnKind kind) {
    const ColumnMoments *sums = &moments->columns[column];
    const double n = moments->count;
    const double mean = moments_unscaled(sums, sums->mean);
    if (kind == COLUMN_CONSTANT)
        return (Finding){.value = mean};
    if (n < 2)
        return (Finding){.value = mean, .standard_error = NAN, .doubt = DOUBT_ONE_REPLICATION};
    Finding finding = {.value = mean,
                       .standard_error = moments_standard_error(moments, column),
                       .rounding = fabs(moments_unscaled(sums, sums->mean_rest)),
                       .doubt = doubt_about(sums, n, kind == COLUMN_INDICATOR)};
    if (kind == COLUMN_INDICATOR) {
        finding.value = sums->nonzero / n;
        finding.hits = sums->nonzero;
        finding.trials = n;
    }
    return finding;
}
