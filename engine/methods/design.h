// How a job's replications are laid out, which decides how their errors are found.
//
// A lane simulates one unit: an antithetic pair, the copies of a split, or else one replication.
// Units are independent, or else fall into groups.
#pragma once

#include "engine/job/job.h"

typedef enum {
    GROUPS_NONE,
    GROUPS_STRATA,         // units are independent within each
    GROUPS_RANDOMIZATIONS, // each is one point set, independent of the others
} GroupKind;

typedef struct {
    uint64_t units;
    size_t copies, mirrors;
    size_t paths; // of a unit: copies times mirrors
    GroupKind groups;
    size_t group_count;
    const double *shares; // the strata's probabilities
    bool weighted;
    bool normalised; // estimates are divided by the mean weight
} Design;

// Refuses methods that cannot be combined. The strata and the weights are left to the trace.
Design design_of(Arena *arena, const Job *job);

// Whether any method is meant to beat crude sampling.
bool reduces_variance(const Job *job);
