// Whether two jobs mean the same, whatever their comments and layout.
#pragma once

#include "engine/job/job.h"
#include "engine/result/result.h"

// Compares all but the number of replications, with the files that each job included. False, with
// the first difference as the error, as in "the seed was 1, and is now 2".
bool jobs_agree(const Job *was, const Origin *was_origin, const Job *now, const Origin *now_origin,
                Error *error);
