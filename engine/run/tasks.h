// Independent pieces of work, shared among threads and ranks as they become free.
#pragma once

#include "engine/run/team.h"
#include "engine/tile/machine.h"

typedef struct {
    size_t number; // from 0
    int thread;    // below the team's count, for machines and scratch that last between calls
    Watch watch;   // for its batches
    void *result;  // zeroed, and aligned for a double
    Error *error;
} Task;

typedef struct {
    size_t count;
    size_t result_size; // of one task, in bytes; a multiple of 8
    // Its result must not depend on who runs it. False, with the task's error set, if it fails.
    bool (*run)(void *context, const Task *task);
    void *context;
} Tasks;

// Collective. Every rank gets all the results, in order; or else the error of the first task that
// failed, or STATUS_STOPPED if the team was halted, and `results` is left as it was.
bool tasks_run(const Team *team, const Tasks *tasks, void *results, Error *error);
