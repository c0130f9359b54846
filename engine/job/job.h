// A job file, read and checked for form. What its model and expressions mean is the plan's concern.
#pragma once

#include "engine/base/arena.h"
#include "engine/base/shape.h"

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

typedef enum { PATHS_WALK, PATHS_BRIDGE } PathConstruction;

typedef struct {
    PathConstruction paths;
} Sampling;

typedef struct {
    Arena arena;
    const Source *source;
    LIST(Parameter) params;
    Snippet model;
    LIST(Snippet) estimate;
    LIST(NamedExpression) derive;
    uint64_t replications;
    StopRules stop;
    uint64_t seed;
    double confidence;
    Sampling sampling;
    uint64_t max_turns; // of one `while` or random `for` loop
} Job;

// NULL, with `error` set, if the job is refused.
Job *job_read_file(const char *path, Error *error);
Job *job_read_text(const char *name, const char *text, Error *error);
void job_free(Job *job);
