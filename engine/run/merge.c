#include "engine/run/merge.h"

#include "engine/result/difference.h"
#include "engine/result/origin.h"
#include "engine/run/parts.h"
#include "engine/run/resume.h"

#include <inttypes.h>
#include <stdlib.h>

typedef struct {
    Arena arena;
    PartFile *files;
    size_t count;
    bool partial;
    Job *job; // of the first file
    LIST(const Result *) finished;
    const char *missing; // as in "parts 2, 5-7 of 8 are missing or unfinished"; or NULL
    Result *whole;
} Merge;

static Part part_of(const PartFile *file) {
    return file->result->origin.part;
}

static int by_number(const void *a, const void *b) {
    return (part_of(a).number > part_of(b).number) - (part_of(a).number < part_of(b).number);
}

static void check_is_part(Arena *arena, const PartFile *file) {
    const Part part = part_of(file);
    if (!check_stream(file->result, file->path, arena->error))
        arena_escape(arena);
    if (part.number == 0 || part.number > part.count || part.count > MAX_PARTS)
        refuse(arena, NOWHERE, "'%s' is not a part; parts come from `buffon run --part K/N`",
               file->path);
}

static void check_same_job(Merge *merge, const PartFile *file) {
    Error *error = merge->arena.error;
    const Origin *origin = &file->result->origin;
    Job *job = origin_job(origin, error);
    bool same = job && jobs_agree(merge->job, &merge->files->result->origin, job, origin, error);
    if (same && job->replications != merge->job->replications)
        same = error_set(error, STATUS_REFUSED, NOWHERE,
                         "'replications' was %" PRIu64 ", and is now %" PRIu64,
                         merge->job->replications, job->replications);
    job_free(job);
    if (same)
        return;
    error_add(error, "So '%s' and '%s' are parts of different jobs.", merge->files->path,
              file->path);
    arena_escape(&merge->arena);
}

static void check_no_overlap(Arena *arena, const PartFile *a, const PartFile *b) {
    if (part_of(a).count != part_of(b).count)
        refuse(arena, NOWHERE,
               "'%s' is one of %" PRIu64 " parts and '%s' one of %" PRIu64 ", so they may overlap",
               a->path, part_of(a).count, b->path, part_of(b).count);
    if (part_of(a).number == part_of(b).number)
        refuse(arena, NOWHERE, "'%s' and '%s' overlap: both are part %" PRIu64 " of %" PRIu64,
               a->path, b->path, part_of(a).number, part_of(a).count);
}

static const char *describe_missing(Merge *merge) {
    enum { MOST_GAPS = 40 };
    Arena *arena = &merge->arena;
    const uint64_t total = part_of(merge->files).count;
    const size_t count = merge->finished.count;
    const char *list = "";
    uint64_t first = 1;
    for (size_t i = 0, gaps = 0; i <= count; i++) {
        const uint64_t end = i < count ? merge->finished.items[i]->origin.part.number : total + 1;
        if (first < end && gaps++ < MOST_GAPS)
            list = arena_format(arena, "%s%s%" PRIu64 "%s%s", list, gaps > 1 ? ", " : "", first,
                                end - first > 1 ? arena_format(arena, "-%" PRIu64, end - 1) : "",
                                gaps == MOST_GAPS ? " and perhaps later ones" : "");
        first = end + 1;
    }
    const bool one = total - count == 1;
    return arena_format(arena, "part%s %s of %" PRIu64 " %s missing%s", one ? "" : "s", list, total,
                        one ? "is" : "are", count < merge->count ? " or unfinished" : "");
}

static void check_has_data(Arena *arena, const PartFile *file) {
    const DataTables *data = &file->result->origin.data;
    for (size_t i = 0; i < data->count; i++)
        for (size_t k = 0; k < data->items[i].columns.count; k++)
            if (!data->items[i].columns.items[k].fault && !data->items[i].columns.items[k].values)
                refuse(arena, NOWHERE, "'%s' is damaged: it lacks the values of the table '%s'",
                       file->path, data->items[i].name);
}

static void examine(void *context) {
    Merge *merge = context;
    Arena *arena = &merge->arena;
    for (size_t i = 0; i < merge->count; i++)
        check_is_part(arena, &merge->files[i]);
    qsort(merge->files, merge->count, sizeof *merge->files, by_number);
    merge->job = origin_job(&merge->files->result->origin, arena->error);
    if (!merge->job)
        arena_escape(arena);
    for (size_t i = 1; i < merge->count; i++) {
        check_same_job(merge, &merge->files[i]);
        check_no_overlap(arena, &merge->files[i - 1], &merge->files[i]);
    }
    check_has_data(arena, merge->files);
    for (size_t i = 0; i < merge->count; i++)
        if (result_is_finished(merge->files[i].result))
            PUSH(arena, merge->finished, merge->files[i].result);
    if (merge->finished.count < part_of(merge->files).count)
        merge->missing = describe_missing(merge);
    if (merge->missing && (!merge->partial || !merge->finished.count))
        refuse(arena, NOWHERE, "%s; run %s with --part and --resume%s", merge->missing,
               merge->finished.count + 1 == part_of(merge->files).count ? "it" : "them",
               merge->finished.count ? ", or merge the rest with --partial" : "");
}

static void label(void *context) {
    const Merge *merge = context;
    Result *whole = merge->whole;
    Arena *arena = &whole->arena;
    whole->run = merge->finished.items[0]->run;
    whole->run.isa = arena_format(arena, "%s", whole->run.isa);
    for (size_t i = 1; i < merge->finished.count; i++)
        whole->run.seconds += merge->finished.items[i]->run.seconds;
    if (result_is(whole, RESULT_PARTIAL))
        PUSH(arena, whole->warnings,
             arena_format(arena,
                          "the estimates are partial: %s; they are biased if that is due to what "
                          "was drawn there, such as a failure or a very long replication",
                          merge->missing));
}

Result *merge_parts(PartFile *files, size_t count, bool partial, const Kernels *kernels,
                    Error *error) {
    Merge merge = {.files = files, .count = count, .partial = partial};
    Plan *plan =
        arena_guard(&merge.arena, error, examine, &merge) ? plan_create(merge.job, error) : NULL;
    const RunOptions options = {
        .kernels = kernels, .merged = merge.finished.items, .merged_count = merge.finished.count};
    merge.whole = plan ? run_plan(plan, &options, error) : NULL;
    const bool ok = merge.whole && result_record_origin(merge.whole, plan, error) &&
                    arena_guard(&merge.whole->arena, error, label, &merge);
    if (!ok)
        result_free(merge.whole);
    plan_free(plan);
    job_free(merge.job);
    arena_free(&merge.arena);
    return ok ? merge.whole : NULL;
}
