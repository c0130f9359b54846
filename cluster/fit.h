// Whether the ranks and threads suit the cores.
#pragma once

#include "engine/run/executor.h"

// Collective. False, with a warning in `advice`, if some node is crowded or has idle cores.
bool cluster_fits(Executor *executor, int threads, Error *advice);

// The same for one rank. `offered` is the cores that the launcher could use, or 0 if unknown.
bool rank_fits(const Executor *executor, int threads, int offered, Error *advice);
