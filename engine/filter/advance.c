// Takes a filter's particles through one stage.
#include "engine/base/hash.h"
#include "engine/filter/stages.h"

#include <inttypes.h>

typedef struct {
    Cloud *cloud;
    const Stage *stage;
    bool reports;
} Advance;

bool run_block_of_stage(const Cloud *cloud, Worker *worker, size_t block, const double *inputs,
                        uint64_t round) {
    const Walk *walk = &cloud->walk;
    const Batch batch = {.key = cloud->script->job->seed,
                         .first = block * BLOCK,
                         .count = block_size(cloud, block),
                         .inputs = inputs,
                         .settings = walk->settings,
                         .address = walk_address(walk) +
                                    hash_pair(hash_mix(~(uint64_t)cloud->number), round)};
    if (worker_run(worker, walk_stage(walk)->program, 2 * walk->at.stage, batch))
        return true;
    error_add(&worker->error, "A particle of filter %zu failed so, after %" PRIu64 " steps.",
              cloud->number + 1, walk->at.steps);
    return false;
}

static bool sum_up_block(void *context, Worker *worker, size_t block) {
    const Advance *a = context;
    if (!weigh_block(a->cloud, worker, block, NULL))
        return false;
    if (a->reports)
        sum_block(a->cloud, worker, block);
    return true;
}

static void look_ahead(const Advance *a, Worker *worker, size_t block) {
    const Cloud *cloud = a->cloud;
    worker->ahead_count = worker->ahead_done = 0;
    if (block + 2 >= cloud->block_count)
        return;
    worker->ahead[worker->ahead_count++] = cloud->log_weights + (block + 1) * BLOCK;
    for (size_t k = 0; k < a->stage->reads.count && worker->ahead_count < MAX_AHEAD; k++)
        worker->ahead[worker->ahead_count++] = cloud->sources[k] + (block + 1) * BLOCK;
}

// A weight that all particles share goes to the likelihood alone. Among their own weights, a vast
// one would round the differences away.
static void set_common_weight_aside(Cloud *cloud, size_t block, double *logs) {
    if (!isfinite(logs[0]))
        return;
    if (block == 0)
        cloud->common_log = logs[0];
    memset(logs, 0, block_size(cloud, block) * sizeof *logs);
}

static bool advance_block(void *context, Worker *worker, size_t block) {
    const Advance *a = context;
    Cloud *cloud = a->cloud;
    const Stage *stage = a->stage;
    const size_t first = block * BLOCK;
    const size_t count = block_size(cloud, block);
    const double *inputs = stage->reads.count == 1 ? cloud->sources[0] + first : worker->inputs;
    for (size_t k = 0; inputs == worker->inputs && k < stage->reads.count; k++)
        copy_row(worker->inputs + k * ROW, cloud->sources[k] + first, count);
    look_ahead(a, worker, block);
    fetch_ahead(worker);
    fetch_ahead(worker);
    if (stage->program && !run_block_of_stage(cloud, worker, block, inputs, 0))
        return false;
    fetch_ahead(worker);
    for (size_t k = 0; k < stage->writes.count; k++)
        copy_row(cloud->columns[stage->writes.items[k]] + first, worker->outputs + k * ROW, count);
    if (!stage->weighs && !a->reports)
        return true;
    double *logs = stage->weighs ? worker->outputs + (stage->output_count - 1) * ROW : NULL;
    if (logs && stage->weighs_alike)
        set_common_weight_aside(cloud, block, logs);
    if (!weigh_block(cloud, worker, block, logs))
        return false;
    if (a->reports)
        sum_block(cloud, worker, block);
    return true;
}

// A column may be written over one that the stage reads, as each block is read first.
static bool move_particles(Advance *a, Gang gang) {
    Cloud *cloud = a->cloud;
    const Stage *stage = a->stage;
    for (size_t k = 0; k < stage->reads.count; k++)
        cloud->sources[k] = cloud->columns[stage->reads.items[k]];
    for (size_t k = 0; k < stage->frees.count; k++)
        cloud_release(cloud, stage->frees.items[k]);
    for (size_t k = 0; k < stage->writes.count; k++)
        cloud_hold(cloud, stage->writes.items[k]);
    cloud->common_log = 0;
    const bool moved = gang_run(gang, cloud->block_count, advance_block, a);
    cloud->weighing.banked += cloud->common_log;
    return moved;
}

// Resampling adds noise, and gains nothing until the particles draw again.
static bool calls_for_resampling(const Cloud *cloud, const Stage *stage) {
    const FilterRequest *request = cloud->script->request;
    return stage->draws && !cloud->weighing.equal &&
           cloud->weighing.size < request->resample_below * (double)cloud->particles;
}

static void note_size(Cloud *cloud, double size) {
    // A tiny filter has so few at any step.
    const double fewest = fmin(3, (double)cloud->particles / 20);
    if (size < fewest && cloud->record[RECORD_LOST_STEP] == 0)
        cloud->record[RECORD_LOST_STEP] = (double)cloud->walk.at.steps + 1;
    if (size >= cloud->record[RECORD_LEAST_SIZE])
        return;
    cloud->record[RECORD_LEAST_SIZE] = size;
    cloud->record[RECORD_LEAST_STEP] = (double)cloud->walk.at.steps + 1;
}

static bool run_stage(Cloud *cloud, Gang gang) {
    const Stage *stage = walk_stage(&cloud->walk);
    Advance a = {cloud, stage, stage->ends_model || walk_ends_step(&cloud->walk)};
    double size = INFINITY;
    // Weights count when they are used. Until then, a later one may even them out again.
    if (stage->draws)
        note_size(cloud, cloud->weighing.size);
    if (cloud->script->request->method == FILTER_REJECTION && stage->draws && stage->weighs) {
        if (!propose_until_accepted(cloud, gang, &size) ||
            !gang_run(gang, cloud->block_count, sum_up_block, &a))
            return false;
    } else {
        if (calls_for_resampling(cloud, stage))
            resample(cloud, gang);
        if (!move_particles(&a, gang))
            return false;
    }
    cloud->weighing.equal &= !stage->weighs;
    if ((stage->weighs || a.reports) && !total_weights(cloud, &cloud->weighing))
        return fail_for_zero_weight(cloud, gang.workers);
    note_size(cloud, a.reports ? fmin(size, cloud->weighing.size) : size);
    if (a.reports && !summarise(cloud, gang))
        return false;
    for (size_t k = stage->lasting; k < stage->writes.count; k++)
        cloud_release(cloud, stage->writes.items[k]);
    return true;
}

bool cloud_advance(Cloud *cloud, Gang gang) {
    return walk_begin_stage(&cloud->walk, gang.workers) && run_stage(cloud, gang) &&
           walk_end_stage(&cloud->walk, gang.workers);
}
