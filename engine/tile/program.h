// A graph, ordered and given storage: what a machine runs over one tile of replications.
#pragma once

#include "engine/graph/graph.h"

#define NO_SLOT UINT32_MAX

// A slot holds a number for each lane. An array in memory is a run of slots, called cells, which
// are counted apart. A scalar serves all lanes: it is a constant, or a value that they share.
typedef struct {
    uint32_t index; // of a slot, a first cell or a scalar
    bool scalar;
} Operand;

// Places in an array, from 0. The last two inputs of a NODE_SORT are those that are ever read.
typedef struct {
    uint32_t first, end;
} Window;

typedef enum { RUN_ALWAYS, RUN_IF_TRUE, RUN_IF_FALSE } RunWhen;

// Does what the node of this kind stands for. A NODE_IMPORT is a copy.
typedef struct {
    uint8_t kind, operation;
    uint8_t scalars; // bit k says that in[k] is a scalar
    uint8_t operand_count;
    bool shared;     // `out` is a scalar
    uint8_t when;    // a RunWhen, about the scalar `guard`
    uint8_t legs;    // of the relay that starts here, or 0
    bool is_relayed; // it is a later leg
    uint8_t baton;   // the operand that a leg is handed
    uint32_t guard;
    uint32_t out;
    uint32_t in[MAX_OPERANDS];
    // As in the node, but a LoopCode for a loop, the cells for a copy, and for an operation the
    // number of its Curve or 0.
    Payload payload;
} Instruction;

typedef LIST(Instruction) Code;

static inline void set_operand(Instruction *instruction, unsigned k, Operand operand) {
    instruction->in[k] = operand.index;
    instruction->scalars |= (uint8_t)((unsigned)operand.scalar << k);
}

typedef struct {
    uint32_t lookahead, scalar;
} Handover;

// See ahead.h. A lookahead holds a number for each of the next turns, and takes the place of a slot
// in this code. The loop's first one has its counter.
typedef struct {
    Code code;
    LIST(Handover) handovers;
    size_t start; // among the program's lookaheads
    double first; // the counter at the first turn
    size_t turns;
} Ahead;

// A slot of a loop's own, whose lanes are packed as others leave.
typedef struct {
    Operand initial;
    uint32_t slot;
    uint32_t next;   // swapped with `slot` after each turn, or NO_SLOT
    uint32_t result; // or NO_SLOT
    uint32_t total;  // of the finished blocks of a long sum, or NO_SLOT
} LoopSlot;

// The same for a variable that all lanes share. These are scalars, and `current` is the result too.
typedef struct {
    uint32_t initial, current, next, total;
} LoopScalar;

typedef struct {
    Turns turns;
    Operand entry, again;
    LIST(LoopSlot) slots;
    LIST(LoopScalar) scalars;
    Ahead ahead;
    Code body;
    const Instruction *nan_check; // of `again`, taken off the end of the body; or NULL
    uint64_t effort;              // of one lane's turn, inner loops aside
} LoopCode;

typedef struct Program {
    Code code;
    LIST(double) scalars; // as they are at the start
    size_t slot_count, cell_count, lookahead_count, curve_count;
    size_t longest_sort;
    size_t instruction_count; // loops' bodies included
    uint64_t effort;          // of one lane, loops aside
    unsigned loop_depth;
    size_t tile_lanes;
} Program;

typedef enum {
    ORDER_FOR_SPEED, // keeps few values live
    ORDER_AS_WRITTEN,
} Ordering;

// Nothing may be added to the graph afterwards. The program lives in the graph's arena.
const Program *program_compile(Graph *graph, Ordering ordering);
