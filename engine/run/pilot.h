// Short runs before the main one, on streams of their own, from which a job is tuned.
//
// Every rank runs the same pilots and draws the same conclusions. No pilot depends on the number
// of replications, so a run can be cut short or extended.
#pragma once

#include "engine/run/pass.h"
#include "engine/statistics/estimator.h"

// Keeps each pilot's streams apart from the main run's, which has 0, and from each other's.
typedef enum {
    PURPOSE_VETTING = 1,
    PURPOSE_COPIES,
    PURPOSE_SHARES,
    PURPOSE_ALLOCATION,
    PURPOSE_SLOPES,
    PURPOSE_DENSITY,
    PURPOSE_NULL = 16, // a bootstrap test's resamples
    PURPOSE_FIT = 24,  // the fixed numbers of a simulated objective
    PURPOSE_STARTS,
    PURPOSE_SEEKERS, // the moves of a fit's search
    PURPOSE_STEPS = 32,
    PURPOSE_SCORES,
    PURPOSE_SEARCH = 64, // and those above it, up to 2047
} Purpose;

static inline uint64_t purpose_key(const Job *job, uint64_t purpose) {
    return job->seed | purpose << 53U;
}

// The functions run under a guard of the arena. Start it as {.team = ..., .kernels = ...}.
typedef struct {
    Arena arena;
    const Team *team;
    const Kernels *kernels;
    const Plan *base; // whose parsed model the pilots share
    Job job;          // as tuned so far; it borrows from the user's
    bool tuned;
    LIST(const char *) notes, warnings;
    Plan *plan;      // of the last pilot
    Forest sums;     // likewise
    Failure failure; // likewise
} Pilots;

void pilots_free(Pilots *pilots);

// Collective. Sums `units` units of a program, and gives the reducer's state; or NULL, with
// pilots->failure set. It escapes if the run is halted.
const void *pilot_pass(Pilots *pilots, const Simulator *simulator, const Reducer *reducer,
                       uint64_t purpose, uint64_t units);

// Collective. Runs a variant of the job, which must last until the next pilot; or NULL likewise.
Estimator *pilot_run(Pilots *pilots, Job *variant, uint64_t purpose, uint64_t units);

// Adds the last failure to the warnings, with what was done instead.
void pilot_warn(Pilots *pilots, const char *instead);

// For a Watch whose context is the pilots.
bool pilots_hear_halt(void *context);
