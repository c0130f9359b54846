#include "engine/statistics/moments.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// Both 2^exponent and its inverse stay normal.
enum { MAX_EXPONENT = 1000 };

static double *co_moments(const MomentReducer *self, const Moments *moments) {
    return (double *)&moments->columns[self->column_count];
}

// 0 below the normal range. Several times faster than ldexp, and called for every block.
static double power_of_two(double exponent) {
    const uint64_t bits = exponent < -1022 ? 0 : (uint64_t)(int64_t)(exponent + 1023) << 52;
    double power;
    memcpy(&power, &bits, sizeof power);
    return power;
}

static double larger(double a, double b) {
    return a > b ? a : b;
}

static double smaller(double a, double b) {
    return a < b ? a : b;
}

static double exponent_of(double magnitude) {
    int exponent = -MAX_EXPONENT;
    if (magnitude != 0)
        (void)frexp(magnitude, &exponent);
    return larger(-MAX_EXPONENT, smaller(exponent, MAX_EXPONENT));
}

// mean + mean_rest = a + b, exactly (Knuth's two-sum).
static void set_mean(ColumnMoments *column, double a, double b) {
    column->mean = a + b;
    const double b_part = column->mean - a;
    column->mean_rest = (a - (column->mean - b_part)) + (b - b_part);
}

static Deviations deviations(const ColumnMoments *column, const double *x) {
    return (Deviations){x, power_of_two(-column->exponent), column->mean};
}

static ColumnMoments sum_column(const Kernels *kernels, const double *x, size_t count,
                                const Extent *extent) {
    ColumnMoments column = {.exponent = exponent_of(larger(-extent->min, extent->max)),
                            .min = extent->min,
                            .max = extent->max,
                            .nonzero = (double)extent->nonzero};
    const double n = (double)count;
    Deviations d = deviations(&column, x);
    column.peak = larger(-extent->min, extent->max) * d.scale;
    if (extent->min == extent->max) {
        column.mean = extent->min * d.scale;
        return column;
    }
    double s[4] = {extent->sum * d.scale};
    if (!isfinite(s[0]))
        kernels->sum_powers(d, count, s);
    d.centre = larger(extent->min * d.scale, smaller(s[0] / n, extent->max * d.scale));
    kernels->sum_powers(d, count, s);

    // Rounding leaves the centre a little off the mean.
    const double e = s[0] / n;
    set_mean(&column, d.centre, e);
    column.m2 = s[1] - e * s[0];
    column.m3 = s[2] - e * (3 * s[1] - 2 * e * s[0]);
    column.m4 = s[3] - e * (4 * s[2] - e * (6 * s[1] - 3 * e * s[0]));
    return column;
}

static size_t find_first_not_finite(const MomentReducer *self, const OutputBlock *block,
                                    Error *error) {
    size_t first = block->count;
    for (size_t k = 0; k < self->column_count; k++) {
        const double *x = block->outputs + k * block->stride;
        for (size_t i = 0; i < first; i++)
            if (!isfinite(x[i])) {
                first = i;
                error_set(error, STATUS_FAILED, NOWHERE, "'%.200s' is %s, so it has no mean",
                          self->columns[k].label, isnan(x[i]) ? "NaN" : "infinite");
                if (self->columns[k].derivative)
                    error_add(error, DERIVATIVE_ADVICE);
            }
    }
    return first;
}

static double sum_pair(const Kernels *kernels, const Moments *moments, const OutputBlock *block,
                       ColumnPair pair) {
    const ColumnMoments *a = &moments->columns[pair.a];
    const ColumnMoments *b = &moments->columns[pair.b];
    const double products =
        kernels->sum_products(deviations(a, block->outputs + pair.a * block->stride),
                              deviations(b, block->outputs + pair.b * block->stride), block->count);
    return products - moments->count * a->mean_rest * b->mean_rest;
}

static size_t add_block(const Reducer *reducer, void *state, const OutputBlock *block,
                        Error *error) {
    const MomentReducer *self = (const MomentReducer *)reducer;
    Moments *moments = state;
    moments->count = (double)block->count;
    for (size_t k = 0; k < self->column_count; k++) {
        const double *x = block->outputs + k * block->stride;
        const Extent extent = self->kernels->extent(x, block->count);
        if (!extent.finite)
            return find_first_not_finite(self, block, error);
        moments->columns[k] = sum_column(self->kernels, x, block->count, &extent);
    }
    for (size_t p = 0; p < self->pair_count; p++)
        co_moments(self, moments)[p] = sum_pair(self->kernels, moments, block, self->pairs[p]);
    return block->count;
}

// One column of two states, on the larger of their scales.
typedef struct {
    double exponent;
    double left, right; // the factors that bring each state there
    double delta;       // the right mean less the left
} Meeting;

static Meeting meet(const ColumnMoments *a, const ColumnMoments *b) {
    const double exponent = larger(a->exponent, b->exponent);
    const double left = power_of_two(a->exponent - exponent);
    const double right = power_of_two(b->exponent - exponent);
    const double delta =
        (b->mean * right - a->mean * left) + (b->mean_rest * right - a->mean_rest * left);
    return (Meeting){exponent, left, right, delta};
}

static ColumnMoments rescaled(ColumnMoments column, double factor) {
    const double square = factor * factor;
    column.peak *= factor;
    column.mean *= factor;
    column.mean_rest *= factor;
    column.m2 *= square;
    column.m3 *= square * factor;
    column.m4 *= square * square;
    return column;
}

// The pairwise update of Chan and Pébay; p and q are each side's share of the n replications.
static ColumnMoments merge_column(const ColumnMoments *left, const ColumnMoments *right, double n,
                                  double p, double q) {
    const Meeting at = meet(left, right);
    const ColumnMoments a = rescaled(*left, at.left);
    const ColumnMoments b = rescaled(*right, at.right);
    const double d = at.delta;
    const double between = n * p * q * d * d;
    ColumnMoments sum = {.exponent = at.exponent,
                         .m2 = a.m2 + b.m2 + between,
                         .m3 = a.m3 + b.m3 + between * d * (p - q) + 3 * d * (p * b.m2 - q * a.m2),
                         .m4 = a.m4 + b.m4 + between * d * d * (p * p - p * q + q * q) +
                               6 * d * d * (p * p * b.m2 + q * q * a.m2) +
                               4 * d * (p * b.m3 - q * a.m3),
                         .peak = larger(a.peak, b.peak),
                         .min = smaller(a.min, b.min),
                         .max = larger(a.max, b.max),
                         .nonzero = a.nonzero + b.nonzero};
    set_mean(&sum, a.mean, a.mean_rest + q * d);
    return sum;
}

static void merge(const Reducer *reducer, void *state, const void *later) {
    const MomentReducer *self = (const MomentReducer *)reducer;
    Moments *left = state;
    const Moments *right = later;
    const double n = left->count + right->count;
    const double p = left->count / n;
    const double q = right->count / n;
    for (size_t k = 0; k < self->pair_count; k++) {
        const ColumnPair pair = self->pairs[k];
        const Meeting a = meet(&left->columns[pair.a], &right->columns[pair.a]);
        const Meeting b = meet(&left->columns[pair.b], &right->columns[pair.b]);
        double *sum = &co_moments(self, left)[k];
        *sum = *sum * a.left * b.left + co_moments(self, right)[k] * a.right * b.right +
               n * p * q * a.delta * b.delta;
    }
    for (size_t k = 0; k < self->column_count; k++)
        left->columns[k] = merge_column(&left->columns[k], &right->columns[k], n, p, q);
    left->count = n;
}

static void clear(const Reducer *reducer, void *state) {
    memset(state, 0, reducer->size);
}

MomentReducer moments_reducer(const Kernels *kernels, const Column *columns, size_t column_count,
                              const ColumnPair *pairs, size_t pair_count) {
    const size_t size =
        sizeof(Moments) + column_count * sizeof(ColumnMoments) + pair_count * sizeof(double);
    const Reducer reducer = {size, clear, add_block, merge};
    return (MomentReducer){reducer, kernels, columns, column_count, pairs, pair_count};
}

double moments_unscaled(const ColumnMoments *column, double scaled) {
    return scaled * power_of_two(column->exponent);
}

double moments_standard_error(const Moments *moments, size_t column) {
    const ColumnMoments *sums = &moments->columns[column];
    const double n = moments->count;
    return moments_unscaled(sums, sqrt(sums->m2 / (n - 1) / n));
}

double moments_correlation(const MomentReducer *reducer, const Moments *moments, size_t a,
                           size_t b) {
    const ColumnPair wanted = {a, b};
    const ColumnPair *pair = reducer->pair_count
                                 ? bsearch(&wanted, reducer->pairs, reducer->pair_count,
                                           sizeof wanted, compare_column_pairs)
                                 : NULL;
    if (!pair)
        return NAN;
    const double spread = sqrt(moments->columns[a].m2 * moments->columns[b].m2);
    return spread > 0 ? co_moments(reducer, moments)[pair - reducer->pairs] / spread : 0;
}
