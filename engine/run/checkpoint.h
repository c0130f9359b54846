// The state of the main pass, on its way into a checkpoint and back.
#pragma once

#include "engine/run/journal.h"
#include "engine/run/monitor.h"

typedef struct {
    const Journal *journal;
    const Monitor *monitor; // NULL until the main pass has its sums
    const Forest *sums;
    const Result *earlier; // stands in for them until then; or NULL
} Standing;

// Fills an empty result, under a guard of its arena. It may borrow from all that it is given.
void checkpoint_describe(Result *checkpoint, const Standing *standing);

// Takes back the sums and the history, under a guard of the monitor's result's arena.
void checkpoint_restore(Monitor *monitor, Forest *sums, const Result *earlier);
