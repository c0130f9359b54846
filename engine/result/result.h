// What a run found, as it is printed, saved and read back.
#pragma once

#include "engine/base/arena.h"
#include "engine/base/shape.h"
#include "engine/data/table.h"

// The numbers that describe an estimate: ROW(ID, name in JSON and HDF5).
#define ESTIMATE_FIELDS(ROW)                                                                       \
    ROW(VALUE, "value")                                                                            \
    ROW(STDERR, "stderr")                                                                          \
    ROW(LOW, "low")                                                                                \
    ROW(HIGH, "high")                                                                              \
    ROW(BIAS, "bias")                                                                              \
    ROW(BIAS_ERROR, "bias_error")                                                                  \
    ROW(STDERR_ERROR, "stderr_error")                                                              \
    ROW(LIMIT_ERROR, "limit_error")                                                                \
    ROW(MC_ERROR, "mc_error")                                                                      \
    ROW(LOG10, "log10")                                                                            \
    ROW(REL_STDERR, "rel_stderr")                                                                  \
    ROW(SD, "sd")                                                                                  \
    ROW(CREDIBLE_LOW, "credible_low")                                                              \
    ROW(MEDIAN, "median")                                                                          \
    ROW(CREDIBLE_HIGH, "credible_high")                                                            \
    ROW(ESS, "ess")                                                                                \
    ROW(RHAT, "rhat")                                                                              \
    ROW(MAX_SHARE, "max_share")                                                                    \
    ROW(AT, "at")                                                                                  \
    ROW(VARIANCE_RATIO, "variance_ratio")

#define AS_ENUMERATOR(ID, name) FIELD_##ID,
typedef enum { ESTIMATE_FIELDS(AS_ENUMERATOR) FIELD_COUNT } Field;
#undef AS_ENUMERATOR

extern const char *const FIELD_NAMES[FIELD_COUNT];

typedef struct {
    const char *name;
    Shape shape;
    double *fields[FIELD_COUNT]; // NULL if the method has no such field; NaN where there is none
} Estimate;

// Every estimate's numbers, flattened in order, as they stood after so many replications.
typedef struct {
    uint64_t replications;
    double *values, *stderrs;
} Milestone;

// A named part of the sums, enough to carry the run on. Exactly one of the arrays is set.
typedef struct {
    const char *name;
    Shape shape;
    const double *reals;
    const int64_t *integers;
} SavedArray;

typedef LIST(SavedArray) SavedArrays;

// All that may differ between two runs of one job.
typedef struct {
    int ranks, threads;
    const char *isa;
    double seconds;
} Layout;

typedef struct {
    const char *name, *text;
} SavedFile;

// Number 2 of 8, say; all zeros for a whole run.
typedef struct {
    uint64_t number, count;
} Part;

// What it takes to run the job again. Empty until result_record_origin.
typedef struct {
    const char *version; // of Buffon
    uint64_t stream_version;
    SavedFile job;
    LIST(const char *) overrides;
    LIST(SavedFile) included;
    DataTables data; // without their values, if large and not in a part
    Part part;       // set by the run
} Origin;

// The statuses of a finished result,
#define RESULT_COMPLETE "complete"
#define RESULT_PART "part"
#define RESULT_PARTIAL "partial" // merged with parts left out
// that of a fit which has only its best point to show,
#define RESULT_UNCONVERGED "unconverged"
// and those of a checkpoint.
#define RESULT_RUNNING "running"
#define RESULT_STOPPED "stopped"
#define RESULT_FAILED "failed"

typedef struct {
    Arena arena;
    const char *status;
    uint64_t replications, seed;
    double confidence;
    LIST(Estimate) estimates;
    LIST(const char *) warnings;
    LIST(const char *) notes; // sentences that inform, and warn of nothing
    LIST(Milestone) history;
    SavedArrays accumulators;
    SavedArrays records; // for users to read from the file, such as the trace of a fit
    Layout run;
    Origin origin;
} Result;

bool result_is(const Result *result, const char *status);
bool result_is_finished(const Result *result);
const Estimate *result_find(const Result *result, const char *name); // or NULL

// These run under a guard of the result's arena, and copy the name. The first gives the fields
// value, stderr, low and high; its pointer lasts until the next estimate is added. All start as
// NaN.
Estimate *result_add_estimate(Result *result, const char *name, Shape shape);
double *result_add_field(Result *result, Estimate *estimate, Field field);
double *result_add_record(Result *result, const char *name, Shape shape);
void result_warn(Result *result, const char *format, ...) PRINTF_LIKE(2);
void result_note(Result *result, const char *format, ...) PRINTF_LIKE(2);

// Frees the arena, then the result itself, which came from calloc.
void result_free(Result *result);
