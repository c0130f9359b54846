// Finds and runs relays: see Leg in kernels/kernels.h.
#include "engine/tile/relay.h"

#include "engine/tile/state.h"

enum { MOST_LEGS = 32 };

#define AS_ENTRY(ID, name, operands) [OP_##ID] = RELAYED_##ID + 1,
static const uint8_t RELAYED_PLUS_ONE[OPERATION_COUNT] = {RELAYED_OPERATIONS(AS_ENTRY)};

static bool can_be_leg(const Instruction *instruction) {
    return instruction->kind == NODE_OPERATION && !instruction->shared &&
           instruction->when == RUN_ALWAYS && RELAYED_PLUS_ONE[instruction->operation] &&
           instruction->scalars != (1U << instruction->operand_count) - 1;
}

void relay_join(Code *code, unsigned place) {
    Instruction *last = &code->items[code->count - 1];
    Instruction *first = last - 1;
    while (first->is_relayed)
        first--;
    if (!can_be_leg(last) || !can_be_leg(first) || last - first == MOST_LEGS)
        return;
    last->is_relayed = true;
    last->baton = (uint8_t)place;
    first->legs = (uint8_t)(last - first + 1);
    first->baton = (uint8_t)__builtin_ctz(~(unsigned)first->scalars);
}

void run_relay(const Machine *machine, const Instruction *first, size_t lanes) {
    Leg legs[MOST_LEGS];
    for (size_t i = 0; i < first->legs; i++) {
        const Instruction *instruction = first + i;
        legs[i].relayed = (uint8_t)(RELAYED_PLUS_ONE[instruction->operation] - 1);
        legs[i].place = instruction->baton;
        legs[i].scalars = instruction->scalars;
        legs[i].in[0] = input(machine, instruction, 0).values;
        legs[i].in[1] = input(machine, instruction, 1).values; // one that is not there is slot 0
        legs[i].in[2] = input(machine, instruction, 2).values;
    }
    machine->kernels->relay(machine->slots[first[first->legs - 1].out], legs, first->legs, lanes);
}
