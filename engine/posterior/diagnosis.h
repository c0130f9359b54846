// The mean of a number over Markov chains, with its error and the signs of whether to trust it.
#pragma once

#include "engine/base/arena.h"

// The chains' draws, cut into an even number of segments. Arrays are [segment][chain].
typedef struct {
    size_t chains, segments;
    uint64_t draws; // of each chain
    const double *means;
    const double *squares; // sums of the squared deviations from those
} Segments;

typedef struct {
    double mean, sd;
    double error, freedom; // the standard error of the mean, and its degrees of freedom
    double ess, rhat;      // NaN if the number never varied
    bool disagrees;        // the halves of the chains do not cover the same ground
    bool drifts;           // the second halves differ from the first
    bool dominated;        // a few of the batches carry the error
} Diagnosis;

// The batches whose means are taken as independent: whole chains if there are enough of them, which
// is right under any autocorrelation, and else segments.
size_t batch_count(const Segments *segments);
double batch_mean(const Segments *segments, size_t batch);

// `tests` is how many numbers are diagnosed in all, so that none drifts by chance.
Diagnosis diagnose(const Segments *segments, size_t tests);
