// The rejection variant: pick an ancestor, move it, and keep it with a chance of its weight over a
// bound, until there are enough.
//
// The bound comes from a round of proposals that is thrown away, so one may pass it. That one is
// kept with the excess as its weight, and so no bound is wrong. Going on to one acceptance more
// than is needed makes N / (proposals - 1) an unbiased estimate of the chance of acceptance.
#include "engine/filter/stages.h"
#include "kernels/scalar_math.h"

#include <inttypes.h>

// The bound is at most so many mean weights, which is about the number of rounds.
enum { HIGHEST_BOUND = 50, MAX_TRIAL_ROUNDS = 50, MAX_ROUNDS = 20000 };

typedef struct {
    Cloud *cloud;
    const Stage *stage;
    uint64_t round;
    bool trial;
    double log_bound;
    // Columns of scratch: of this round's proposals, and of those kept.
    double *proposed, *kept; // the stage's writes, and then the log weights
    double *picks;           // each proposal's ancestor, or -1 if it is rejected
    size_t accepted;
} Proposals;

static void pick_ancestors(const Proposals *p, Worker *worker, size_t block) {
    const Cloud *cloud = p->cloud;
    const size_t count = block_size(cloud, block);
    double *picks = p->picks + block * BLOCK;
    worker->kernels->uniform_run(picks, cloud_stream(cloud, "ancestor", p->round), block * BLOCK,
                                 count);
    for (size_t i = 0; i < count; i++) {
        const size_t ancestor = (size_t)(int64_t)(picks[i] * (double)cloud->particles);
        picks[i] = (double)(int64_t)ancestor;
        worker->spare[i] = cloud->weighing.equal ? 0 : cloud->log_weights[ancestor];
        for (size_t k = 0; k < p->stage->reads.count; k++)
            worker->inputs[k * ROW + i] = cloud->columns[p->stage->reads.items[k]][ancestor];
    }
}

static void judge(const Proposals *p, Worker *worker, size_t block, const double *logs) {
    const Cloud *cloud = p->cloud;
    const size_t first = block * BLOCK;
    const size_t count = block_size(cloud, block);
    const size_t writes = p->stage->writes.count;
    scale_weights(worker, logs, p->log_bound, count);
    worker->kernels->uniform_run(worker->spare, cloud_stream(cloud, "acceptance", p->round), first,
                                 count);
    for (size_t i = 0; i < count; i++)
        p->picks[first + i] = worker->spare[i] < worker->weights[i] ? p->picks[first + i] : -1;
    for (size_t k = 0; k <= writes; k++)
        memcpy(p->proposed + k * cloud->pitch + first,
               k < writes ? worker->outputs + k * ROW : logs, count * sizeof(double));
}

static bool propose_block(void *context, Worker *worker, size_t block) {
    const Proposals *p = context;
    Cloud *cloud = p->cloud;
    const size_t count = block_size(cloud, block);
    double *logs = worker->outputs + (p->stage->output_count - 1) * ROW;
    BlockWeights *sums = &cloud->blocks[block];
    pick_ancestors(p, worker, block);
    if (!run_block_of_stage(cloud, worker, block, worker->inputs, p->round))
        return false;
    worker->kernels->operation[OP_ADD](logs, (const double *[]){logs, worker->spare}, 0, count);
    if (!find_top(cloud, worker, logs, worker->spare, count, sums))
        return false;
    if (p->trial) {
        scale_weights(worker, logs, sums->top, count);
        sum_weights(worker, count, sums);
    } else {
        judge(p, worker, block, logs);
    }
    return true;
}

static bool find_bound(Proposals *p, Gang gang, double *size) {
    Cloud *cloud = p->cloud;
    Weighing trial;
    do {
        if (p->round == MAX_TRIAL_ROUNDS)
            return fail_for_zero_weight(cloud, gang.workers);
        p->round++;
        if (!gang_run(gang, cloud->block_count, propose_block, p))
            return false;
    } while (!total_weights(cloud, &trial));
    double top = -INFINITY;
    for (size_t b = 0; b < cloud->block_count; b++)
        top = fmax(top, cloud->blocks[b].top);
    p->log_bound = fmin(top, trial.log_mean + scalar_log(HIGHEST_BOUND));
    p->trial = false;
    *size = trial.size;
    return true;
}

// Gives the number of proposals before the one that is not needed, or all if there is no such.
static size_t keep_accepted(Proposals *p) {
    Cloud *cloud = p->cloud;
    for (size_t i = 0; i < cloud->particles; i++) {
        if (p->picks[i] < 0)
            continue;
        if (p->accepted == cloud->particles)
            return i;
        for (size_t k = 0; k <= p->stage->writes.count; k++)
            p->kept[k * cloud->pitch + p->accepted] = p->proposed[k * cloud->pitch + i];
        cloud->ancestors[p->accepted++] = (uint32_t)p->picks[i];
    }
    return cloud->particles;
}

static void take_over(const Proposals *p, Gang gang, double proposals) {
    Cloud *cloud = p->cloud;
    const Stage *stage = p->stage;
    for (size_t k = 0; k < stage->frees.count; k++)
        cloud_release(cloud, stage->frees.items[k]);
    inherit_columns(cloud, gang);
    const double *kept = p->kept;
    for (size_t k = 0; k < stage->writes.count; k++, kept += cloud->pitch) {
        cloud_hold(cloud, stage->writes.items[k]);
        memcpy(cloud->columns[stage->writes.items[k]], kept, cloud->particles * sizeof *kept);
    }
    for (size_t i = 0; i < cloud->particles; i++)
        cloud->log_weights[i] = kept[i] > p->log_bound ? kept[i] - p->log_bound : 0;
    cloud->weighing.equal = 0;
    cloud->weighing.banked += p->log_bound + scalar_log((double)cloud->particles / proposals);
    cloud->record[RECORD_PROPOSALS] += proposals;
}

bool propose_until_accepted(Cloud *cloud, Gang gang, double *size) {
    const Stage *stage = walk_stage(&cloud->walk);
    const size_t span = (stage->writes.count + 1) * cloud->pitch;
    Proposals p = {cloud,
                   stage,
                   .trial = true,
                   .proposed = cloud->scratch,
                   .kept = cloud->scratch + span,
                   .picks = cloud->scratch + 2 * span};
    if (!find_bound(&p, gang, size))
        return false;
    uint64_t proposals = 0;
    for (size_t used = cloud->particles; used == cloud->particles; proposals += used) {
        if (++p.round > MAX_ROUNDS)
            return error_set(&gang.workers->error, STATUS_FAILED, stage->place,
                             "at step %" PRIu64 ", almost every proposal for this observation is "
                             "rejected; use more particles, or the method 'bootstrap'",
                             cloud->walk.at.steps + 1);
        if (!gang_run(gang, cloud->block_count, propose_block, &p))
            return false;
        used = keep_accepted(&p);
    }
    take_over(&p, gang, (double)proposals);
    return true;
}
