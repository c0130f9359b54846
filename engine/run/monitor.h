// Watches the main pass: keeps the history, applies the stop rules, and reports progress.
#pragma once

#include "engine/run/pass.h"
#include "engine/run/run.h"
#include "engine/statistics/estimator.h"

typedef struct {
    const Plan *plan;
    Estimator *estimator;
    const RunOptions *options;
    Result *result; // gets the history
    bool reports;
    bool interim; // the result is a checkpoint
    double started, reported;
    double needed; // replications that the error rules seem to call for
    uint64_t cap;  // replications of this run or part
    size_t history_room;

    // As of the last look.
    uint64_t units, replications;
    void *sums, *spare;

    Forest at_last_mark; // kept where a timed run must end at one
} Monitor;

// Allocates all that the monitor will need, under a guard of the result's arena, and has the pass
// call it. The fields up to `started` must be set.
void monitor_attach(Monitor *monitor, Pass *pass);

// Gives an empty history all the room that it can need, under the same guard.
void monitor_reserve_history(Monitor *monitor);

// Totals the sums, for the functions that follow.
void monitor_look(Monitor *monitor, const Forest *sums);

Finding monitor_finding(const Monitor *monitor, size_t target);
Confidence monitor_confidence(const Monitor *monitor, const Finding *finding);

// The first target that does not meet the error rules, or NULL.
const Target *monitor_unmet_target(Monitor *monitor);

// Adds a milestone, unless the history already ends here.
void monitor_record(Monitor *monitor);
