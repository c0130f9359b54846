// What mixtures and hidden Markov models share: each row comes from one of several components.
#pragma once

#include "engine/fit/families/families.h"

// The columns under `of`, laid out for the kernels.
typedef struct {
    size_t rows, dimension;
    double **columns;
    double *centres, *variances; // normal columns have their centres taken off
    double *constants;           // of each row's log density, under the Poisson law
    double *symbols;             // which the categorical law's column numbers from 1
    size_t symbol_count;
} Sample;

typedef struct Hidden Hidden;

// Uniforms for one start.
typedef struct {
    const Kernels *kernels;
    Arena *arena;
    Stream stream;
    size_t start;
} Dice;

const double *dice_roll(Dice *dice, size_t count);

// The law of a row, given its component. `own` is a component's stretch of the point.
typedef struct {
    void (*load)(Arena *arena, const SeriesList *of, Sample *sample);
    void (*add_pieces)(Arena *arena, Hidden *hidden);
    void (*start)(const Hidden *hidden, Dice *dice, double *components);
    // Fills width + 1 numbers for log_density. False if the component is not valid. May be NULL,
    // to have `own` passed on as it is.
    bool (*prepare)(const Hidden *hidden, const double *own, double *prepared);
    // `tiles` has room for those of the statistics.
    void (*log_density)(const Hidden *hidden, const double *prepared, RowSpan tile, double *tiles,
                        double *out);
    // A tile for each of a component's sums.
    void (*statistics)(const Hidden *hidden, const double *own, RowSpan tile, double *tiles);
    double (*location)(const Hidden *hidden, const double *own); // for the canonical order
    void (*report)(const Hidden *hidden, Fit fit);
} ComponentLaw;

extern const ComponentLaw NORMAL_COMPONENTS, POISSON_COMPONENTS, CATEGORICAL_COMPONENTS;

// The point and the sums both begin with `at` probabilities or their counts. The components follow.
struct Hidden {
    Family family;
    const ComponentLaw *law;
    const Sample *sample;
    size_t count;
    Structure structure;
    size_t at, width, statistics; // the last two are of one component
    const bool *begins;           // whether each row begins a sequence, in a Markov model
};

typedef struct {
    const FamilyRules *rules;
    const char *title, *noun;
    size_t most_by_default;
    void (*add_probabilities)(Arena *arena, Hidden *hidden);
    void (*finish)(Arena *arena, Hidden *hidden, Place place); // divides the rows, and adds scratch
} HiddenKind;

void plan_hidden(Plan *plan, FamilyPlan *own, const HiddenKind *kind, const bool *begins);

// A thread's scratch, as the components use it.
typedef struct {
    const Hidden *hidden;
    const double *components, *prepared;
    size_t prepared_width;
    double *tiles; // of one component's statistics
    double *peak;  // a tile
    double *rest;  // for the kind
} Desk;

bool desk_set(Desk *desk, Visit visit); // false if the point is not valid

// Component k's density, over that of the likeliest, goes to out + k * stride. Gives the sum of
// the logs of those divisors.
double desk_densities(const Desk *desk, RowSpan tile, double *out, size_t stride);

// Fills the tiles with component k's statistics.
void desk_statistics(const Desk *desk, size_t k, RowSpan tile);

// Adds to the components' sums, where component k has weights + k * stride.
void desk_add(const Desk *desk, RowSpan tile, const double *weights, size_t stride, double *sums);

Dice hidden_start(const Hidden *hidden, size_t number, Proceeding *proceeding, double *point);

// Sorts the components by location. Gives the old number of each.
const size_t *hidden_arrange(const Hidden *hidden, Arena *arena, double *point);

// Reports the components, and their number under this name. Gives a record for the probability of
// each component in each row, or NULL if that would be huge.
double *hidden_report(const Hidden *hidden, Fit fit, const char *count_name);

// Rough centres for the components, row by row, and the variance of each column about them.
typedef struct {
    double *centres, *variances;
} Seeds;

Seeds find_seeds(const Hidden *hidden, Dice *dice);

// The same model's sample and sequences, cut down to some rows from all over a long table. The
// sample is NULL if the table is short.
Hidden hidden_thin(Arena *arena, Hidden whole);

// Copies a column into the sample, and notes its centre and variance.
void sample_add_column(Arena *arena, Sample *sample, size_t k, const Series *series);
