// Sums the columns of a traced model over all its replications, in groups that the job fixes.
#pragma once

#include "engine/fit/objective/workshop.h"

typedef struct {
    uint64_t replications, size; // the last group may be smaller
    size_t count;
} Grouping;

// Fewer groups where each has many sums.
Grouping grouping_of(uint64_t replications, size_t width);
double group_size(const Grouping *grouping, size_t group);

typedef struct Paths Paths;

// With `slopes`, the columns are followed by their derivatives in each unknown in turn.
Paths *paths_create(Workshop *workshop, Want want, bool slopes, Grouping grouping);

typedef struct {
    const double *settings;
    uint64_t key;
    double *sums; // a row for each group
    size_t stride;
} Sweep;

// Collective. Gives the greatest log weight, or NaN if some replication had a fault.
double paths_sum(Paths *paths, const Sweep *sweep);
