// A simulator that the library's caller has compiled, and a model's calls of it.
#pragma once

#include "engine/graph/graph.h"
#include "engine/include/buffon.h"

typedef struct Foreign {
    const char *name;
    size_t argument_count, output_count;
    buffon_simulator *each; // one of these two is set
    buffon_tile_simulator *tile;
    void *context;
    const struct Foreign *next;
} Foreign;

// Its draw k has an address of its own, or is coordinate points.dimension + k * dimension_step.
typedef struct ForeignCall {
    const Foreign *foreign;
    const double *arguments;
    Place place;
    uint64_t address;
    bool mirrored;
    Point points;
    uint32_t dimension_step; // 0 for pseudo-random draws
} ForeignCall;

// The payload of a NODE_FOREIGN.
typedef struct {
    const ForeignCall *call;
    size_t which;
} ForeignOutput;
