// With blocks of length l, the estimate of n var(statistic) has a bias of B / l and a variance of
// V l / n. Their sum of squares is least at l = (2 B^2 n / V)^(1/3).
#include "engine/bootstrap/block_length.h"

#include "kernels/scalar_math.h"

#include <math.h>

enum { MOST_STRETCHES = 128, MOST_ROUNDS = 8, SHORTEST_SERIES = 8 };

double cube_root(double x) {
    return scalar_pow(x, 1.0 / 3);
}

static size_t rounded(double x, size_t most) {
    return (size_t)fmin(fmax(floor(x + 0.5), 1), (double)most);
}

// totals[i] sums the first i values, over their greatest size. NULL if there is nothing to go by.
static const double *running_totals(Arena *arena, const double *series, size_t count) {
    double scale = 0;
    for (size_t i = 0; i < count; i++)
        scale = fmax(scale, fabs(series[i]));
    if (scale == 0 || count < SHORTEST_SERIES)
        return NULL;
    double *totals = NEW(arena, double, count + 1);
    for (size_t i = 0; i < count; i++)
        totals[i + 1] = totals[i] + series[i] / scale;
    return totals;
}

// Of the totals of some blocks.
typedef struct {
    double count, sum, squares;
} BlockSums;

// Of the blocks that start from `first` up to `end`.
static BlockSums block_sums(const double *totals, size_t first, size_t end, size_t length) {
    BlockSums sums = {(double)(end - first), 0, 0};
    for (size_t i = first; i < end; i++) {
        const double total = totals[i + length] - totals[i];
        sums.sum += total;
        sums.squares += total * total;
    }
    return sums;
}

static double long_run_variance(BlockSums sums, size_t length) {
    const double mean = sums.sum / sums.count;
    return (sums.squares / sums.count - mean * mean) / (double)length;
}

static double variance_of_stretch(const double *totals, size_t count, size_t length) {
    return long_run_variance(block_sums(totals, 0, count - length + 1, length), length);
}

double block_by_subsampling(Arena *arena, const double *series, size_t count) {
    const double *totals = running_totals(arena, series, count);
    if (!totals)
        return 0;
    const size_t stretch = rounded(fmax(4 * sqrt((double)count), (double)count / 8), count / 2);
    const size_t longest = rounded(2 * sqrt((double)stretch), stretch / 2);
    const size_t step = (count - stretch) / MOST_STRETCHES + 1;
    BlockSums *estimates = NEW(arena, BlockSums, longest + 1); // of the stretches' variances
    for (size_t l = 1; l <= longest; l++) {
        for (size_t first = 0; first + stretch <= count; first += step) {
            const double variance = variance_of_stretch(totals + first, stretch, l);
            estimates[l].count++;
            estimates[l].sum += variance;
            estimates[l].squares += variance * variance;
        }
    }
    // The whole series stands in for the truth, with the length from the round before.
    double length = 2 * cube_root((double)count);
    for (size_t round = 0; round < MOST_ROUNDS; round++) {
        const double truth = variance_of_stretch(totals, count, rounded(length, count / 2));
        size_t best = 1;
        for (size_t l = 2; l <= longest; l++)
            if (estimates[l].squares - 2 * truth * estimates[l].sum <
                estimates[best].squares - 2 * truth * estimates[best].sum)
                best = l;
        length = (double)best * cube_root((double)count / (double)stretch);
    }
    return length;
}

// Leaves out each run of `gap` neighbouring blocks in turn.
static double jackknife_after_bootstrap(const double *totals, size_t count, size_t length,
                                        size_t gap) {
    const size_t blocks = count - length + 1;
    const BlockSums all = block_sums(totals, 0, blocks, length);
    const double whole = long_run_variance(all, length);
    double squares = 0;
    for (size_t first = 0; first + gap <= blocks; first++) {
        const BlockSums out = block_sums(totals, first, first + gap, length);
        const BlockSums rest = {all.count - out.count, all.sum - out.sum,
                                all.squares - out.squares};
        const double change = long_run_variance(rest, length) - whole;
        squares += change * change;
    }
    return (double)(blocks - gap) / (double)gap * squares / (double)(blocks - gap + 1);
}

double block_by_jackknife(Arena *arena, const double *series, size_t count) {
    const double *totals = running_totals(arena, series, count);
    if (!totals)
        return 0;
    const double n = (double)count;
    const size_t pilot = rounded(scalar_pow(n, 0.2), count / 4);
    const double l = (double)pilot;
    const double bias =
        2 * l *
        (variance_of_stretch(totals, count, pilot) - variance_of_stretch(totals, count, 2 * pilot));
    const size_t gap = rounded(cube_root(n * l * l), count / 4);
    const double variance = n / l * jackknife_after_bootstrap(totals, count, pilot, gap);
    return variance > 0 ? cube_root(2 * bias * bias * n / variance) : 0;
}
