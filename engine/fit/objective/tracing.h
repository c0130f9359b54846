// A model traced with the unknowns of a fit as its settings.
//
// What is wanted of it is a function of the settings and, where draws matter, of the means of some
// columns, which are the graph's inputs. Checks that fail only leave a fault.
#pragma once

#include "engine/fit/request.h"
#include "engine/methods/scenario.h"

enum { MAX_COLUMNS = 20000, MAX_REPORTED = 100000 };

typedef struct {
    const Job *job;
    const Model *model;
    const FitRequest *request;
} Problem;

typedef enum {
    WANT_OBJECTIVE,   // with the sign that makes it one to minimise
    WANT_INFORMATION, // the same, but the Hessian of each `observe` is its Fisher information
    WANT_QUANTITIES,  // all else that the job reports
} Want;

typedef struct {
    const char *name;
    Shape shape;
    size_t first; // among the values
} Reported;

typedef struct {
    Tracer *tracer;
    Graph *graph;
    Term *unknowns; // the settings; one more follows them, which is taken off the log weight
    Terms values;
    LIST(Reported) reported;
    Terms columns;            // under random weights, the first is the weight
    Term log_weight;          // its random part
    Term fault, random_fault; // 0 unless a check fails
    bool composite;           // the objective is an entry of `derive`
} Tracing;

Tracing *trace_problem(Arena *arena, const Problem *problem, Want want);

static inline bool is_weighted(const Tracing *tracing) {
    return !is_constant(tracing->log_weight);
}

// Whether the values, or the columns, move with the unknowns, and whether in jumps.
typedef struct {
    bool moves, jumps, kinks;
} Smoothness;
Smoothness smoothness_of(const Tracing *tracing, size_t count);

// Traces it as an ordinary job would at that point, and so refuses what such a job would.
Tracer *trace_strictly(Arena *arena, const Problem *problem, const double *point);

const char *objective_name(const FitRequest *request);
