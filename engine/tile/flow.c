#include "engine/tile/flow.h"

typedef struct {
    const Graph *graph;
    uint32_t *uses;
    NodeIds pending;
} Census;

static void use(Census *census, Term term) {
    if (!is_constant(term) && census->uses[term_node(term)]++ == 0)
        PUSH(census->graph->arena, census->pending, term_node(term));
}

// A counted loop is sure to end, so it matters only by its results and by what it holds.
static bool is_idle(const Graph *graph, NodeId effect) {
    const Node *node = graph_node(graph, effect);
    const Loop *loop = node->payload.pointer;
    bool idle = node->kind == NODE_LOOP && loop->counter;
    for (size_t i = 0; idle && i < loop->effects.count; i++)
        idle = is_idle(graph, loop->effects.items[i]);
    return idle;
}

static void use_effects(Census *census, const Loop *loop) {
    for (size_t i = 0; i < loop->effects.count; i++)
        if (!is_idle(census->graph, loop->effects.items[i]))
            use(census, node_term(loop->effects.items[i]));
}

static void use_inputs(Census *census, const Node *node) {
    for (unsigned k = 0; k < node->operand_count; k++)
        use(census, node->operands[k]);
    if (node->kind == NODE_LOOP) {
        const Loop *loop = node->payload.pointer;
        use(census, loop->entry);
        use(census, loop->again);
        use_effects(census, loop);
    } else if (node->kind == NODE_RESULT) {
        use(census, ((const Carry *)node->payload.pointer)->current);
    } else if (node->kind == NODE_CARRY) {
        use(census, ((const Carry *)node->payload.pointer)->initial);
        use(census, ((const Carry *)node->payload.pointer)->next);
    }
}

uint32_t *count_uses(const Graph *graph) {
    Census census = {graph, NEW(graph->arena, uint32_t, graph->node_count), {0}};
    use_effects(&census, graph->loops.items[0]);
    while (census.pending.count)
        use_inputs(&census, graph_node(graph, census.pending.items[--census.pending.count]));
    return census.uses;
}

typedef struct {
    Flow *flow;
    NodeId node;        // whose needs are being listed
    NodeIds needs;      // so far
    uint32_t asking;    // counts the lists
    uint32_t *asked_by; // by node: the last list that had it
    bool *placed;       // by node: in the order of its loop
    NodeIds *loaders;   // by node of an array in memory: those that have read it so far
} Linker;

static void need(Linker *linker, Term term) {
    if (is_constant(term) || linker->asked_by[term_node(term)] == linker->asking)
        return;
    linker->asked_by[term_node(term)] = linker->asking;
    PUSH(linker->flow->graph->arena, linker->needs, term_node(term));
}

static void need_loop_inputs(Linker *linker, const Loop *loop) {
    const NodeIds *members = &linker->flow->members[loop->number];
    need(linker, loop->entry);
    for (size_t i = 0; i < members->count; i++) {
        const Node *member = graph_node(linker->flow->graph, members->items[i]);
        if (member->kind == NODE_IMPORT)
            need(linker, member->operands[0]);
        else if (member->kind == NODE_CARRY)
            need(linker, ((const Carry *)member->payload.pointer)->initial);
    }
}

// What the node reads, and then its guard. Gives the number of the former.
static uint32_t list_sure_needs(Linker *linker, NodeId id) {
    const Flow *flow = linker->flow;
    const Node *node = graph_node(flow->graph, id);
    linker->node = id;
    linker->asking++;
    linker->needs.count = 0;
    if (node->kind == NODE_LOOP)
        need_loop_inputs(linker, node->payload.pointer);
    for (unsigned k = 0; k < node->operand_count && node->kind != NODE_IMPORT; k++)
        need(linker, node->operands[k]);
    const uint32_t read_count = (uint32_t)linker->needs.count;
    if (flow->guards && flow->guards[id].when != RUN_ALWAYS)
        need(linker, node_term(flow->guards[id].condition));
    return read_count;
}

// A loop may have gone on to import younger nodes, which must move ahead of it. All further waits
// then follow this order, and so can make no circle.
static void put_needs_first(Linker *linker, NodeIds *members) {
    Arena *arena = linker->flow->graph->arena;
    NodeIds order = {NEW(arena, NodeId, members->count), 0, members->count};
    NodeIds path = {0};
    for (size_t i = 0; i < members->count; i++) {
        PUSH(arena, path, members->items[i]);
        while (path.count) {
            const size_t length = path.count;
            const NodeId id = path.items[length - 1];
            list_sure_needs(linker, id);
            for (size_t k = linker->needs.count; k-- > 0;)
                if (!linker->placed[linker->needs.items[k]])
                    PUSH(arena, path, linker->needs.items[k]);
            if (path.count > linker->flow->graph->node_count * (MAX_OPERANDS + 1))
                refuse(arena, linker->flow->graph->place,
                       "the model's operations could not be ordered; please report this as a bug");
            if (path.count > length)
                continue;
            path.count--;
            if (!linker->placed[id])
                PUSH(arena, order, id);
            linker->placed[id] = true;
        }
    }
    *members = order;
}

// An array can be changed in place only once its earlier readers have run.
static void need_earlier_loaders(Linker *linker, const Node *node, size_t read_count) {
    for (size_t k = 0; k < read_count; k++) {
        const NodeId read = linker->needs.items[k];
        if (!graph_node(linker->flow->graph, read)->cells)
            continue;
        NodeIds *loaders = &linker->loaders[read];
        for (; node->kind != NODE_LOAD && loaders->count; loaders->count--)
            need(linker, node_term(loaders->items[loaders->count - 1]));
        PUSH(linker->flow->graph->arena, *loaders, linker->node);
    }
}

static void link_members(Linker *linker, const NodeIds *members) {
    Flow *flow = linker->flow;
    NodeIds checks = {0}; // a loop waits for them, as bad arguments might keep it from ending
    for (size_t i = 0; i < members->count; i++) {
        const NodeId id = members->items[i];
        const Node *node = graph_node(flow->graph, id);
        flow->links[id].read_count = list_sure_needs(linker, id);
        need_earlier_loaders(linker, node, flow->links[id].read_count);
        for (; node->kind == NODE_LOOP && checks.count; checks.count--)
            need(linker, node_term(checks.items[checks.count - 1]));
        if (node->kind == NODE_CHECK)
            PUSH(flow->graph->arena, checks, id);
        flow->links[id].needs = (Edges){arena_copy(flow->graph->arena, linker->needs.items,
                                                   linker->needs.count, sizeof(NodeId)),
                                        (uint32_t)linker->needs.count};
    }
}

static void link_followers(Flow *flow) {
    const size_t count = flow->graph->node_count;
    for (NodeId id = 0; id < count; id++) {
        const Links *links = &flow->links[id];
        for (uint32_t k = 0; k < links->needs.count; k++) {
            flow->links[links->needs.ids[k]].followers.count++;
            flow->links[links->needs.ids[k]].readers += k < links->read_count;
        }
    }
    for (NodeId id = 0; id < count; id++) {
        Edges *followers = &flow->links[id].followers;
        if (followers->count)
            *followers = (Edges){NEW(flow->graph->arena, NodeId, followers->count), 0};
    }
    for (NodeId id = 0; id < count; id++) {
        for (uint32_t k = 0; k < flow->links[id].needs.count; k++) {
            Edges *followers = &flow->links[flow->links[id].needs.ids[k]].followers;
            followers->ids[followers->count++] = id;
        }
    }
}

static void keep(Flow *flow, Term term) {
    if (!is_constant(term))
        flow->links[term_node(term)].readers++;
}

// A carried array is not kept, so that a turn may change it in place.
static void keep_to_end_of_turn(Flow *flow, const Loop *loop) {
    const NodeIds *members = &flow->members[loop->number];
    keep(flow, loop->again);
    for (size_t i = 0; i < members->count; i++) {
        const Node *node = graph_node(flow->graph, members->items[i]);
        if (node->kind == NODE_IMPORT || (node->kind == NODE_CARRY && !node->cells))
            keep(flow, node_term(members->items[i]));
        if (node->kind == NODE_CARRY)
            keep(flow, ((const Carry *)node->payload.pointer)->next);
    }
}

static Flow linked(Flow flow) {
    const Graph *graph = flow.graph;
    Arena *arena = graph->arena;
    flow.members = NEW(arena, NodeIds, graph->loops.count);
    flow.links = NEW(arena, Links, graph->node_count);
    for (NodeId id = 0; id < graph->node_count; id++)
        if (flow.uses[id])
            PUSH(arena, flow.members[graph_node(graph, id)->loop->number], id);
    Linker linker = {.flow = &flow,
                     .asked_by = NEW(arena, uint32_t, graph->node_count),
                     .placed = NEW(arena, bool, graph->node_count),
                     .loaders = NEW(arena, NodeIds, graph->node_count)};
    for (size_t i = 0; i < graph->loops.count; i++) {
        put_needs_first(&linker, &flow.members[i]);
        link_members(&linker, &flow.members[i]);
        keep_to_end_of_turn(&flow, graph->loops.items[i]);
    }
    link_followers(&flow);
    return flow;
}

Flow flow_create(Graph *graph, uint32_t *uses) {
    return linked((Flow){.graph = graph, .uses = uses});
}

Flow flow_for_machine(Graph *graph) {
    Flow flow = {.graph = graph, .uses = count_uses(graph)};
    find_shared(&flow);
    fuse_operations(&flow);
    find_guards(&flow);
    find_ahead(&flow);
    return linked(flow);
}
