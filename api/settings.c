// Parameters and options. They become the overrides that the program would record.
#include "api/handle.h"
#include "api/surroundings.h"
#include "engine/base/decimal.h"
#include "engine/job/quantity.h"

#include <stdio.h>
#include <stdlib.h>

// A caller may set a parameter a million times, and only the last one counts.
static void forget_overridden(Job *job) {
    const char **items = job->overrides.items;
    const char *last = items[job->overrides.count - 1];
    const size_t length = strcspn(last, strncmp(last, "--set ", 6) == 0 ? "=" : " ") + 1;
    size_t kept = 0;
    for (size_t i = 0; i < job->overrides.count; i++)
        if (items[i] == last || strncmp(items[i], last, length) != 0)
            items[kept++] = items[i];
    job->overrides.count = kept;
}

static bool override(buffon_job *handle, bool (*apply)(Job *, const char *, Error *),
                     const char *text) {
    if (!handle_has_job(handle) || !apply(handle->job, text, &handle->error))
        return false;
    forget_overridden(handle->job);
    return true;
}

static const double *spell_array(FILE *text, const Shape *shape, size_t axis,
                                 const double *values) {
    char digits[DECIMAL_SIZE];
    if (axis == shape->rank) {
        (void)fputs(decimal_write(*values, digits), text);
        return values + 1;
    }
    (void)fputc('[', text);
    for (size_t i = 0; i < shape->sizes[axis]; i++) {
        (void)fputs(i ? ", " : "", text);
        values = spell_array(text, shape, axis + 1, values);
    }
    (void)fputc(']', text);
    return values;
}

static int assign(buffon_job *handle, const char *name, const Shape *shape, const double *values) {
    Surroundings surroundings = surroundings_enter(1);
    char *assignment = NULL;
    size_t length = 0;
    FILE *text = open_memstream(&assignment, &length);
    if (text) {
        (void)fprintf(text, "%s=", name);
        spell_array(text, shape, 0, values);
    }
    const bool ok = text && fclose(text) == 0
                        ? override(handle, job_set_parameter, assignment)
                        : error_set(&handle->error, STATUS_FAILED, NOWHERE, "out of memory");
    free(assignment);
    surroundings_leave(&surroundings);
    return status_of(handle, ok);
}

int buffon_set_parameter(buffon_job *job, const char *name, double value) {
    return assign(job, name, &(Shape){0}, &value);
}

int buffon_set_array(buffon_job *job, const char *name, const double *values, size_t count) {
    Shape shape = {1, {count}};
    for (size_t i = 0; job->job && i < job->job->params.count; i++) {
        const Parameter *old = &job->job->params.items[i];
        if (strcmp(old->name, name) == 0 && old->shape.rank && shape_count(&old->shape) == count)
            shape = old->shape;
    }
    return assign(job, name, &shape, values);
}

static bool set_replications(buffon_job *handle, const char *value) {
    return override(handle, job_set_replications, value);
}

static bool set_seed(buffon_job *handle, const char *value) {
    return override(handle, job_set_seed, value);
}

static bool refuse_value(buffon_job *handle, const char *wanted, const char *value) {
    return error_set(&handle->error, STATUS_REFUSED, NOWHERE, "expected %s, not '%.60s'", wanted,
                     value);
}

static bool set_threads(buffon_job *handle, const char *value) {
    uint64_t count = 0;
    if (parse_count(value, &count) || count < 1 || count > MAX_THREADS)
        return refuse_value(handle, "from 1 to 4096 threads", value);
    handle->threads = (int)count;
    return true;
}

static bool set_isa(buffon_job *handle, const char *value) {
    if (!kernels_find(value))
        return refuse_value(handle,
                            "auto, scalar, or one of avx512, avx2 and neon that this "
                            "processor has",
                            value);
    handle->kernels = kernels_find(value);
    return true;
}

static bool set_output(buffon_job *handle, const char *value) {
    if (strlen(value) >= sizeof handle->output)
        return refuse_value(handle, "a shorter path", value);
    memcpy(handle->output, value, strlen(value) + 1);
    return true;
}

static bool set_checkpoint_every(buffon_job *handle, const char *value) {
    double seconds = 0;
    if (parse_seconds(value, &seconds) || !(seconds > 0))
        return refuse_value(handle, "a length of time, as in 90s or 10m", value);
    handle->checkpoint_every = seconds;
    return true;
}

static bool set_flag(buffon_job *handle, bool *flag, const char *value) {
    if (strcmp(value, "true") != 0 && strcmp(value, "false") != 0)
        return refuse_value(handle, "true or false", value);
    *flag = strcmp(value, "true") == 0;
    return true;
}

static bool set_resume(buffon_job *handle, const char *value) {
    return set_flag(handle, &handle->resume, value);
}

static bool set_force(buffon_job *handle, const char *value) {
    return set_flag(handle, &handle->force, value);
}

static const struct {
    const char *name;
    bool (*set)(buffon_job *handle, const char *value);
} OPTIONS[] = {{"replications", set_replications},
               {"seed", set_seed},
               {"threads", set_threads},
               {"isa", set_isa},
               {"output", set_output},
               {"checkpoint-every", set_checkpoint_every},
               {"resume", set_resume},
               {"force", set_force}};

int buffon_set_option(buffon_job *job, const char *name, const char *value) {
    size_t k = 0;
    while (k < COUNT_OF(OPTIONS) && strcmp(OPTIONS[k].name, name) != 0)
        k++;
    if (k == COUNT_OF(OPTIONS))
        return status_of(job, refuse_value(job, "the name of an option in buffon.h", name));
    Surroundings surroundings = surroundings_enter(1);
    const bool ok = OPTIONS[k].set(job, value);
    surroundings_leave(&surroundings);
    return status_of(job, ok);
}
