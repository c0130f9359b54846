// The ~ statement, and how methods take part in it.
#pragma once

#include "engine/trace/steps.h"

// A ~ that is running, with the indices of the element that it is drawing.
typedef struct Site {
    const struct Site *parent;
    const Statement *statement;
    Term indices[2 * MAX_RANK];
    size_t index_count;
    size_t element_count; // how many of the indices, at the end, come from ranges or arrays of laws
} Site;

struct ForeignCall;

// Each takes the place of the plain way of drawing, which it may call. tracer->site says where.
typedef struct DrawRules {
    Value (*call)(Tracer *tracer, const Call *call);      // plainly, make_call
    Value (*law)(Tracer *tracer, Value law, Place place); // plainly, sample_law
    // Plainly, graph_uniform. Uniforms of low rank come early in their path or array.
    Term (*uniform)(Tracer *tracer, uint64_t address, uint64_t rank);
    // Whether the process that asks should draw its last value next, and then fill in. May be NULL.
    bool (*end_first)(Tracer *tracer, const char *inner);
    // Settles how a compiled simulator draws. If this is NULL, such calls are refused.
    void (*foreign)(Tracer *tracer, struct ForeignCall *call);
    void (*observe)(Tracer *tracer, Value laws, Place place); // is only told; may be NULL
    // Whether a long array may be drawn once for all its rows, as in a loop; else it is written
    // out.
    bool loops_over_rows;
} DrawRules;

Value sample_law(Tracer *tracer, Value law, Place place);

// The uniform numbered `element` of the running draw.
Term draw_uniform(Tracer *tracer, uint64_t element, uint64_t rank);

// Runs the block again and again, each time with new draws, until `done` is true after it.
void run_until(Tracer *tracer, const Block *block, Term (*done)(Tracer *, void *), void *context);
