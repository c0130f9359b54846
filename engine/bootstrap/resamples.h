// All that is computed of each resample: its statistics, their pivots, and their steadied values.
#pragma once

#include "engine/bootstrap/evaluator.h"
#include "engine/bootstrap/jackknife.h"

// A pivot whose standard error is 0 has this size.
#define UNBOUNDED_PIVOT 1e9

typedef struct {
    const BootstrapDesign *design;
    Evaluator evaluator;
    bool under_null; // only the tested statistics count, and the others are 0

    // A pivot is the statistic less its centre, over the resample's own standard error.
    bool studentized;
    const double *centres;
    // Unless the job gives those errors, a jackknife finds them; one of each for each sample.
    const Evaluator *inner;
    const Omissions *omissions;

    // A steadied value has the statistic's mean, with less noise. Either its linear part is taken
    // off, by influences[statistic * samples + sample][row], or it is the mean of a pair.
    const double *const *influences;
    bool paired;
} Resamples;

// The outputs are the statistics, then any pivots, then any steadied values. A resample fails
// unless all are finite. A batch has at most MAX_TILE_LANES, and starts at an even replication.
Simulator simulator_of_resamples(const Resamples *resamples, const Kernels *kernels);

static inline size_t pivot_output(const Resamples *resamples, size_t statistic) {
    return resamples->design->labels.count + statistic;
}

// The statistic's own output, if it is not steadied.
size_t steadied_output(const Resamples *resamples, size_t statistic);

// The rows that go into one resample, as a measure of its cost.
size_t resample_cost(const Resamples *resamples);
