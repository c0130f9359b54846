// Turns ordered nodes into instructions, reusing each slot once its value is dead.
#include "engine/base/names.h"
#include "engine/tile/ahead.h"
#include "engine/tile/cost.h"
#include "engine/tile/relay.h"
#include "kernels/special/curve.h"

typedef struct {
    uint32_t first, cells;
} Span;

typedef struct {
    Flow flow;
    Arena *arena;
    Program *program;
    uint32_t *homes; // by node: its slot, its scalar, or its first cell
    bool *borrowed;  // by node: its cells belong to a carry, and outlive it
    LIST(uint32_t) free_slots;
    LIST(Span) free_spans;
    Names curves;
    Term latest; // the node of the last instruction, if it has one
} Compiler;

static void compile_members(Compiler *c, const Loop *loop, Code *code);

static const Node *node_of(const Compiler *c, NodeId id) {
    return graph_node(c->flow.graph, id);
}

static uint32_t take_slot(Compiler *c) {
    return c->free_slots.count ? c->free_slots.items[--c->free_slots.count]
                               : (uint32_t)c->program->slot_count++;
}

static uint32_t take_scalar(Compiler *c, double value) {
    PUSH(c->arena, c->program->scalars, value);
    return (uint32_t)c->program->scalars.count - 1;
}

static uint32_t take_cells(Compiler *c, uint32_t cells) {
    for (size_t i = c->free_spans.count; i-- > 0;) {
        const Span span = c->free_spans.items[i];
        if (span.cells == cells) {
            c->free_spans.items[i] = c->free_spans.items[--c->free_spans.count];
            return span.first;
        }
    }
    if ((c->program->cell_count += cells) > MAX_CELLS)
        refuse(c->arena, c->flow.graph->place, "%s", TOO_MANY_CELLS);
    return (uint32_t)c->program->cell_count - cells;
}

static void release(Compiler *c, NodeId id) {
    const Node *node = node_of(c, id);
    if (--c->flow.links[id].readers || !yields_value(node) || c->borrowed[id] || c->flow.shared[id])
        return;
    if (node->cells)
        PUSH(c->arena, c->free_spans, (Span){c->homes[id], node->cells});
    else
        PUSH(c->arena, c->free_slots, c->homes[id]);
}

static void release_reads(Compiler *c, NodeId id) {
    const Links *links = &c->flow.links[id];
    for (uint32_t k = 0; k < links->read_count; k++)
        release(c, links->needs.ids[k]);
}

static Operand operand_of(Compiler *c, Term term) {
    if (is_constant(term))
        return (Operand){take_scalar(c, term_value(term)), true};
    return (Operand){c->homes[term_node(term)], c->flow.shared[term_node(term)]};
}

static void emit(Compiler *c, Code *code, Instruction instruction) {
    PUSH(c->arena, *code, instruction);
    c->program->instruction_count++;
    c->latest = constant(0);
}

static void emit_copy(Compiler *c, Code *code, uint32_t out, Operand from, uint32_t cells) {
    emit(c, code,
         (Instruction){.kind = NODE_IMPORT,
                       .scalars = from.scalar,
                       .operand_count = 1,
                       .out = out,
                       .in = {from.index},
                       .payload.number = cells});
}

// Gives `heir` the array's contents: its very cells if `may_take` and nothing reads them later.
static void inherit_cells(Compiler *c, Code *code, NodeId heir, NodeId array, bool may_take) {
    const uint32_t cells = node_of(c, array)->cells;
    if (may_take && c->flow.links[array].readers == 1) {
        c->homes[heir] = c->homes[array];
        c->borrowed[heir] = c->borrowed[array];
        c->borrowed[array] = true;
    } else {
        c->homes[heir] = take_cells(c, cells);
        emit_copy(c, code, c->homes[heir], (Operand){c->homes[array], false}, cells);
    }
}

static Window places_read(const Compiler *c, NodeId array) {
    const Links *links = &c->flow.links[array];
    const Window all = {0, node_of(c, array)->cells};
    Window read = {all.end, 0};
    for (uint32_t k = 0; k < links->followers.count; k++) {
        const Node *reader = node_of(c, links->followers.ids[k]);
        const double at = reader->kind == NODE_LOAD ? term_value(reader->operands[1]) : NAN;
        if (!(at >= 1 && at <= all.end))
            return all;
        read.first = at <= read.first ? (uint32_t)at - 1 : read.first;
        read.end = at > read.end ? (uint32_t)at : read.end;
    }
    return links->readers == links->followers.count ? read : all;
}

static void prepare_sort(Compiler *c, NodeId id, Instruction *instruction) {
    const Window read = places_read(c, id);
    instruction->in[2] = read.first;
    instruction->in[3] = read.end;
    if (node_of(c, id)->cells > c->program->longest_sort)
        c->program->longest_sort = node_of(c, id)->cells;
}

// A shared parameter does not make a curve, as it may change before the pieces have paid.
static uint64_t curve_number(Compiler *c, const Node *node, const Instruction *instruction) {
    if (!is_curve(node->operation, instruction->scalars))
        return 0;
    const char *name = operation_name(node->operation);
    for (unsigned k = 0; k < node->operand_count; k++) {
        if (is_constant(node->operands[k]))
            name = arena_format(c->arena, "%s %a", name, term_value(node->operands[k]));
        else if (instruction->scalars >> k & 1)
            return 0;
    }
    return 1 + names_add(c->arena, &c->curves, name);
}

static void compile_node(Compiler *c, NodeId id, Code *code) {
    const Node *node = node_of(c, id);
    Instruction instruction = {.kind = node->kind,
                               .operation = node->operation,
                               .operand_count = node->operand_count,
                               .shared = c->flow.shared[id],
                               .when = (uint8_t)c->flow.guards[id].when,
                               .guard = c->homes[c->flow.guards[id].condition],
                               .payload = node->payload};
    for (unsigned k = 0; k < node->operand_count; k++)
        set_operand(&instruction, k, operand_of(c, node->operands[k]));
    if (node->kind == NODE_OPERATION)
        instruction.payload.number = curve_number(c, node, &instruction);
    if (node->kind == NODE_STORE || node->kind == NODE_SORT)
        inherit_cells(c, code, id, term_node(node->operands[0]), true);
    if (node->kind == NODE_SORT)
        prepare_sort(c, id, &instruction);
    release_reads(c, id);
    if (node->kind == NODE_BLANK)
        c->homes[id] = take_cells(c, node->cells);
    else if (instruction.shared)
        c->homes[id] = take_scalar(c, 0);
    else if (yields_value(node) && !node->cells)
        c->homes[id] = take_slot(c);
    instruction.out = c->homes[id];
    const Term before = c->latest;
    emit(c, code, instruction);
    c->latest = node_term(id);
    for (unsigned k = 0; code->count > 1 && k < node->operand_count; k++)
        if (!is_constant(before) && same_term(node->operands[k], before) &&
            c->flow.uses[term_node(before)] == 1)
            relay_join(code, k);
}

static bool is_live_result(const Compiler *c, const Carry *carry) {
    return !same_term(carry->next, carry->current) && c->flow.uses[term_node(carry->result)];
}

static Term initial_of(const Node *node) {
    return node->kind == NODE_IMPORT ? node->operands[0]
                                     : ((const Carry *)node->payload.pointer)->initial;
}

static bool is_loop_input(const Node *node) {
    return node->kind == NODE_IMPORT || node->kind == NODE_CARRY;
}

static bool shares_initial(const Compiler *c, const NodeIds *members, NodeId id) {
    for (size_t i = 0; i < members->count; i++) {
        const Node *other = node_of(c, members->items[i]);
        if (members->items[i] != id && is_loop_input(other) &&
            same_term(initial_of(other), initial_of(node_of(c, id))))
            return true;
    }
    return false;
}

// A carried array keeps its cells from turn to turn, and hands them to the loop's result.
static void enter_array(Compiler *c, const NodeIds *members, NodeId id, Code *code) {
    const Node *node = node_of(c, id);
    const NodeId initial = term_node(initial_of(node));
    if (node->kind == NODE_IMPORT) {
        c->homes[id] = c->homes[initial];
    } else {
        const Carry *carry = node->payload.pointer;
        inherit_cells(c, code, id, initial, !shares_initial(c, members, id));
        if (is_live_result(c, carry)) {
            c->homes[term_node(carry->result)] = c->homes[id];
            c->borrowed[term_node(carry->result)] = c->borrowed[id];
        }
    }
    c->borrowed[id] = true;
}

static LoopSlot enter_number(Compiler *c, NodeId id) {
    const Node *node = node_of(c, id);
    LoopSlot slot = {operand_of(c, initial_of(node)), take_slot(c), NO_SLOT, NO_SLOT, NO_SLOT};
    c->homes[id] = slot.slot;
    const Carry *carry = node->payload.pointer;
    if (node->kind == NODE_CARRY && is_live_result(c, carry))
        slot.result = c->homes[term_node(carry->result)] = take_slot(c);
    if (node->kind == NODE_CARRY && carry->in_blocks && node->loop->count > SUM_BLOCK)
        slot.total = take_slot(c);
    return slot;
}

// Nothing else ever takes a scalar's place, so an import needs no copy.
static void enter_shared(Compiler *c, NodeId id) {
    const Node *node = node_of(c, id);
    const Carry *carry = node->payload.pointer;
    const bool changes = node->kind == NODE_CARRY && !same_term(carry->next, carry->current);
    c->homes[id] = changes ? take_scalar(c, 0) : operand_of(c, initial_of(node)).index;
    if (changes)
        c->homes[term_node(carry->result)] = c->homes[id];
}

// One carry may take the value of another, which must be put aside before that moves on.
static LoopScalar pass_on_shared(Compiler *c, const Carry *carry, Code *body) {
    LoopScalar scalar = {operand_of(c, carry->initial).index, c->homes[term_node(carry->current)],
                         operand_of(c, carry->next).index,
                         carry->in_blocks ? take_scalar(c, 0) : NO_SLOT};
    if (!is_constant(carry->next) && node_of(c, term_node(carry->next))->kind != NODE_OPERATION) {
        const uint32_t aside = take_scalar(c, 0);
        emit_copy(c, body, aside, (Operand){scalar.next, true}, 0);
        body->items[body->count - 1].shared = true;
        scalar.next = aside;
    }
    return scalar;
}

// The slot to swap with the carry's. Only a value that is the turn's own can be given away.
static uint32_t next_slot(Compiler *c, const Carry *carry, Code *body) {
    const NodeId next = term_node(carry->next);
    if (!is_constant(carry->next) && !is_loop_input(node_of(c, next)) && !c->borrowed[next] &&
        !c->flow.shared[next]) {
        c->borrowed[next] = true;
        return c->homes[next];
    }
    const uint32_t copy = take_slot(c);
    emit_copy(c, body, copy, operand_of(c, carry->next), 0);
    return copy;
}

static void end_turn(Compiler *c, const Loop *loop, LoopCode *code) {
    const NodeIds *members = &c->flow.members[loop->number];
    LoopSlot *slot = code->slots.items;
    for (size_t i = 0; i < members->count; i++) {
        const Node *node = node_of(c, members->items[i]);
        const Carry *carry = node->payload.pointer;
        const bool shared = c->flow.shared[members->items[i]];
        if (node->kind == NODE_CARRY && !same_term(carry->next, carry->current)) {
            const uint32_t home = c->homes[members->items[i]];
            if (shared)
                PUSH(c->arena, code->scalars, pass_on_shared(c, carry, &code->body));
            else if (!node->cells)
                slot->next = next_slot(c, carry, &code->body);
            else if (c->homes[term_node(carry->next)] != home)
                emit_copy(c, &code->body, home, operand_of(c, carry->next), node->cells);
        }
        if (is_loop_input(node) && !node->cells && !shared)
            slot++;
    }
    code->again = operand_of(c, loop->again);
}

// The end of a turn sees the NaNs of its condition anyway, and runs the check only if there are
// any.
static void defer_nan_check(LoopCode *code) {
    const Instruction *last = code->body.count ? &code->body.items[code->body.count - 1] : NULL;
    if (last && last->kind == NODE_CHECK && ((const Check *)last->payload.pointer)->only_nan &&
        !code->again.scalar && !(last->scalars & 2) && last->in[1] == code->again.index) {
        code->nan_check = last;
        code->body.count--;
    }
}

static void leave_loop(Compiler *c, const Loop *loop, const LoopCode *code) {
    for (size_t i = 0; i < code->slots.count; i++) {
        PUSH(c->arena, c->free_slots, code->slots.items[i].slot);
        if (code->slots.items[i].next != NO_SLOT)
            PUSH(c->arena, c->free_slots, code->slots.items[i].next);
        if (code->slots.items[i].total != NO_SLOT)
            PUSH(c->arena, c->free_slots, code->slots.items[i].total);
    }
    if (!is_constant(loop->again))
        release(c, term_node(loop->again));
}

static void compile_loop(Compiler *c, const Loop *loop, Code *outer) {
    const NodeIds *members = &c->flow.members[loop->number];
    LoopCode *code = NEW(c->arena, LoopCode, 1);
    code->turns = loop->turns;
    code->entry = operand_of(c, loop->entry);
    for (size_t i = 0; i < members->count; i++) {
        const Node *node = node_of(c, members->items[i]);
        if (is_loop_input(node) && node->cells) {
            enter_array(c, members, members->items[i], outer);
        } else if (is_loop_input(node) && c->flow.shared[members->items[i]]) {
            enter_shared(c, members->items[i]);
        } else if (is_loop_input(node)) {
            const LoopSlot slot = enter_number(c, members->items[i]);
            PUSH(c->arena, code->slots, slot);
        }
    }
    code->ahead = ahead_compile(&c->flow, loop, c->homes, c->program);
    compile_members(c, loop, &code->body);
    end_turn(c, loop, code);
    leave_loop(c, loop, code);
    code->effort = effort_of(&code->ahead.code) + effort_of(&code->body);
    defer_nan_check(code);
    release_reads(c, loop->node);
    emit(c, outer, (Instruction){.kind = NODE_LOOP, .payload.pointer = code});
    if (loop->depth > c->program->loop_depth)
        c->program->loop_depth = loop->depth;
}

static void compile_members(Compiler *c, const Loop *loop, Code *code) {
    const NodeIds *members = &c->flow.members[loop->number];
    for (size_t i = 0; i < members->count; i++) {
        const Node *node = node_of(c, members->items[i]);
        if (node->kind == NODE_LOOP)
            compile_loop(c, node->payload.pointer, code);
        else if (!is_loop_input(node) && node->kind != NODE_RESULT &&
                 !c->flow.ahead[members->items[i]])
            compile_node(c, members->items[i], code);
    }
}

const Program *program_compile(Graph *graph, Ordering ordering) {
    Arena *arena = graph->arena;
    Compiler compiler = {.flow = flow_for_machine(graph),
                         .arena = arena,
                         .program = NEW(arena, Program, 1),
                         .homes = NEW(arena, uint32_t, graph->node_count),
                         .borrowed = NEW(arena, bool, graph->node_count)};
    if (ordering == ORDER_FOR_SPEED)
        flow_schedule(&compiler.flow);
    compile_members(&compiler, graph->loops.items[0], &compiler.program->code);
    compiler.program->curve_count = compiler.curves.list.count;
    compiler.program->effort = effort_of(&compiler.program->code);
    compiler.program->tile_lanes = choose_tile_lanes(compiler.program);
    return compiler.program;
}
