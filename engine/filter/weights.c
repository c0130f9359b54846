// The weights of a filter's particles, kept as logarithms and summed block by block.
#include "engine/filter/stages.h"
#include "kernels/scalar_math.h"

#include <inttypes.h>

static const double LARGEST_LOG = 0x1p48; // beyond it, rounding changes a weight by 3% or more

bool find_top(const Cloud *cloud, Worker *worker, double *logs, const double *before, size_t count,
              BlockWeights *sums) {
    fetch_ahead(worker);
    const Extent extent = worker->kernels->extent(logs, count);
    sums->top = extent.max;
    sums->has_zeros = !extent.finite;
    if (extent.finite)
        return true;
    sums->top = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        if (!(logs[i] < INFINITY) && before && before[i] == -INFINITY)
            logs[i] = -INFINITY;
        if (!(logs[i] < INFINITY))
            return error_set(&worker->error, STATUS_FAILED, walk_stage(&cloud->walk)->place,
                             "at step %" PRIu64 ", this gives a particle a weight that is %s",
                             cloud->walk.at.steps + 1, isnan(logs[i]) ? "NaN" : "infinite");
        sums->top = logs[i] > sums->top ? logs[i] : sums->top;
    }
    return true;
}

void scale_weights(Worker *worker, const double *logs, double top, size_t count) {
    fetch_ahead(worker);
    fetch_ahead(worker);
    const double shift = top > -INFINITY ? -top : 0;
    worker->kernels->operation[OP_EXP_ADD](worker->weights, (const double *[]){logs, &shift}, 2,
                                           count);
}

void sum_weights(const Worker *worker, size_t count, BlockWeights *sums) {
    double powers[4];
    worker->kernels->sum_powers((Deviations){worker->weights, 1, 0}, count, powers);
    sums->sum = powers[0];
    sums->squares = powers[1];
}

void block_weights(const Cloud *cloud, Worker *worker, size_t block) {
    const size_t count = block_size(cloud, block);
    if (!cloud->weighing.equal)
        scale_weights(worker, cloud->log_weights + block * BLOCK, cloud->blocks[block].top, count);
    for (size_t i = 0; cloud->weighing.equal && i < count; i++)
        worker->weights[i] = 1;
}

// The sum is made in place, unless a particle's old weight must still be known to have been zero.
static bool multiply_weights(Cloud *cloud, Worker *worker, size_t block, double *logs,
                             BlockWeights *sums) {
    const size_t count = block_size(cloud, block);
    double *kept = cloud->log_weights + block * BLOCK;
    const bool equal = cloud->weighing.equal;
    double *sum = equal || sums->has_zeros ? logs : kept;
    if (!equal)
        worker->kernels->operation[OP_ADD](sum, (const double *[]){logs, kept}, 0, count);
    if (!find_top(cloud, worker, sum, equal || sum == kept ? NULL : kept, count, sums))
        return false;
    if (sum != kept)
        copy_row(kept, sum, count);
    return true;
}

bool weigh_block(Cloud *cloud, Worker *worker, size_t block, double *logs) {
    const size_t count = block_size(cloud, block);
    double *kept = cloud->log_weights + block * BLOCK;
    BlockWeights *sums = &cloud->blocks[block];
    if (logs ? !multiply_weights(cloud, worker, block, logs, sums)
             : !cloud->weighing.equal && !find_top(cloud, worker, kept, NULL, count, sums))
        return false;
    if (logs) {
        scale_weights(worker, kept, sums->top, count);
    } else {
        *sums = cloud->weighing.equal ? (BlockWeights){0} : *sums;
        block_weights(cloud, worker, block);
    }
    fetch_ahead(worker);
    sum_weights(worker, count, sums);
    fetch_ahead(worker);
    return true;
}

bool total_weights(Cloud *cloud, Weighing *weighing) {
    const BlockWeights *blocks = cloud->blocks;
    double top = -INFINITY;
    for (size_t b = 0; b < cloud->block_count; b++)
        top = fmax(top, blocks[b].top);
    if (top == -INFINITY)
        return false;
    double sum = 0;
    double squares = 0;
    for (size_t b = 0; b < cloud->block_count; b++) {
        const double scale = scalar_exp(blocks[b].top - top);
        sum += cloud->shares[b] = scale * blocks[b].sum;
        squares += scale * scale * blocks[b].squares;
    }
    for (size_t b = 0; b < cloud->block_count; b++)
        cloud->shares[b] /= sum;
    weighing->log_mean = top + scalar_log(sum / (double)cloud->particles);
    weighing->size = sum * sum / squares;
    if (fabs(top) > LARGEST_LOG && cloud->record[RECORD_ROUNDED_STEP] == 0)
        cloud->record[RECORD_ROUNDED_STEP] = (double)cloud->walk.at.steps + 1;
    return true;
}

bool fail_for_zero_weight(const Cloud *cloud, Worker *worker) {
    return error_set(&worker->error, STATUS_FAILED, walk_stage(&cloud->walk)->place,
                     "the total weight is zero at step %" PRIu64
                     ": none of the %zu particles of filter %zu could have given this observation; "
                     "check the data there, give the law heavier tails, or use more particles",
                     cloud->walk.at.steps + 1, cloud->particles, cloud->number + 1);
}
