// The estimators of derivatives at one point of the parameters' space.
#pragma once

#include "engine/methods/planner.h"

// One element of a parameter, moved.
typedef struct {
    size_t parameter, element;
    double by;
} Shift;

typedef struct {
    size_t scenario;
    Shift shifts[2];
    size_t shift_count;
} Whereabouts;

// How one number's derivative is estimated.
typedef struct {
    Blend value;
    Blend bias;  // empty if there is none
    Blend score; // of mean 0, as a baseline; or empty
    SensitivityMethod method;
    double of_constant; // the derivative itself, if the output is not random
    double step;        // of a difference
} Slope;

typedef struct {
    Planner *planner;
    const Sensitivities *asked;
    size_t series_count;  // the planner's first ones
    size_t *first_output; // of each, and then their count
    size_t output_count;  // with one more, the constant 1, if they are self-normalised
} Differ;

// The outputs of every path, and the paths' weights.
typedef struct {
    const Path *paths;
    Term *outputs; // [path][output]
} Sample;

// point.c
Frame *params_at(const Differ *differ, Tracer *tracer, const Whereabouts *at);
Sample sample_at(const Differ *differ, Frame *params);
size_t parameter_size(const Differ *differ, size_t parameter, const Whereabouts *at);
const char *name_of_output(const Differ *differ, size_t output);

// Makes the parameter's elements nodes, and gives them.
Terms track_parameter(Tracer *tracer, Frame *params, size_t parameter);

// Slopes for the listed parameters: [output][element], over all their elements in a row.
Slope *slopes_at(const Differ *differ, const Whereabouts *at, const size_t *parameters,
                 size_t count);

// tracked.c: fills in the slopes that have no method yet, where this one is sound or was asked for.
void try_tracked(const Differ *differ, const Whereabouts *at, const size_t *parameters,
                 size_t count, SensitivityMethod method, Slope *slopes, bool *jumps);

// differences.c
typedef Slope *Evaluate(const Differ *differ, const Whereabouts *at, const void *context);

// The differences of `count` slopes that `evaluate` gives, along one element of a parameter.
Slope *difference(const Differ *differ, const Whereabouts *at, Shift along, bool rough,
                  Evaluate *evaluate, const void *context, size_t count);
Slope *values_at(const Differ *differ, const Whereabouts *at, const void *context);
