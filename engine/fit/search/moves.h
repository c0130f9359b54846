// The steps from a point to its neighbours.
#pragma once

#include "engine/fit/search/space.h"

typedef enum {
    MOVE_SET,     // unknown i takes the value
    MOVE_SWAP,    // i and j trade values
    MOVE_REVERSE, // the stretch from i to j turns round
    MOVE_ROTATE,  // in that stretch, the first so many go to the end
} MoveKind;

typedef struct {
    MoveKind kind;
    size_t i, j, turned;
    double value;
} Move;

void move_apply(Move move, double *point);

// One that involves this unknown. Numbers move by steps of all sizes.
Move move_at_random(const Space *space, const double *point, size_t unknown, Dice *dice);

// Near neighbours differ in one number or by one reversal; far ones by a swap or a short rotation.
typedef enum { REACH_NEAR, REACH_FAR } MoveReach;

// Goes through the neighbours of a point. Starts with the first four fields.
typedef struct {
    const Space *space;
    const double *point;
    MoveReach reach;
    double step; // of a number, as a share of its range; a whole number moves by at least 1
    size_t i, other;
} Neighbours;

bool neighbours_next(Neighbours *neighbours, Move *move);

// Roughly.
double neighbour_count(const Space *space);
