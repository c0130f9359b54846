// Asks the batch's source which row each replication has at a position of a resample.
#include "engine/tile/state.h"

static void ask(const Machine *machine, size_t which, double position, uint64_t first, size_t count,
                double *out) {
    const RowSource *source = &machine->tile.rows;
    source->find(source->context, &(RowQuery){which, position, first, count}, out);
}

static uint64_t group_of(uint64_t replication) {
    return replication - replication % LANE_GROUP;
}

void run_row(Machine *machine, const Instruction *instruction, const Lanes *lanes) {
    const Batch *tile = &machine->tile;
    const size_t which = instruction->payload.number;
    const Lanewise position = input(machine, instruction, 0);
    double *out = machine->slots[instruction->out];
    const bool together = tile->first % LANE_GROUP == 0 && !position.step;
    if (together && lanes->intact) {
        ask(machine, which, *position.values, tile->first, lanes->count, out);
        return;
    }
    _Alignas(TILE_ALIGNMENT) double rows[MAX_TILE_LANES];
    if (together)
        ask(machine, which, *position.values, tile->first, tile->count, rows);
    for (size_t i = 0; i < lanes->count; i++) {
        const uint64_t replication = lanes->intact ? tile->first + i : lanes->replications[i];
        const uint64_t first = together ? tile->first : group_of(replication);
        if (!together)
            ask(machine, which, lane_value(position, i), first, replication - first + 1, rows);
        out[i] = rows[replication - first];
    }
}
