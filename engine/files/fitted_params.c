#include "engine/files/fitted_params.h"

#include "engine/base/decimal.h"
#include "engine/files/result_file.h"

#include <string.h>

typedef struct {
    Arena *arena;
    const Result *result;
    const char *path;
    Place asked_at;
    LIST(char) text;
} Writer;

static void put(Writer *writer, const char *text) {
    for (; *text; text++)
        PUSH(writer->arena, writer->text, *text);
}

static void put_numbers(Writer *writer, const Shape *shape, size_t axis, const double **next) {
    char digits[DECIMAL_SIZE];
    if (axis == shape->rank) {
        put(writer, decimal_write(*(*next)++, digits));
        return;
    }
    for (size_t i = 0; i < shape->sizes[axis]; i++) {
        put(writer, i ? ", " : "[");
        put_numbers(writer, shape, axis + 1, next);
    }
    put(writer, "]");
}

static void write_params(void *context) {
    Writer *writer = context;
    const Result *result = writer->result;
    if (!result_is(result, RESULT_COMPLETE))
        refuse(writer->arena, writer->asked_at,
               "'%s' holds no final parameters: its status is \"%.20s\"", writer->path,
               result->status);
    for (size_t k = 0; k < result->records.count; k++) {
        const SavedArray *record = &result->records.items[k];
        const double *next = record->reals;
        if (strncmp(record->name, PARAM_RECORD_PREFIX, strlen(PARAM_RECORD_PREFIX)) != 0 || !next)
            continue;
        put(writer, record->name + strlen(PARAM_RECORD_PREFIX));
        put(writer, ": ");
        put_numbers(writer, &record->shape, 0, &next);
        put(writer, "\n");
    }
    if (!writer->text.count)
        refuse(writer->arena, writer->asked_at,
               "'%s' is not the result of a fit, and so has no parameters to take", writer->path);
}

const Source *fitted_params_read(Arena *arena, const char *path, Place asked_at) {
    Error error;
    Result *result = result_load(path, &error);
    if (!result)
        refuse(arena, asked_at, "%s", error.message);
    Writer writer = {.arena = arena, .result = result, .path = path, .asked_at = asked_at};
    const bool written = arena_guard(arena, arena->error, write_params, &writer);
    result_free(result);
    if (!written)
        arena_escape(arena);
    const Source source = {path, arena_string(arena, writer.text.items, writer.text.count),
                           writer.text.count, false};
    return arena_copy(arena, &source, 1, sizeof source);
}
