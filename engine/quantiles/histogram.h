// Histograms that are fine within chosen windows, and have one bin for each gap between them.
#pragma once

#include "engine/base/arena.h"
#include "engine/quantiles/partition.h"

// Both ends are finite, and belong to it.
typedef struct {
    double from, to;
} Window;

typedef struct {
    double from;  // it reaches to the next zone
    double scale; // bins to a unit
    size_t first_bin, bins;
    bool fine;        // lies within a window
    bool logarithmic; // its unit is one double, rather than a length of 2
} Zone;

// The bins of one variable.
typedef struct {
    Zone *zones;
    size_t count;
    size_t end_bin;
} Chart;

typedef struct {
    size_t first_bin;
    size_t bins;      // to a window
    bool logarithmic; // even in a window that holds 0
} Binning;

// The windows may overlap.
Chart chart_of(Arena *arena, const Window *windows, size_t count, Binning binning);

// A histogram is a state in a reducer's sense, for charts that have so many bins in all. Clearing
// and merging it touch only the bins in use.
size_t histogram_size(size_t bins);
void histogram_clear(void *histogram, size_t bins);
void histogram_merge(void *histogram, const void *other, size_t bins);

// Skips the paths of no mass. The others' values are finite.
void histogram_add(void *histogram, size_t bins, const Chart *chart, const double *values,
                   const double *masses, size_t count);

// With masses multiplied by `scale`. If the same paths gave the partition `coarse` before, and the
// windows are runs of its slices, its other slices are kept.
Partition histogram_partition(Arena *arena, const void *histogram, size_t bins, const Chart *chart,
                              double scale, const Partition *coarse);

double histogram_mass(const void *histogram, size_t bins, const Chart *chart);
