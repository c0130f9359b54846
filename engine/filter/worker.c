#define _DEFAULT_SOURCE // NOLINT: for madvise
#include "engine/filter/worker.h"

#include <omp.h>
#include <stdlib.h>
#include <sys/mman.h>

double *allocate_numbers(size_t count) {
    enum { HUGE_PAGE = 2 << 20 };
    const size_t unit =
        count * sizeof(double) < HUGE_PAGE ? LANE_GROUP * sizeof(double) : HUGE_PAGE;
    const size_t bytes = (count * sizeof(double) / unit + 1) * unit;
    double *numbers = aligned_alloc(unit, bytes);
#ifdef MADV_HUGEPAGE
    if (numbers && unit == HUGE_PAGE) // small pages would stop the prefetcher at every block
        madvise(numbers, bytes, MADV_HUGEPAGE);
#endif
    return numbers;
}

void copy_row(double *to, const double *from, size_t count) {
    memcpy(to, from, count * sizeof *to);
}

bool worker_open(Worker *worker, const Script *script, const Kernels *kernels) {
    const size_t rows = script->most_reads + script->most_outputs + 2;
    *worker = (Worker){.kernels = kernels, .inputs = allocate_numbers(rows * ROW)};
    if (!worker->inputs)
        return false;
    memset(worker->inputs, 0, rows * ROW * sizeof(double));
    worker->outputs = worker->inputs + script->most_reads * ROW;
    worker->weights = worker->outputs + script->most_outputs * ROW;
    worker->spare = worker->weights + ROW;
    return true;
}

void worker_close(Worker *worker) {
    for (size_t i = 0; i < KEPT_MACHINES; i++)
        machine_free(worker->machines[i]);
    free(worker->inputs);
}

// The stages of a loop keep their machines. Those that run once take turns in the same places.
static Machine *machine_for(Worker *worker, const Program *program, size_t number) {
    const size_t at = number % KEPT_MACHINES;
    if (worker->programs[at] != program || !worker->machines[at]) {
        machine_free(worker->machines[at]);
        worker->machines[at] = machine_create(program, worker->kernels);
        worker->programs[at] = program;
    }
    return worker->machines[at];
}

bool worker_run(Worker *worker, const Program *program, size_t number, Batch batch) {
    Machine *machine = machine_for(worker, program, number);
    if (!machine)
        return error_set(&worker->error, STATUS_FAILED, NOWHERE, "out of memory");
    batch.outputs = worker->outputs;
    batch.stride = ROW;
    batch.watch = worker->watch;
    return machine_run(machine, &batch, &worker->error) == batch.count;
}

static void run_share(Worker *worker, size_t first, size_t end, BlockWork *work, void *context) {
    for (size_t block = first; block < end && worker->failed_block == SIZE_MAX; block++)
        if (!work(context, worker, block))
            worker->failed_block = block;
}

// Each thread keeps to the same particles, which so stay in its cache.
static void run_shares(Gang gang, size_t block_count, BlockWork *work, void *context) {
#pragma omp parallel num_threads(gang.count)
    {
        const size_t own = (size_t)omp_get_thread_num();
        const size_t all = (size_t)omp_get_num_threads();
        run_share(&gang.workers[own], block_count * own / all, block_count * (own + 1) / all, work,
                  context);
    }
}

bool gang_run(Gang gang, size_t block_count, BlockWork *work, void *context) {
    for (int i = 0; i < gang.count; i++)
        gang.workers[i].failed_block = SIZE_MAX;
    if (gang.count == 1)
        run_share(gang.workers, 0, block_count, work, context);
    else
        run_shares(gang, block_count, work, context);
    for (int i = 0; i < gang.count; i++) {
        if (gang.workers[i].failed_block == SIZE_MAX)
            continue;
        if (i)
            gang.workers[0].error = gang.workers[i].error;
        return false;
    }
    return true;
}
