// A thread's machines and scratch, for one block of particles at a time.
#pragma once

#include "engine/filter/script.h"

// Sums over particles go block by block, so this size is part of every result.
enum { BLOCK = 512, ROW = BLOCK + TILE_ALIGNMENT / sizeof(double) };

enum { KEPT_MACHINES = 32 };

typedef struct {
    const Kernels *kernels;
    Watch watch;
    const Program *programs[KEPT_MACHINES];
    Machine *machines[KEPT_MACHINES];
    double *inputs, *outputs; // in rows
    double *weights, *spare;  // a row each
    size_t failed_block;
    Error error;
} Worker;

// False if memory runs out. Call worker_close either way.
bool worker_open(Worker *worker, const Script *script, const Kernels *kernels);
void worker_close(Worker *worker);

// Runs the batch from its inputs to its outputs. `number` tells programs apart. False, with the
// worker's error set, if it fails.
bool worker_run(Worker *worker, const Program *program, size_t number, Batch batch);

// Aligned and padded like a tile, but not cleared; NULL if memory runs out.
double *allocate_numbers(size_t count);

// The threads that share a filter.
typedef struct {
    Worker *workers;
    int count;
} Gang;

typedef bool BlockWork(void *context, Worker *worker, size_t block);

// False if some block fails. The first worker then has the error of the first such block.
bool gang_run(Gang gang, size_t block_count, BlockWork *work, void *context);
