#include "engine/filter/placement.h"

#include "engine/filter/ranges.h"
#include "engine/filter/window.h"

#define NEVER UINT32_MAX

enum { NEAR_FUTURE = 8 }; // observations

// Stages that bound a node's own.
typedef struct {
    uint32_t needed;    // the first whose weights depend on it
    uint32_t due;       // the first that takes anything that depends on it, checks aside
    uint32_t kept_to;   // the last in which a weight calls for one of its readers
    uint32_t horizon;   // the last in which a weight first needs a draw that it depends on
    uint32_t first_use; // by the readers that have their stages
    bool anchored;      // it depends on a value that particles carry from a certain stage on
} Bounds;

typedef struct {
    Placement *placement;
    Graph *graph;
    Bounds *bounds;
    const Loop *loop;
    const NodeIds *members;
    uint32_t stage;                // that is being visited
    uint32_t last;                 // of the loop
    uint32_t *observations_before; // by stage
    bool left_out;
} Placer;

static uint32_t earlier(uint32_t a, uint32_t b) {
    return a < b ? a : b;
}

static uint32_t later(uint32_t a, uint32_t b) {
    return a > b ? a : b;
}

static void visit_term(Term term, Taken how, size_t subject, TermVisitor *visit, void *context) {
    if (!is_constant(term))
        visit(context, term_node(term), how, subject);
}

static void visit_pause(const Story *story, const Pause *pause, TermVisitor *visit, void *context) {
    visit_term(pause->log_weight, TAKEN_AS_WEIGHT, 0, visit, context);
    visit_term(pause->stepped, TAKEN_OTHERWISE, 0, visit, context);
    for (size_t k = 0; pause->values && k < story->subjects.count; k++)
        for (size_t i = 0; i < pause->values[k].count; i++)
            visit_term(pause->values[k].items[i], TAKEN_AS_VALUE, k, visit, context);
}

void visit_taken(const Placement *placement, const Loop *loop, size_t stage, TermVisitor *visit,
                 void *context) {
    const Cuts *cuts = &placement->cuts[loop->number];
    if (cuts->items[stage].pause)
        visit_pause(placement->story, cuts->items[stage].pause, visit, context);
    if (!loop->parent || stage + 1 < cuts->count)
        return;
    visit_term(loop->again, TAKEN_OTHERWISE, 0, visit, context);
    for (size_t i = 0; i < loop->carries.count; i++)
        if (placement->flow.uses[term_node(loop->carries.items[i]->current)])
            visit_term(loop->carries.items[i]->next, TAKEN_OTHERWISE, 0, visit, context);
}

static void add_cut(Arena *arena, Cuts *cuts, const Loop *loop, Cut cut) {
    if (loop->parent && !cuts[loop->number].count)
        add_cut(arena, cuts, loop->parent, (Cut){.inner = loop});
    PUSH(arena, cuts[loop->number], cut);
}

static Cuts *list_cuts(const Story *story) {
    const Graph *graph = story->graph;
    Cuts *cuts = NEW(graph->arena, Cuts, graph->loops.count);
    for (size_t i = 0; i < story->pauses.count; i++) {
        const Pause *pause = &story->pauses.items[i];
        add_cut(graph->arena, cuts, pause->loop, (Cut){.pause = pause});
    }
    for (size_t i = 1; i < graph->loops.count; i++)
        if (cuts[i].count)
            PUSH(graph->arena, cuts[i], (Cut){0});
    return cuts;
}

static void keep_alive(void *context, NodeId id, Taken how, size_t subject) {
    (void)how;
    (void)subject;
    Graph *graph = context;
    PUSH(graph->arena, graph->loops.items[0]->effects, id);
}

// What the pauses take counts as an effect meanwhile.
static Flow find_flow(const Story *story) {
    Graph *graph = story->graph;
    const size_t effects = graph->loops.items[0]->effects.count;
    for (size_t i = 0; i < story->pauses.count; i++)
        visit_pause(story, &story->pauses.items[i], keep_alive, graph);
    uint32_t *uses = count_uses(graph);
    graph->loops.items[0]->effects.count = effects;
    return flow_create(graph, uses);
}

static void note_taken(void *context, NodeId id, Taken how, size_t subject) {
    (void)subject;
    const Placer *p = context;
    Bounds *bounds = &p->bounds[id];
    bounds->first_use = bounds->due = earlier(bounds->due, p->stage);
    if (how == TAKEN_AS_WEIGHT)
        bounds->needed = earlier(bounds->needed, p->stage);
}

static void find_deadlines(Placer *p) {
    const Cuts *cuts = &p->placement->cuts[p->loop->number];
    for (size_t i = 0; i < p->members->count; i++)
        p->bounds[p->members->items[i]] = (Bounds){NEVER, NEVER, .first_use = NEVER};
    for (p->stage = 0; p->stage <= p->last; p->stage++) {
        visit_taken(p->placement, p->loop, p->stage, note_taken, p);
        if (cuts->items[p->stage].inner)
            note_taken(p, cuts->items[p->stage].inner->node, TAKEN_AS_WEIGHT, 0);
    }
    for (size_t i = p->members->count; i-- > 0;) {
        const Bounds *reader = &p->bounds[p->members->items[i]];
        const Edges reads = reads_of(p->placement, p->members->items[i]);
        for (uint32_t k = 0; k < reads.count; k++) {
            Bounds *read = &p->bounds[reads.ids[k]];
            read->needed = earlier(read->needed, reader->needed);
            read->due = earlier(read->due, reader->due);
            read->kept_to = later(read->kept_to, reader->needed == NEVER ? 0 : reader->needed);
        }
    }
}

// To report on the far future of a path, a step would have to draw it before its resamplings.
static void leave_out_if_far_sighted(void *context, NodeId id, Taken how, size_t subject) {
    Placer *p = context;
    const uint32_t *before = p->observations_before;
    const uint32_t near = later(NEAR_FUTURE, before[p->last] / 2);
    if (how != TAKEN_AS_VALUE || before[p->bounds[id].horizon] <= before[p->stage] + near)
        return;
    story_leave_out(p->placement->story, subject, "it depends on the states of later steps");
    p->left_out = true;
}

static void check_horizons(Placer *p) {
    const Cut *cuts = p->placement->cuts[p->loop->number].items;
    uint32_t *before = p->observations_before = NEW(p->graph->arena, uint32_t, p->last + 1);
    for (uint32_t s = 0; s < p->last; s++)
        before[s + 1] = before[s] + (cuts[s].inner || cuts[s].pause->weighs);
    for (size_t i = 0; i < p->members->count; i++) {
        const NodeId id = p->members->items[i];
        Bounds *bounds = &p->bounds[id];
        const Edges reads = reads_of(p->placement, id);
        if (p->placement->roles[id].draws && bounds->needed != NEVER)
            bounds->horizon = bounds->needed;
        for (uint32_t k = 0; k < reads.count; k++)
            bounds->horizon = later(bounds->horizon, p->bounds[reads.ids[k]].horizon);
    }
    for (p->stage = 0; p->stage <= p->last; p->stage++)
        visit_taken(p->placement, p->loop, p->stage, leave_out_if_far_sighted, p);
}

static bool is_cut_at(const Placer *p, const Node *node) {
    return node->kind == NODE_LOOP &&
           p->placement->cuts[((const Loop *)node->payload.pointer)->number].count;
}

// A node waits while all its operands are kept anyway. Past the last observation it waits for good.
static void anchor(Placer *p, NodeId id) {
    Role *roles = p->placement->roles;
    Bounds *bounds = &p->bounds[id];
    const Node *node = graph_node(p->graph, id);
    const Edges reads = reads_of(p->placement, id);
    uint32_t ready = 0;
    uint32_t kept_to = NEVER;
    for (uint32_t k = 0; k < reads.count; k++) {
        if (!p->bounds[reads.ids[k]].anchored)
            continue;
        ready = later(ready, roles[reads.ids[k]].stage);
        kept_to = earlier(kept_to, p->bounds[reads.ids[k]].kept_to);
    }
    const bool pinned = is_cut_at(p, node) || (roles[id].draws && bounds->needed != NEVER);
    const uint32_t best = later(ready, kept_to);
    bounds->anchored = pinned || kept_to != NEVER;
    roles[id].stage = pinned || best + 1 >= p->last ? bounds->due : earlier(best, bounds->due);
    if (node->kind == NODE_RESULT)
        roles[id].stage = roles[reads.ids[0]].stage + roles[id].given;
    else if (roles[id].given)
        roles[id].stage = 0;
    if (roles[id].given)
        bounds->anchored = roles[id].wide;
}

// Each loose node goes to the stage of its first reader. A loop's results come with it.
static void gather_loose(Placer *p, bool for_checks) {
    Role *roles = p->placement->roles;
    for (size_t i = p->members->count; i-- > 0;) {
        const NodeId id = p->members->items[i];
        const Bounds *bounds = &p->bounds[id];
        if ((bounds->due == NEVER) != for_checks)
            continue;
        if (!bounds->anchored && !roles[id].given && bounds->first_use != NEVER)
            roles[id].stage = bounds->first_use;
        const Edges reads = reads_of(p->placement, id);
        for (uint32_t k = 0; k < reads.count; k++)
            p->bounds[reads.ids[k]].first_use =
                earlier(p->bounds[reads.ids[k]].first_use, roles[id].stage);
    }
}

// A check runs as soon as it can.
static void place_checks(Placer *p) {
    Role *roles = p->placement->roles;
    for (size_t i = 0; i < p->members->count; i++) {
        const NodeId id = p->members->items[i];
        const Edges reads = reads_of(p->placement, id);
        if (p->bounds[id].due != NEVER)
            continue;
        roles[id].stage = 0;
        for (uint32_t k = 0; k < reads.count; k++)
            roles[id].stage = later(roles[id].stage, roles[reads.ids[k]].stage);
        roles[id].stage += roles[id].given && reads.count;
    }
    gather_loose(p, true);
}

// The end of a turn needs a stage of its own only if it draws, as it must then follow a resampling.
static void tidy(Placer *p) {
    Role *roles = p->placement->roles;
    Cuts *cuts = &p->placement->cuts[p->loop->number];
    bool apart = !p->loop->parent || cuts->items[p->last - 1].inner;
    for (size_t i = 0; i < p->members->count; i++) {
        const NodeId id = p->members->items[i];
        if (graph_node(p->graph, id)->kind == NODE_RESULT && !roles[id].given)
            roles[id].stage = roles[reads_of(p->placement, id).ids[0]].stage;
        apart |= roles[id].draws && roles[id].stage == p->last;
    }
    cuts->count -= !apart;
    for (size_t i = 0; !apart && i < p->members->count; i++)
        roles[p->members->items[i]].stage = earlier(roles[p->members->items[i]].stage, p->last - 1);
}

static void place(Placer *p) {
    for (size_t i = 0; i < p->members->count; i++)
        if (p->bounds[p->members->items[i]].due != NEVER)
            anchor(p, p->members->items[i]);
    gather_loose(p, false);
    place_checks(p);
    tidy(p);
}

static void for_each_loop(Placer *p, void (*step)(Placer *)) {
    for (size_t i = 0; i < p->graph->loops.count; i++) {
        if (!p->placement->cuts[i].count)
            continue;
        p->loop = p->graph->loops.items[i];
        p->members = &p->placement->flow.members[i];
        p->last = (uint32_t)p->placement->cuts[i].count - 1;
        find_deadlines(p);
        step(p);
    }
}

Placement placement_of(Story *story) {
    Graph *graph = story->graph;
    settle_sure_tests(graph);
    Placement placement = {story, find_flow(story), .cuts = list_cuts(story)};
    for (size_t i = 1; i < graph->loops.count; i++)
        if (placement.cuts[i].count && narrow_paths(&placement.flow, graph->loops.items[i]))
            placement.flow = find_flow(story);
    placement.roles = NEW(graph->arena, Role, graph->node_count);
    find_roles(&placement);
    Placer placer = {&placement, graph, .bounds = NEW(graph->arena, Bounds, graph->node_count)};
    for_each_loop(&placer, check_horizons);
    if (placer.left_out)
        placement.flow = find_flow(story);
    for_each_loop(&placer, place);
    return placement;
}

bool carries_whole_path(const Placement *placement) {
    const Graph *graph = placement->flow.graph;
    for (NodeId id = 0; id < graph->node_count; id++) {
        const Node *node = graph_node(graph, id);
        if (placement->flow.uses[id] && placement->roles[id].given && node->loop->counter &&
            node->cells > node->loop->count)
            return true;
    }
    return false;
}
