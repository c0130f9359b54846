// The way through a script, which depends on the data alone.
#pragma once

#include "engine/filter/worker.h"

typedef struct {
    uint64_t stage, depth;
    uint64_t steps, observations, stage_runs; // that are over
    uint64_t turns[MAX_LOOP_DEPTH], nestings[MAX_LOOP_DEPTH];
} Milepost;

typedef struct {
    const Script *script;
    Milepost at;
    double *settings;
} Walk;

static inline bool walk_is_over(const Walk *walk) {
    return walk->at.stage >= walk->script->stages.count;
}

static inline const Stage *walk_stage(const Walk *walk) {
    return &walk->script->stages.items[walk->at.stage];
}

// These two enclose the particles' part of a stage. False, with the worker's error set, on failure.
bool walk_begin_stage(Walk *walk, Worker *worker);
bool walk_end_stage(Walk *walk, Worker *worker);

bool walk_ends_step(const Walk *walk);

// What the turns of the open loops add to the address of each draw.
uint64_t walk_address(const Walk *walk);

// Goes all the way without particles, to count the script's steps. Refuses a fault on the way.
void walk_ahead(Script *script, Arena *arena);
