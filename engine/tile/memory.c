// Arrays with random indices. Their cells stay put when a loop packs its lanes.
#include "engine/tile/state.h"

static size_t home_of(const Machine *machine, const Lanes *lanes, size_t lane) {
    return lanes->intact ? lane : (size_t)(lanes->replications[lane] - machine->tile.first);
}

// A check reports a bad index; a lane that is masked off may hold any, and must do no harm.
static size_t element_of(double index, size_t size) {
    return index >= 1 && index <= (double)size ? (size_t)(int64_t)index - 1 : 0;
}

static double *cells_at(const Machine *machine, size_t first) {
    return machine->cells + first * machine->program->tile_lanes;
}

static void load(Machine *machine, const Instruction *instruction, const Lanes *lanes) {
    const Lanewise index = input(machine, instruction, 1);
    double *out = machine->slots[instruction->out];
    if (lanes->intact && !index.step) {
        const size_t element = element_of(*index.values, instruction->payload.number);
        copy_lanes(out, (Lanewise){cells_at(machine, instruction->in[0] + element), 1},
                   lanes->count);
        return;
    }
    for (size_t i = 0; i < lanes->count; i++) {
        const size_t element = element_of(lane_value(index, i), instruction->payload.number);
        out[i] = cells_at(machine, instruction->in[0] + element)[home_of(machine, lanes, i)];
    }
}

static void store(Machine *machine, const Instruction *instruction, const Lanes *lanes) {
    const Lanewise index = input(machine, instruction, 1);
    const Lanewise value = input(machine, instruction, 2);
    const Lanewise mask = input(machine, instruction, 3);
    const size_t size = instruction->payload.number;
    if (lanes->intact && !index.step && !mask.step && fabs(*mask.values) > 0) {
        copy_lanes(cells_at(machine, instruction->out + element_of(*index.values, size)), value,
                   lanes->count);
        return;
    }
    for (size_t i = 0; i < lanes->count; i++) {
        double *row = cells_at(machine, instruction->out + element_of(lane_value(index, i), size));
        if (fabs(lane_value(mask, i)) > 0)
            row[home_of(machine, lanes, i)] = lane_value(value, i);
    }
}

static void fill(Machine *machine, const Instruction *instruction, const Lanes *lanes) {
    static const double zero = 0;
    for (size_t k = 0; k < instruction->payload.number; k++) {
        double *row = cells_at(machine, instruction->out + k);
        const Lanewise from = instruction->kind == NODE_BLANK
                                  ? (Lanewise){&zero, 0}
                                  : (Lanewise){cells_at(machine, instruction->in[0] + k), 1};
        if (lanes->intact)
            copy_lanes(row, from, lanes->count);
        for (size_t i = 0; !lanes->intact && i < lanes->count; i++)
            row[home_of(machine, lanes, i)] = lane_value(from, home_of(machine, lanes, i));
    }
}

static void sort(Machine *machine, const Instruction *instruction, const Lanes *lanes) {
    for (size_t i = 0; i < lanes->count; i++) {
        const size_t home = home_of(machine, lanes, i);
        sort_cells(machine->sorting, cells_at(machine, instruction->out) + home,
                   cells_at(machine, instruction->in[1]) + home, instruction->payload.number,
                   machine->program->tile_lanes, (Window){instruction->in[2], instruction->in[3]});
    }
}

void run_memory(Machine *machine, const Instruction *instruction, const Lanes *lanes) {
    if (instruction->kind == NODE_LOAD)
        load(machine, instruction, lanes);
    else if (instruction->kind == NODE_STORE)
        store(machine, instruction, lanes);
    else if (instruction->kind == NODE_SORT)
        sort(machine, instruction, lanes);
    else
        fill(machine, instruction, lanes);
}
