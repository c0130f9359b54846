// Runs one replication alone, and tells all that happened in it.
#pragma once

#include "engine/job/job.h"
#include "engine/tile/machine.h"

typedef enum {
    REPLAY_DRAW,       // in the order of the model's text, each time it runs
    REPLAY_ASSIGNMENT, // likewise
    REPLAY_FINAL,      // every variable at the end, unless the replication failed
} ReplayKind;

typedef struct {
    ReplayKind kind;
    const char *label; // as in "S[3]"
    Place place;       // NOWHERE for a final value
    double value;
} ReplayEvent;

typedef void ReplayListener(void *context, const ReplayEvent *event);

// The job must leave nothing to pilots; run_replay runs them first.
//
// Replications count from 0 here, and from 1 for users. False, with `error` set, if the job is
// refused or the replication fails; the events up to the failure are still told.
bool replay(const Job *job, const Kernels *kernels, uint64_t replication, ReplayListener *listen,
            void *context, Error *error);

// The same for a program that was traced with records, on the batch's first replication.
bool replay_program(const Program *program, const Kernels *kernels, Batch batch,
                    ReplayListener *listen, void *context, Error *error);
