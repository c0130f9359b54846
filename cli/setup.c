#include "cli/setup.h"

#include "engine/entry.h"
#include "engine/job/quantity.h"
#include "engine/run/parts.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static bool apply_overrides(Job *job, const Call *call, Error *error) {
    for (size_t i = 0; i < call->assignments.count; i++)
        if (!job_set_parameter(job, call->assignments.items[i], error))
            return false;
    const char *replications = call->options[OPTION_REPLICATIONS];
    const char *seed = call->options[OPTION_SEED];
    return (!replications || job_set_replications(job, replications, error)) &&
           (!seed || job_set_seed(job, seed, error));
}

Job *setup_job(const Call *call, Error *error) {
    Job *job = load_job(call->operands[0], NULL, error);
    if (job && apply_overrides(job, call, error))
        return job;
    job_free(job);
    return NULL;
}

Plan *setup_plan(const Call *call, Error *error) {
    Job *job = setup_job(call, error);
    Plan *plan = job && job_check_effort(job, error) ? plan_job(job, error) : NULL;
    if (!plan)
        job_free(job);
    return plan;
}

void setup_free_plan(Plan *plan) {
    if (!plan)
        return;
    Job *job = (Job *)plan->job;
    plan_free(plan);
    job_free(job);
}

const Kernels *setup_kernels(const Call *call, Error *error) {
    const char *name = call->options[OPTION_ISA] ? call->options[OPTION_ISA] : "auto";
    const Kernels *kernels = kernels_find(name);
    if (!kernels)
        error_set(error, STATUS_REFUSED, NOWHERE,
                  "--isa '%s' is unknown, or this processor lacks it. The names are auto, avx512, "
                  "avx2, neon and scalar; the fastest here is %s",
                  name, kernels_find("auto")->name);
    return kernels;
}

bool setup_count(const char *what, const char *text, uint64_t most, uint64_t *count, Error *error) {
    return (!parse_count(text, count) && *count >= 1 && *count <= most) ||
           error_set(error, STATUS_REFUSED, NOWHERE,
                     "%s must be a whole number from 1 to %" PRIu64 ", not '%s'", what, most, text);
}

bool setup_seconds(const Call *call, OptionId id, double *seconds, Error *error) {
    const char *text = call->options[id];
    return !text || (!parse_seconds(text, seconds) && *seconds > 0) ||
           error_set(error, STATUS_REFUSED, NOWHERE,
                     "%s must be a length of time, as in 90s, 10m or 1h30m, not '%s'",
                     OPTION_TABLE[id].name, text);
}

bool setup_part(const Call *call, Part *part, Error *error) {
    const char *text = call->options[OPTION_PART];
    if (!text)
        return true;
    char number[32];
    const size_t length = strcspn(text, "/");
    if (!text[length] || length >= sizeof number)
        return error_set(error, STATUS_REFUSED, NOWHERE, "--part takes K/N, as in 2/8, not '%s'",
                         text);
    (void)snprintf(number, sizeof number, "%.*s", (int)length, text);
    return setup_count("N in --part K/N", text + length + 1, MAX_PARTS, &part->count, error) &&
           setup_count("K in --part K/N", number, part->count, &part->number, error);
}
