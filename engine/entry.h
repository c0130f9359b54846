// Hands a job to the part of the engine that it asks for.
#pragma once

#include "engine/run/run.h"

// Reads a job, with any parameters that it takes from a fit's file. A NULL text is that of the
// named file. NULL, with `error` set, if the job is refused.
Job *load_job(const char *name, const char *text, Error *error);

// For run_plan. NULL, with `error` set, if the job is refused.
Plan *plan_job(const Job *job, Error *error);

// As run_replay, for any job that has replications to follow.
bool replay_job(const Job *job, const Kernels *kernels, uint64_t replication,
                ReplayListener *listen, void *context, Error *error);
