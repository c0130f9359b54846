// Traces a model under a job's methods of sampling.
//
// The model is traced once for each path of a unit and each scenario, all into one graph, where
// what they have in common is computed once. The methods are rules for the tracer's draws.
#pragma once

#include "engine/methods/design.h"
#include "engine/methods/draw_name.h"
#include "engine/methods/scenario.h"

typedef struct {
    Frame *variables; // at the end
    Term log_weight;
    Term log_density; // the part that derivatives see: of observe, factor and scored draws
    const Term *tallies;
} Path;

typedef struct {
    NodeId node;
    uint64_t rank;
} PointUse;

typedef struct Study {
    DrawRules rules;
    Arena *arena;
    const Job *job;
    Tracer *tracer;
    Design design;
    Term group; // of the unit, from 0
    LIST(const char *) notes;

    struct Changes *changes; // NULL without importance sampling
    struct Strata *strata;   // NULL without strata
    struct Mover *mover;     // NULL unless a density moves draws
    DrawNames reused;
    size_t shared_statements; // those at the model's start that draw nothing anew for each copy
    LIST(PointUse) points;
    LIST(struct ForeignCall *) foreign_calls;
    DrawsSeen seen;
    struct Observer *observer; // for rules that a search has wrapped around these

    // Of the path being traced:
    Frame *frame;
    size_t copy;
    bool mirrored;
    uint64_t stream;  // added to every address
    unsigned inverts; // above 0 while every law is sampled by inversion
    bool shared;      // the running draw is reused by all copies
    bool drew_anew;   // one that is not
    size_t samplers;  // of laws that are running
} Study;

Study *study_create(Arena *arena, const Job *job, const Model *model);

// The design's paths of one unit, under these parameters.
const Path *study_trace(Study *study, Frame *params);

// Call it after the last trace. Refuses names that no draw has had.
void study_finish(Study *study);

// Has a replay report this number, at this point.
void study_record(Study *study, const char *label, double number);

// For the methods themselves:

// Where a draw at this address lies for the path being traced.
uint64_t study_address(Study *study, uint64_t address);

// The uniform at this address for the path being traced: mirrored, or a point's coordinate.
Term study_uniform(Study *study, uint64_t address, uint64_t rank);

// One that all the paths of a unit share as it is.
Term study_unit_uniform(Study *study, const char *purpose);

// Samples the law under every method but importance sampling.
Value study_sample(Study *study, Value law, Place place);

// How many of the table's rising values are below x.
Term count_below(Graph *graph, const Table *table, Term x);

// The same, where it is known to be from `count` to `count + more`.
Term count_below_from(Graph *graph, const Table *table, Term x, Term count, size_t more);

// differentiable_draw.c: has what was drawn depend on the law's arguments as it should.
Value differentiable_draw(Study *study, Value law, Value drawn, Place place);

// foreign_draws.c
void study_foreign(Study *study, struct ForeignCall *call);
void number_foreign_dimensions(Study *study, Point first);

// points.c
Term point_uniform(Study *study, uint64_t address, uint64_t rank);
void number_dimensions(Study *study);
Term cycle_of(Study *study, const double *values, size_t count, unsigned run_bits);

// draw_rules.c
extern const DrawRules STUDY_RULES;
