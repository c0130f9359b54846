// Who does the work, and how they all lay it down when one of them is told to.
#pragma once

#include "engine/run/executor.h"
#include "engine/statistics/forest.h"

typedef struct Sitting Sitting;

// Ranks may differ in their threads.
typedef struct {
    Executor *executor;
    int threads;
    Sitting *sitting; // NULL if the work is never halted or saved
} Team;

// Collective. False, with `error` set, unless every rank had the memory that it needed.
bool team_had_memory(const Team *team, bool had, Error *error);

// Collective. Gives every rank the subtrees of rank 0, which `had` the memory to make them.
bool team_share(const Team *team, Forest *forest, bool had, Error *error);

// For work in progress, from one thread at a time. Once it is true, the work is to be dropped.
bool team_hears_halt(const Team *team);

// Collective; it follows any work that asked the above. False, with STATUS_STOPPED, if a rank
// was told to halt, and from then on.
bool team_carries_on(const Team *team, Error *error);
