#include "engine/fit/families/passes.h"

#include "engine/run/tasks.h"

#include <string.h>

enum { MOST_RESULTS = 1 << 22 };         // doubles, from one batch of tasks
static const double WORTH_SHARING = 1e6; // operations; each rank does less than this by itself

typedef struct {
    const Passes *passes;
    const Summation *summation;
    size_t blocks; // at one point
    size_t first;  // of the batch, among all pairs of a point and a block
} Share;

double *passes_scratch(Passes *passes, size_t size) {
    Arena *arena = &passes->proceeding->arena;
    if (size > passes->scratch_size || !passes->scratch) {
        const size_t threads = (size_t)passes->proceeding->team->threads;
        passes->scratch = NEW(arena, double *, threads);
        passes->scratch_size = size;
        for (size_t i = 0; i < threads; i++)
            passes->scratch[i] = new_column(arena, size);
    }
    return passes->scratch[0];
}

static bool sum_block(void *context, const Task *task) {
    const Share *share = context;
    const Family *family = share->summation->family;
    const size_t number = share->first + task->number;
    const size_t first = number % share->blocks * family->block_rows;
    const size_t left = family->rows - first;
    const RowSpan rows = {share->passes->proceeding->options->kernels, first,
                          left < family->block_rows ? left : family->block_rows};
    share->summation->summand((Visit){family, share->summation->points[number / share->blocks],
                                      rows, share->passes->scratch[task->thread]},
                              task->result);
    return true;
}

static void run_batch(Passes *passes, Share *share, size_t count) {
    const Summation *summation = share->summation;
    const size_t size = summation->size;
    if (count * size > passes->result_count) {
        passes->result_count = count * size;
        passes->results = NEW(&passes->proceeding->arena, double, count *size);
    }
    if (summation->family->cost * (double)summation->count < WORTH_SHARING) {
        memset(passes->results, 0, count * size * sizeof(double));
        for (size_t i = 0; i < count; i++)
            sum_block(share, &(Task){.number = i, .result = passes->results + i * size});
        return;
    }
    Error error;
    const Tasks tasks = {count, size * sizeof(double), sum_block, share};
    if (!tasks_run(passes->proceeding->team, &tasks, passes->results, &error))
        proceeding_abandon(passes->proceeding, &error);
}

void passes_sum(Passes *passes, const Summation *summation, double *totals) {
    const Family *family = summation->family;
    const size_t size = summation->size;
    const size_t batch = size < MOST_RESULTS ? MOST_RESULTS / size : 1;
    Share share = {passes, summation, (family->rows - 1) / family->block_rows + 1, 0};
    const size_t end = share.blocks * summation->count;
    passes_scratch(passes, family->scratch + summation->scratch);
    memset(totals, 0, summation->count * size * sizeof *totals);
    for (; share.first < end; share.first += batch) {
        const size_t count = end - share.first < batch ? end - share.first : batch;
        run_batch(passes, &share, count);
        for (size_t task = 0; task < count; task++) {
            double *total = totals + (share.first + task) / share.blocks * size;
            for (size_t i = 0; i < size; i++)
                total[i] += passes->results[task * size + i];
        }
    }
}

void passes_expect(Passes *passes, const Family *family, const double *const *points, size_t count,
                   double *sums) {
    const Summation summation = {family, family->rules->expect, family->sum_count + 1, 0, points,
                                 count};
    passes_sum(passes, &summation, sums);
}
