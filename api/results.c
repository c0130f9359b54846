#include "api/handle.h"
#include "api/surroundings.h"
#include "engine/files/json.h"

const char *buffon_estimate_name(const buffon_job *job, size_t number) {
    const Result *result = job->result;
    return result && number < result->estimates.count ? result->estimates.items[number].name : NULL;
}

const char *buffon_warning(const buffon_job *job, size_t number) {
    const Result *result = job->result;
    return result && number < result->warnings.count ? result->warnings.items[number] : NULL;
}

static const Estimate *find_estimate(const Result *result, const char *name) {
    for (size_t i = 0; result && i < result->estimates.count; i++)
        if (strcmp(result->estimates.items[i].name, name) == 0)
            return &result->estimates.items[i];
    return NULL;
}

size_t buffon_estimate_size(const buffon_job *job, const char *name) {
    const Estimate *estimate = find_estimate(job->result, name);
    return estimate ? shape_count(&estimate->shape) : 0;
}

double buffon_estimate(const buffon_job *job, const char *name, const char *field, size_t element) {
    const Estimate *estimate = find_estimate(job->result, name);
    if (!estimate || element >= shape_count(&estimate->shape))
        return NAN;
    for (size_t k = 0; k < FIELD_COUNT; k++)
        if (estimate->fields[k] && strcmp(FIELD_NAMES[k], field) == 0)
            return estimate->fields[k][element];
    return NAN;
}

uint64_t buffon_replications(const buffon_job *job) {
    return job->result ? job->result->replications : 0;
}

const char *buffon_json(buffon_job *job) {
    if (job->result && !job->json) {
        Surroundings surroundings = surroundings_enter(1);
        job->json = result_to_json(job->result, &job->error);
        surroundings_leave(&surroundings);
    }
    return job->json;
}
