// What the steps of making a plan share.
#pragma once

#include "engine/methods/plan.h"
#include "engine/methods/tracing.h"

// A number of the model whose mean the job mentions.
typedef struct {
    Term term;
    const char *label;
    bool needed;
    size_t column; // once all that are needed are known
} Candidate;

// A variable's candidates, in a row.
typedef struct {
    Shape shape;
    size_t first;
} Mention;

typedef struct {
    Plan *plan;
    Arena *arena;
    Tracer *tracer;
    Frame *variables;
    LIST(Candidate) candidates;
    Names mentioned;
    LIST(Mention) mentions; // by the name's number
} Planner;

Mention mention_variable(Planner *planner, const char *name, Place place);

// Until the columns are numbered, a target lists candidates in their stead.
void add_quantity(Planner *planner, const char *name, const Shape *shape, Place place);
void add_target(Planner *planner, const Formula *formula, const size_t *candidates, size_t count);

void plan_derived(Planner *planner);
