// Finds order statistics by histograms that close in on them. Where the resamples are not kept, the
// first few say where to look, and two passes are then enough as a rule.
#include "engine/bootstrap/distribution.h"
#include "engine/quantiles/histogram.h"

#include <math.h>

enum { MOST_BINS = 4096, LEAST_BINS = 16, BINS_IN_ALL = 65536 };

// How many of its standard errors a pilot's quantile may be off.
static const double PILOT_MARGIN = 4.5;

typedef struct {
    Reducer reducer;
    Chart *charts; // by output; one that is not searched has no zones
    size_t outputs, bins;
    double ones[BLOCK_SIZE];
} Surveyor;

typedef LIST(Window) Windows;

// An order statistic lies, or is thought to lie, within its window.
typedef struct {
    OrderStatistic *wanted;
    Window *windows;
    size_t count;
} Hunt;

static void clear(const Reducer *reducer, void *state) {
    histogram_clear(state, ((const Surveyor *)reducer)->bins);
}

static size_t add_block(const Reducer *reducer, void *state, const OutputBlock *block,
                        Error *error) {
    (void)error;
    const Surveyor *self = (const Surveyor *)reducer;
    for (size_t k = 0; k < self->outputs; k++)
        if (self->charts[k].count)
            histogram_add(state, self->bins, &self->charts[k], block->outputs + k * block->stride,
                          self->ones, block->count);
    return block->count;
}

static void merge(const Reducer *reducer, void *state, const void *later) {
    histogram_merge(state, later, ((const Surveyor *)reducer)->bins);
}

static bool is_open(const Hunt *hunt, size_t i) {
    return isnan(hunt->wanted[i].value);
}

// Neighbouring ranks share a window, and so its bins. True if the list has grown.
static bool add_window(Arena *arena, Windows *windows, Window window) {
    Window *last = windows->count ? &windows->items[windows->count - 1] : NULL;
    if (last && window.from <= last->to && last->from <= window.to) {
        *last = (Window){fmin(last->from, window.from), fmax(last->to, window.to)};
        return false;
    }
    PUSH(arena, *windows, window);
    return true;
}

// NULL once all are found. Bins of equal width may stall at a value near 0, so some passes differ.
static Surveyor *next_survey(Arena *arena, const Hunt *hunt, size_t outputs, unsigned pass,
                             uint64_t resamples) {
    Windows *windows = NEW(arena, Windows, outputs);
    size_t open = 0;
    for (size_t i = 0; i < hunt->count; i++)
        if (is_open(hunt, i))
            open += add_window(arena, &windows[hunt->wanted[i].output], hunt->windows[i]);
    if (!open)
        return NULL;
    const double share =
        fmin(fmin((double)BINS_IN_ALL / (double)open, MOST_BINS), (double)resamples / 64);
    Binning binning = {0, (size_t)fmax(share, LEAST_BINS), pass % 3 == 2};
    Surveyor *surveyor = NEW(arena, Surveyor, 1);
    surveyor->charts = NEW(arena, Chart, outputs);
    for (size_t k = 0; k < outputs; k++) {
        if (!windows[k].count)
            continue;
        surveyor->charts[k] = chart_of(arena, windows[k].items, windows[k].count, binning);
        binning.first_bin = surveyor->charts[k].end_bin;
    }
    surveyor->outputs = outputs;
    surveyor->bins = binning.first_bin;
    surveyor->reducer = (Reducer){histogram_size(surveyor->bins), clear, add_block, merge};
    for (size_t i = 0; i < BLOCK_SIZE; i++)
        surveyor->ones[i] = 1;
    return surveyor;
}

static void narrow(const Hunt *hunt, size_t i, const Partition *partition) {
    const Slice *slice = partition->slices;
    double rank = (double)hunt->wanted[i].rank;
    for (; rank > slice->mass; slice++)
        rank -= slice->mass;
    if (rank == 1 || slice_is_point(slice))
        hunt->wanted[i].value = slice->least;
    else if (rank == slice->mass)
        hunt->wanted[i].value = slice->greatest;
    hunt->windows[i] = (Window){slice->least, slice->greatest};
}

// Counts are exact in any order, so kept resamples all go into one state.
static const void *survey(const Distribution *distribution, const Reducer *reducer) {
    if (!distribution_is_kept(distribution))
        return distribution_reduce(distribution, reducer);
    const Kept kept = distribution->kept;
    void *histogram = arena_allocate(distribution->workforce->arena, 1, reducer->size);
    for (size_t first = 0; first < kept.count; first += BLOCK_SIZE) {
        const OutputBlock block = kept_block(kept, first);
        add_block(reducer, histogram, &block, NULL);
    }
    return histogram;
}

static void close_in(const Distribution *distribution, const Hunt *hunt) {
    Arena *arena = distribution->workforce->arena;
    const Replications *replications = &distribution->replications;
    const size_t outputs = replications->simulator.output_count;
    for (unsigned pass = 0;; pass++) {
        const Surveyor *surveyor = next_survey(arena, hunt, outputs, pass, replications->count);
        if (!surveyor)
            return;
        const void *histogram = survey(distribution, &surveyor->reducer);
        Partition *partitions = NEW(arena, Partition, outputs);
        for (size_t k = 0; k < outputs; k++)
            if (surveyor->charts[k].count)
                partitions[k] = histogram_partition(arena, histogram, surveyor->bins,
                                                    &surveyor->charts[k], 1, NULL);
        for (size_t i = 0; i < hunt->count; i++)
            if (is_open(hunt, i))
                narrow(hunt, i, &partitions[hunt->wanted[i].output]);
    }
}

static void aim_by_extents(const Distribution *distribution, const Hunt *hunt) {
    const Kept kept = distribution->kept;
    for (size_t i = 0; i < hunt->count; i++) {
        const size_t output = hunt->wanted[i].output;
        if (i && output == hunt->wanted[i - 1].output) {
            hunt->windows[i] = hunt->windows[i - 1];
            continue;
        }
        const Extent extent =
            distribution->workforce->kernels->extent(kept_output(kept, output), kept.count);
        hunt->windows[i] = (Window){extent.min, extent.max};
    }
}

static void aim_by_pilot(const Distribution *distribution, const Hunt *hunt) {
    Distribution pilot = *distribution;
    pilot.replications.count = pilot.kept.count;
    const double size = (double)pilot.kept.count;
    OrderStatistic *ends = NEW(pilot.workforce->arena, OrderStatistic, 2 * hunt->count);
    for (size_t i = 0; i < 2 * hunt->count; i++) {
        const OrderStatistic *wanted = &hunt->wanted[i / 2];
        const double level = (double)wanted->rank / (double)distribution->replications.count;
        const double margin = PILOT_MARGIN * sqrt(size * level * (1 - level)) + 1;
        const double rank = level * size + (i % 2 ? margin : -margin);
        ends[i] = (OrderStatistic){wanted->output, (uint64_t)fmin(fmax(rank, 1), size), NAN};
    }
    distribution_select(&pilot, ends, 2 * hunt->count);
    for (size_t i = 0; i < hunt->count; i++)
        hunt->windows[i] = (Window){ends[2 * i].value, ends[2 * i + 1].value};
}

void distribution_select(const Distribution *distribution, OrderStatistic *wanted, size_t count) {
    const Hunt hunt = {wanted, NEW(distribution->workforce->arena, Window, count), count};
    for (size_t i = 0; i < count; i++)
        wanted[i].value = NAN;
    (distribution_is_kept(distribution) ? aim_by_extents : aim_by_pilot)(distribution, &hunt);
    close_in(distribution, &hunt);
}
