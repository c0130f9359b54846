// One sweep over a range of replications, shared among threads and ranks.
#pragma once

#include "engine/run/simulator.h"
#include "engine/run/team.h"

typedef struct {
    Simulator simulator;
    uint64_t key;        // of the streams: the seed and the pass's purpose
    uint64_t first, end; // replications; `first` is a multiple of BLOCK_SIZE

    // The rest is optional.
    double deadline; // by rank 0's clock_seconds(); the pass ends at a whole block soon after it
    Marks marks;
    // Called on every rank with the sums up to each mark, in order. False ends the pass there.
    bool (*at_mark)(void *context, const Forest *sums);
    // Called on every rank between rounds.
    void (*after_round)(void *context, const Forest *sums);
    void *context;
} Pass;

#define NO_REPLICATION UINT64_MAX

typedef struct {
    uint64_t replication; // the first that failed, or NO_REPLICATION if none is to blame
    Error error;
} Failure;

// Collective: every rank ends with the same sums, or the same failure.
//
// `sums` names the reducer and has no marks. It is empty, or holds the start of this pass from an
// earlier call, and it ends as the sums from `first` up to forest_end().
//
// If the team is halted it fails with STATUS_STOPPED. A pass that has neither at_mark nor a
// deadline is kept in the sitting's journal, and a resumed run simulates only what that lacks.
// So such a pass must start empty, and leave nothing behind but the forest_total of its sums.
bool pass_run(const Pass *pass, const Team *team, Forest *sums, Failure *failure);

// Whether the sums end at one of the pass's marks.
bool pass_is_at_mark(const Pass *pass, const Forest *sums);
