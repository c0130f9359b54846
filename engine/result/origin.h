#pragma once

#include "engine/methods/plan.h"
#include "engine/result/result.h"

// Copies the job's text, its overrides and all that it included into the result.
bool result_record_origin(Result *result, const Plan *plan, Error *error);
