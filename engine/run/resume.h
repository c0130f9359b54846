// Whether a saved run may be carried on as a job now stands.
#pragma once

#include "engine/methods/plan.h"
#include "engine/result/result.h"

typedef enum {
    RESUME_REFUSED,
    RESUME_NEEDLESS, // it is finished
    RESUME_AS_PLANNED,
    RESUME_RESIZED, // to another number of replications
} Resumption;

// `path` names the file in a refusal.
Resumption resume_judge(const Result *earlier, const char *path, const Plan *plan, Part part,
                        Error *error);

// Refuses sums that were drawn from other random numbers than this program's.
bool check_stream(const Result *result, const char *path, Error *error);
