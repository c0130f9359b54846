// Changes to a job from outside its file. Their values go through the readers of its keys.
#include "engine/base/nearest.h"
#include "engine/base/text_file.h"
#include "engine/job/keys/keys.h"

#include <string.h>

typedef struct {
    Job *job;
    const char *option, *text;
    void (*read)(Setting setting);
} Override;

static Setting parse_value(const Override *override, const char *key, const char *value) {
    Arena *arena = &override->job->arena;
    const Source *source = text_decode(arena, override->option, value, strlen(value), NOWHERE);
    return (Setting){override->job, arena, key, node_parse(arena, source)};
}

static void record(const Override *override) {
    Arena *arena = &override->job->arena;
    const char *line = arena_format(arena, "%s %s", override->option, override->text);
    PUSH(arena, override->job->overrides, line);
}

static Parameter *find_parameter(Job *job, const char *name) {
    Nearest nearest = {.wanted = name};
    for (size_t i = 0; i < job->params.count; i++) {
        if (strcmp(job->params.items[i].name, name) == 0)
            return &job->params.items[i];
        nearest_offer(&nearest, job->params.items[i].name);
    }
    const bool has_option = strcmp(name, "seed") == 0 || strcmp(name, "replications") == 0;
    refuse(&job->arena, NOWHERE, "--set: '%.60s' is not among the job's params%s", name,
           has_option ? arena_format(&job->arena, "; use --%s", name)
                      : nearest_hint(&job->arena, &nearest));
}

static void set_parameter(void *context) {
    const Override *override = context;
    Arena *arena = &override->job->arena;
    const char *equals = strchr(override->text, '=');
    if (!equals)
        refuse(arena, NOWHERE, "--set takes NAME=VALUE, not '%.60s'", override->text);
    size_t length = (size_t)(equals - override->text);
    while (length > 0 && override->text[length - 1] == ' ')
        length--;
    Parameter *parameter =
        find_parameter(override->job, arena_string(arena, override->text, length));
    Shape shape;
    parameter->values = read_array(parse_value(override, parameter->name, equals + 1), &shape);
    parameter->shape = shape;
    record(override);
}

static void set_key(void *context) {
    const Override *override = context;
    override->read(parse_value(override, override->option + strlen("--"), override->text));
    record(override);
}

bool job_set_parameter(Job *job, const char *assignment, Error *error) {
    Override override = {job, "--set", assignment, NULL};
    return arena_guard(&job->arena, error, set_parameter, &override);
}

bool job_set_replications(Job *job, const char *count, Error *error) {
    Override override = {job, "--replications", count, read_replications};
    return arena_guard(&job->arena, error, set_key, &override);
}

bool job_set_seed(Job *job, const char *seed, Error *error) {
    Override override = {job, "--seed", seed, read_seed};
    return arena_guard(&job->arena, error, set_key, &override);
}

bool job_repeat_override(Job *job, const char *recorded, Error *error) {
    static const struct {
        const char *start;
        bool (*apply)(Job *job, const char *text, Error *error);
    } KINDS[] = {{"--set ", job_set_parameter},
                 {"--replications ", job_set_replications},
                 {"--seed ", job_set_seed}};
    for (size_t i = 0; i < COUNT_OF(KINDS); i++)
        if (strncmp(recorded, KINDS[i].start, strlen(KINDS[i].start)) == 0)
            return KINDS[i].apply(job, recorded + strlen(KINDS[i].start), error);
    return error_set(error, STATUS_REFUSED, NOWHERE, "unknown override '%.60s'", recorded);
}
