// One kind of proposal, tried on a job: what was found, and what its pilots make of it.
#pragma once

#include "engine/search/trial.h"

enum { CHECKED = 16384 }; // replications in a last pilot

// What a pilot made of the event's probability.
typedef struct {
    double log_probability, effective_hits;
} Finding;

typedef struct {
    Arena *arena;
    const char *text; // NULL if it found no proposal
    Names warnings;
    double efficiency; // the least share of effective hits in a last pilot
    Finding last;
    bool disagrees; // two of its pilots do
} Attempt;

static inline Finding trial_finding(const Trial *trial) {
    return (Finding){trial->log_probability, trial->effective_hits};
}

void attempt_warn(Attempt *attempt, const char *warning);
void attempt_misses_way(Attempt *attempt);

// Warns if two independent pilots disagree.
void attempt_compare(Attempt *attempt, Finding a, Finding b);

// Warns if another pilot found more than its last did. One that found less has missed something.
void attempt_check(Attempt *attempt, Finding other);

// Takes in a last pilot, and warns if a few weights dominate it.
void attempt_judge(Attempt *attempt, const Trial *trial);

// Warns unless its proposal is this efficient.
void attempt_demand(Attempt *attempt, double efficiency);
