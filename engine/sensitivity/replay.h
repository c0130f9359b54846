// The end of a replay, for a job with sensitivities.
#pragma once

#include "engine/methods/plan.h"
#include "engine/methods/replay.h"

// Tells the derivatives that the replication's unit adds to the sums, and fails as they do.
bool replay_derivatives(const Plan *plan, const Kernels *kernels, uint64_t replication,
                        ReplayListener *listen, void *context, Error *error);
