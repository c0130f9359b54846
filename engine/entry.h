// Hands a job to the part of the engine that it asks for.
#pragma once

#include "engine/run/run.h"

// For run_plan. NULL, with `error` set, if the job is refused.
Plan *plan_job(const Job *job, Error *error);

// As run_replay, for any job that has replications to follow.
bool replay_job(const Job *job, const Kernels *kernels, uint64_t replication,
                ReplayListener *listen, void *context, Error *error);
