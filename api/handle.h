// What stands behind a buffon_job.
#pragma once

#include "engine/graph/foreign.h"
#include "engine/saved_run.h"

struct buffon_job {
    Error error;
    Job *job; // NULL until one is loaded

    Arena arena; // of the simulators
    const Foreign *foreigns;

    const Kernels *kernels;
    int threads;
    char output[PATH_SIZE]; // "" to save nothing
    bool resume, force;
    double checkpoint_every;
    buffon_progress *listener;
    void *listener_context;
    atomic_int cancelled;

    Result *result; // NULL if the last run gave none
    char *json;     // made on request
};

static inline int status_of(const buffon_job *handle, bool ok) {
    return ok ? BUFFON_OK : (int)handle->error.status;
}

// False, with the handle's error set, if none is loaded.
bool handle_has_job(buffon_job *handle);
void handle_drop_result(buffon_job *handle);

// Collective, unless the executor is NULL.
int handle_run(buffon_job *handle, Executor *executor);
