// A run with its result file: claims the file, resumes from it, and keeps checkpoints in it.
#pragma once

#include "engine/files/claim.h"
#include "engine/run/resume.h"
#include "engine/run/run.h"

enum { MAX_THREADS = 4096, DEFAULT_CHECKPOINT_EVERY = 600 }; // the latter in seconds

// The caller sets the fields up to `warn`, and leaves the rest zero.
typedef struct {
    const Plan *plan;
    RunOptions options; // its checkpoint, earlier and resized are left to this file
    Claim claim;        // its destination counts on rank 0 alone
    bool resume;
    void (*warn)(void *context, const char *warning); // gets the options' context; may be NULL

    Result *earlier; // on rank 0, if there is one to go on from
    Resumption resumption;
    bool checkpoints_fail;
    Result *result;
} SavedRun;

// Collective. Refuses a file that cannot serve, and ranks that have read different jobs.
bool saved_run_open(SavedRun *run, Error *error);

// Collective. Gives the result, with its origin but not yet saved; or, on rank 0 alone, the earlier
// one if that was finished already. The run owns it.
bool saved_run_simulate(SavedRun *run, Error *error);

// False, with `error` set, if the result is a checkpoint or a fit that did not converge. A halt is
// put down to `cause`.
bool saved_run_verdict(const SavedRun *run, const char *cause, Error *error);

void saved_run_close(SavedRun *run);
