// The estimators of derivatives at one point of the parameters' space.
#pragma once

#include "engine/methods/planner.h"

// One element of a parameter, moved.
typedef struct {
    size_t parameter, element;
    double by;
    bool paired; // it shares the move with its mirror image in a symmetric matrix
} Shift;

typedef struct {
    size_t scenario;
    Shift shifts[2];
    size_t shift_count;
} Whereabouts;

// How one number's derivative is estimated.
typedef struct Slope {
    Blend value;
    Blend bias;  // empty if there is none
    Blend score; // of mean 0 unless the paths are weighted; or empty
    Blend gap;   // the value from above less that from below; empty if they cannot differ
    Blend bends; // in a pilot: whether the path is far from linear over the step
    Blend bow;   // in a pilot of a central difference: the second difference
    bool lumpy;  // the score comes from a discrete law or a mixture
    bool jumps;
    SensitivityMethod method;
    double of_constant;     // the derivative itself, if that is known before the run; or NaN
    double step, size;      // of a difference, and of the element that it moves
    struct Slope *controls; // their derivatives, taken in the same way
    // Of a control's, whose `of_constant` is its mean:
    double bias_of_constant; // the mean of `bias`
    const struct PlannedControl *planned;
} Slope;

typedef struct {
    Series *series;
    Reading mean;
} ControlSeries;

typedef struct {
    Planner *planner;
    const Sensitivities *asked;
    size_t series_count;          // the planner's first ones
    size_t *first_output;         // of each, and then their count
    size_t output_count;          // with one more, the constant 1, if they are self-normalised
    LIST(ControlSeries) controls; // those that serve the derivatives
    size_t control_count;         // of their elements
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
ParameterTuning tuning_of(const Differ *differ, size_t parameter);
const char *name_of_output(const Differ *differ, size_t output);

// Makes the parameter's elements nodes, and gives them.
Terms track_parameter(Tracer *tracer, Frame *params, size_t parameter);

// Slopes for the listed parameters: [output][element], over all their elements in a row.
Slope *slopes_at(const Differ *differ, const Whereabouts *at, const size_t *parameters,
                 size_t count);

// What a difference along one element would meet.
typedef struct {
    Shift along;
    bool rough;  // jumps, which call for a long step
    bool kinks;  // perhaps one at the very point
    bool fenced; // a proposal's edge that stays put, outside which the outputs are said to be 0
    Clearance clearance;
} Course;

// A difference reaches so many steps to one side, or half as many to both.
enum { REACH = 4 };

typedef struct {
    Shift shift; // by one step
    bool central;
    double size; // of the element
} Footing;

// footing.c
Footing find_footing(const Differ *differ, const Whereabouts *at, const Course *course);
bool is_in_range(const Differ *differ, const Whereabouts *at, Shift shift, Error *objection);

// differences.c
typedef Slope *Evaluate(const Differ *differ, const Whereabouts *at, const void *context);

// The differences of `count` slopes that `evaluate` gives, along one element of a parameter.
Slope *difference(const Differ *differ, const Whereabouts *at, const Course *course,
                  Evaluate *evaluate, const void *context, size_t count);
Slope *values_at(const Differ *differ, const Whereabouts *at, const void *context);
