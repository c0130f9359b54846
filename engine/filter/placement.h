// Cuts a graph at its pauses into stages, and decides which stage computes each node.
//
// A draw waits until an observation needs it, wherever the text has it, so that it comes after as
// many resamplings as it can. The other nodes go where they leave the least to be stored.
#pragma once

#include "engine/filter/story.h"
#include "engine/tile/flow.h"

// A stage ends in a pause, or by entering a loop that has some, or else with its loop's turn.
typedef struct {
    const Pause *pause;
    const Loop *inner;
} Cut;

typedef LIST(Cut) Cuts;

typedef struct {
    bool random;    // it depends on a draw
    bool wide;      // each particle has its own, which is so of all that is random
    bool draws;     // itself, or within the loop that it is
    bool given;     // by a loop with pauses, so no stage computes it
    uint32_t stage; // among those of its loop
} Role;

typedef struct {
    Story *story;
    Flow flow;
    Cuts *cuts;  // by loop; none for a loop that runs within one stage
    Role *roles; // by node
} Placement;

// Refuses observations under a random condition.
Placement placement_of(Story *story);

// Whether each turn of some loop would copy an array with an element for every turn.
bool carries_whole_path(const Placement *placement);

// roles.c
void find_roles(Placement *placement);

static inline bool is_wide(const Placement *placement, Term term) {
    return !is_constant(term) && placement->roles[term_node(term)].wide;
}

// What a node reads of its own loop.
static inline Edges reads_of(const Placement *placement, NodeId id) {
    const Links *links = &placement->flow.links[id];
    return (Edges){links->needs.ids, links->read_count};
}

// Calls `visit` on what the end of a loop's stage takes, besides what an inner loop reads.
typedef enum { TAKEN_AS_WEIGHT, TAKEN_AS_VALUE, TAKEN_OTHERWISE } Taken;
typedef void TermVisitor(void *context, NodeId id, Taken how, size_t subject);
void visit_taken(const Placement *placement, const Loop *loop, size_t stage, TermVisitor *visit,
                 void *context);
