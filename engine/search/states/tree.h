// How much likelier each outcome of a choice is to be made, as a decision tree over the state.
#pragma once

#include "engine/search/states/chart.h"

enum { MOST_LEAVES = 64 };

typedef struct {
    size_t below; // the branch for a feature under the threshold, before the other; 0 in a leaf
    size_t feature;
    double threshold;
    double factors[MOST_OUTCOMES];
} Branch;

typedef struct {
    size_t count; // 0 leaves the choice as it is
    Branch branches[2 * MOST_LEAVES];
} Tree;

// Rows as chart.h lays them out. The weights of their paths add up to 1.
typedef LIST(double) Sample;

// The cross-entropy step: the tree under which the rows' outcomes are likeliest, with only the
// splits for which they give evidence.
void tree_fit(Arena *scratch, const Choice *choice, const Sample *sample, Tree *tree);
