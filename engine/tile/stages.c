#include "engine/tile/stages.h"

#include "engine/graph/algebra.h"
#include "engine/graph/sums.h"
#include "engine/graph/tabulate.h"
#include "engine/tile/flow.h"

// Each stage's head repeats the work before it. Loops beyond this many run in one lane.
enum { MOST_STAGES = 100 };

typedef LIST(const Carry *) Sums;

typedef struct {
    const Loop *loop;
    Sums sums;
} Cut;

typedef struct {
    Graph *graph; // a copy, with nothing but what is asked for
    const uint32_t *uses;
    LIST(Cut) cuts; // one for each stage
    Stages stages;
} Cutter;

// A new graph, and the way into it.
typedef struct {
    Graph *graph;
    Copier *copier;
} Piece;

static Piece piece_of(const Graph *from, const Loop *scope) {
    Graph *graph = graph_create(from->arena);
    graph->place = from->place;
    return (Piece){graph, copier_create(from, scope, graph, graph->current)};
}

static void copy_checks(const Piece *piece, const Graph *from, const Loop *loop) {
    for (size_t i = 0; i < loop->effects.count; i++)
        if (graph_node(from, loop->effects.items[i])->kind < NODE_RECORD)
            copy_term(piece->copier, node_term(loop->effects.items[i]));
}

static bool is_live(const Cutter *cutter, Term term) {
    return cutter->uses[term_node(term)] > 0;
}

static bool find_sums(const Cutter *cutter, const Loop *loop, Sums *sums) {
    const Graph *graph = cutter->graph;
    if (!loop->counter || is_live(cutter, loop->counter->result))
        return false;
    for (size_t i = 0; i < loop->effects.count; i++)
        if (!is_turn_free(graph, loop, node_term(loop->effects.items[i])))
            return false;
    for (size_t i = 0; i < loop->carries.count; i++) {
        const Carry *carry = loop->carries.items[i];
        if (carry == loop->counter || !is_live(cutter, carry->current) ||
            same_term(carry->next, carry->current))
            continue;
        if (!is_turn_sum(graph, carry))
            return false;
        PUSH(graph->arena, *sums, carry);
    }
    return true;
}

// For what comes after the stages so far, whose sums are settings.
static Piece later_piece(const Cutter *cutter) {
    const Piece piece = piece_of(cutter->graph, cutter->graph->loops.items[0]);
    for (size_t i = 0; i < cutter->cuts.count; i++) {
        const Cut *cut = &cutter->cuts.items[i];
        for (size_t k = 0; k < cut->sums.count; k++) {
            const Term total =
                graph_setting(piece.graph, cutter->stages.stages.items[i].first_total + k);
            const Term initial = copy_term(piece.copier, cut->sums.items[k]->initial);
            copier_set(piece.copier, cut->sums.items[k]->result,
                       term_add(piece.graph, initial, total));
        }
        for (size_t k = 0; k < cut->loop->carries.count; k++) { // only dead carries read the others
            const Carry *carry = cut->loop->carries.items[k];
            if (!same_term(carry->next, carry->current) && !is_live(cutter, carry->result))
                copier_set(piece.copier, carry->result, constant(NAN));
        }
        copier_set(piece.copier, node_term(cut->loop->node), constant(0));
    }
    return piece;
}

static Term slice_of(Graph *graph, const double *values, size_t count) {
    const Table *table = arena_copy(graph->arena, &(Table){count, values}, 1, sizeof(Table));
    return graph_intern(graph, (Node){.kind = NODE_SLICE, .payload.pointer = table});
}

// The node's value at each turn, if those are at hand or are worth computing once and for all.
static const double *values_by_turn(const Graph *graph, const Loop *loop, NodeId id) {
    const Node *node = graph_node(graph, id);
    const Table *table = node->payload.pointer;
    double offset = 0;
    if (node->kind == NODE_LOOK_UP && graph_counter_of(graph, node->operands[0], &offset) == loop &&
        loop->first + offset >= 1 &&
        loop->first + offset + (double)loop->count - 1 <= (double)table->size)
        return table->values + (size_t)(loop->first + offset) - 1;
    const bool costly = node->kind == NODE_OPERATION && node->operation >= OP_EXP;
    return costly ? graph_turn_values(graph, loop, node_term(id)) : NULL;
}

// The number that a node of the loop takes from before it, or the node itself.
static Term source_of(const Graph *graph, const Loop *loop, NodeId id) {
    const Node *node = graph_node(graph, id);
    const Carry *carry = node->payload.pointer;
    if (node->kind == NODE_CARRY && same_term(carry->next, carry->current) && node->loop == loop)
        return carry->initial;
    return node->kind == NODE_IMPORT && node->loop == loop ? node->operands[0] : node_term(id);
}

static bool reads_memory(const Cutter *cutter, const Loop *loop) {
    for (NodeId id = 0; id < loop->node; id++)
        if (cutter->uses[id] && graph_node(cutter->graph, id)->cells &&
            graph_node(cutter->graph, id)->loop == loop)
            return true;
    return false;
}

// What the turns take from outside, the head hands to the rows.
static void connect(const Cutter *cutter, const Loop *loop, const Piece *head, const Piece *rows) {
    const Graph *graph = cutter->graph;
    graph_output(head->graph, copy_term(head->copier, loop->entry));
    for (NodeId id = 0; id < loop->node; id++) {
        if (!loop_encloses(loop, graph_node(graph, id)->loop))
            continue;
        const Term source = source_of(graph, loop, id);
        const double *values = cutter->uses[id] ? values_by_turn(graph, loop, id) : NULL;
        if (values)
            copier_set(rows->copier, node_term(id), slice_of(rows->graph, values, loop->count));
        if (same_term(source, node_term(id)))
            continue;
        const size_t output =
            cutter->uses[id] ? graph_output(head->graph, copy_term(head->copier, source)) : 0;
        copier_set(rows->copier, node_term(id),
                   output ? graph_setting(rows->graph, output - 1) : constant(NAN));
    }
    const Term turn = graph_intern(rows->graph, (Node){.kind = NODE_SLICE});
    copier_set(rows->copier, loop->counter->current,
               term_add(rows->graph, turn, constant(loop->first)));
}

static void add_stage(Cutter *cutter, Cut cut) {
    const Piece head = later_piece(cutter);
    const Piece rows = piece_of(cutter->graph, cut.loop);
    connect(cutter, cut.loop, &head, &rows);
    start_sums_at_zero(rows.copier, cut.loop);
    copy_checks(&rows, cutter->graph, cut.loop);
    for (size_t k = 0; k < cut.sums.count; k++)
        graph_output(rows.graph, copy_term(rows.copier, cut.sums.items[k]->next));
    const Stage stage = {.row_count = cut.loop->count,
                         .sum_count = cut.sums.count,
                         .first_total = cutter->stages.setting_count,
                         .head = program_compile(head.graph, ORDER_FOR_SPEED),
                         .head_count = head.graph->output_count,
                         .rows = program_compile(rows.graph, ORDER_FOR_SPEED)};
    PUSH(cutter->graph->arena, cutter->stages.stages, stage);
    PUSH(cutter->graph->arena, cutter->cuts, cut);
    cutter->stages.setting_count += cut.sums.count;
}

Stages stages_of(const Graph *graph, const Term *terms, size_t term_count, size_t setting_count) {
    const Piece whole = piece_of(graph, graph->loops.items[0]);
    Term *copies = NEW(graph->arena, Term, term_count);
    copy_checks(&whole, graph, graph->loops.items[0]);
    for (size_t i = 0; i < term_count; i++)
        graph_output(whole.graph, copies[i] = copy_term(whole.copier, terms[i]));
    Cutter cutter = {whole.graph, count_uses(whole.graph), .stages.setting_count = setting_count};
    for (NodeId id = 0; id < whole.graph->node_count && cutter.cuts.count < MOST_STAGES; id++) {
        const Node *node = graph_node(whole.graph, id);
        Cut cut = {.loop = node->payload.pointer};
        if (node->kind == NODE_LOOP && !node->loop->parent && cutter.uses[id] &&
            !reads_memory(&cutter, cut.loop) && find_sums(&cutter, cut.loop, &cut.sums))
            add_stage(&cutter, cut);
    }
    const Piece end = later_piece(&cutter);
    copy_checks(&end, whole.graph, whole.graph->loops.items[0]);
    for (size_t i = 0; i < term_count; i++)
        graph_output(end.graph, copy_term(end.copier, copies[i]));
    cutter.stages.end = program_compile(end.graph, ORDER_FOR_SPEED);
    return cutter.stages;
}
