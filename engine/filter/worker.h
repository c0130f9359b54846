// A thread's machines and scratch, for one block of particles at a time.
#pragma once

#include "engine/filter/script.h"

// Sums over particles go block by block, so this size is part of every result.
enum { BLOCK = 512, ROW = BLOCK + TILE_ALIGNMENT / sizeof(double) };

enum { KEPT_MACHINES = 32, MAX_AHEAD = 4 };

typedef struct {
    const Kernels *kernels;
    Watch watch;
    const Program *programs[KEPT_MACHINES];
    Machine *machines[KEPT_MACHINES];
    double *inputs, *outputs;       // in rows
    double *weights, *spare;        // a row each
    const double *ahead[MAX_AHEAD]; // rows that will soon be read
    size_t ahead_count, ahead_done;
    size_t failed_block;
    Error error;
} Worker;

// False if memory runs out. Call worker_close either way.
bool worker_open(Worker *worker, const Script *script, const Kernels *kernels);
void worker_close(Worker *worker);

// Runs the batch into its own outputs. `number` tells programs apart. False, with the
// worker's error set, if it fails.
bool worker_run(Worker *worker, const Program *program, size_t number, Batch batch);

// Aligned and padded like a tile, but not cleared; NULL if memory runs out.
double *allocate_numbers(size_t count);

// Where a compiler knows the size of a block, it inlines a copy that is slower than the library's.
void copy_row(double *to, const double *from, size_t count);

// Fetches one more piece of each row ahead. Called between kernels, it keeps the memory busy while
// they run; all at once, the fetches would only wait for each other.
static inline void fetch_ahead(Worker *worker) {
    enum { PIECE = BLOCK / 8, LINE = TILE_ALIGNMENT / sizeof(double) };
    for (size_t k = 0; k < worker->ahead_count && worker->ahead_done < BLOCK; k++)
        for (size_t i = 0; i < PIECE; i += LINE)
            __builtin_prefetch(worker->ahead[k] + worker->ahead_done + i, 0, 2);
    worker->ahead_done += PIECE;
}

// The threads that share a filter.
typedef struct {
    Worker *workers;
    int count;
} Gang;

typedef bool BlockWork(void *context, Worker *worker, size_t block);

// False if some block fails. The first worker then has the error of the first such block.
bool gang_run(Gang gang, size_t block_count, BlockWork *work, void *context);
