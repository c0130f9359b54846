#include "engine/result/origin.h"

#include "engine/base/utf8.h"
#include "engine/base/version.h"

#include <string.h>

typedef struct {
    Result *result;
    const Plan *plan;
} Recording;

static const char *copy_text(Arena *arena, const char *text) {
    char *copy = arena_string(arena, text, strlen(text));
    utf8_repair(copy);
    return copy;
}

static SavedFile copy_file(Arena *arena, const Source *source) {
    return (SavedFile){copy_text(arena, source->name), copy_text(arena, source->text)};
}

static void record(void *context) {
    const Recording *recording = context;
    const Plan *plan = recording->plan;
    Arena *arena = &recording->result->arena;
    Origin origin = {.version = engine_version(),
                     .stream_version = STREAM_VERSION,
                     .job = copy_file(arena, plan->job->source)};
    for (size_t i = 0; i < plan->job->overrides.count; i++)
        PUSH(arena, origin.overrides, copy_text(arena, plan->job->overrides.items[i]));
    for (size_t i = 0; i < plan->included.count; i++)
        PUSH(arena, origin.included, copy_file(arena, plan->included.items[i]));
    recording->result->origin = origin;
}

bool result_record_origin(Result *result, const Plan *plan, Error *error) {
    return arena_guard(&result->arena, error, record, &(Recording){result, plan});
}
