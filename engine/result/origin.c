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

// Digests are enough to resume, and keep checkpoints small; merging needs the values.
static DataTable copy_table(Arena *arena, const DataTable *table, bool for_merging) {
    enum { MOST_KEPT_CELLS = 100000 };
    const size_t rows = table->row_count;
    const bool whole = for_merging || rows * table->columns.count <= MOST_KEPT_CELLS;
    DataTable copy = {.name = copy_text(arena, table->name),
                      .row_count = rows,
                      .path = copy_text(arena, table->path)};
    for (size_t i = 0; i < table->columns.count; i++) {
        DataColumn column = table->columns.items[i];
        column.name = copy_text(arena, column.name);
        column.fault = column.fault ? copy_text(arena, column.fault) : NULL;
        column.values =
            whole && column.values ? arena_copy(arena, column.values, rows, sizeof(double)) : NULL;
        PUSH(arena, copy.columns, column);
    }
    for (size_t i = 0; i < table->remarks.count; i++)
        PUSH(arena, copy.remarks, copy_text(arena, table->remarks.items[i]));
    return copy;
}

static void record(void *context) {
    const Recording *recording = context;
    const Plan *plan = recording->plan;
    Arena *arena = &recording->result->arena;
    Origin origin = {.version = engine_version(),
                     .stream_version = STREAM_VERSION,
                     .job = copy_file(arena, plan->job->source),
                     .part = recording->result->origin.part};
    for (size_t i = 0; i < plan->job->overrides.count; i++)
        PUSH(arena, origin.overrides, copy_text(arena, plan->job->overrides.items[i]));
    for (size_t i = 0; i < plan->included.count; i++)
        PUSH(arena, origin.included, copy_file(arena, plan->included.items[i]));
    for (size_t i = 0; i < plan->job->data.count; i++)
        PUSH(arena, origin.data,
             copy_table(arena, &plan->job->data.items[i], origin.part.count > 0));
    recording->result->origin = origin;
}

bool result_record_origin(Result *result, const Plan *plan, Error *error) {
    return arena_guard(&result->arena, error, record, &(Recording){result, plan});
}

typedef struct {
    Arena *arena;
    const Origin *origin;
    const Shelf **shelf;
} Shelving;

static void shelve_included(void *context) {
    const Shelving *shelving = context;
    Shelf *shelf = NEW(shelving->arena, Shelf, 1);
    for (size_t i = 0; i < shelving->origin->included.count; i++) {
        const SavedFile *file = &shelving->origin->included.items[i];
        PUSH(shelving->arena, shelf->files,
             (Source){file->name, file->text, strlen(file->text), false});
    }
    *shelving->shelf = shelf;
}

// Reading the job needs a shelf before there is a job to keep one.
Job *origin_job(const Origin *origin, Error *error) {
    Arena early = {0};
    const Shelf *shelf = NULL;
    Job *job =
        arena_guard(&early, error, shelve_included, &(Shelving){&early, origin, &shelf})
            ? job_read(&(JobSource){origin->job.name, origin->job.text, &origin->data, shelf, NULL},
                       error)
            : NULL;
    bool ok = job && arena_guard(&job->arena, error, shelve_included,
                                 &(Shelving){&job->arena, origin, &job->shelf});
    arena_free(&early);
    for (size_t i = 0; ok && i < origin->overrides.count; i++)
        ok = job_repeat_override(job, origin->overrides.items[i], error);
    if (!ok)
        job_free(job);
    return ok ? job : NULL;
}
