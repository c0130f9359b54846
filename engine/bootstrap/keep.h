// Runs replications over threads and ranks, and keeps all their outputs on every rank.
#pragma once

#include "engine/run/procedure.h"

// Who does a bootstrap's work. Whatever fails escapes from the arena, on all ranks alike.
typedef struct {
    Arena *arena;
    const Team *team;
    const Kernels *kernels;
    Proceeding *proceeding; // NULL where nothing is shown or saved, as in a replay
} Workforce;

typedef struct {
    Simulator simulator;
    uint64_t key, count;
    size_t rows; // in a replication, as a measure of its cost
    bool shown;  // as the run's progress
    // Adds to the error which replication failed.
    void (*blame)(const void *context, uint64_t replication, Error *error);
    const void *context;
} Replications;

// Output k of replication r is at values[k * count + r].
typedef struct {
    const double *values;
    size_t count;
} Kept;

// Collective. A resumed run takes up what an earlier sitting had kept.
Kept keep_outputs(const Workforce *workforce, const Replications *replications);

_Noreturn void workforce_abandon(const Workforce *workforce, const Error *error);

static inline const double *kept_output(Kept kept, size_t output) {
    return kept.values + output * kept.count;
}

// The block that starts at this replication. It is not to be written to.
static inline OutputBlock kept_block(Kept kept, size_t first) {
    const size_t count = kept.count - first < BLOCK_SIZE ? kept.count - first : BLOCK_SIZE;
    return (OutputBlock){first, count, (double *)kept.values + first, kept.count};
}
