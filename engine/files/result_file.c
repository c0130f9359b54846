// Each transfer_ function both writes and reads: see archive.h.
#include "engine/files/result_file.h"

#include "engine/files/archive.h"
#include "engine/files/saved_data.h"

#include <H5public.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

// While reading, gives the list one blank item for each member of the current group.
#define MATCH_MEMBERS(archive, list)                                                               \
    do {                                                                                           \
        if (archive_is_reading(archive)) {                                                         \
            (list).count = (list).capacity = archive_member_count(archive);                        \
            (list).items =                                                                         \
                arena_allocate(archive_arena(archive), (list).count, sizeof *(list).items);        \
        }                                                                                          \
    } while (0)

#define TRANSFER_TEXTS(archive, name, list)                                                        \
    (archive_texts((archive), (name), &(list).count, &(list).items), (list).capacity = (list).count)

static bool same_shape(const Shape *a, const Shape *b) {
    return a->rank == b->rank && memcmp(a->sizes, b->sizes, a->rank * sizeof *a->sizes) == 0;
}

static void transfer_versions(Archive *archive, Origin *origin) {
    const bool foreign =
        archive_is_reading(archive) && !archive_has_attribute(archive, "format_version");
    uint64_t format = FORMAT_VERSION;
    if (!foreign)
        archive_count(archive, "format_version", &format);
    if (format > FORMAT_VERSION)
        archive_refuse(archive, arena_format(archive_arena(archive),
                                             "has format %" PRIu64 ", which is newer than this "
                                             "program's %d; read it with a newer Buffon",
                                             format, FORMAT_VERSION));
    if (archive_is_reading(archive) && !archive_has_attribute(archive, "buffon_version"))
        archive_refuse(archive, "is an HDF5 file, but not a Buffon result");
    archive_word(archive, "buffon_version", &origin->version);
    archive_count(archive, "stream_version", &origin->stream_version);
    archive_word(archive, "hdf5_version", &(const char *){H5_VERS_INFO});
    archive_word(archive, "compiler_version", &(const char *){__VERSION__});
}

static void transfer_estimate(Archive *archive, Estimate *estimate) {
    archive_enter(archive, estimate->name);
    const bool reading = archive_is_reading(archive);
    for (Field field = 0; field < FIELD_COUNT; field++) {
        const double *numbers = estimate->fields[field];
        if (field != FIELD_VALUE &&
            (reading ? !archive_has_member(archive, FIELD_NAMES[field]) : !numbers))
            continue;
        Shape shape = estimate->shape;
        archive_reals(archive, FIELD_NAMES[field], &shape, &numbers);
        archive_expect(archive, field == FIELD_VALUE || same_shape(&shape, &estimate->shape));
        estimate->shape = shape;
        estimate->fields[field] = (double *)numbers;
    }
    archive_leave(archive);
}

static void transfer_estimates(Archive *archive, Result *result) {
    archive_enter(archive, "estimates");
    MATCH_MEMBERS(archive, result->estimates);
    for (size_t i = 0; i < result->estimates.count; i++) {
        Estimate estimate = result->estimates.items[i];
        if (archive_is_reading(archive))
            estimate.name = archive_member_name(archive, i);
        transfer_estimate(archive, &estimate);
        if (archive_is_reading(archive))
            result->estimates.items[i] = estimate;
    }
    archive_leave(archive);
}

// The history as the file holds it: a row for each milestone, a column for each number.
typedef struct {
    size_t rows, columns;
    const int64_t *replications;
    const double *values, *stderrs;
} HistoryTable;

static HistoryTable tabulate_history(Arena *arena, const Result *result) {
    const size_t rows = result->history.count;
    size_t columns = 0;
    for (size_t i = 0; i < result->estimates.count; i++)
        columns += shape_count(&result->estimates.items[i].shape);
    int64_t *replications = NEW(arena, int64_t, rows);
    double *values = NEW(arena, double, (rows * columns));
    double *stderrs = NEW(arena, double, (rows * columns));
    for (size_t row = 0; row < rows; row++) {
        const Milestone *milestone = &result->history.items[row];
        replications[row] = (int64_t)milestone->replications;
        memcpy(values + row * columns, milestone->values, columns * sizeof *values);
        memcpy(stderrs + row * columns, milestone->stderrs, columns * sizeof *stderrs);
    }
    return (HistoryTable){rows, columns, replications, values, stderrs};
}

static void transfer_matrix(Archive *archive, const char *name, Shape wanted,
                            const double **reals) {
    Shape shape = wanted;
    archive_reals(archive, name, &shape, reals);
    archive_expect(archive, same_shape(&shape, &wanted));
}

static void transfer_history(Archive *archive, Result *result) {
    Arena *arena = archive_arena(archive);
    HistoryTable table = tabulate_history(arena, result);
    archive_enter(archive, "history");
    Shape length = {1, {table.rows}};
    archive_integers(archive, "replications", &length, &table.replications);
    const Shape matrix = {2, {shape_count(&length), table.columns}};
    transfer_matrix(archive, "value", matrix, &table.values);
    transfer_matrix(archive, "stderr", matrix, &table.stderrs);
    archive_leave(archive);
    for (size_t row = 0; archive_is_reading(archive) && row < shape_count(&length); row++)
        PUSH(arena, result->history,
             (Milestone){(uint64_t)table.replications[row],
                         (double *)table.values + row * table.columns,
                         (double *)table.stderrs + row * table.columns});
}

static void transfer_arrays(Archive *archive, const char *group, SavedArrays *arrays) {
    const bool reading = archive_is_reading(archive);
    archive_enter(archive, group);
    MATCH_MEMBERS(archive, *arrays);
    for (size_t i = 0; i < arrays->count; i++) {
        SavedArray array = arrays->items[i];
        if (reading)
            array.name = archive_member_name(archive, i);
        if (reading ? archive_holds_integers(archive, array.name) : array.integers != NULL)
            archive_integers(archive, array.name, &array.shape, &array.integers);
        else
            archive_reals(archive, array.name, &array.shape, &array.reals);
        if (reading)
            arrays->items[i] = array;
    }
    archive_leave(archive);
}

static void transfer_file(Archive *archive, SavedFile *file) {
    archive_text(archive, "name", &file->name);
    archive_text(archive, "text", &file->text);
}

static void transfer_job(Archive *archive, Origin *origin, bool with_values) {
    archive_enter(archive, "job");
    transfer_file(archive, &origin->job);
    if (archive_is_reading(archive) ? archive_has_attribute(archive, "parts")
                                    : origin->part.count > 0) {
        archive_count(archive, "part", &origin->part.number);
        archive_count(archive, "parts", &origin->part.count);
    }
    TRANSFER_TEXTS(archive, "overrides", origin->overrides);
    archive_enter(archive, "included");
    MATCH_MEMBERS(archive, origin->included);
    for (size_t i = 0; i < origin->included.count; i++) {
        SavedFile file = origin->included.items[i];
        archive_enter(archive, arena_format(archive_arena(archive), "%zu", i + 1));
        transfer_file(archive, &file);
        archive_leave(archive);
        if (archive_is_reading(archive))
            origin->included.items[i] = file;
    }
    archive_leave(archive);
    transfer_data(archive, &origin->data, with_values);
    archive_leave(archive);
}

static void transfer_int(Archive *archive, const char *name, int *number) {
    uint64_t count = (uint64_t)*number;
    archive_count(archive, name, &count);
    *number = (int)count;
}

static void transfer_layout(Archive *archive, Layout *run) {
    archive_enter(archive, "run");
    transfer_int(archive, "ranks", &run->ranks);
    transfer_int(archive, "threads", &run->threads);
    archive_word(archive, "isa", &run->isa);
    archive_real(archive, "seconds", &run->seconds);
    archive_leave(archive);
}

typedef struct {
    Result *result;
    bool with_data;
} Cargo;

// The order is part of the format, since the checksum follows it.
static void transfer_result(Archive *archive, void *subject) {
    const Cargo *cargo = subject;
    Result *result = cargo->result;
    transfer_versions(archive, &result->origin);
    archive_word(archive, "status", &result->status);
    archive_count(archive, "replications", &result->replications);
    archive_count(archive, "seed", &result->seed);
    archive_real(archive, "confidence", &result->confidence);
    transfer_estimates(archive, result);
    TRANSFER_TEXTS(archive, "warnings", result->warnings);
    TRANSFER_TEXTS(archive, "notes", result->notes);
    transfer_history(archive, result);
    transfer_arrays(archive, "accumulators", &result->accumulators);
    if (archive_is_reading(archive) ? archive_has_member(archive, "records")
                                    : result->records.count > 0)
        transfer_arrays(archive, "records", &result->records);
    transfer_job(archive, &result->origin, cargo->with_data);
    transfer_layout(archive, &result->run);
}

bool result_save(const Result *result, Destination *destination, Error *error) {
    Arena scratch = {0};
    Result copy = *result;
    Image image;
    const bool saved =
        archive_write(&scratch, transfer_result, &(Cargo){&copy, true}, &image, error) &&
        destination_write(destination, image.bytes, image.size, error);
    arena_free(&scratch);
    return saved;
}

static Result *load(const char *path, bool with_data, Error *error) {
    Result *result = calloc(1, sizeof *result);
    if (!result)
        error_set(error, STATUS_FAILED, NOWHERE, "out of memory");
    else if (archive_read(&result->arena, transfer_result, &(Cargo){result, with_data}, path,
                          error))
        return result;
    result_free(result);
    return NULL;
}

Result *result_load(const char *path, Error *error) {
    return load(path, true, error);
}

Result *result_load_without_data(const char *path, Error *error) {
    return load(path, false, error);
}
