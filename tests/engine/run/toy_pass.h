// A pass whose outputs come from a hash of the replication, with faults planted where a test asks.
#pragma once

#include "engine/run/pass.h"
#include "engine/run/stop.h"
#include "engine/statistics/moments.h"
#include "tests/engine/statistics/samples.h"

#include <stdatomic.h>
#include <stdlib.h>

typedef struct {
    // Replications, counted from 1; 0 for never.
    uint64_t nan_at, fails_from, stops_from;
    _Atomic uint64_t blocks_run;

    MomentReducer moments;
    Pass pass;
    Forest sums;
    Failure failure;
    uint64_t marks_seen; // a hash of the sums at every mark
} Toy;

static inline void *toy_create(const Simulator *simulator) {
    return (void *)simulator->model;
}

static inline void toy_destroy(void *machine) {
    (void)machine;
}

static inline size_t toy_simulate(void *machine, const Batch *batch, Error *error) {
    Toy *toy = machine;
    toy->blocks_run += batch->first % BLOCK_SIZE == 0;
    for (size_t i = 0; i < batch->count; i++) {
        const uint64_t number = batch->first + i + 1;
        if (toy->fails_from && number >= toy->fails_from) {
            error_set(error, STATUS_FAILED, NOWHERE, "broke at %llu", (unsigned long long)number);
            return i;
        }
        const double u = sample_uniform(batch->key, number);
        batch->outputs[i] = u;
        batch->outputs[batch->stride + i] = number == toy->nan_at ? NAN : 1 / u;
    }
    return batch->count;
}

static inline uint64_t toy_hash(const Forest *sums) {
    uint64_t hash = 0;
    for (size_t i = 0; i < sums->count * forest_node_size(sums); i++)
        hash = hash * 1099511628211U + sums->nodes[i];
    return hash;
}

static inline bool toy_at_mark(void *context, const Forest *sums) {
    Toy *toy = context;
    toy->marks_seen = toy->marks_seen * 31 + toy_hash(sums);
    return !toy->stops_from || forest_end(sums, 0) < toy->stops_from;
}

// Prepares a toy whose faults are already set. Free it with forest_free(&toy->sums).
static inline void toy_prepare(Toy *toy, uint64_t replications) {
    static const Column COLUMNS[] = {{.label = "u"}, {.label = "inverse"}};
    static const ColumnPair PAIR = {0, 1};
    static const Job JOB = {.stop.abs_error = 1};
    static const Plan PLAN = {.job = &JOB};
    const Kernels *kernels = kernels_find("auto");
    toy->moments = moments_reducer(kernels, COLUMNS, 2, &PAIR, 1);
    toy->sums = (Forest){.reducer = &toy->moments.reducer};
    toy->pass = (Pass){.simulator = {toy, kernels, 2, toy_create, toy_simulate, toy_destroy},
                       .key = 7,
                       .end = replications,
                       .marks = stop_marks(&PLAN),
                       .at_mark = toy_at_mark,
                       .context = toy};
}

// A NULL executor runs it in this process alone.
static inline bool toy_run(Toy *toy, Executor *executor, int threads) {
    SoloExecutor solo;
    const Team team = {executor ? executor : executor_solo(&solo), threads, NULL};
    return pass_run(&toy->pass, &team, &toy->sums, &toy->failure);
}

// Whether a toy, which has run, agrees in every bit with a new one on one thread.
static inline bool toy_equals_serial_run(const Toy *toy) {
    Toy serial = {.stops_from = toy->stops_from};
    toy_prepare(&serial, toy->pass.end);
    const bool same = toy_run(&serial, NULL, 1) && toy_hash(&serial.sums) == toy_hash(&toy->sums) &&
                      serial.marks_seen == toy->marks_seen;
    forest_free(&serial.sums);
    return same;
}
