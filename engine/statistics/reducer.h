// What a pass sums: how a block of outputs becomes a state, and how two states become one.
#pragma once

#include "engine/base/error.h"

// Part of the definition of every result: another size would change the last bits.
enum { BLOCK_SIZE = 1024 };

typedef struct {
    uint64_t first;  // replication; a multiple of BLOCK_SIZE
    size_t count;    // from 1 to BLOCK_SIZE
    double *outputs; // laid out as in a Batch; the reducer may overwrite them
    size_t stride;
} OutputBlock;

// A state is a flat array of doubles, so it can be copied, sent and saved as it is. Threads share
// the reducer. A kind of reducer is a struct that starts with this one.
typedef struct Reducer Reducer;

struct Reducer {
    size_t size; // of a state, in bytes

    // Makes the state of no replications.
    void (*clear)(const Reducer *reducer, void *state);

    // Adds a block to a clear state. Returns the block's count, or else the index of the first
    // replication that cannot be summed, with `error` set.
    size_t (*add_block)(const Reducer *reducer, void *state, const OutputBlock *block,
                        Error *error);

    // Adds to `state` the replications that follow its own. Neither state is clear.
    void (*merge)(const Reducer *reducer, void *state, const void *later);
};
