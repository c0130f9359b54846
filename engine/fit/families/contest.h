// Climbs from several starts, side by side. One that cannot catch the leader waits, and goes on
// only if the leader collapses.
#pragma once

#include "engine/fit/driver.h"
#include "engine/fit/families/passes.h"

typedef struct {
    const Family *family;
    size_t starts;
    bool plain; // steps are not extrapolated
    uint64_t iterations;
    double tolerance; // in standard errors
    double to_beat;   // it may end early if it is far from reaching this; or -INFINITY
    const char *label, *trace;
    const double *from; // the one start, in place of the family's; or NULL
} Contest;

typedef struct {
    Course course; // with the winner's count of iterations
    double *point, value;
    Trouble trouble;            // only if every start had some
    bool outclassed;            // it ended early
    size_t agreeing, collapsed; // starts
} Winner;

// Collective.
Winner contest_run(Passes *passes, const Contest *contest);
