// A job file, read and checked for form. What its model and expressions mean is the plan's concern.
#pragma once

#include "engine/base/text_file.h"
#include "engine/data/table.h"
#include "engine/job/methods.h"

// Counts up to here are exact as doubles.
#define MAX_COUNT (UINT64_C(1) << 53U)

typedef struct {
    const char *name;
    Place place;
    Shape shape;
    const double *values;
} Parameter;

// `name: expression`
typedef struct {
    Snippet name, expression;
} NamedExpression;

// Each rule is 0 when absent.
typedef struct {
    double abs_error, rel_error, seconds;
} StopRules;

typedef struct {
    Snippets of;
    LIST(double) levels;
    // Set for the passes that search for the quantiles, which estimate nothing else.
    bool searching;
    const double *thresholds; // at which to find the errors of the tails, if any
} QuantileRequest;

// A key that takes over the run from plain replications.
typedef enum {
    PROCEDURE_NONE,
    PROCEDURE_BOOTSTRAP,
    PROCEDURE_POSTERIOR,
    PROCEDURE_FILTER,
    PROCEDURE_FIT,
} ProcedureKind;

const char *procedure_key(ProcedureKind kind);

// The parameters in a fit's result file, as a YAML mapping. It refuses at `asked_at`.
typedef const Source *FittedReader(Arena *arena, const char *path, Place asked_at);

typedef struct {
    Arena arena;
    const Source *source;
    const Shelf *shelf;             // holds all that it includes; NULL to read the disk
    const DataTables *shelved_data; // likewise
    FittedReader *read_fitted;      // for a fit's file that is not on the shelf; or NULL
    LIST(Parameter) params;
    const size_t
        *settings;        // by parameter: 0, or the graph_setting that its numbers start at, plus 1
    const Source *fitted; // those of them that a fit's result file gave, as text; or NULL
    DataTables data;
    Snippet model;
    const struct Foreign *foreigns; // simulators that the library's caller lends to the model
    Snippets estimate;
    LIST(NamedExpression) derive;
    uint64_t replications; // if not given: MAX_COUNT under a stop rule, else 0
    StopRules stop;
    uint64_t seed;
    double confidence;
    Sampling sampling;
    Importance importance;
    LIST(Control) controls;
    LIST(Slopes) slopes; // of each target on each of its controls, once a pilot has found them
    LIST(Swept) sweep;
    Sensitivities sensitivities;
    QuantileRequest quantiles;
    Density density;
    ProcedureKind procedure;
    Place procedure_place;
    const void *request;          // what the procedure's key asks for, as its reader left it
    uint64_t max_turns;           // of one `while` or random `for` loop
    LIST(const char *) overrides; // in order, as in "--set spot=90"
} Job;

// Where a job comes from. All but the name may be NULL.
typedef struct {
    const char *name;
    const char *text;       // instead of the named file
    const DataTables *data; // instead of their files; they must outlast the job
    const Shelf *shelf;
    FittedReader *read_fitted;
} JobSource;

// NULL, with `error` set, if the job is refused.
Job *job_read(const JobSource *source, Error *error);
// These two take no parameters from a fit's file; load_job does.
Job *job_read_file(const char *path, Error *error);
Job *job_read_text(const char *name, const char *text, Error *error);
void job_free(Job *job);

// Changes from outside the file, spelt as in it. False, with `error` set, if one is refused.
bool job_set_parameter(Job *job, const char *assignment, Error *error); // "NAME=VALUE"
bool job_set_replications(Job *job, const char *count, Error *error);
bool job_set_seed(Job *job, const char *seed, Error *error);
bool job_repeat_override(Job *job, const char *recorded, Error *error); // one of `overrides`

// Takes the text as the value of `importance`, in place of what the job had. The arena is guarded.
void job_set_importance(Job *job, Arena *arena, const char *text);

// Refuses a job that, after all overrides, does not say how long to run.
bool job_check_effort(const Job *job, Error *error);
