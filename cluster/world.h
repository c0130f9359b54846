// The executor over all launched ranks. A build has one of world_mpi.c and world_absent.c.
#pragma once

#include "cluster/launcher.h"
#include "engine/run/executor.h"

// NULL, with `error` set, if the ranks cannot be joined.
Executor *world_join(const Launcher *launcher, Error *error);

// Follows every world_join, with what it returned.
void world_leave(Executor *executor);
