// What the steps of making a plan share.
#pragma once

#include "engine/graph/traits.h"
#include "engine/methods/plan.h"
#include "engine/methods/study.h"

// factor * value * exp(log_weight)
typedef struct {
    double factor;
    Term value, log_weight;
} Share;

// A sum of shares.
typedef LIST(Share) Blend;

// A number or array of the model, in each path of each scenario.
typedef struct {
    const char *name;
    Place place;
    const Definition *expression; // NULL if the model does not compute it
    Shape shape;
    size_t count;            // of elements
    Term *terms;             // [scenario][path][element]
    size_t *columns;         // [scenario][element], once asked for
    size_t *squares, *sizes; // likewise
    size_t first_input;      // of the formulas' graph
    bool listed;             // under `estimate`
} Series;

// One element in one scenario.
typedef struct {
    Series *series;
    size_t scenario, element;
} Cell;

typedef struct Planner {
    Plan *plan;
    Arena *arena;
    Study *study;
    LIST(const Path *) scenarios; // those of the sweep come first
    size_t shown;                 // how many those are: 1 without a sweep
    LIST(Blend) blends;           // by column
    Names series_names;
    LIST(Series *) series;
    Series *weights;  // 1 in every path
    Tracer *formulas; // of the means, in a graph of their own
    LIST(Cell) inputs;
    struct Controls *controls;
} Planner;

// series.c
Series *series_of(Planner *planner, const Snippet *text);
Series *series_create(Planner *planner, const char *name, const Shape *shape, Place place);
Term *series_terms(const Planner *planner, const Series *series, size_t scenario, size_t path);
const char *cell_label(Planner *planner, Cell cell);

// columns.c
void blend_cell(Planner *planner, Blend *blend, Cell cell, double factor);
void blend_column(Planner *planner, Blend *blend, size_t column, double factor);
bool blend_vanishes(const Blend *blend);
size_t add_column(Planner *planner, Blend blend, const char *label);
size_t column_of(Planner *planner, Cell cell);
Crude crude_of(Planner *planner, Cell cell);
KnownMean known_mean(Planner *planner, size_t column, double mean);
size_t size_of_cell(Planner *planner, Cell cell); // the column of its absolute value
size_t weights_of(Planner *planner, Cell cell);
size_t misses_of(Planner *planner, Cell cell); // NO_COLUMN unless the cell is a test
void emit_columns(Planner *planner);

// targets.c
// Under a sweep the shape gets a leading axis.
void add_quantity(Planner *planner, const char *name, const Shape *shape, Place place);
Target *add_target(Planner *planner, const size_t *columns, size_t count); // to the last quantity
void add_formula(Planner *planner, Term term, size_t scenario, size_t other_scenario, Place place);
Term input_of(Planner *planner, Cell cell);  // the plain mean, in the formulas' graph
Term mean_term(Planner *planner, Cell cell); // in the formulas' graph
void plan_series(Planner *planner, Series *series);
void plan_formulas(Planner *planner, const char *name, const Shape *shape, const Term *terms,
                   Place place); // terms[scenario][element]
void plan_log_likelihood(Planner *planner);

// controls.c
bool is_plain_number(const Planner *planner, const Reading *mean);
bool needs_unswept_scenario(Planner *planner);
void read_known_means(Planner *planner);
KnownMean known_mean_of(Planner *planner, Cell cell); // of a control whose mean is no plain number
bool can_fit_controls(const Design *design, size_t count);
void add_residual(Planner *planner, Target *target); // once it has all its controls
void control_target(Planner *planner, Target *target, size_t scenario, size_t other_scenario);

// derive.c
typedef struct {
    size_t scenario;
    Frame *params;
    Term (*mean)(Planner *planner, Cell cell, void *context);
    void *context;
} Deriving;

// The value of each entry under `derive`, in the formulas' graph.
const Value *trace_derived(Planner *planner, const Deriving *how);
const Value *derived_values(Planner *planner, size_t scenario); // of the plain means
void plan_derived(Planner *planner);

// tails.c
void plan_tails(Planner *planner);
void emit_tail_paths(Planner *planner);
