// One estimated number, with its error and any reason to distrust that error.
#pragma once

#include <stdbool.h>

typedef enum {
    DOUBT_NONE,
    DOUBT_ONE_REPLICATION,
    DOUBT_NO_HITS,
    DOUBT_NO_MISSES,
    DOUBT_FEW_HITS, // or few misses
    DOUBT_NEVER_VARIED,
    DOUBT_NONE_LEFT, // the replications varied, but the units, strata or randomizations did not
    DOUBT_DOMINATED,
    DOUBT_INPUT_NEVER_VARIED,
    DOUBT_INPUT_DOMINATED,
    DOUBT_NOT_FINITE,
    DOUBT_NOT_LINEAR,
    DOUBT_THIN_GROUP,
    DOUBT_FULLY_EXPLAINED,
    DOUBT_FEW_WEIGHTS,
    DOUBT_NO_WEIGHT,
    DOUBT_COARSE_WEIGHTS,
    DOUBT_LEVEL_NOT_REACHED,
    DOUBT_BEYOND_SAMPLE,
    DOUBT_THIN_TAIL,
    DOUBT_NO_EXCESS,
    DOUBT_ONE_DOMINATES,
    DOUBT_ABOVE_STOP,
    DOUBT_STEP_BIAS,
    DOUBT_KINK,
    DOUBT_UNSEEN_DRAW, // that a score needs
    DOUBT_CANCELLED,   // the error is an upper bound
    DOUBT_COUNT
} Doubt;

// NaN stands for a number that cannot be given.
typedef struct {
    double value, standard_error;
    double rounding;     // how far the value may be off because doubles are coarse
    double hits, trials; // of an average of independent zeros and ones; else trials is 0
    Doubt doubt;
    double exponent; // the value, the error and the rounding are to be multiplied by 2^exponent
    double freedom;  // the degrees of freedom of the error
    double bias;     // of a finite difference; never scaled
} Finding;

// For any whole exponent, however large.
double times_power_of_two(double x, double exponent);

// With an exponent of 0, though the numbers may then underflow.
Finding finding_unscaled(Finding finding);

typedef struct {
    double low, high;
} Interval;

typedef struct {
    double level;
    double multiplier; // of a standard error
} Confidence;

// Student's t, for standard errors with so many degrees of freedom.
Confidence confidence_at(double level, double degrees_of_freedom);

// On the finding's own scale.
Interval finding_interval(const Finding *finding, Confidence confidence);

// Whether the error is sound enough to end a run on.
bool finding_is_settled(const Finding *finding);
