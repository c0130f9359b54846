// One pilot of a search: it samples from a mixture, and keeps the replications nearest to a goal.
#pragma once

#include "engine/search/level.h"
#include "engine/search/mixture.h"
#include "engine/tile/machine.h"

// A goal is some of the ways in which the event can happen, or else this.
#define WHOLE_EVENT SIZE_MAX

// What the trials of a search share.
typedef struct {
    Arena scratch; // holds the last trial; it escapes to the search's guard
    Job job;       // without its other methods
    Snippet event;
    const Model *model;
    const Kernels *kernels;
    Watch watch;
    uint64_t key, trials;
    Space space;
    size_t scenario;
    uint64_t turns; // after which loops are cut short
    bool endless;   // under the model's own laws, loops seldom end; that is then part of the event
    bool follows;   // the proposal follows the state, and is fitted to replays of whole paths
    double scales[MAX_GOALS][MAX_MARGINS];
    bool climbs;               // a way counts only the hits that are known to be its own
    size_t goal_count;         // as the last trial saw it
    uint64_t usual;            // the effort of a replication in the first trial, or 0 before it
    uint64_t waste, allowance; // the effort of far costlier trials, and its limit if that is not 0
    Machine *machine;
} Ground;

typedef struct {
    double gap, log_weight;
    size_t number;
    Sums *sums;
} Kept;

typedef struct {
    size_t goal;
    size_t replications, room;
    bool calibrates; // it sets the goal's scales and the usual sums, by the model's own laws
} Request;

typedef struct {
    size_t ran, failed, hits;
    size_t cuts, cuts_of[MAX_COMPONENTS_HELD]; // replications with a loop that was cut short
    double log_probability, effective_hits;
    Kept *kept; // by rising gap, and then in order of replication
    size_t kept_count;
    Error failure; // the first
    Batch batch;   // its first
} Trial;

// Frees the last trial. A costly trial runs fewer replications than it is asked to.
Trial *trial_run(Ground *ground, const Mixture *mixture, Request request);

// A proposal of any kind, and what is to be summed along each path.
typedef struct {
    const char *(*spell)(Arena *arena, const void *context); // as a value of `importance`
    const Path *(*trace)(const void *context, Study *study, size_t scenario, Term *sums,
                         Terms *drawn);
    const void *context;
    size_t size; // in Sums
} Sampler;

Trial *trial_sample(Ground *ground, Sampler sampler, Request request);

// Runs one replication of the last trial again, for the listener to hear its records.
void trial_replay(Ground *ground, const Trial *trial, size_t number, RecordListener *listen,
                  void *context);

// The first so many that it kept, with all weights cut down to the one of this rank.
Elite trial_elite(Ground *ground, const Trial *trial, size_t count, size_t rank);

// Of the gap of the last of those, or a smaller one.
double trial_log_probability(const Trial *trial, size_t count);

void ground_clear(Ground *ground);

// Its proposal keeps the model's loops going, and never gets to the event.
static inline bool trial_runs_away(const Trial *trial) {
    return trial->cuts > trial->ran / 2 && !trial->hits;
}
