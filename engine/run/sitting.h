// One process's share in a run that may be halted and resumed.
//
// A run is a fixed sequence of passes, between which all is decided by their sums. So a resumed
// run starts from the top, and each pass takes up the sums that the journal has for it.
#pragma once

#include "engine/run/journal.h"
#include "engine/run/team.h"

#include <stdatomic.h>

struct Sitting {
    const atomic_int *halt; // NULL on all ranks, or on none
    bool halted;
    double listened;

    size_t passes; // that have asked for their entry in the journal

    // On rank 0 alone:
    Journal journal;
    void (*checkpoint)(void *context); // NULL for none
    void *context;
    double checkpoint_every;              // as asked for
    double checkpoint_cost, checkpointed; // how long the last one took, and when it ended
};

double sitting_checkpoint_interval(const Sitting *sitting);
bool sitting_checkpoint_is_due(const Sitting *sitting);
void sitting_checkpoint(Sitting *sitting);
