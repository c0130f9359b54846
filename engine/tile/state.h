// The inside of a machine, shared by the files that run its instructions.
#pragma once

#include "engine/tile/machine.h"
#include "engine/tile/program.h"
#include "kernels/special/curve.h"

enum { MASK_WORDS = MAX_TILE_LANES / 64 };
enum { CURVES_HELD = 2048 }; // more take turns, which costs time and changes no bit

// The replications that are still in a loop, packed into its first lanes.
typedef struct {
    size_t count;
    uint64_t *replications;
    uint16_t *origins; // each lane's place in the enclosing loop
    uint64_t address;  // what the turns so far add to each draw's
    uint16_t *moved;   // the lanes that took the places of leavers, perhaps repeated or gone
    size_t moved_count;
    bool entered_intact;
    bool intact; // lane i is still lane i of the tile
} Lanes;

typedef enum {
    TILE_DONE,
    TILE_FAILED,  // at the machine's culprit
    TILE_SUSPECT, // the culprit is in a loop that may never end
} Outcome;

typedef struct {
    uint64_t key;
    double value;
} Keyed;

struct Machine {
    const Program *program;
    const Kernels *kernels;
    double *storage;
    double **slots;
    double *scalars;
    double *lookaheads;
    Piece *pieces;
    Keyed *sorting; // room for two of the longest sort
    double *cells; // element k of an array lies at (first cell + k) * tile lanes + lane of the tile
    Lanes *levels; // by depth of loop
    RecordListener *listen;
    void *context;
    bool trusts_long_loops;
    uint64_t effort;
    uint64_t busy_lanes, idle_lanes; // over all turns of loops
    uint64_t next_watch;             // the effort at which the batch's watch is asked again
    struct buffon_stream *stream;    // these two are made when a compiled simulator first runs
    struct ForeignAnswer *answers;
    // Of the tile that is running:
    uint64_t tile_number; // from 1
    Batch tile;
    uint64_t culprit;
    Error *error;
};

// A slot's lanes, or a scalar that serves them all.
typedef struct {
    const double *values;
    size_t step; // 0 for a scalar
} Lanewise;

static inline Lanewise lanewise(const Machine *machine, Operand operand) {
    return operand.scalar ? (Lanewise){&machine->scalars[operand.index], 0}
                          : (Lanewise){machine->slots[operand.index], 1};
}

static inline Lanewise input(const Machine *machine, const Instruction *instruction, unsigned k) {
    return lanewise(machine, (Operand){instruction->in[k], (instruction->scalars >> k) & 1U});
}

static inline double lane_value(Lanewise from, size_t lane) {
    return from.values[lane * from.step];
}

void copy_lanes(double *out, Lanewise from, size_t count);

// One bit for each lane.
typedef struct {
    uint64_t truths[MASK_WORDS], nans[MASK_WORDS];
    size_t words;
} Verdicts;

void classify_lanes(const Machine *machine, Lanewise condition, size_t count, Verdicts *verdicts);

// The bits of a word that stand for one of `count` lanes.
static inline uint64_t lanes_in_word(size_t count, size_t word) {
    return count - 64 * word >= 64 ? UINT64_MAX : (UINT64_C(1) << (count - 64 * word)) - 1;
}

Outcome ask_watch(Machine *machine);

// TILE_FAILED, at the tile's first lane, if the batch is to be dropped.
static inline Outcome heed_watch(Machine *machine) {
    return machine->effort < machine->next_watch ? TILE_DONE : ask_watch(machine);
}

Outcome run_check(Machine *machine, const Instruction *instruction, const Lanes *lanes);
Outcome run_code(Machine *machine, const Code *code, Lanes *lanes);
void run_relay(const Machine *machine, const Instruction *first, size_t lanes);
Outcome run_foreign(Machine *machine, const Instruction *instruction);
void free_foreign(Machine *machine);
Outcome run_loop(Machine *machine, const LoopCode *loop, Lanes *outer);
void run_row(Machine *machine, const Instruction *instruction, const Lanes *lanes);
void sort_cells(Keyed *scratch, double *values, const double *keys, size_t count, size_t stride,
                Window wanted);
void run_memory(Machine *machine, const Instruction *instruction, const Lanes *lanes);
