// A run cut into parts that need nothing of each other, and put together again.
#pragma once

#include "engine/run/monitor.h"

enum { MAX_PARTS = 1000000 };

// False, with `error` set, if the job's main pass cannot be cut.
bool parts_allowed(const Job *job, Error *error);

// Narrows the main pass to the part's blocks, of which there may be none.
void part_narrow(Part part, Pass *pass, Forest *sums);

// Sums the monitor's options' parts as the pass would have, under a guard of its result's arena.
// `spare` is an empty forest for the caller to free.
void parts_join(Monitor *monitor, const Pass *pass, Forest *sums, Forest *spare);
