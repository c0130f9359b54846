// Runs a model under rules of its caller's, and collects the summands of its log density.
#pragma once

#include "engine/job/job.h"
#include "engine/posterior/terms.h"
#include "engine/trace/draw.h"

// An `observe` whose law has a point mass where the width is 0.
typedef struct {
    Term width;
    size_t statement;
    Place place;
} Observation;

typedef LIST(Observation) Observations;

// The first member of whatever the rules need.
typedef struct {
    DrawRules rules;
    Tracer *tracer;
    Frame *variables;
    size_t statement; // that is running
    Terms uniforms;   // that have been drawn plainly
    Summands densities;
    Summands faults;        // each is 0 unless an argument is invalid, or a requirement broken
    Summands late_faults;   // those of predictions, which fail the run instead of a proposal
    Summands sought_faults; // likewise, those of the expressions to be estimated
    Observations observed;  // if the rules take note of them
} Tracing;

// Its checks only mark a lane, and what no output needs is not computed.
Tracer *lenient_tracer(Arena *arena, const Job *job, const Model *model);

// `written_out` tells, by statement, whose loops must be unrolled. It may be NULL.
void trace_model(Tracing *tracing, const Job *job, const bool *written_out);

// Moves to `late_faults` those that depend on these uniforms. False if a density does too.
bool set_predictions_apart(Tracing *tracing, const Terms *uniforms);

// The first statement, from 1, whose density is not finite or that has a fault; else 0.
Term first_to_blame(const Tracing *tracing);

// An expression of the model's variables as they now are. Its faults are added to `faults`.
Value trace_aside(const Tracing *tracing, const Definition *expression, Summands *faults);

// Rules that do the plain thing.
Term plain_uniform(Tracer *tracer, uint64_t address, uint64_t rank);

// Calls a def of the library, whose draws are plain and whose faults are ignored.
Value call_library(Tracer *tracer, const char *name, Value *values, size_t count, Place place);

// For a law that is called likewise.
Value sample_plainly(Tracer *tracer, Value law, Place place);
Term log_density(Tracer *tracer, Value law, Value x, Place place);
bool is_vector_law(Tracer *tracer, Value law, Place place);
Term law_field(Value law, const char *name, double otherwise);
bool is_library_law(Value law, const char *name);
