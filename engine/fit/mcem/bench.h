// What a thread needs to run a group of chains.
#pragma once

#include "engine/fit/families/tiles.h"
#include "engine/fit/mcem/chains.h"
#include "engine/run/tasks.h"

struct Bench {
    const LatentModel *model;
    RowSpan lanes; // one row of chains
    Machine *start, *cliques, *score;
    double *values, *proposals, *scales; // the first two have a row for each number
    double *current, *fresh;             // a row for each clique
    double *scores, *totals;             // the score's outputs, and their sums over sweeps
    double *spare;                       // SPARE_ROWS rows
    double *point, *slopes;              // for differences; three gradients
    const Task *task;
    Batch batch; // with the group's key and chains
    bool failed; // a machine has, or was halted, and the task's error is set
};

enum { SPARE_ROWS = 3 };

static inline double *row_of(double *rows, size_t row) {
    return rows + row * GROUP_CHAINS;
}

void bench_run(Bench *bench, Machine *machine, const double *point, const double *inputs,
               double *outputs);

// Helps chains out of states that the data rule out, as a first draw may be, and renews `current`.
// False if there were none.
bool bench_rescue(Bench *bench, const double *point, uint64_t scan);

// A Metropolis step for every number in every chain, where `current` holds the cliques at the
// point. Step sizes adapt at this gain, which is 0 once the sweeps count.
void bench_scan(Bench *bench, const double *point, uint64_t scan, double gain);
