#include "engine/search/states/tree.h"

#include "kernels/scalar_math.h"

#include <stdlib.h>

enum { MOST_BINS = 128, QUANTILES = 32, SAMPLED = 1024, MOST_PASSES = 24, MOST_DEPTH = 24 };

static const double EVIDENCE = 12;     // in twice the log likelihood, and 3 more for each outcome
static const double LEAST_GAIN = 1e-3; // in the divergence of a path
static const double SPILL = 0.2;

// A feature's values, sorted into bins.
typedef struct {
    size_t count;
    double starts[MOST_BINS]; // the least value of each
    uint8_t *of_row;
} Bins;

// The rows in a leaf, and its best split.
typedef struct {
    size_t first, end, depth;
    size_t feature, bin; // the first bin above the threshold
    double gain;
} Span;

// Sums over rows: of the weights and their squares, and then for each outcome of the weight that it
// had, and of the weight that the leaf's factors would give it.
enum { SUM_WEIGHTS, SUM_SQUARES, SUM_OUTCOMES };

typedef struct {
    const double *rows;
    size_t width, outcomes, features;
    bool is_grid;
    size_t *order, *spare; // the rows, leaf by leaf
    Bins *bins;
    double *sums; // [feature][bin][sum]
    Span spans[2 * MOST_LEAVES];
    Tree *tree;
} Grower;

static const double *row_at(const Grower *grower, size_t i) {
    return grower->rows + grower->order[i] * grower->width;
}

static int compare_values(const void *left, const void *right) {
    return (*(const double *)left > *(const double *)right) -
           (*(const double *)left < *(const double *)right);
}

// How many bins start at or below the value.
static size_t bins_up_to(const Bins *bins, double value) {
    size_t low = 0;
    for (size_t high = bins->count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (bins->starts[middle] <= value)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

// False if there is no room for it.
static bool start_bin(Bins *bins, double value) {
    const size_t at = bins_up_to(bins, value);
    if (at > 0 && bins->starts[at - 1] == value)
        return true;
    if (bins->count == MOST_BINS)
        return false;
    memmove(bins->starts + at + 1, bins->starts + at, (bins->count++ - at) * sizeof(double));
    bins->starts[at] = value;
    return true;
}

// A bin for each value, however rare, or else for each of some quantiles. A NaN rules it out.
static void fill_bins(Bins *bins, const double *values, size_t width, size_t count) {
    bool fits = true;
    for (size_t i = 0; i < count; i++) {
        if (isnan(values[i * width])) {
            bins->count = 0;
            return;
        }
        fits = fits && start_bin(bins, values[i * width]);
    }
    if (!fits) {
        double sampled[SAMPLED];
        for (size_t i = 0; i < SAMPLED; i++)
            sampled[i] = values[i * count / SAMPLED * width];
        qsort(sampled, SAMPLED, sizeof *sampled, compare_values);
        bins->count = 0;
        for (size_t q = 0; q < QUANTILES; q++)
            start_bin(bins, sampled[q * SAMPLED / QUANTILES]);
        for (size_t rest = SAMPLED / QUANTILES / 2; rest > 1; rest /= 2)
            start_bin(bins, sampled[SAMPLED - rest]);
    }
    for (size_t i = 0; i < count; i++)
        bins->of_row[i] = (uint8_t)fmax((double)bins_up_to(bins, values[i * width]) - 1, 0);
}

// Adds a row to the sums, under these factors.
static void add_row(const double *row, const double *factors, size_t outcomes, double *sums) {
    double total = 0;
    for (size_t j = 0; j < outcomes; j++)
        total += factors[j] * row[ROW_CHANCES + j];
    const double weight = row[ROW_WEIGHT];
    const double scale = weight / total;
    sums[SUM_WEIGHTS] += weight;
    sums[SUM_SQUARES] += weight * weight;
    sums[SUM_OUTCOMES + (size_t)row[ROW_OUTCOME]] += weight;
    for (size_t j = 0; j < outcomes; j++)
        sums[SUM_OUTCOMES + outcomes + j] += scale * factors[j] * row[ROW_CHANCES + j];
}

static void add_up(const Grower *grower, const Span *span, const double *factors, double *sums) {
    memset(sums, 0, (SUM_OUTCOMES + 2 * grower->outcomes) * sizeof *sums);
    for (size_t i = span->first; i < span->end; i++)
        add_row(row_at(grower, i), factors, grower->outcomes, sums);
}

// About how much the log likelihood would rise if these rows had factors of their own.
static double misfit(const double *sums, size_t outcomes) {
    double total = 0;
    for (size_t j = 0; j < outcomes; j++) {
        const double had = sums[SUM_OUTCOMES + j];
        const double given = fmax(sums[SUM_OUTCOMES + outcomes + j], 1e-300);
        total += (had > 0 ? had * scalar_log(had / given) : 0) - had + given;
    }
    return total;
}

// Twice that, in units of one row's weight.
static double evidence(const double *sums, double gain) {
    return 2 * gain * sums[SUM_WEIGHTS] / sums[SUM_SQUARES];
}

static double evidence_needed(const double *sums, size_t outcomes) {
    double needed = EVIDENCE;
    for (size_t j = 0; j < outcomes; j++)
        needed += sums[SUM_OUTCOMES + j] > 0 ? 3 : 0;
    return needed;
}

// The pieces of a grid end nowhere in particular, so each keeps a share of its neighbours' weight.
static double share_of_neighbours(const Grower *grower, const double *had, size_t j) {
    if (!grower->is_grid)
        return 0;
    return SPILL * fmax(j > 0 ? had[j - 1] : 0, j + 1 < grower->outcomes ? had[j + 1] : 0);
}

// By iterative scaling. An outcome that was never seen keeps one row's weight, or its own chance.
static void fit_factors(const Grower *grower, const Span *span, double *factors) {
    const size_t k = grower->outcomes;
    double ones[MOST_OUTCOMES];
    double plain[SUM_OUTCOMES + 2 * MOST_OUTCOMES];
    double sums[SUM_OUTCOMES + 2 * MOST_OUTCOMES];
    for (size_t j = 0; j < MOST_OUTCOMES; j++)
        ones[j] = 1;
    add_up(grower, span, ones, plain);
    if (evidence(plain, misfit(plain, k)) < evidence_needed(plain, k) - EVIDENCE / 2) {
        memcpy(factors, ones, sizeof ones);
        return;
    }
    const double one_row = plain[SUM_SQUARES] / plain[SUM_WEIGHTS];
    double change = INFINITY;
    for (int pass = 0; pass < MOST_PASSES && change > 1.03; pass++) {
        add_up(grower, span, factors, sums);
        double most = 0;
        double least = INFINITY;
        for (size_t j = 0; j < k; j++) {
            const double wanted =
                fmax(fmax(plain[SUM_OUTCOMES + j], fmin(plain[SUM_OUTCOMES + k + j], one_row)),
                     share_of_neighbours(grower, plain + SUM_OUTCOMES, j));
            if (!(sums[SUM_OUTCOMES + k + j] > 0))
                continue;
            const double ratio = wanted / sums[SUM_OUTCOMES + k + j];
            factors[j] = fmin(fmax(factors[j] * ratio, 1e-40), 1e40);
            most = fmax(most, ratio);
            least = fmin(least, ratio);
        }
        change = most / least;
    }
}

static void try_feature(const Grower *grower, Span *span, size_t feature, const double *whole) {
    const size_t k = grower->outcomes;
    const size_t size = SUM_OUTCOMES + 2 * k;
    const size_t count = grower->bins[feature].count;
    double *bins = grower->sums + feature * MOST_BINS * size;
    double below[SUM_OUTCOMES + 2 * MOST_OUTCOMES] = {0};
    // Tails are summed, not subtracted, as they may be a tiny part of the whole.
    double *tails = grower->sums + grower->features * MOST_BINS * size;
    for (size_t at = count * size; at-- > 0;)
        tails[at] = bins[at] + (at + size < count * size ? tails[at + size] : 0);
    const double before = misfit(whole, k);
    const double needed = evidence_needed(whole, k) + evidence(whole, before);
    for (size_t b = 1; b < count; b++) {
        const double *above = tails + b * size;
        for (size_t s = 0; s < size; s++)
            below[s] += bins[(b - 1) * size + s];
        if (!(below[SUM_SQUARES] > 0 && bins[b * size + SUM_SQUARES] > 0))
            continue;
        const double low = misfit(below, k);
        const double high = misfit(above, k);
        if (low + high - before > 1.001 * span->gain &&
            evidence(below, low) + evidence(above, high) > needed) {
            span->gain = low + high - before;
            span->feature = feature;
            span->bin = b;
        }
    }
}

// Fits the leaf, and finds its best split.
static void study_leaf(Grower *grower, size_t leaf) {
    Span *span = &grower->spans[leaf];
    double *factors = grower->tree->branches[leaf].factors;
    const size_t size = SUM_OUTCOMES + 2 * grower->outcomes;
    double whole[SUM_OUTCOMES + 2 * MOST_OUTCOMES] = {0};
    fit_factors(grower, span, factors);
    for (size_t f = 0; f < grower->features; f++)
        memset(grower->sums + f * MOST_BINS * size, 0,
               grower->bins[f].count * size * sizeof(double));
    for (size_t i = span->first; i < span->end; i++) {
        double own[SUM_OUTCOMES + 2 * MOST_OUTCOMES];
        memset(own, 0, size * sizeof *own);
        add_row(row_at(grower, i), factors, grower->outcomes, own);
        for (size_t f = 0; f <= grower->features; f++) {
            double *sums =
                f == grower->features
                    ? whole
                    : grower->sums +
                          (f * MOST_BINS + grower->bins[f].of_row[grower->order[i]]) * size;
            for (size_t s = 0; s < size; s++)
                sums[s] += own[s];
        }
    }
    span->gain = LEAST_GAIN;
    for (size_t f = 0; f < grower->features && span->depth < MOST_DEPTH; f++)
        try_feature(grower, span, f, whole);
}

// A short number above `low`, and at most `high`.
static double number_between(double low, double high) {
    const double bottom = fmax(low, -1e300);
    const double middle = bottom / 2 + fmin(high, fmax(bottom, 0) * 4 + 1e6) / 2;
    for (int digits = -6; digits <= 22; digits++) {
        const double scale = floor(scalar_pow(10, abs(digits)) + 0.5);
        const double x =
            digits < 0 ? floor(middle / scale + 0.5) * scale : floor(middle * scale + 0.5) / scale;
        if (x > low && x < high)
            return x;
    }
    return middle;
}

static void split_leaf(Grower *grower, size_t leaf) {
    const Span span = grower->spans[leaf];
    const Bins *bins = &grower->bins[span.feature];
    Tree *tree = grower->tree;
    size_t middle = span.first;
    size_t above = 0;
    double highest = -INFINITY;
    for (size_t i = span.first; i < span.end; i++) {
        if (bins->of_row[grower->order[i]] >= span.bin) {
            grower->spare[above++] = grower->order[i];
            continue;
        }
        highest = fmax(highest, row_at(grower, i)[ROW_CHANCES + grower->outcomes + span.feature]);
        grower->order[middle++] = grower->order[i];
    }
    memcpy(grower->order + middle, grower->spare, above * sizeof(size_t));
    Branch *branch = &tree->branches[leaf];
    tree->branches[tree->count] = tree->branches[tree->count + 1] = *branch;
    branch->below = tree->count;
    branch->feature = span.feature;
    branch->threshold = number_between(highest, bins->starts[span.bin]);
    grower->spans[tree->count++] =
        (Span){.first = span.first, .end = middle, .depth = span.depth + 1};
    grower->spans[tree->count++] =
        (Span){.first = middle, .end = span.end, .depth = span.depth + 1};
    study_leaf(grower, branch->below);
    study_leaf(grower, branch->below + 1);
}

void tree_fit(Arena *scratch, const Choice *choice, const Sample *sample, Tree *tree) {
    const size_t count = sample->count / row_width(choice);
    const size_t features = choice->features.count;
    if (count == 0)
        return;
    Grower *grower = NEW(scratch, Grower, 1);
    *grower =
        (Grower){.rows = sample->items,
                 .width = row_width(choice),
                 .outcomes = choice->outcomes,
                 .features = features,
                 .is_grid = choice->kind == CHOICE_GRID,
                 .order = NEW(scratch, size_t, count),
                 .spare = NEW(scratch, size_t, count),
                 .bins = NEW(scratch, Bins, features),
                 .sums = NEW(scratch, double,
                             ((features + 1) * MOST_BINS * (SUM_OUTCOMES + 2 * choice->outcomes))),
                 .spans = {{.end = count}},
                 .tree = tree};
    for (size_t i = 0; i < count; i++)
        grower->order[i] = i;
    for (size_t f = 0; f < features; f++) {
        grower->bins[f].of_row = NEW(scratch, uint8_t, count);
        fill_bins(&grower->bins[f], sample->items + ROW_CHANCES + choice->outcomes + f,
                  grower->width, count);
    }
    tree->count = 1;
    tree->branches[0] = (Branch){0};
    for (size_t j = 0; j < choice->outcomes; j++)
        tree->branches[0].factors[j] = 1;
    study_leaf(grower, 0);
    while (tree->count + 2 <= COUNT_OF(tree->branches)) {
        size_t best = SIZE_MAX;
        for (size_t b = 0; b < tree->count; b++)
            if (!tree->branches[b].below &&
                grower->spans[b].gain > (best == SIZE_MAX ? LEAST_GAIN : grower->spans[best].gain))
                best = b;
        if (best == SIZE_MAX)
            break;
        split_leaf(grower, best);
    }
    bool still = tree->count == 1;
    for (size_t j = 0; j < choice->outcomes; j++)
        still &= tree->branches[0].factors[j] == 1;
    tree->count = still ? 0 : tree->count;
}
