// One climb by EM or MM steps. An accelerated iteration takes two steps, extrapolates them
// (Varadhan and Roland's SQUAREM), and takes one more from there unless that would lose ground.
#pragma once

#include "engine/fit/families/family.h"

// Without pointers, for checkpoints. It starts as all zeros but for ascent_next, the start.
typedef struct {
    uint64_t iterations, trouble;
    double value;    // of the objective, at the point
    double pace;     // the gain of an iteration, of late
    double step;     // the length of the step from the point, in standard errors
    double slowness; // 1 / (1 - rate of convergence), the worst of late
    double distance; // from the limit, in standard errors
    double reach;    // the longest extrapolation that may be tried
    double leap, value_to_beat;
    double numbers[]; // the point, the next, and the extrapolated one
} Ascent;

size_t ascent_size(const Family *family); // in bytes
double *ascent_next(Ascent *ascent, const Family *family);
double *ascent_far(Ascent *ascent, const Family *family);

// Each takes the E step at ascent_next, ascent_far and ascent_next in turn. A plain iteration is
// only the last. `work` has room for two points.
void ascent_leap(Ascent *ascent, FamilyAt at, double *work);
void ascent_land(Ascent *ascent, FamilyAt at, double *work);
void ascent_settle(Ascent *ascent, FamilyAt at, double *work);
