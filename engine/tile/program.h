// A graph, ordered and given storage: what a machine runs over one tile of replications.
#pragma once

#include "engine/graph/graph.h"

#define NO_SLOT UINT32_MAX

// A slot holds a number for each lane. An array in memory is a run of slots, called cells, which
// are counted apart.
typedef struct {
    uint32_t index; // of a slot, a first cell or a constant
    bool constant;
} Operand;

// Does what the node of this kind stands for. A NODE_IMPORT is a copy.
typedef struct {
    uint8_t kind, operation;
    uint8_t scalars; // bit k says that in[k] is a constant
    uint8_t operand_count;
    uint32_t out;
    uint32_t in[MAX_OPERANDS];
    Payload payload; // as in the node, but a LoopCode for a loop, and the cells for a copy
} Instruction;

typedef LIST(Instruction) Code;

// A slot of a loop's own, whose lanes are packed as others leave.
typedef struct {
    Operand initial;
    uint32_t slot;
    uint32_t next;   // swapped with `slot` after each turn, or NO_SLOT
    uint32_t result; // or NO_SLOT
} LoopSlot;

typedef struct {
    Turns turns;
    Operand entry, again;
    LIST(LoopSlot) slots;
    Code body;
    uint64_t effort; // of one lane's turn, inner loops aside
} LoopCode;

typedef struct Program {
    Code code;
    LIST(double) constants;
    size_t slot_count, cell_count;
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
