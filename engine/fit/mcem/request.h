// What `fit: {method: mcem}` asks for.
#pragma once

#include "engine/fit/request.h"

typedef struct {
    FitRequest common;
    bool conditional; // the M step moves one parameter at a time
    bool plain;       // Louis' acceleration is off
    uint64_t most_sweeps;
} McemRequest;

bool is_mcem(const Job *job);

// Under a guard of the arena.
const McemRequest *mcem_request_read(Arena *arena, const Job *job);
