// The live nodes of a graph, and what each must wait for.
#pragma once

#include "engine/tile/program.h"

typedef LIST(NodeId) NodeIds;

typedef struct {
    NodeId *ids;
    uint32_t count;
} Edges;

// Edges join nodes of one loop. An inner loop reads all that it imports or starts from.
typedef struct {
    Edges needs; // the first `read_count` are read, and the rest only come earlier
    uint32_t read_count;
    Edges followers;
    uint32_t readers; // the end of the loop's turn may be one
} Links;

// A node's value is used only where a shared condition is so.
typedef struct {
    NodeId condition;
    RunWhen when;
} Guard;

typedef struct {
    Graph *graph;
    uint32_t *uses;       // by node; 0 for a dead one
    NodeIds *members;     // by loop: its live nodes, oldest first unless one needs a younger
    Links *links;         // by node
    bool *shared;         // by node: it is the same in all lanes
    Guard *guards;        // by node
    bool *ahead;          // by node: see ahead.h
    uint32_t *uses_ahead; // by node: its uses by those
} Flow;

// Counts how often live nodes use each node.
uint32_t *count_uses(const Graph *graph);

Flow flow_create(Graph *graph, uint32_t *uses);

// Also finds what is shared, guarded and ahead, and fuses operations, which changes the graph.
Flow flow_for_machine(Graph *graph);

// Its steps. Operands that nothing else uses are merged with their users, and their counts drop to
// 0.
void find_shared(Flow *flow);
void fuse_operations(const Flow *flow);
void find_guards(Flow *flow);
void find_ahead(Flow *flow);

// Orders each loop's members so that few values are live at once.
void flow_schedule(Flow *flow);

static inline bool yields_value(const Node *node) {
    return node->kind != NODE_LOOP && node->kind < NODE_CHECK;
}
