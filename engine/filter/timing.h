// Which loops of a model count its time, and when in their turns a variable is to be read.
//
// A time loop is the innermost loop around an observation that also draws, or else the outermost.
// None lies within another.
#pragma once

#include "engine/job/job.h"
#include "engine/trace/tracer.h"

// A statement in whose course the model has observed something.
typedef struct {
    const Statement *statement;
    bool counts_time;
} Observing;

typedef struct {
    LIST(Observing) statements;
    bool has_time_loop;
} Timing;

// Finds out by a trace of its own.
Timing timing_survey(Arena *arena, const Job *job, const Model *model);

// Runs the model's text under the job's parameters, and gives its variables.
Frame *trace_whole_model(Tracer *tracer, const Job *job);

static inline bool is_loop_statement(const Statement *statement) {
    return statement->kind == STATEMENT_FOR || statement->kind == STATEMENT_WHILE;
}

// The place in a time loop's body of the last statement that observes; NOT_FOUND for other loops.
size_t last_observing(const Timing *timing, const Statement *loop);

typedef struct {
    bool late;               // the turn makes it only after its observations, as it does a forecast
    const Expression *index; // where it is a path: that of the turn's own element
} Moment;

Moment moment_of(const Definition *expression, const Statement *loop, size_t last_observing);

// The index at which an observation beside the time loops reads a path that they follow; or NULL.
const Expression *index_beside_loops(const Timing *timing, const Definition *expression,
                                     const Statement *statement);
