// A job, compiled: the program to run, and how its outputs become the estimates.
#pragma once

#include "engine/graph/formula.h"
#include "engine/job/job.h"
#include "engine/tile/machine.h"

typedef enum {
    COLUMN_REAL,
    COLUMN_INDICATOR, // can only be 0 or 1
    COLUMN_CONSTANT,  // depends on no draw
} ColumnKind;

// One output of the program.
typedef struct {
    const char *label; // as in "c[2]"
    ColumnKind kind;
} Column;

// Two columns whose covariance is needed; a < b.
typedef struct {
    size_t a, b;
} ColumnPair;

// One reported number: the mean of a column, or a smooth function of the means of several.
typedef struct {
    const char *label;
    const size_t *columns; // increasing
    size_t column_count;
    const Formula *formula; // NULL for a mean
} Target;

// A number or array under `estimate` or `derive`: shape_count(&shape) targets in a row.
typedef struct {
    const char *name;
    Shape shape;
    size_t first_target;
} Quantity;

typedef struct {
    Arena arena;
    const Job *job; // must outlive the plan
    const Program *program;
    LIST(Column) columns;
    LIST(ColumnPair) pairs; // sorted, and holding every pair within a target
    LIST(Target) targets;
    LIST(Quantity) quantities;
    LIST(const Source *) included; // by `use`
    LIST(const char *) warnings;   // known before the run
    LIST(const char *) outline;    // sentences that tell what a run would do
} Plan;

// NULL, with `error` set, if the job is refused.
Plan *plan_create(const Job *job, Error *error);
void plan_free(Plan *plan);
