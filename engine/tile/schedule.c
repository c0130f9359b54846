// Orders nodes so that the live values fit in the fastest cache: a path that is only averaged is
// never stored. No one rule suits all models, so a few are tried and the best is kept.
#include "engine/tile/flow.h"

enum { FEW_LIVE_VALUES = 6 };

typedef struct {
    bool from_effects; // compute what each effect needs, depth first; else follow the text
    bool greedy;       // run every node as soon as it can run; else only those that free a value
} Strategy;

static const Strategy strategies[] = {{false, false}, {true, false}, {false, true}, {true, true}};

typedef struct {
    uint32_t waiting; // needs that have not run
    uint32_t unread;  // readers that have not run
    uint32_t height;  // of the longest chain of needs
    uint32_t cursor;  // needs before it have run
    bool done;
} State;

typedef struct {
    const Flow *flow;
    State *states;
    Strategy strategy;
    NodeIds order, eager, path;
    size_t live, peak;
} Scheduler;

static bool is_worth_running(const Scheduler *s, NodeId id) {
    const Node *node = graph_node(s->flow->graph, id);
    if (s->strategy.greedy || node->kind >= NODE_RESULT)
        return true;
    const Links *links = &s->flow->links[id];
    for (uint32_t k = 0; k < links->read_count; k++)
        if (s->states[links->needs.ids[k]].unread == 1)
            return true;
    return false;
}

static void consider(Scheduler *s, NodeId id) {
    if (!s->states[id].done && s->states[id].waiting == 0 && is_worth_running(s, id))
        PUSH(s->flow->graph->arena, s->eager, id);
}

static void note_read(Scheduler *s, NodeId id) {
    const Edges *followers = &s->flow->links[id].followers;
    const uint32_t unread = --s->states[id].unread;
    if (unread == 0)
        s->live -= yields_value(graph_node(s->flow->graph, id));
    for (uint32_t k = 0; unread == 1 && k < followers->count; k++)
        consider(s, followers->ids[k]);
}

static void run_one(Scheduler *s, NodeId id) {
    const Links *links = &s->flow->links[id];
    s->states[id].done = true;
    PUSH(s->flow->graph->arena, s->order, id);
    for (uint32_t k = 0; k < links->read_count; k++)
        note_read(s, links->needs.ids[k]);
    s->live += yields_value(graph_node(s->flow->graph, id));
    if (s->live > s->peak)
        s->peak = s->live;
    for (uint32_t k = links->followers.count; k-- > 0;) {
        s->states[links->followers.ids[k]].waiting--;
        consider(s, links->followers.ids[k]);
    }
}

static void run_with_sequel(Scheduler *s, NodeId id) {
    PUSH(s->flow->graph->arena, s->eager, id);
    while (s->eager.count) {
        const NodeId next = s->eager.items[--s->eager.count];
        if (!s->states[next].done)
            run_one(s, next);
    }
}

// The longest chain goes first, so that short ones do not wait beside it.
static NodeId next_need(Scheduler *s, NodeId id) {
    const Edges *needs = &s->flow->links[id].needs;
    uint32_t *cursor = &s->states[id].cursor;
    while (s->states[needs->ids[*cursor]].done)
        ++*cursor;
    NodeId best = needs->ids[*cursor];
    for (uint32_t k = *cursor + 1; k < needs->count && k < *cursor + MAX_OPERANDS; k++) {
        const State *state = &s->states[needs->ids[k]];
        if (!state->done && state->height > s->states[best].height)
            best = needs->ids[k];
    }
    return best;
}

static void reach(Scheduler *s, NodeId goal) {
    PUSH(s->flow->graph->arena, s->path, goal);
    while (s->path.count) {
        const NodeId id = s->path.items[s->path.count - 1];
        if (s->states[id].waiting) {
            const NodeId need = next_need(s, id);
            PUSH(s->flow->graph->arena, s->path, need);
        } else {
            s->path.count--;
            run_with_sequel(s, id);
        }
    }
}

static void reset(Scheduler *s, const NodeIds *members) {
    s->order.count = s->live = s->peak = 0;
    for (size_t i = 0; i < members->count; i++) {
        const Links *links = &s->flow->links[members->items[i]];
        State state = {.waiting = links->needs.count, .unread = links->readers};
        for (uint32_t k = 0; k < links->needs.count; k++)
            if (s->states[links->needs.ids[k]].height >= state.height)
                state.height = s->states[links->needs.ids[k]].height + 1;
        s->states[members->items[i]] = state;
    }
}

static void try_strategy(Scheduler *s, const NodeIds *members) {
    reset(s, members);
    for (size_t i = 0; s->strategy.from_effects && i < members->count; i++)
        if (graph_node(s->flow->graph, members->items[i])->kind >= NODE_CHECK)
            reach(s, members->items[i]);
    for (size_t i = 0; i < members->count; i++)
        reach(s, members->items[i]);
}

static void schedule_members(Scheduler *s, NodeIds *members) {
    NodeId *best = NEW(s->flow->graph->arena, NodeId, members->count);
    size_t least = SIZE_MAX;
    for (size_t i = 0; i < COUNT_OF(strategies) && least > FEW_LIVE_VALUES; i++) {
        s->strategy = strategies[i];
        try_strategy(s, members);
        if (s->peak < least) {
            least = s->peak;
            memcpy(best, s->order.items, members->count * sizeof *best);
        }
    }
    members->items = best;
}

void flow_schedule(Flow *flow) {
    Scheduler scheduler = {.flow = flow,
                           .states = NEW(flow->graph->arena, State, flow->graph->node_count)};
    for (size_t i = 0; i < flow->graph->loops.count; i++)
        if (flow->members[i].count)
            schedule_members(&scheduler, &flow->members[i]);
}
