// A machine's storage, and its way through a batch, tile by tile.
#include "engine/tile/ahead.h"
#include "engine/tile/state.h"

#include <stdlib.h>

static void *allocate_tiles(size_t count, size_t lanes) {
    const size_t bytes = (count + 1) * lanes * sizeof(double);
    void *tiles = aligned_alloc(TILE_ALIGNMENT, bytes);
    return tiles ? memset(tiles, 0, bytes) : NULL;
}

static bool allocate(Machine *machine) {
    const Program *program = machine->program;
    const size_t lanes = program->tile_lanes;
    // A cache line between slots keeps equal lanes from aliasing 4 KiB apart.
    const size_t pitch = lanes + TILE_ALIGNMENT / sizeof(double);
    machine->storage = allocate_tiles(program->slot_count, pitch);
    machine->cells = allocate_tiles(program->cell_count, lanes);
    machine->lookaheads = allocate_tiles(program->lookahead_count, AHEAD_TURNS);
    machine->slots = calloc(program->slot_count + 1, sizeof(double *));
    machine->levels = calloc(program->loop_depth + 1, sizeof(Lanes));
    machine->scalars = calloc(program->scalars.count + 1, sizeof(double));
    machine->sorting = calloc(2 * program->longest_sort + 1, sizeof(Keyed));
    const size_t curves = program->curve_count < CURVES_HELD ? program->curve_count : CURVES_HELD;
    machine->pieces = calloc(curves * CURVE_PIECES + 1, sizeof(Piece));
    if (!machine->storage || !machine->cells || !machine->slots || !machine->levels ||
        !machine->scalars || !machine->sorting || !machine->lookaheads || !machine->pieces)
        return false;
    for (size_t i = 0; i < program->scalars.count; i++)
        machine->scalars[i] = program->scalars.items[i];
    for (size_t i = 0; i < program->slot_count; i++)
        machine->slots[i] = machine->storage + i * pitch;
    for (Lanes *level = machine->levels; level <= machine->levels + program->loop_depth; level++) {
        level->replications = allocate_tiles(0, lanes);
        level->origins = calloc(lanes, sizeof(uint16_t));
        level->moved = calloc(lanes, sizeof(uint16_t));
        if (!level->replications || !level->origins || !level->moved)
            return false;
    }
    return true;
}

Machine *machine_create(const Program *program, const Kernels *kernels) {
    Machine *machine = calloc(1, sizeof *machine);
    if (!machine)
        return NULL;
    machine->program = program;
    machine->kernels = kernels;
    if (allocate(machine))
        return machine;
    machine_free(machine);
    return NULL;
}

void machine_free(Machine *machine) {
    if (!machine)
        return;
    for (unsigned depth = 0; machine->levels && depth <= machine->program->loop_depth; depth++) {
        free(machine->levels[depth].replications);
        free(machine->levels[depth].origins);
        free(machine->levels[depth].moved);
    }
    free_foreign(machine);
    free(machine->levels);
    free((void *)machine->slots);
    free(machine->scalars);
    free(machine->lookaheads);
    free(machine->pieces);
    free(machine->sorting);
    free(machine->cells);
    free(machine->storage);
    free(machine);
}

uint64_t machine_effort(const Machine *machine) {
    return machine->effort;
}

double machine_occupancy(const Machine *machine) {
    return (double)machine->busy_lanes / (double)(machine->busy_lanes + machine->idle_lanes);
}

void machine_listen(Machine *machine, RecordListener *listen, void *context) {
    machine->listen = listen;
    machine->context = context;
}

Outcome ask_watch(Machine *machine) {
    enum { EFFORT_BETWEEN = 1 << 20 }; // under a millisecond in a full tile
    const Watch *watch = &machine->tile.watch;
    if (!watch->says_halt || !watch->says_halt(watch->context)) {
        machine->next_watch = machine->effort + EFFORT_BETWEEN;
        return TILE_DONE;
    }
    machine->culprit = machine->tile.first;
    error_set(machine->error, STATUS_STOPPED, NOWHERE, "the batch was dropped");
    return TILE_FAILED;
}

static Outcome run_tile(Machine *machine, const Batch *tile) {
    Lanes *lanes = machine->levels;
    machine->tile = *tile;
    machine->tile_number++;
    lanes->count = tile->count;
    lanes->intact = true;
    lanes->address = tile->address;
    machine->effort += machine->program->effort * tile->count;
    if (heed_watch(machine) != TILE_DONE)
        return TILE_FAILED;
    if (machine->program->loop_depth || tile->first % LANE_GROUP)
        for (size_t i = 0; i < tile->count; i++)
            lanes->replications[i] = tile->first + i;
    return run_code(machine, &machine->program->code, lanes);
}

// An endless loop reaches its limit far sooner in one lane than in a whole tile.
static Outcome try_suspect_alone(Machine *machine, const Batch *tile) {
    Batch alone = *tile;
    alone.first = machine->culprit;
    alone.count = 1;
    alone.inputs = tile->inputs ? tile->inputs + (alone.first - tile->first) : NULL;
    if (run_tile(machine, &alone) == TILE_FAILED)
        return TILE_FAILED;
    machine->trusts_long_loops = true;
    return run_tile(machine, tile);
}

// A failure ends the whole tile, so the lanes before the culprit run again: one may fail later on.
static size_t finish_tile(Machine *machine, Batch tile) {
    while (tile.count) {
        Outcome outcome = run_tile(machine, &tile);
        if (outcome == TILE_SUSPECT)
            outcome = try_suspect_alone(machine, &tile);
        if (outcome == TILE_DONE)
            break;
        tile.count = (size_t)(machine->culprit - tile.first);
    }
    return tile.count;
}

size_t machine_run(Machine *machine, const Batch *batch, Error *error) {
    const size_t width = machine->program->tile_lanes;
    machine->error = error;
    for (size_t done = 0; done < batch->count; done += width) {
        Batch tile = *batch;
        tile.first += done;
        tile.count = batch->count - done < width ? batch->count - done : width;
        tile.outputs += done;
        tile.inputs = tile.inputs ? tile.inputs + done : NULL;
        const size_t finished = finish_tile(machine, tile);
        if (finished < tile.count)
            return done + finished;
    }
    return batch->count;
}
