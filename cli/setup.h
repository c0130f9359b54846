// What a call asks for, in the engine's terms. NULL or false, with `error` set, is a refusal.
#pragma once

#include "cli/command.h"
#include "engine/methods/plan.h"
#include "engine/result/result.h"

#define JOB_OPTIONS (TAKES(SET) | TAKES(REPLICATIONS) | TAKES(SEED))

// The job that the first operand names, with the overrides applied.
Job *setup_job(const Call *call, Error *error);

// That job, compiled for a run. The plan owns it from here on.
Plan *setup_plan(const Call *call, Error *error);
void setup_free_plan(Plan *plan);

const Kernels *setup_kernels(const Call *call, Error *error);

// Reads a whole number from 1 to `most`; `what` names it in the refusal.
bool setup_count(const char *what, const char *text, uint64_t most, uint64_t *count, Error *error);

// Each leaves its value alone if the option is not given.
bool setup_seconds(const Call *call, OptionId id, double *seconds, Error *error);
bool setup_part(const Call *call, Part *part, Error *error);
