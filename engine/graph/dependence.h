// The part of a graph that lies between some inputs and some outputs.
#pragma once

#include "engine/graph/derivative.h"

typedef LIST(NodeId) NodeIdList;

// One bit for each of up to 64 inputs.
typedef struct {
    uint64_t moves, jumps, kinks;
} Reach;

// What a node's value comes from, round a loop too. Gives their number.
unsigned node_sources(const Node *node, Term sources[MAX_OPERANDS]);

// The nodes that the outputs come from, back to the inputs but without them, oldest first.
NodeIdList find_cone(const Graph *graph, const Jacobian *jacobian);

// The same, with what the held values come from.
NodeIdList find_sources(const Graph *graph, const Jacobian *jacobian);

// Whether the operation's result moves only in steps.
bool is_step(const Graph *graph, NodeId id);

// Fills in the cone's reaches from those of the inputs. They are indexed by node.
void spread_reach(const Graph *graph, const NodeIdList *cone, Reach *reaches);
