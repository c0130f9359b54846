// Makes, loads and frees jobs.
#include "api/handle.h"

#include "api/surroundings.h"
#include "engine/base/version.h"
#include "engine/entry.h"

#include <stdlib.h>

const char *buffon_version(void) {
    return engine_version();
}

buffon_job *buffon_create(void) {
    buffon_job *handle = calloc(1, sizeof *handle);
    if (!handle)
        return NULL;
    handle->kernels = kernels_find("auto");
    handle->checkpoint_every = DEFAULT_CHECKPOINT_EVERY;
    atomic_init(&handle->cancelled, 0);
    return handle;
}

void handle_drop_result(buffon_job *handle) {
    result_free(handle->result);
    free(handle->json);
    handle->result = NULL;
    handle->json = NULL;
}

void buffon_free(buffon_job *job) {
    if (!job)
        return;
    handle_drop_result(job);
    job_free(job->job);
    arena_free(&job->arena);
    free(job);
}

const char *buffon_error(const buffon_job *job) {
    return job->error.message;
}

bool handle_has_job(buffon_job *handle) {
    return handle->job || error_set(&handle->error, STATUS_REFUSED, NOWHERE,
                                    "no job is loaded; call buffon_load_file or buffon_load_text");
}

// A NULL text is that of the named file.
static int load(buffon_job *handle, const char *name, const char *text) {
    Surroundings surroundings = surroundings_enter(1);
    job_free(handle->job);
    handle->job = load_job(name, text, &handle->error);
    surroundings_leave(&surroundings);
    return status_of(handle, handle->job != NULL);
}

int buffon_load_file(buffon_job *job, const char *path) {
    return load(job, path, NULL);
}

int buffon_load_text(buffon_job *job, const char *text) {
    return load(job, "job", text ? text : "");
}
