#include "engine/bootstrap/centre.h"

#include <math.h>

enum { END_ROWS = 512 };

// How many of the blocks hold the row within their first `length`.
static size_t blocks_covering(const Resampling *blocks, size_t row, size_t length) {
    const size_t first = row < length ? 0 : (row - length) / blocks->spacing + 1;
    const size_t beyond = row / blocks->spacing + 1;
    const size_t end = beyond < blocks->starts ? beyond : blocks->starts;
    return end > first ? end - first : 0;
}

// How often a resample holds the row, on average.
static double expected_count(const Resampling *blocks, size_t row) {
    const size_t n = blocks->sample->rows;
    const size_t covers = n / blocks->block * blocks_covering(blocks, row, blocks->block) +
                          blocks_covering(blocks, row, n % blocks->block);
    return (double)covers / (double)blocks->starts;
}

Omissions omissions_at_ends(Arena *arena, const Resampling *blocks) {
    const size_t n = blocks->sample->rows;
    const size_t each = blocks->block > END_ROWS ? blocks->block : END_ROWS;
    if (n <= JACKKNIFE_ROWS || n <= 3 * each)
        return (Omissions){0};
    size_t *rows = NEW(arena, size_t, 3 * each);
    for (size_t i = 0; i < each; i++) {
        rows[i] = i;
        rows[each + i] = n - each + i;
        rows[2 * each + i] = each + i * (n - 2 * each) / each;
    }
    return (Omissions){blocks->sample, NULL, 1, 3 * each, rows};
}

// What leaving out a row takes from the statistic, on average over all n rows, of which the first
// `ends` are known and the others sampled. That is next to 0 unless the statistic grows with n, as
// a sum does; so a sample must show it clearly.
static double mean_loss(const double *left, size_t ends, size_t count, double n, double value) {
    double total = 0;
    for (size_t i = 0; i < ends; i++)
        total += value - left[i];
    if (ends == count)
        return total / n;
    const double sampled = (double)(count - ends);
    double mean = 0;
    double deviation = 0;
    for (size_t i = ends; i < count; i++)
        mean += (value - left[i]) / sampled;
    for (size_t i = ends; i < count; i++)
        deviation += fabs(value - left[i] - mean) / sampled;
    const double loss = (total + (n - (double)ends) * mean) / n;
    return fabs(loss) > 5 * deviation / sqrt(sampled) ? loss : 0;
}

double centre_shift(const Resampling *blocks, const Jackknife *jackknife, size_t statistic,
                    double value) {
    const Omissions *omissions = &jackknife->omissions;
    const double *left = kept_output(jackknife->left, statistic);
    const double n = (double)blocks->sample->rows;
    const bool whole = omissions->count == blocks->sample->rows;
    const size_t ends = whole ? omissions->count : omissions->count / 3 * 2;
    double between = n;
    for (size_t i = 0; i < ends; i++)
        between -= expected_count(blocks, omissions->starts[i]);
    const double usual = whole ? 1 : between / (n - (double)ends);
    const double loss = mean_loss(left, ends, omissions->count, n, value);
    double shift = 0;
    for (size_t i = 0; i < ends; i++)
        shift += (expected_count(blocks, omissions->starts[i]) - usual) * (value - left[i] - loss);
    return shift * (n - 1) / n;
}
