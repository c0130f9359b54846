// Reads from the graph how far a replication is from an event, and the ways in which it can happen.
#pragma once

#include "engine/graph/traits.h"
#include "engine/trace/value.h"

enum { MAX_GOALS = 12, MAX_MARGINS = 256 };

// That a term is true, that it is false, or that it lies below another.
typedef struct {
    enum { CLAIM_TRUE, CLAIM_FALSE, CLAIM_BELOW, CLAIM_NOT_ABOVE } kind;
    Term a, b;
} Claim;

typedef LIST(Claim) Claims;

typedef struct {
    Graph *graph;
    const Traits *traits;
    bool *drawn;          // by node: it is a draw, whose making depends on the proposal
    size_t traced;        // nodes that have traits
    const double *scales; // of the margins, MAX_MARGINS of them
    Terms margins;        // of the comparisons outside loops, in the order in which they were met
    size_t budget;        // of claims that may yet be taken apart
    const Carry *least;   // the first gap that is followed through an outermost loop
} Levels;

Levels levels_begin(Graph *graph, const Terms *drawn, const double *scales);

// Claims of which any one makes the event happen.
Claims ways_of(Levels *levels, Term event);

// 0 if the claim holds, and else the larger the further it is from holding.
Term gap_of(Levels *levels, Claim claim);

// The ways in which one turn of a loop can bring the event about.
typedef struct {
    Loop *loop;
    Terms gaps; // none unless the event stops a loop, or is a flag that a loop raises
} Turn;

Turn turn_of(Levels *levels, Term event);

// The least that a gap of the loop's turns has been.
Term least_gap(Levels *levels, Loop *loop, Term gap);
