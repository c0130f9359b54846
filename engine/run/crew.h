// The threads of one rank, at work on a pass.
#pragma once

#include "engine/run/pass.h"
#include "engine/run/schedule.h"

typedef struct Crew Crew;

// NULL if memory runs out.
Crew *crew_create(const Pass *pass, const Team *team, const Reducer *reducer);
void crew_free(Crew *crew);

// Takes tickets until the round is used up, and adds the sums of their blocks to `done`. Blocks
// after a failed one, or after a halt, may be left out. False if memory ran out.
bool crew_work(Crew *crew, Range round, Forest *done);

// The first replication that failed on this rank, which may be NO_REPLICATION.
const Failure *crew_failure(const Crew *crew);
