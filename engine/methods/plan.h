// A job, compiled: the program to run, and how its outputs become the estimates.
#pragma once

#include "engine/graph/formula.h"
#include "engine/methods/design.h"
#include "engine/tile/machine.h"

#define NO_COLUMN SIZE_MAX

typedef enum {
    COLUMN_REAL,
    COLUMN_INDICATOR, // can only be 0 or 1
    COLUMN_CONSTANT,  // depends on no draw
} ColumnKind;

// One number of each unit, whose mean is found. Column k is the program's output k.
typedef struct {
    const char *label; // as in "c[2]"
    ColumnKind kind;
    bool derivative;
    bool jumps;    // it may, as a draw moves
    bool relative; // it matters only in ratio to the mean of the column `weights`
    size_t weights;
    size_t log_output; // the number is times the exponential of this output, unless it is 0
    // Further columns that may cast doubt on a derivative, unless they are 0:
    size_t gap;   // its value from above, less that from below
    size_t score; // that it rests on, unweighted
} Column;

#define DERIVATIVE_ADVICE                                                                          \
    "A derivative fails so where the model is infinitely steep, or undefined close by. Move the "  \
    "parameter away from that edge, or use {method: fd} with a 'step'."

// Two columns whose covariance is needed; a < b.
typedef struct {
    size_t a, b;
} ColumnPair;

// A column whose mean is known.
typedef struct {
    size_t column;
    double mean;
    size_t size; // the column of its terms' sizes, where they may cancel; else NO_COLUMN
    // Of a control's derivative:
    bool inferred;      // the job gave only the mean of the control itself
    size_t source_size; // the column of that control's size
    double bias;        // the part of the mean that is due to a difference's step
} KnownMean;

typedef LIST(KnownMean) KnownMeans;

// The columns of a number's mean and of its square's, which tell its variance under crude sampling.
typedef struct {
    size_t mean, square;
} Crude;

// How a derivative was taken, for the pilots. All zeros for any other target.
typedef struct {
    bool taken;
    size_t parameter;
    size_t point; // among its elements in all the scenarios
    size_t base;  // the column that it is a derivative of
    // Of a finite difference:
    double step, size; // the second is that of the element
    bool jumps;
    size_t bends; // in a pilot, the column of whether the path is far from linear over the step
    size_t bow;   // in a pilot of a central one, the column of the second difference; else 0
} Difference;

typedef struct {
    bool wanted; // a first derivative is taken with respect to it
    bool differenced;
    bool stepped; // by a step that suits the number of replications
    bool lumpy;   // it has a score from a discrete law or a mixture
} ParameterNeeds;

// The last two belong to a density, and have no columns.
typedef enum { TARGET_OF_COLUMNS, TARGET_BINNED, TARGET_INTEGRATED_VARIANCE } TargetKind;

// One reported number: the mean of a column, or a smooth function of the means of several.
typedef struct {
    const char *label;
    TargetKind kind;
    const size_t *columns;
    size_t column_count;
    const Formula *formula; // NULL for a mean
    bool logarithm;         // it is the log of its one column's mean
    KnownMeans controls;
    size_t residual; // to judge the tail by, or NO_COLUMN: the column less its controls, or misses
    size_t weights;  // of the replications that count towards it; or NO_COLUMN
    Crude crude[2];  // what crude sampling would add up
    size_t crude_count;
    Difference difference;
    size_t bias; // the column whose mean estimates it; or NO_COLUMN
    KnownMeans bias_controls;
} Target;

// The estimate of a target's bias, as a target of its own.
static inline Target bias_target(const Target *target) {
    return (Target){.label = target->label,
                    .columns = &target->bias,
                    .column_count = 1,
                    .controls = target->bias_controls};
}

// The target's columns, followed by those of its controls.
static inline size_t target_column(const Target *target, size_t k) {
    return k < target->column_count ? target->columns[k]
                                    : target->controls.items[k - target->column_count].column;
}

// A number or array under `estimate` or `derive`: shape_count(&shape) targets in a row.
typedef struct {
    const char *name;
    Shape shape;
    size_t first_target;
    bool on_grid; // its last index runs over the points of the density
} Quantity;

typedef struct {
    Arena arena;
    const Job *job; // must outlive the plan
    const struct Model *model;
    // With a procedure, only these two and the lists of texts at the end are used.
    const struct Procedure *procedure;
    void *detail;
    const Program *program;
    Design design;
    size_t output_count; // where units fall into groups, the last output says which
    LIST(Column) columns;
    LIST(ColumnPair) pairs; // sorted, and holding every pair within a target and its controls
    LIST(Target) targets;
    LIST(Quantity) quantities;
    struct Tails *tails;           // NULL unless the job wants quantiles
    ParameterNeeds *needs;         // of the derivatives, by parameter; or NULL
    struct DensityPlan *density;   // NULL unless the job wants one
    bool needs_vetting;            // of the proposals' supports, by a pilot
    LIST(const Source *) included; // by `use`
    LIST(const char *) warnings;   // known before the run
    LIST(const char *) notes;      // for the result
    LIST(const char *) outline;    // sentences that tell what a run would do
} Plan;

// NULL, with `error` set, if the job is refused.
Plan *plan_create(const Job *job, Error *error);
// The same, for a job with the model of `base`, which is not parsed again and must outlive the
// plan.
Plan *plan_variant(const Plan *base, const Job *job, Error *error);
void plan_free(Plan *plan);

// Adds to its warnings what the readers of the data remarked on. Runs under a guard of its arena.
void plan_warn_of_data(Plan *plan);

int compare_column_pairs(const void *left, const void *right);
