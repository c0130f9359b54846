#pragma once

#include "engine/methods/plan.h"
#include "engine/result/result.h"

// Copies the job's text, its overrides, its data and all that it included into the result.
bool result_record_origin(Result *result, const Plan *plan, Error *error);

// The job again, with its overrides; it includes the origin's copies of files, and so needs the
// origin to last. NULL, with `error` set, if it is refused.
Job *origin_job(const Origin *origin, Error *error);
