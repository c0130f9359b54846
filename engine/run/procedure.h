// A way of running a model other than as independent replications: the bootstrap, chains, filters
// and fits. It has the whole run to itself, with the same threads, ranks and checkpoints.
#pragma once

#include "engine/run/journal.h"
#include "engine/run/pass.h"
#include "engine/run/run.h"

typedef struct {
    const Plan *plan;
    const RunOptions *options;
    const Team *team;
    Result *result;
    Arena arena;    // freed when the run ends; its escapes end the run
    double started; // by clock_seconds()
    double reported;
} Proceeding;

typedef struct Procedure {
    // Runs under a guard of the plan's arena, once the plan has its job and its model. It refuses
    // what it can before the run, adds to the outline, and leaves the rest in plan->detail.
    void (*plan)(Plan *plan);

    // Collective, under guards of both arenas. Fills the result's estimates, replications, warnings
    // and notes, alike on every rank. A resumed run calls it again from the top.
    void (*run)(Proceeding *proceeding);

    // As replay(); NULL where there are no replications to follow.
    bool (*replay)(const Plan *plan, const Kernels *kernels, uint64_t replication,
                   ReplayListener *listen, void *context, Error *error);
} Procedure;

// Ends the run with this error, which all ranks share. STATUS_STOPPED leaves a checkpoint.
_Noreturn void proceeding_abandon(Proceeding *proceeding, const Error *error);

// Shows progress, on rank 0 and at most a few times a second. The times are filled in here.
void proceeding_report(Proceeding *proceeding, Progress progress);

// Collective. Takes the next place in the journal, for a state that changes as the work goes on.
// Fills `state` and says true if an earlier sitting left one there. The size is a multiple of 8.
bool proceeding_recall(Proceeding *proceeding, PassName *place, void *state, size_t size);

// Collective. Call it between rounds of work, with the state that they have reached. It copies the
// state to the journal and writes a checkpoint if one is due.
void proceeding_keep(Proceeding *proceeding, PassName place, const void *state, size_t size);
