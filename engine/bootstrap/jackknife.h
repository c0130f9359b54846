// The statistics on the data less one row, or less one group of rows.
#pragma once

#include "engine/bootstrap/design.h"
#include "engine/bootstrap/keep.h"
#include "engine/bootstrap/resampling.h"

// Which rows of a sample are left out: each of `count` runs of `gap` in the given order.
typedef struct {
    const SampleTable *sample; // its strata matter only where the gap is 1
    const double *order;       // NULL for the data's
    size_t gap, count;
    const size_t *starts;
} Omissions;

// Runs that cover the sample. The last overlaps the one before it where the gap does not divide.
Omissions omissions_of(Arena *arena, const SampleTable *sample, size_t gap, const double *order);

typedef struct {
    Omissions omissions;
    const Program *program;
    Kept left; // the statistics on the rows that are left
} Jackknife;

// Collective. The other samples stay whole.
Jackknife jackknife_run(const Workforce *workforce, const BootstrapDesign *design, size_t sample,
                        Omissions omissions);

// Collective. The design's outputs on the data.
const double *outputs_on_data(const Workforce *workforce, const BootstrapDesign *design);

// What each run of rows adds to the statistic, to first order: for a mean, (x - mean) / n. They sum
// to 0 in each stratum. NULL if the statistic is not finite without some run.
double *jackknife_influences(Arena *arena, const Jackknife *jackknife, size_t statistic);

// All NaN if some sample has no influences.
typedef struct {
    double standard_error, bias, acceleration;
    double greatest_share; // of one run of rows in the variance
    double freedom;
} JackknifeSummary;

// Of one jackknife for each sample, where the statistic of the data is `value`.
JackknifeSummary jackknife_summary(Arena *arena, const Jackknife *jackknives, size_t count,
                                   size_t statistic, double value);
