#include "engine/tile/cost.h"

#include "kernels/kernels.h"

uint64_t effort_of(const Code *code) {
    uint64_t effort = 0;
    for (size_t i = 0; i < code->count; i++) {
        const Instruction *instruction = &code->items[i];
        const Operation operation = instruction->operation;
        if (instruction->kind == NODE_SORT)
            effort += 100 * instruction->payload.number;
        else if (instruction->kind != NODE_OPERATION)
            effort += instruction->kind == NODE_NORMAL ? 20
                      : instruction->kind < NODE_CHECK ? 8
                                                       : 1;
        else if ((int)operation >= FIRST_SPECIAL_OPERATION)
            effort += instruction->payload.number ? 40 : 2000;
        else if ((operation >= OP_LOG_DIVIDE && operation <= OP_INVERSE_NORMAL_ADD) ||
                 (operation >= OP_EXP && operation <= OP_INVERSE_NORMAL))
            effort += 12;
        else
            effort += operation == OP_DIVIDE || operation == OP_SQRT ? 6 : 1;
    }
    return effort;
}

// Wide tiles spread the cost of each call, and of a loop's last turns for a few lanes. Narrow ones
// keep the slots in cache.
size_t choose_tile_lanes(const Program *program) {
    enum {
        NEAR = 64 << 10,
        NEAR_WITH_LOOPS = 256 << 10,
        SECOND_CACHE = 768 << 10,
        MEMORY = 32 << 20
    };
    const size_t lane_bytes = sizeof(double) * (program->slot_count + program->cell_count);
    size_t lanes = program->loop_depth ? MAX_TILE_LANES : MAX_TILE_LANES / 2;
    while (lanes > 256 && lanes * lane_bytes > (program->loop_depth ? NEAR_WITH_LOOPS : NEAR))
        lanes /= 2;
    if (lanes * lane_bytes > SECOND_CACHE)
        lanes /= 2;
    while (lanes > LANE_GROUP && lanes * lane_bytes > MEMORY)
        lanes /= 2;
    return lanes;
}
