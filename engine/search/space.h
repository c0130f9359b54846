// What a search can move: the model's draws, each cut into coordinates that have a move of their
// own.
#pragma once

#include "engine/methods/study.h"
#include "engine/search/family.h"

enum { MAX_COORDINATES = 512 };

// Every ~ to one name.
typedef struct {
    const char *name; // as in "S.W"
    Family family;
    Names elements; // as in "S[2].W"
    bool pooled;    // the elements share their coordinates
    bool looped;    // it runs in a loop of the graph
    bool repeats;   // it runs more than once under one name
    bool numbered;  // its first runs have a coordinate each, and the rest share the last
    double rate;    // of a gamma law, or NaN if it varies
    size_t steps, motions, stretches; // of a Brownian motion, whose drift is level in each stretch
    size_t first, count;              // its coordinates: [element][stretch][motion]
} Draw;

typedef struct {
    Names names;
    LIST(Draw) draws;
    size_t size;    // in coordinates
    Family *family; // by coordinate
    Sums *usual;    // by coordinate: the means of its sums under the model's own laws
} Space;

static inline size_t draw_width(const Draw *draw) {
    return draw->stretches * draw->motions;
}

static inline bool can_number(const Draw *draw) {
    return draw->family == FAMILY_SCORE && draw->repeats && draw->count == 1;
}

static inline size_t stretch_of(const Draw *draw, size_t step) {
    return step * draw->stretches / draw->steps;
}

// As in "S[2].W", or NULL if an index is random.
const char *site_element(Arena *arena, const Site *site);

// Traces one scenario, and adds its draws to the space, which lives in `arena`.
void space_survey(Space *space, Arena *arena, Study *study, size_t scenario);
void space_lay_out(Space *space, Arena *arena);

// Numbers the runs of the scores that repeat, so that one of them can be large. False if none does.
// The space must then be laid out again.
bool space_number_runs(Space *space);

// Traces one scenario, and writes each coordinate's sums. Every score must have a rule that shifts
// it.
// It also lists the numbers that were drawn.
const Path *space_trace(const Space *space, Study *study, size_t scenario, Term *sums,
                        Terms *drawn);
