// Sums merged along one fixed binary tree over block numbers, whatever order they were made in.
//
// A forest holds finished subtrees in the order of their replications, perhaps with gaps. Siblings
// merge as soon as they meet, so a range of n blocks takes O(log n) nodes. A short last block stays
// a node of its own, so a run can drop it and go further.
#pragma once

#include "engine/statistics/reducer.h"

typedef struct {
    uint64_t first, count; // replications
    double state[];
} Subtree;

// Counts of replications, all multiples of BLOCK_SIZE, at which the sums so far are wanted. Gives
// the least one above `count`.
typedef struct {
    uint64_t (*after)(const void *context, uint64_t count);
    const void *context;
} Marks;

// Start as {.reducer = ...}. With `marks`, no subtree reaches across one.
typedef struct {
    const Reducer *reducer;
    Marks marks;
    unsigned char *nodes;
    size_t count, capacity;
} Forest;

void forest_free(Forest *forest);

size_t forest_node_size(const Forest *forest);
Subtree *forest_node(const Forest *forest, size_t index);

// The replication after the last subtree, or `otherwise` if there is none.
uint64_t forest_end(const Forest *forest, uint64_t otherwise);

// The replications in all the subtrees.
uint64_t forest_units(const Forest *forest);

// The functions that return bool fail only when memory runs out.

bool forest_reserve(Forest *forest, size_t nodes);

// Adds the node at forest_node(forest, forest->count), which follows all the others.
void forest_keep_next(Forest *forest);

// Adds a copy of a subtree that follows all the others.
bool forest_push(Forest *forest, const Subtree *subtree);

// Adds the nodes of `count` forests, which may be in any order, but follow all of `forest`.
bool forest_absorb(Forest *forest, const Forest *const *others, size_t count);

// Sums all subtrees into `state`. `spare` is room for one more state.
void forest_total(const Forest *forest, void *state, void *spare);
