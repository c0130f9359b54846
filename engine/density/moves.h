// Moves the draws that a density names, while the model is traced.
//
// Each is moved after it is drawn, and later draws follow their laws as the move leaves them. So a
// score needs only the draw's own law, even where one named draw's law depends on another.
#pragma once

#include "engine/methods/study.h"

// One end of the support of one draw.
typedef struct {
    uint64_t address;
    bool high;
} Edge;

typedef enum {
    MOVE_TO_SCORE,  // by the nudge, in the log density; in the model too under glr, and for motions
    MOVE_TO_PROBE,  // by probe_move; under glr to the median
    MOVE_TO_EDGE,   // one draw alone
    MOVE_NEAR_EDGE, // likewise, a little further in
} Move;

typedef enum {
    TALLY_LOG_DENSITY, // of the moved draws, with the Jacobian
    TALLY_EDGE,        // lr: the height of the boundary term. glr: EdgeFit's span, or 0
    TALLY_ROUGHNESS,
    TALLY_COUNT
} MoveTally;

// A named draw that is a call, while it runs.
typedef struct {
    const DrawName *name;
    bool stretched; // it is a bare Brownian motion, to be scaled
    bool moved;
} Process;

typedef struct Mover {
    const Density *density;
    DrawNames names;
    Term nudge;
    size_t first_tally;
    LIST(Edge) edges; // that may have a boundary term
    uint64_t address; // of glr's draw, once it is found
    bool found;
    bool moves_laws, moves_motions;
    Process process;

    Move move;
    Edge edge;
    Term probe; // how far lr's probe moves a motion
} Mover;

Mover *mover_create(Study *study, Term nudge);
Value move_draw(Study *study, Value law, Value drawn, Place place);

// motions.c
Process mover_enter_call(Study *study, const Call *call); // gives the outer one
void mover_leave_call(Study *study, Process outer, Value drawn);
Value move_motion(Study *study, const Call *wiener, Value path);

static inline Term moved_tally(const Mover *mover, const Path *path, MoveTally tally) {
    return path->tallies[mover->first_tally + tally];
}

// What a pilot's shift or scale makes of a number.
Term probe_move(Graph *graph, const Density *density, Term x);

// How far a motion must move for that, if it shifts the number, or its logarithm, at this rate.
Term probe_of_motion(Graph *graph, const Density *density, Term rate);

// The logarithms of the draw's density f, and of q = f / |dX/dy|, at an edge and near it.
typedef struct {
    Term log_f[2], log_q[2];
    Term span; // the logarithm of the ratio of their distances from it; 0 if there is no edge
} EdgeFit;

// True where q has a limit above 0. Refuses an infinite one, and adds to `roughness` where q
// vanishes so slowly that the variance is infinite.
Term edge_counts(Study *study, const EdgeFit *fit, Term *roughness);

// Refuses the job, at its draws, if the condition fails.
void insist_on(Study *study, Term condition, const char *message);
