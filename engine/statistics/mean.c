#include "engine/statistics/mean.h"

#include <math.h>

// m2^2 / m4 counts the replications that carry the variance: it is k if k of them carry it equally.
// A small sample of a light-tailed law has few carriers too, but no great kurtosis.
enum { ENOUGH_CARRIERS = 25, TAME_KURTOSIS = 12 };

bool is_dominated(double m2, double m4, double n) {
    const double carriers = m2 * m2 / m4;
    return carriers < ENOUGH_CARRIERS && n / carriers > TAME_KURTOSIS;
}

static Doubt doubt_about(const ColumnMoments *sums, double n, bool indicator) {
    if (sums->min == sums->max && indicator)
        return sums->max == 0 ? DOUBT_NO_HITS : DOUBT_NO_MISSES;
    if (sums->m2 == 0)
        return DOUBT_NEVER_VARIED;
    if (is_dominated(sums->m2, sums->m4, n))
        return indicator ? DOUBT_FEW_HITS : DOUBT_DOMINATED;
    return DOUBT_NONE;
}

Finding scaled_mean_finding(const Moments *moments, size_t column, ColumnKind kind) {
    const ColumnMoments *sums = &moments->columns[column];
    const double n = moments->count;
    Finding finding = {.value = sums->mean, .exponent = sums->exponent, .freedom = fmax(n - 1, 1)};
    if (kind == COLUMN_CONSTANT)
        return finding;
    finding.standard_error = n < 2 ? NAN : sqrt(sums->m2 / (n - 1) / n);
    finding.rounding = fabs(sums->mean_rest);
    finding.doubt = n < 2 ? DOUBT_ONE_REPLICATION : doubt_about(sums, n, kind == COLUMN_INDICATOR);
    if (kind == COLUMN_INDICATOR && n >= 2) {
        finding = finding_unscaled(finding);
        finding.value = sums->nonzero / n;
        finding.hits = sums->nonzero;
        finding.trials = n;
    }
    return finding;
}
