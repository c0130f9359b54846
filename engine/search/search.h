// Finds proposals for `importance: {auto: event}`, by multi-level cross-entropy.
//
// The search is small, and every rank runs all of it and finds the same.
#pragma once

#include "engine/job/job.h"
#include "engine/tile/machine.h"

typedef struct {
    const char *text; // a value for the key `importance`, or NULL if no pilot hit the event
    LIST(const char *) warnings;
} Found;

// Its streams have the given key and the 1023 purposes after it. The arena must be guarded. False,
// with the arena's error set, if the job is refused or the watch says to halt.
bool search_proposals(Arena *arena, const Job *job, const Kernels *kernels, uint64_t key,
                      Watch watch, Found *found);
