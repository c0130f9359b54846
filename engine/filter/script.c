// Turns placed nodes into stages, and gives a home to each value that outlives its stage.
#include "engine/filter/excerpt.h"

enum { MAX_CARRIED_CELLS = 10000 };

typedef struct {
    uint32_t first, count;
} Span;

typedef struct {
    Script *script;
    Arena *arena;
    const Graph *graph;
    Placement placement;
    Excerpt excerpt;
    uint32_t *last_reads; // by node: the last stage of its loop that reads it
    bool *shared;         // by node: something outside its own program reads it
    uint32_t visited;     // the stage whose takings are being noted
    LIST(Span) free_spans;
    Terms written; // to each column that the current stage writes
} Cutter;

// A stage that is being made.
typedef struct {
    Stage stage;
    const Loop *loop;
    Cut cut;
    bool ends_turn;
    NodeIds nodes, dying;
} Draft;

static const Role *role_at(const Cutter *c, NodeId id) {
    return &c->placement.roles[id];
}

static uint32_t take_columns(Cutter *c, uint32_t count) {
    if (count > MAX_CARRIED_CELLS)
        refuse(c->arena, c->script->job->procedure_place,
               "each particle would carry an array of %u elements from step to step, and the limit "
               "is 10,000; keep only the current state, as in `x ~ normal(x, 1)`",
               count);
    for (size_t i = c->free_spans.count; i-- > 0;) {
        const Span span = c->free_spans.items[i];
        if (span.count == count) {
            c->free_spans.items[i] = c->free_spans.items[--c->free_spans.count];
            return span.first;
        }
    }
    c->script->column_count += count;
    return (uint32_t)c->script->column_count - count;
}

static void note_read(Cutter *c, NodeId id, uint32_t stage, bool outside) {
    c->last_reads[id] = stage > c->last_reads[id] ? stage : c->last_reads[id];
    c->shared[id] |= outside || stage > role_at(c, id)->stage;
}

static void note_taken(void *context, NodeId id, Taken how, size_t subject) {
    (void)how;
    (void)subject;
    Cutter *c = context;
    note_read(c, id, c->visited, !role_at(c, id)->wide);
}

static bool is_live(const Cutter *c, Term term) {
    return c->placement.flow.uses[term_node(term)] > 0;
}

static bool changes(const Carry *carry) {
    return !same_term(carry->next, carry->current);
}

// What a loop imports must last until the stage after it, and what it does not hand on ends there.
static void note_inner_loop(Cutter *c, const Loop *inner, uint32_t after, Draft *next) {
    const NodeIds *members = &c->placement.flow.members[inner->number];
    for (size_t i = 0; i < members->count; i++) {
        const Node *node = graph_node(c->graph, members->items[i]);
        const Carry *carry = node->payload.pointer;
        if (node->kind == NODE_IMPORT)
            note_read(c, term_node(node->operands[0]), after, true);
        else if (node->kind == NODE_CARRY && role_at(c, members->items[i])->wide &&
                 !(changes(carry) && is_live(c, carry->result)))
            PUSH(c->arena, next->dying, members->items[i]);
    }
}

static bool is_cut_at(const Cutter *c, const Node *node) {
    return node->kind == NODE_LOOP &&
           c->placement.cuts[((const Loop *)node->payload.pointer)->number].count;
}

static void note_member(Cutter *c, NodeId id, Draft *drafts) {
    const Role *role = role_at(c, id);
    const bool cut = is_cut_at(c, graph_node(c->graph, id));
    const Edges reads = reads_of(&c->placement, id);
    for (uint32_t k = 0; !role->given && k < reads.count; k++)
        note_read(c, reads.ids[k], role->stage,
                  !role_at(c, reads.ids[k])->wide && (cut || role->wide));
    if (!role->given && !cut)
        PUSH(c->arena, drafts[role->stage].nodes, id);
}

static bool has_own_columns(const Cutter *c, NodeId id) {
    const Node *node = graph_node(c->graph, id);
    if (!role_at(c, id)->wide || node->kind == NODE_IMPORT || !yields_value(node))
        return false;
    if (node->kind == NODE_CARRY)
        return changes(node->payload.pointer);
    return role_at(c, id)->given || c->shared[id];
}

static Draft *draft_stages(Cutter *c, const Loop *loop) {
    const Cuts *cuts = &c->placement.cuts[loop->number];
    const NodeIds *members = &c->placement.flow.members[loop->number];
    Draft *drafts = NEW(c->arena, Draft, cuts->count);
    for (uint32_t s = c->visited = 0; s < cuts->count; c->visited = ++s) {
        drafts[s].loop = loop;
        drafts[s].cut = cuts->items[s];
        drafts[s].ends_turn = loop->parent && s + 1 == cuts->count;
        visit_taken(&c->placement, loop, s, note_taken, c);
        if (cuts->items[s].inner)
            note_inner_loop(c, cuts->items[s].inner, s + 1, &drafts[s + 1]);
    }
    for (size_t i = 0; i < members->count; i++)
        note_member(c, members->items[i], drafts);
    for (size_t i = 0; i < members->count; i++)
        if (has_own_columns(c, members->items[i]))
            PUSH(c->arena, drafts[c->last_reads[members->items[i]]].dying, members->items[i]);
    return drafts;
}

static uint32_t output_setting(Cutter *c, Stage *stage, Term term) {
    stage->setting_count++;
    c->script->setting_count++;
    return stage->first_setting + (uint32_t)excerpt_output(&c->excerpt, term);
}

static void output_columns(Cutter *c, Stage *stage, Term term, uint32_t first) {
    excerpt_output(&c->excerpt, term);
    for (uint32_t i = 0; i < width_of(c->graph, term); i++) {
        PUSH(c->arena, stage->writes, first + i);
        PUSH(c->arena, c->written, term);
    }
}

// Sets the variables of a loop, on the way in or at the end of a turn.
static void output_carries(Cutter *c, Stage *stage, const Loop *loop, bool entering, bool wide) {
    for (size_t i = 0; i < loop->carries.count; i++) {
        const Carry *carry = loop->carries.items[i];
        if (!is_live(c, carry->current) || is_wide(&c->placement, carry->current) != wide ||
            !(entering || changes(carry)))
            continue;
        const Term value = entering ? carry->initial : carry->next;
        uint32_t *home = &c->excerpt.homes[term_node(carry->current)];
        if (entering)
            *home = wide ? take_columns(c, width_of(c->graph, value)) : NO_SETTING;
        if (wide) {
            output_columns(c, stage, value, *home);
        } else if (entering) {
            *home = output_setting(c, stage, value);
        } else {
            const Move move = {output_setting(c, stage, value), *home};
            PUSH(c->arena, stage->moves, move);
        }
        if (entering && changes(carry))
            c->excerpt.homes[term_node(carry->result)] = *home;
    }
}

static void add_nodes(Cutter *c, Draft *draft, bool wide) {
    excerpt_begin(&c->excerpt);
    for (size_t i = 0; i < draft->nodes.count; i++) {
        const Role *role = role_at(c, draft->nodes.items[i]);
        if (role->wide == wide)
            excerpt_add(&c->excerpt, draft->nodes.items[i]);
        draft->stage.draws |= role->draws;
    }
}

static void output_state(Cutter *c, Draft *draft, bool wide) {
    Stage *stage = &draft->stage;
    for (size_t i = 0; i < draft->nodes.count; i++) {
        const NodeId id = draft->nodes.items[i];
        uint32_t *home = &c->excerpt.homes[id];
        if (role_at(c, id)->wide != wide || !c->shared[id])
            continue;
        *home = wide ? take_columns(c, width_of(c->graph, node_term(id)))
                     : output_setting(c, stage, node_term(id));
        if (wide)
            output_columns(c, stage, node_term(id), *home);
    }
    if (draft->cut.inner || draft->ends_turn)
        output_carries(c, stage, draft->ends_turn ? draft->loop : draft->cut.inner,
                       !draft->ends_turn, wide);
}

static void make_common(Cutter *c, Draft *draft) {
    Stage *stage = &draft->stage;
    const Pause *pause = draft->cut.pause;
    const Loop *inner = draft->cut.inner;
    stage->first_setting = (uint32_t)c->script->setting_count;
    add_nodes(c, draft, false);
    output_state(c, draft, false);
    const bool masked = pause && !is_constant(pause->stepped);
    stage->stepped = masked ? output_setting(c, stage, pause->stepped) : NO_SETTING;
    if (inner)
        stage->jump =
            (Jump){JUMP_PAST_LOOP, output_setting(c, stage, inner->entry), 0, inner->turns};
    if (draft->ends_turn)
        stage->jump =
            (Jump){JUMP_BACK, output_setting(c, stage, draft->loop->again), 0, draft->loop->turns};
    stage->common = excerpt_compile(&c->excerpt);
}

// A loop's variable keeps its columns while the loop runs, though they hold nothing for a while.
static void free_dying(Cutter *c, Draft *draft) {
    for (size_t i = 0; i < draft->dying.count; i++) {
        const NodeId id = draft->dying.items[i];
        const Node *node = graph_node(c->graph, id);
        const Span span = {c->excerpt.homes[id], width_of(c->graph, node_term(id))};
        for (uint32_t k = 0; k < span.count; k++)
            PUSH(c->arena, draft->stage.frees, span.first + k);
        if (node->kind != NODE_CARRY || node->loop != draft->loop)
            PUSH(c->arena, c->free_spans, span);
    }
}

static size_t place_in_writes(const Cutter *c, const Stage *stage, Term term) {
    for (size_t k = 0; k < stage->writes.count; k++)
        if (same_term(c->written.items[k], term))
            return k;
    return NOT_FOUND;
}

// A mean is summed as the particles go by, unless some of them will be rejected.
static void output_subjects(Cutter *c, Stage *stage, const Pause *pause, bool in_columns) {
    const Story *story = c->placement.story;
    for (size_t k = 0; pause->values && k < story->subjects.count; k++) {
        const Subject *subject = &story->subjects.items[k];
        const Terms *terms = &pause->values[k];
        if (!terms->count || in_columns != (subject->for_quantiles ||
                                            c->script->request->method == FILTER_REJECTION))
            continue;
        const size_t written =
            terms->count == 1 ? place_in_writes(c, stage, terms->items[0]) : NOT_FOUND;
        const size_t first = written == NOT_FOUND ? c->excerpt.graph->output_count : written;
        PUSH(c->arena, stage->subjects, (SubjectOutputs){subject, first, terms->count});
        stage->value_count += terms->count;
        for (size_t i = 0; written == NOT_FOUND && i < terms->count; i++) {
            if (in_columns)
                output_columns(c, stage, terms->items[i], take_columns(c, 1));
            else
                excerpt_output(&c->excerpt, terms->items[i]);
        }
    }
}

static void output_pause(Cutter *c, Stage *stage, const Pause *pause) {
    stage->place = pause->place;
    stage->weighs = pause->weighs;
    stage->weighs_alike = pause->weighs && !is_wide(&c->placement, pause->log_weight);
    stage->ends_step = pause->ends_step;
    stage->ends_model = pause->ends_model;
    output_subjects(c, stage, pause, true);
    output_subjects(c, stage, pause, false);
    if (pause->weighs)
        excerpt_output(&c->excerpt, pause->log_weight);
    for (size_t i = stage->lasting; i < stage->writes.count; i++)
        PUSH(c->arena, c->free_spans, (Span){stage->writes.items[i], 1});
}

static void make_wide(Cutter *c, Draft *draft) {
    Stage *stage = &draft->stage;
    c->written.count = 0;
    add_nodes(c, draft, true);
    free_dying(c, draft);
    output_state(c, draft, true);
    stage->lasting = stage->writes.count;
    if (draft->cut.pause)
        output_pause(c, stage, draft->cut.pause);
    stage->reads = c->excerpt.reads;
    stage->output_count = c->excerpt.graph->output_count;
    stage->program = excerpt_compile(&c->excerpt);
}

static void raise_to(size_t *most, size_t count) {
    *most = count > *most ? count : *most;
}

static void add_stage(Cutter *c, const Stage *stage) {
    Script *script = c->script;
    PUSH(c->arena, script->stages, *stage);
    raise_to(&script->most_reads, stage->reads.count);
    raise_to(&script->most_writes, stage->writes.count);
    raise_to(&script->most_outputs, stage->output_count);
    raise_to(&script->most_outputs, stage->setting_count);
    raise_to(&script->most_values, stage->value_count);
}

// Whether a random value is handed down unchanged through most of the observations.
static bool has_heirloom(const Cutter *c, const Loop *loop) {
    const NodeIds *members = &c->placement.flow.members[loop->number];
    const size_t stages = c->placement.cuts[0].count;
    bool found = false;
    for (size_t i = 0; i < members->count; i++) {
        const NodeId id = members->items[i];
        const Node *node = graph_node(c->graph, id);
        if (!role_at(c, id)->random)
            continue;
        if (!loop->parent)
            found |= c->last_reads[id] >= role_at(c, id)->stage + 2 + stages / 2;
        else if (loop->depth == 1 && 2 * c->placement.cuts[loop->number].count + 8 >= stages)
            found |= node->kind == NODE_IMPORT ||
                     (node->kind == NODE_CARRY && (node->cells || !changes(node->payload.pointer)));
    }
    return found;
}

static void cut_loop(Cutter *c, const Loop *loop) {
    Script *script = c->script;
    const NodeIds *members = &c->placement.flow.members[loop->number];
    if (loop->depth > MAX_LOOP_DEPTH)
        refuse(c->arena, loop->turns.place, "long loops that observe may nest only 16 deep");
    for (size_t i = 0; i < members->count; i++) {
        const Node *node = graph_node(c->graph, members->items[i]);
        if (node->kind == NODE_IMPORT)
            c->excerpt.homes[members->items[i]] = c->excerpt.homes[term_node(node->operands[0])];
    }
    Draft *drafts = draft_stages(c, loop);
    script->keeps_founders |= has_heirloom(c, loop);
    const size_t first = script->stages.count;
    for (Draft *draft = drafts; draft < drafts + c->placement.cuts[loop->number].count; draft++) {
        make_common(c, draft);
        make_wide(c, draft);
        draft->stage.jump.target = first;
        add_stage(c, &draft->stage);
        const size_t head = script->stages.count - 1;
        if (draft->cut.inner) {
            cut_loop(c, draft->cut.inner);
            script->stages.items[head].jump.target = script->stages.count;
        }
    }
}

void script_cut(Script *script, const Placement *placement) {
    const Graph *graph = placement->flow.graph;
    Cutter cutter = {script,
                     graph->arena,
                     graph,
                     *placement,
                     .last_reads = NEW(graph->arena, uint32_t, graph->node_count),
                     .shared = NEW(graph->arena, bool, graph->node_count)};
    cutter.excerpt = excerpt_create(&cutter.placement);
    cut_loop(&cutter, graph->loops.items[0]);
    script->column_count += script->keeps_founders;
}
