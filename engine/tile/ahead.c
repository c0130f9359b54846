#include "engine/tile/ahead.h"

#include "engine/tile/state.h"

// A shorter loop would not repay the calls.
enum { FEWEST_TURNS = 16 };

_Static_assert(AHEAD_TURNS % LANE_GROUP == 0, "a lookahead is a tile");

static bool is_long_and_counted(const Loop *loop) {
    return loop->counter && loop->count >= FEWEST_TURNS &&
           term_value(loop->counter->initial) == loop->first;
}

static bool is_counter(const Node *node) {
    return node->kind == NODE_CARRY && node->payload.pointer == node->loop->counter;
}

static bool is_known_ahead(const Flow *flow, Term term) {
    if (is_constant(term) || flow->ahead[term_node(term)])
        return true;
    const Node *node = graph_node(flow->graph, term_node(term));
    return node->kind == NODE_IMPORT || is_counter(node);
}

void find_ahead(Flow *flow) {
    const Graph *graph = flow->graph;
    flow->ahead = NEW(graph->arena, bool, graph->node_count);
    flow->uses_ahead = NEW(graph->arena, uint32_t, graph->node_count);
    for (NodeId id = 0; id < graph->node_count; id++) {
        const Node *node = graph_node(graph, id);
        bool ahead = flow->shared[id] && is_long_and_counted(node->loop) &&
                     (node->kind == NODE_OPERATION || node->kind == NODE_LOOK_UP);
        for (unsigned k = 0; ahead && k < node->operand_count; k++)
            ahead = is_known_ahead(flow, node->operands[k]);
        flow->ahead[id] = ahead;
        for (unsigned k = 0; ahead && k < node->operand_count; k++)
            if (!is_constant(node->operands[k]))
                flow->uses_ahead[term_node(node->operands[k])]++;
    }
}

static uint32_t add_scalar(Arena *arena, Program *program, double value) {
    PUSH(arena, program->scalars, value);
    return (uint32_t)program->scalars.count - 1;
}

// The lookahead of a node that is ahead is in its mark.
static Operand operand_ahead(const Flow *flow, Term term, const uint32_t *homes, Program *program) {
    if (is_constant(term))
        return (Operand){add_scalar(flow->graph->arena, program, term_value(term)), true};
    const Node *node = graph_node(flow->graph, term_node(term));
    if (node->kind == NODE_IMPORT)
        return (Operand){homes[term_node(term)], true};
    return (Operand){is_counter(node) ? 0 : node->mark, false};
}

Ahead ahead_compile(const Flow *flow, const Loop *loop, uint32_t *homes, Program *program) {
    Arena *arena = flow->graph->arena;
    const NodeIds *members = &flow->members[loop->number];
    Ahead ahead = {.first = loop->first, .turns = loop->count, .start = program->lookahead_count};
    for (size_t i = 0; i < members->count; i++) {
        const NodeId id = members->items[i];
        if (!flow->ahead[id])
            continue;
        Node *node = graph_node(flow->graph, id);
        Instruction instruction = {.kind = node->kind,
                                   .operation = node->operation,
                                   .operand_count = node->operand_count,
                                   .out = node->mark = (uint32_t)ahead.code.count + 1,
                                   .payload = node->payload};
        for (unsigned k = 0; k < node->operand_count; k++)
            set_operand(&instruction, k, operand_ahead(flow, node->operands[k], homes, program));
        PUSH(arena, ahead.code, instruction);
        if (flow->uses[id] > flow->uses_ahead[id]) {
            homes[id] = add_scalar(arena, program, 0);
            PUSH(arena, ahead.handovers, (Handover){instruction.out, homes[id]});
        }
    }
    program->lookahead_count += ahead.code.count ? ahead.code.count + 1 : 0;
    program->instruction_count += ahead.code.count;
    return ahead;
}

static void look_up(const Machine *machine, const Table *table, Lanewise index, double *out,
                    size_t turns) {
    if (index.step)
        machine->kernels->look_up(out, table->values, table->size, index.values, turns);
    else
        copy_lanes(out, (Lanewise){&(double){table_entry(table, *index.values)}, 0}, turns);
}

static void run_instruction(const Machine *machine, const Instruction *instruction,
                            double *lookaheads, size_t turns) {
    const double *in[MAX_OPERANDS];
    for (unsigned k = 0; k < MAX_OPERANDS; k++) // one that is not there is lookahead 0
        in[k] = instruction->scalars >> k & 1
                    ? &machine->scalars[instruction->in[k]]
                    : lookaheads + (size_t)instruction->in[k] * AHEAD_TURNS;
    double *out = lookaheads + (size_t)instruction->out * AHEAD_TURNS;
    if (instruction->kind == NODE_OPERATION)
        machine->kernels->operation[instruction->operation](out, in, instruction->scalars, turns);
    else
        look_up(machine, instruction->payload.pointer, (Lanewise){in[0], !instruction->scalars},
                out, turns);
}

static void look_ahead(const Machine *machine, const Ahead *ahead, double *lookaheads,
                       size_t turn) {
    const size_t turns = ahead->turns - turn < AHEAD_TURNS ? ahead->turns - turn : AHEAD_TURNS;
    const double counter = ahead->first + (double)turn;
    for (int i = 0; i < AHEAD_TURNS; i++)
        lookaheads[i] = counter + i;
    for (size_t i = 0; i < ahead->code.count; i++)
        run_instruction(machine, &ahead->code.items[i], lookaheads, turns);
}

void ahead_hand_over(Machine *machine, const Ahead *ahead, size_t turn) {
    double *lookaheads = machine->lookaheads + ahead->start * AHEAD_TURNS;
    if (turn % AHEAD_TURNS == 0)
        look_ahead(machine, ahead, lookaheads, turn);
    const double *values = lookaheads + turn % AHEAD_TURNS;
    for (size_t k = 0; k < ahead->handovers.count; k++) {
        const Handover handover = ahead->handovers.items[k];
        machine->scalars[handover.scalar] = values[(size_t)handover.lookahead * AHEAD_TURNS];
    }
}
