// The outcome of a step of tuning that is not a pass, kept in the journal as a list of texts.
#pragma once

#include "engine/run/journal.h"
#include "engine/run/pilot.h"

// Starts as all zeros.
typedef struct {
    PassName name;
    LIST(const char *) texts;
} Memo;

// Collective. True if an earlier sitting left the texts. If not, add one or more, and call
// memo_keep.
bool memo_recall(Pilots *pilots, uint64_t purpose, Memo *memo);
void memo_keep(Pilots *pilots, const Memo *memo);
