// A model's graph, with the points at which a filter's particles must wait for each other.
#pragma once

#include "engine/job/job.h"
#include "engine/trace/tracer.h"

// An entry of `estimate` or of `quantiles.of`.
typedef struct {
    const Snippet *text;
    const Definition *expression;
    bool for_quantiles;
    Shape shape;          // at the model's end
    bool *is_random;      // there, by element
    Shape step_shape;     // if it is followed
    bool followed;        // from step to step
    const char *left_out; // why it is not, though it is set at some step; or NULL
    // Where its numbers lie in a filter's record: among the last ones, and within a step's row.
    size_t offset, step_offset;
} Subject;

// The particles are weighed, or summed up, or both in that order. Its terms are as its loop sees
// them.
typedef struct {
    Loop *loop;
    Place place;
    bool weighs, ends_step, ends_model;
    Term log_weight;
    Term observed; // the condition of an `observe`, which must not be random
    Term stepped;  // that of the step
    Terms *values; // by subject, and empty where it has none; NULL unless something ends here
} Pause;

typedef struct {
    Graph *graph;
    LIST(Subject) subjects;
    LIST(Pause) pauses; // in order; the last ends the model
    Names warnings;
} Story;

// Long counted loops are kept as loops, unless they are to be `written_out`.
Story *story_trace(Arena *arena, const Job *job, const Model *model, bool written_out);

// Ends the reports on it at each step.
void story_leave_out(Story *story, size_t subject, const char *reason);
