// What a trace with tracked parameters shows. Its inputs are all their elements in a row.
#pragma once

#include "engine/sensitivity/point.h"

// After a path's outputs come the terms that bear on all of them.
enum { LOG_DENSITY, LOG_WEIGHT, EXTRA_TERMS };

typedef struct ControlSurvey ControlSurvey;

typedef struct {
    const Differ *differ;
    const Whereabouts *at;
    Tracking tracking;
    Sample sample;
    Terms inputs;
    LIST(Shift) owners; // of each input
    Terms outputs; // [path][output and extra term], then the tracking's chances, ends and fences
    const Dependence *dependence;
    bool *staircases;  // by input: it moves known numbers in many small steps
    AtomSurvey *atoms; // this and the cone, once they are needed
    NodeIdList cone;
    const Term *controls; // see trace_controls
    const ControlSurvey *control_survey;
} Terrain;

static inline size_t row_length(const Terrain *terrain) {
    return terrain->differ->output_count + EXTRA_TERMS;
}

Terrain *survey_terrain(const Differ *differ, const Whereabouts *at, const size_t *parameters,
                        size_t count, bool scores);

static inline Dependence either_dependence(Dependence a, Dependence b) {
    return (Dependence){a.moves || b.moves, a.jumps || b.jumps, a.kinks || b.kinks};
}

// Steps close by on both sides, as a search by bisection makes, stand for a slope.
bool is_on_staircase(Terrain *terrain, const FoldedSteps *folded, size_t input);

Dependence dependence_of_weights(const Terrain *terrain, size_t input);
Dependence dependence_of(const Terrain *terrain, size_t output, size_t input);
bool support_moves(const Terrain *terrain, size_t input);

// Whether differentiating this trace would give a wrong answer.
bool is_unsound(const Terrain *terrain, size_t output, size_t input);

// All but `rough`, which is the caller's to say.
Course course_along(Terrain *terrain, size_t input);

// tracked.c: fills in the slopes, [output][input], that have no method yet, where the trace is
// sound.
void try_tracked(const Terrain *terrain, Slope *slopes);
