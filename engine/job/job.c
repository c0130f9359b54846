#include "engine/job/job.h"

#include "engine/base/text_file.h"
#include "engine/job/keys/keys.h"

#include <stdlib.h>
#include <string.h>

static const Key JOB_KEYS[] = {
    {"params", .read = read_params},
    {"data", .read = read_data},
    {"model", .read = read_model},
    {"estimate", .read = read_estimate},
    {"derive", .read = read_derive},
    {"replications", .read = read_replications},
    {"stop", .keys = STOP_KEYS},
    {"seed", .read = read_seed},
    {"confidence", .read = read_confidence},
    {"max_turns", .read = read_max_turns},
    {"sampling", .keys = SAMPLING_KEYS},
    {"controls", .read = read_controls},
    {"importance", .read = read_importance},
    {"sweep", .read = read_sweep},
    {"quantiles", .keys = QUANTILE_KEYS},
    {"sensitivities", .read = read_sensitivities},
    {"density", .read = read_density},
    {"bootstrap", .read = read_bootstrap},

    {"posterior", .read = read_posterior},

    {"filter", .read = read_filter},

    {"fit", .read = read_fit},
    {0},
};

static const Job DEFAULTS = {.confidence = 0.95, .max_turns = 10000000};

typedef struct {
    Job *job;
    const char *name;
    const char *text; // NULL to read the named file
} Request;

static void check_something_is_wanted(Job *job, const Node *root) {
    if (job->estimate.count || job->derive.count || job->quantiles.of.count || job->density.count ||
        job->procedure == PROCEDURE_FILTER || job->procedure == PROCEDURE_FIT)
        return;
    const char *swallowed = strstr(job->model.text, "estimate:");
    if (swallowed)
        refuse(&job->arena, snippet_place(&job->model, (size_t)(swallowed - job->model.text)),
               "this is indented as part of the model; line 'estimate' up with 'model'");
    refuse(&job->arena, root->place,
           "the key 'estimate' is missing; name what to average, as in `estimate: [price]`");
}

static void read_job(void *context) {
    const Request *request = context;
    Job *job = request->job;
    Arena *arena = &job->arena;
    job->source = request->text ? text_decode(arena, request->name, request->text,
                                              strlen(request->text), NOWHERE)
                                : text_file_read(arena, request->name, NOWHERE);
    const Node *root = node_parse(arena, job->source);
    if (root->kind == NODE_EMPTY)
        refuse(arena, root->place,
               "the job is empty; it needs 'model', 'estimate' and 'replications'");
    choose_procedure(job, root, JOB_KEYS);
    read_keys((Setting){job, arena, "", root}, JOB_KEYS);
    if (!job->model.text && job->procedure != PROCEDURE_FIT)
        refuse(arena, root->place, "the key 'model' is missing");
    check_something_is_wanted(job, root);
    const bool stops = job->stop.abs_error > 0 || job->stop.rel_error > 0 || job->stop.seconds > 0;
    if (stops && job->replications == 0)
        job->replications = MAX_COUNT;
}

Job *job_read(const JobSource *source, Error *error) {
    Job *job = malloc(sizeof *job);
    if (!job) {
        error_set(error, STATUS_FAILED, NOWHERE, "out of memory");
        return NULL;
    }
    *job = DEFAULTS;
    job->shelved_data = source->data;
    job->shelf = source->shelf;
    job->read_fitted = source->read_fitted;
    if (arena_guard(&job->arena, error, read_job, &(Request){job, source->name, source->text}))
        return job;
    job_free(job);
    return NULL;
}

Job *job_read_text(const char *name, const char *text, Error *error) {
    return job_read(&(JobSource){.name = name, .text = text}, error);
}

Job *job_read_file(const char *path, Error *error) {
    return job_read_text(path, NULL, error);
}

bool job_check_effort(const Job *job, Error *error) {
    return job->replications > 0 || (job->procedure && job->procedure != PROCEDURE_BOOTSTRAP) ||
           error_set(
               error, STATUS_REFUSED, (Place){job->source, 0},
               "the key 'replications' is missing; add `replications: 1e6`, or a 'stop' rule");
}

void job_free(Job *job) {
    if (job)
        arena_free(&job->arena);
    free(job);
}
