// A quantile and a shortfall, with their intervals, from a partition and the design's errors.
#pragma once

#include "engine/quantiles/partition.h"
#include "engine/statistics/finding.h"

// What the design makes of three means at a threshold close to the quantile.
typedef struct {
    double beyond, reached; // standard errors of the tail's probability, without and with it
    Finding excess;         // of (X - threshold)+
    Confidence of_tail, of_excess;
    bool uneven; // a few weights dominate the tail's probability
} TailErrors;

typedef struct {
    const Partition *partition;
    double level;
    double paths; // to a replication; they may all fall in the tail together
} Question;

// The slices of a quantile and of the two ends of its interval. One that the sample lacks is NULL.
typedef struct {
    const Slice *quantile, *inner, *outer;
    double grain; // the mass of one path in the tail
} Bracket;

// Wide enough to hold the interval of a much larger sample. Needs no errors.
Bracket bracket_of_pilot(Question question);
double rough_error(Question question, const Bracket *bracket); // of the tail's probability

// Woodruff's: the quantiles at the level plus and minus the error of the tail's probability.
Bracket bracket_of(Question question, const TailErrors *errors);

// NaN stands for a number that cannot be given.
typedef struct {
    double value, standard_error;
    Interval interval;
    Doubt doubt;
} Answer;

typedef struct {
    Answer quantile, shortfall;
} Answers;

Answers answers_to(Question question, const TailErrors *errors);
