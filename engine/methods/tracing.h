// Traces a job's model under its parameters.
#pragma once

#include "engine/job/job.h"
#include "engine/trace/tracer.h"

Tracer *job_tracer(Arena *arena, const Job *job, const Model *model);
Frame *job_params(Tracer *tracer, const Job *job);
