// Narrows down on quantiles, pass by pass. Ever longer prefixes of the replications each bracket
// them for the next, so that all of them are replayed only once or twice.
#pragma once

#include "engine/quantiles/histogram.h"
#include "engine/quantiles/inference.h"

// Target v * level_count + l is level l of variable v.
typedef struct {
    size_t variable_count, level_count;
    const double *levels;
    uint64_t replications;
    size_t paths;    // to a replication
    bool smooth;     // errors change slowly with the threshold, as they do without a design
    bool normalized; // masses are to be divided by their sum
} Goal;

// What a pass is to measure.
typedef struct {
    uint64_t replications;
    Chart *charts; // by variable
    size_t bins;
    const double *thresholds; // by target; NULL if no errors are wanted
} Survey;

typedef struct {
    Goal goal;
    Survey survey;
    unsigned passes;       // over the present prefix
    Partition *partitions; // by variable
    double *thresholds;    // at which the errors were measured; NaN until then
    TailErrors *errors;
} Search;

// These two allocate, under a guard of the arena.
void search_start(Arena *arena, Search *search, Goal goal);

// Takes what the survey found, with errors by target if it asked for them. False once the search
// is over; else there is a new survey.
bool search_advance(Arena *arena, Search *search, const void *histogram, const TailErrors *errors);

Answers search_answers(const Search *search, size_t target);
