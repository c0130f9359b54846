#include "engine/quantiles/histogram.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

// Counts the doubles in order.
static uint64_t ordinal(double x) {
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    const uint64_t sign = UINT64_C(1) << 63;
    return bits & sign ? sign - (bits ^ sign) : sign + bits;
}

static double distance(const Zone *zone, double x) {
    return zone->logarithmic ? (double)(ordinal(x) - ordinal(zone->from)) : x / 2 - zone->from / 2;
}

// Of the windows that have opened, less those that have closed.
typedef struct {
    double at;
    int change;
} Edge;

static int by_position(const void *left, const void *right) {
    const double a = ((const Edge *)left)->at;
    const double b = ((const Edge *)right)->at;
    return (a > b) - (a < b);
}

// Bins of equal ratio serve any scale, and are of nearly equal width in a narrow window. Around 0
// most of them would be wasted.
static void divide(Zone *zone, double to, Binning binning) {
    const bool holds_zero = zone->from <= 0 && to >= 0;
    zone->logarithmic = binning.logarithmic || !holds_zero || to - zone->from < 0x1p-900;
    zone->bins = binning.bins;
    zone->scale = (double)zone->bins / distance(zone, to);
}

Chart chart_of(Arena *arena, const Window *windows, size_t count, Binning binning) {
    Edge *edges = NEW(arena, Edge, 2 * count + 2);
    for (size_t i = 0; i < count; i++) {
        edges[2 * i] = (Edge){windows[i].from, 1};
        edges[2 * i + 1] = (Edge){nextafter(windows[i].to, INFINITY), -1};
    }
    edges[2 * count].at = -DBL_MAX;
    edges[2 * count + 1].at = INFINITY;
    qsort(edges, 2 * count + 2, sizeof *edges, by_position);
    Chart chart = {NEW(arena, Zone, 2 * count + 1), 0, binning.first_bin};
    int open = 0;
    for (size_t i = 0; i <= 2 * count; i++) {
        open += edges[i].change;
        if (edges[i].at == edges[i + 1].at)
            continue;
        Zone zone = {.from = edges[i].at, .first_bin = chart.end_bin, .bins = 1, .fine = open > 0};
        const double to = nextafter(edges[i + 1].at, -INFINITY);
        if (zone.fine && to > zone.from)
            divide(&zone, to, binning);
        chart.zones[chart.count++] = zone;
        chart.end_bin += zone.bins;
    }
    return chart;
}

static size_t bin_in(const Zone *zone, double x) {
    if (zone->bins == 1)
        return zone->first_bin;
    const size_t bin = (size_t)(distance(zone, x) * zone->scale);
    return zone->first_bin + (bin < zone->bins ? bin : zone->bins - 1);
}

// Binary searches that take each step together, with no branch to mispredict. They start from 0.
static void find_zones(const Chart *chart, const double *x, size_t count, size_t *found) {
    const Zone *zones = chart->zones;
    for (size_t left = chart->count; left > 1; left -= left / 2)
        for (size_t i = 0; i < count; i++)
            found[i] += left / 2 & -(size_t)(zones[found[i] + left / 2].from <= x[i]);
}

static bool reaches(const Chart *chart, size_t zone, double x) {
    return zone + 1 == chart->count || x < chart->zones[zone + 1].from;
}

// A histogram is a bit for each bin that is in use, and then the bins' slices.
static size_t words_for(size_t bins) {
    return (bins + 63) / 64;
}

size_t histogram_size(size_t bins) {
    return words_for(bins) * sizeof(uint64_t) + bins * sizeof(Slice);
}

void histogram_clear(void *histogram, size_t bins) {
    memset(histogram, 0, words_for(bins) * sizeof(uint64_t));
}

static const Slice *slice_at(const void *histogram, size_t bins, size_t bin) {
    const uint64_t *used = histogram;
    return used[bin / 64] >> bin % 64 & 1 ? (const Slice *)(used + words_for(bins)) + bin : NULL;
}

static inline void add_slice(void *histogram, size_t bins, size_t bin, const Slice *slice) {
    uint64_t *used = histogram;
    Slice *slices = (Slice *)(used + words_for(bins));
    if (slice_at(histogram, bins, bin)) {
        slice_join(&slices[bin], slice);
    } else {
        used[bin / 64] |= UINT64_C(1) << bin % 64;
        slices[bin] = *slice;
    }
}

void histogram_merge(void *histogram, const void *other, size_t bins) {
    for (size_t word = 0; word < words_for(bins); word++)
        for (uint64_t used = ((const uint64_t *)other)[word]; used; used &= used - 1) {
            const size_t bin = 64 * word + (size_t)__builtin_ctzll(used);
            add_slice(histogram, bins, bin, slice_at(other, bins, bin));
        }
}

void histogram_add(void *histogram, size_t bins, const Chart *chart, const double *values,
                   const double *masses, size_t count) {
    enum { BATCH = 64 };
    for (size_t first = 0; first < count; first += BATCH) {
        const size_t size = count - first < BATCH ? count - first : BATCH;
        size_t zones[BATCH] = {0};
        find_zones(chart, values + first, size, zones);
        for (size_t i = 0; i < size; i++) {
            const double x = values[first + i] + 0.0; // -0 becomes 0
            const double mass = masses[first + i];
            if (mass > 0)
                add_slice(histogram, bins, bin_in(&chart->zones[zones[i]], x),
                          &(Slice){x, x, mass, mass * x, mass});
        }
    }
}

double histogram_mass(const void *histogram, size_t bins, const Chart *chart) {
    double mass = 0;
    for (size_t bin = chart->zones[0].first_bin; bin < chart->end_bin; bin++) {
        const Slice *slice = slice_at(histogram, bins, bin);
        mass += slice ? slice->mass : 0;
    }
    return mass;
}

Partition histogram_partition(Arena *arena, const void *histogram, size_t bins, const Chart *chart,
                              double scale, const Partition *coarse) {
    LIST(Slice) slices = {0};
    size_t old = 0;
    for (size_t z = 0; z < chart->count; z++) {
        const Zone *zone = &chart->zones[z];
        for (; coarse && old < coarse->count && reaches(chart, z, coarse->slices[old].least); old++)
            if (!zone->fine)
                PUSH(arena, slices, coarse->slices[old]);
        for (size_t bin = 0; (zone->fine || !coarse) && bin < zone->bins; bin++) {
            const Slice *slice = slice_at(histogram, bins, zone->first_bin + bin);
            if (slice && slice->mass * scale > 0)
                PUSH(arena, slices,
                     (Slice){slice->least, slice->greatest, slice->mass * scale,
                             slice->moment * scale, slice->heaviest * scale});
        }
    }
    return (Partition){slices.items, slices.count};
}
