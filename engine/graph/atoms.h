// The values that a node takes with positive probability. A kink or a root that a continuous draw
// would pass with probability 0 matters to a derivative when such a value sits right on it.
#pragma once

#include "engine/graph/dependence.h"

typedef struct AtomSurvey AtomSurvey;

// Of all that the outputs' values come from.
AtomSurvey *atoms_survey(const Graph *graph, const Jacobian *jacobian);

// Sets `tied` on the steps and kinks of the cone that an atom may sit on, and `abrupt` on the roots
// of an atom at 0 that the parameters move.
void atoms_mark(AtomSurvey *survey, const NodeIdList *cone);

// How far a parameter can move, to first order, before it carries an atom across a step or a kink.
typedef struct {
    double below, above;
} Room;

typedef struct {
    Room to_jump, to_kink; // the second is never the larger
    bool on_edge;          // of a step, which neither room takes account of
} Clearance;

// A step of known numbers, which the graph has folded away.
typedef struct {
    Operation operation;
    Term operands[2];
} FoldedStep;

typedef LIST(FoldedStep) FoldedSteps;

Clearance atoms_clearance(AtomSurvey *survey, const NodeIdList *cone, const FoldedSteps *folded,
                          Term parameter);
