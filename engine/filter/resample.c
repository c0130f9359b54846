// Systematic resampling: evenly spaced points, with one random shift, pick the ancestors from the
// cumulated weights. Each block of ancestors knows its heirs' places from the sums before it.
#include "engine/filter/stages.h"

// Within a block, places are counted in whole numbers of this part of a particle.
enum { FRACTION_BITS = 32 };
static const double PARTS = (double)(UINT64_C(1) << (unsigned)FRACTION_BITS);

// The shares become places: the heirs of block b run from floor(shares[b]) to floor(shares[b + 1]).
static void place_blocks(Cloud *cloud, double shift) {
    const double particles = (double)cloud->particles;
    size_t last = cloud->block_count - 1;
    while (cloud->shares[last] == 0)
        last--;
    const double end = fmin(particles + shift, nextafter(particles + 1, 0));
    double place = shift;
    for (size_t b = 0; b <= cloud->block_count; b++) {
        const double heirs = cloud->shares[b] * particles;
        cloud->shares[b] = b > last ? end : fmin(place, end);
        place += heirs;
    }
}

typedef struct {
    const Cloud *cloud;
    const double *from; // a column, which goes to the spare one
} Inheritance;

// Each particle marks the place of its first heir. One without heirs is written over by the next.
// One column is handed down on the way.
static bool choose_ancestors(void *context, Worker *worker, size_t block) {
    const Inheritance *inheritance = context;
    const Cloud *cloud = inheritance->cloud;
    const double start = cloud->shares[block];
    const size_t first = (size_t)start;
    const size_t heirs = (size_t)cloud->shares[block + 1] - first;
    if (!heirs)
        return true;
    block_weights(cloud, worker, block);
    double *weights = worker->weights;
    size_t count = block_size(cloud, block);
    while (weights[count - 1] == 0)
        count--;
    const double scale = (cloud->shares[block + 1] - start) / cloud->blocks[block].sum * PARTS;
    uint32_t *ancestors = memset(cloud->ancestors + first, 0, heirs * sizeof *ancestors);
    uint64_t place = (uint64_t)((start - (double)first) * PARTS);
    const uint32_t base = (uint32_t)(block * BLOCK);
    const uint64_t end = (uint64_t)heirs << (unsigned)FRACTION_BITS;
    weights[count - 1] = 1.5 * (double)end / scale; // the last takes what rounding has left
#pragma GCC unroll 4
    for (uint32_t i = 0; place < end; i++) {
        ancestors[place >> (unsigned)FRACTION_BITS] = base + i;
        place += (uint64_t)(int64_t)(weights[i] * scale);
    }
    uint32_t latest = 0;
    const double *from = inheritance->from;
    double *to = cloud->spare + first;
#pragma GCC unroll 8
    for (size_t i = 0; i < heirs; i++) {
        ancestors[i] = latest = ancestors[i] > latest ? ancestors[i] : latest;
        to[i] = from[latest];
    }
    return true;
}

static bool inherit_block(void *context, Worker *worker, size_t block) {
    (void)worker;
    const Inheritance *inheritance = context;
    const Cloud *cloud = inheritance->cloud;
    const uint32_t *ancestors = cloud->ancestors + block * BLOCK;
    const double *from = inheritance->from;
    double *to = cloud->spare + block * BLOCK;
    const size_t count = block_size(cloud, block);
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++)
        to[i] = from[ancestors[i]];
    return true;
}

// The first column to be handed down goes by `first`.
static void hand_down(Cloud *cloud, Gang gang, BlockWork *first) {
    BlockWork *work = first;
    for (size_t k = 0; k < cloud->script->column_count; k++) {
        double *old = cloud->columns[k];
        if (!old)
            continue;
        gang_run(gang, cloud->block_count, work, &(Inheritance){cloud, old});
        cloud->columns[k] = cloud->spare;
        cloud->spare = old;
        work = inherit_block;
    }
    cloud->record[RECORD_RESAMPLINGS]++;
}

void inherit_columns(Cloud *cloud, Gang gang) {
    hand_down(cloud, gang, inherit_block);
}

void resample(Cloud *cloud, Gang gang) {
    Weighing *weighing = &cloud->weighing;
    Worker *worker = gang.workers;
    total_weights(cloud, weighing);
    worker->kernels->uniform_run(worker->spare, cloud_stream(cloud, "resampling", 0), 0, 1);
    place_blocks(cloud, worker->spare[0]);
    hand_down(cloud, gang, choose_ancestors);
    *weighing = (Weighing){weighing->banked + weighing->log_mean, 0, (double)cloud->particles, 1};
}
