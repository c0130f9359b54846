// Runs a plan to its end, on threads and, through an executor, on ranks.
#pragma once

#include "engine/methods/plan.h"
#include "engine/methods/replay.h"
#include "engine/result/result.h"
#include "engine/run/executor.h"

typedef struct {
    uint64_t replications, cap;
    double seconds, seconds_left; // the latter is NaN while unknown
    const char *label;            // of the first estimate
    double value, standard_error;
} Progress;

typedef struct {
    const Kernels *kernels;
    int threads;        // 0: OMP_NUM_THREADS, or else this rank's share of the cores
    Executor *executor; // NULL: this process alone
    void (*report)(void *context, const Progress *progress); // on rank 0, a few times a second
    void *context;

    // Once it is not 0 on some rank, the run soon ends with a checkpoint as its result. It must
    // stay so, and be NULL on all ranks or on none.
    const atomic_int *halt;
    Part part;

    // These count on rank 0 alone.
    void (*checkpoint)(void *context, Result *checkpoint);
    double checkpoint_every; // seconds
    const Result *earlier;   // to go on from, if resume_judge allows; it must outlive the result
    bool resized;            // as that judged

    // For merge_parts: finished parts, in order, which stand in for the main pass.
    const Result *const *merged;
    size_t merged_count;
} RunOptions;

// Those that this rank would use.
int run_threads(const RunOptions *options, const Executor *executor);

// Every rank calls it, and gets the same estimates or the same error.
Result *run_plan(const Plan *plan, const RunOptions *options, Error *error);

// Adds how to follow the replication that failed, which counts from 0 here.
void point_to_replay(const Job *job, uint64_t replication, Error *error);

// As replay(), after the pilots that the job needs, which this process runs alone.
bool run_replay(const Job *job, const Kernels *kernels, uint64_t replication,
                ReplayListener *listen, void *context, Error *error);
