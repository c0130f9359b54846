// The points among which a search chooses.
//
// A point has a number for each unknown. Those of a permutation are places in its list of values,
// from 0, so a list may repeat a value.
#pragma once

#include "engine/fit/request.h"
#include "engine/fit/search/dice.h"

typedef enum { FACTOR_WHOLE, FACTOR_REAL, FACTOR_PERMUTATION } FactorKind;

// An entry of `over`. Binary vectors are whole numbers from 0 to 1.
typedef struct {
    FactorKind kind;
    size_t first, count;
} Factor;

typedef struct {
    size_t count;
    LIST(Factor) factors;
    LIST(size_t) factor_of; // each unknown
    const double *low, *high;
    const double *given; // the parameters as the job has them
} Space;

static inline const Factor *space_factor(const Space *space, size_t unknown) {
    return &space->factors.items[space->factor_of.items[unknown]];
}

bool space_has(const Space *space, FactorKind kind);

// The widest range of a whole number, and infinity if there is a real one.
double space_resolution(const Space *space);

double space_size(const Space *space); // infinite with a real number
void space_point_at(const Space *space, uint64_t number, double *point); // from 0, below the size

void space_given_point(const Space *space, double *point);
void space_random_point(const Space *space, Dice *dice, double *point);

// The parameters that the point stands for, so far apart.
void space_decode(const Space *space, const double *point, double *values, size_t stride);
