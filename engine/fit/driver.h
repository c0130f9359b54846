// The loop that every fit runs: stopping rules, the trace, progress, halts and checkpoints.
#pragma once

#include "engine/run/procedure.h"

typedef enum {
    VERDICT_GOING,
    VERDICT_CONVERGED,
    VERDICT_OUT_OF_ITERATIONS,
    VERDICT_UNBOUNDED, // the objective improves without end
    VERDICT_SADDLE,
    VERDICT_STALLED,    // no step improves on a point that is no optimum
    VERDICT_LEVEL,      // the objective does not change near the point
    VERDICT_DEGENERATE, // as a component that collapses
} Verdict;

typedef enum {
    STOP_ON_DISTANCE, // once the iterate's `distance` is within the tolerance
    // Once the gain still to come, were the gains to go on shrinking at their present rate, is
    // within the tolerance times 1 + |objective|. It suits EM and MM.
    STOP_ON_GAIN,
    STOP_ON_PATIENCE, // after so many iterations without a new best
    STOP_ON_BUDGET,   // the last iteration ends it, as converged
} StopRule;

typedef struct {
    StopRule rule;
    bool minimizes;
    uint64_t iterations, patience;
    double tolerance;
} Stopping;

// What an iteration has reached.
typedef struct {
    double objective;
    double distance;     // from the optimum, by the method's own measure
    const double *point; // for the trace; NULL for none
    Verdict verdict;     // unless it is VERDICT_GOING, this ends the fit whatever the rule
} Iterate;

// How a fit has gone so far. It starts as all zeros.
typedef struct {
    uint64_t iterations;
    uint64_t best_iteration;
    uint64_t verdict; // a Verdict
    double objective, best, gain;
} Course;

// Counts the iteration and judges it; true while the fit should go on. A fit that runs within a
// task, as one of several restarts may, needs only this.
bool course_continues(Course *course, const Stopping *stopping, const Iterate *iterate);

// The trace keeps evenly spaced iterations and the last, with the first numbers of each point.
enum { TRACE_ROWS = 256, TRACE_WIDTH = 64 };

typedef struct {
    Stopping stopping;
    // Collective. Runs the next iteration. It may leave by proceeding_abandon, as when halted.
    Iterate (*step)(void *context, const Course *course);
    void *context;
    // All that one iteration hands to the next or to the report, without pointers, in whole words
    // of 8 bytes. A resumed run finds it as the last finished iteration left it.
    void *state;
    size_t state_size;
    const char *label; // of the objective, for the progress line
    const char *trace; // saved as records TRACE_iteration, _objective and _point; NULL for none
    size_t point_size;
} Drive;

// Collective. Iterates until there is a verdict.
Course fit_drive(Proceeding *proceeding, const Drive *drive);

// Why a fit with this course is not final, as in "it used all of its 100 iterations; ...".
const char *course_reason(Arena *arena, const Course *course);
