// Finds what differs between particles, and refuses a model whose observations depend on it.
#include "engine/filter/placement.h"

typedef struct {
    Placement *placement;
    bool changed;
} Spread;

static bool has_pauses(const Placement *placement, const Loop *loop) {
    return placement->cuts[loop->number].count > 0;
}

static Role role_of(const Placement *placement, Term term) {
    return is_constant(term) ? (Role){0} : placement->roles[term_node(term)];
}

static void infect(Spread *spread, NodeId id, Role by) {
    Role *role = &spread->placement->roles[id];
    spread->changed |= (by.random && !role->random) || (by.wide && !role->wide);
    role->random |= by.random;
    role->wide |= by.wide;
}

static void infect_by(Spread *spread, NodeId id, Term term) {
    infect(spread, id, role_of(spread->placement, term));
}

// A loop within a stage runs as a whole, so one wide node makes all its results wide.
static void spread_to(Spread *spread, NodeId id) {
    Placement *placement = spread->placement;
    const Node *node = graph_node(placement->flow.graph, id);
    Role *role = &placement->roles[id];
    role->draws |=
        node->kind == NODE_UNIFORM || node->kind == NODE_NORMAL || node->kind == NODE_ROW_UNIFORM;
    infect(spread, id,
           (Role){.random = role->draws && node->kind != NODE_LOOP,
                  .wide = role->draws || node->cells});
    for (unsigned k = 0; k < node->operand_count; k++)
        if (node->kind != NODE_RESULT || !role->given)
            infect_by(spread, id, node->operands[k]);
    if (node->kind == NODE_CARRY || node->kind == NODE_RESULT) {
        infect_by(spread, id, ((const Carry *)node->payload.pointer)->initial);
        infect_by(spread, id, ((const Carry *)node->payload.pointer)->next);
    } else if (node->kind == NODE_LOOP) {
        infect_by(spread, id, ((const Loop *)node->payload.pointer)->entry);
        infect_by(spread, id, ((const Loop *)node->payload.pointer)->again);
    }
    if (!has_pauses(placement, node->loop)) {
        infect(spread, node->loop->node, (Role){.wide = role->wide});
        placement->roles[node->loop->node].draws |= role->draws && placement->flow.uses[id];
    }
}

static bool is_given(const Placement *placement, const Node *node) {
    if (node->kind == NODE_RESULT)
        return has_pauses(placement, ((const Carry *)node->payload.pointer)->loop);
    return (node->kind == NODE_IMPORT || node->kind == NODE_CARRY) &&
           has_pauses(placement, node->loop);
}

static void demand_common(const Placement *placement, Term condition, Place place) {
    if (is_wide(placement, condition))
        refuse(placement->flow.graph->arena, place,
               "under 'filter', the steps cannot depend on an array that a long loop has written, "
               "or on the result of a long loop that draws; work this condition out from the data");
}

static void check_conditions(const Placement *placement, const Pause *pause) {
    Arena *arena = placement->flow.graph->arena;
    if (role_of(placement, pause->observed).random || role_of(placement, pause->stepped).random)
        refuse(arena, pause->place,
               "under 'filter' all particles must meet the same observations, but this one is "
               "under a random condition; put the choice into the law's arguments, with where()");
    demand_common(placement, pause->stepped, pause->place);
    for (const Loop *loop = pause->loop; loop->parent; loop = loop->parent) {
        if (role_of(placement, loop->entry).random || role_of(placement, loop->again).random)
            refuse(arena, pause->place,
                   "under 'filter' all particles must meet the same observations, but this one is "
                   "in a loop with a random condition; loop over the data instead");
        demand_common(placement, loop->entry, loop->turns.place);
        demand_common(placement, loop->again, loop->turns.place);
    }
}

static bool is_random_at_some_step(const Placement *placement, size_t subject) {
    const Story *story = placement->story;
    for (size_t at = 0; at < story->pauses.count; at++) {
        const Pause *pause = &story->pauses.items[at];
        for (size_t i = 0; pause->ends_step && i < pause->values[subject].count; i++)
            if (role_of(placement, pause->values[subject].items[i]).random)
                return true;
    }
    return false;
}

static void mark_subjects(const Placement *placement) {
    Story *story = placement->story;
    for (size_t k = 0; k < story->subjects.count; k++) {
        const Terms *terms = &story->pauses.items[story->pauses.count - 1].values[k];
        bool *is_random = NEW(story->graph->arena, bool, terms->count + 1);
        for (size_t i = 0; i < terms->count; i++)
            is_random[i] = role_of(placement, terms->items[i]).random;
        story->subjects.items[k].is_random = is_random;
        if (story->subjects.items[k].followed && !is_random_at_some_step(placement, k))
            story_leave_out(story, k, "it depends on no draw there");
    }
}

void find_roles(Placement *placement) {
    const Graph *graph = placement->flow.graph;
    for (NodeId id = 0; id < graph->node_count; id++)
        placement->roles[id].given = is_given(placement, graph_node(graph, id));
    for (Spread spread = {placement, true}; spread.changed;) {
        spread.changed = false;
        for (NodeId id = 0; id < graph->node_count; id++)
            spread_to(&spread, id);
    }
    for (size_t i = 0; i < placement->story->pauses.count; i++)
        check_conditions(placement, &placement->story->pauses.items[i]);
    mark_subjects(placement);
}
