#include "engine/base/hash.h"
#include "engine/fit/mcem/bench.h"

#include <string.h>

enum { SCANS_PER_SWEEP = 2, FIRST_BURN_IN = 80, MOST_RESCUES = 200 }; // all in scans
static const double FIRST_GAIN = 1.5, LATER_GAIN = 0.4;

typedef struct {
    LatentChains *chains;
    const Round *round;
} Errand;

size_t group_state_size(const LatentModel *model) {
    return model->size * (GROUP_CHAINS + 1);
}

static size_t result_size(const LatentChains *chains) {
    const size_t p = chains->request->count;
    return group_state_size(chains->model) + p * (2 * GROUP_CHAINS + 2 * p + 1);
}

static GroupFindings findings_in(const LatentChains *chains, double *result) {
    const size_t p = chains->request->count;
    double *halves = result + group_state_size(chains->model);
    double *missing = halves + 2 * p * GROUP_CHAINS;
    return (GroupFindings){halves, missing, missing + p * p, missing + 2 * p * p};
}

static bool open_bench(LatentChains *chains, Bench *bench) {
    Arena *arena = &chains->proceeding->arena;
    const LatentModel *model = bench->model = chains->model;
    const Kernels *kernels = chains->proceeding->options->kernels;
    const size_t p = chains->request->count;
    bench->lanes = (RowSpan){kernels, 0, GROUP_CHAINS};
    bench->values = new_column(arena, group_state_size(model));
    bench->scales = row_of(bench->values, model->size);
    bench->proposals = new_column(arena, model->size * GROUP_CHAINS);
    bench->current = new_column(arena, model->clique_count * GROUP_CHAINS);
    bench->fresh = new_column(arena, model->clique_count * GROUP_CHAINS);
    bench->scores = new_column(arena, (p * model->block_count + 1) * GROUP_CHAINS);
    bench->totals = new_column(arena, p * model->block_count * GROUP_CHAINS);
    bench->spare = new_column(arena, SPARE_ROWS * GROUP_CHAINS);
    bench->point = NEW(arena, double, p);
    bench->slopes = NEW(arena, double, 3 * p);
    bench->start = machine_create(model->start, kernels);
    bench->cliques = machine_create(model->cliques, kernels);
    bench->score = machine_create(model->score, kernels);
    return bench->start && bench->cliques && bench->score;
}

void latent_chains_open(LatentChains *chains) {
    Proceeding *proceeding = chains->proceeding;
    chains->results = NEW(&proceeding->arena, double, GROUPS *result_size(chains));
    chains->benches = NEW(&proceeding->arena, Bench, (size_t)proceeding->team->threads);
    bool had = true;
    for (int i = 0; i < proceeding->team->threads; i++)
        had = open_bench(chains, &chains->benches[i]) && had;
    Error error;
    if (!team_had_memory(proceeding->team, had, &error))
        proceeding_abandon(proceeding, &error);
}

void latent_chains_close(LatentChains *chains) {
    for (int i = 0; chains->benches && i < chains->proceeding->team->threads; i++) {
        machine_free(chains->benches[i].start);
        machine_free(chains->benches[i].cliques);
        machine_free(chains->benches[i].score);
    }
}

static Bench *take_bench(const Errand *errand, const Task *task) {
    const LatentChains *chains = errand->chains;
    const size_t size = group_state_size(chains->model);
    Bench *bench = &chains->benches[task->thread];
    bench->task = task;
    bench->failed = false;
    bench->batch = (Batch){.key = chains->proceeding->plan->job->seed,
                           .first = task->number * GROUP_CHAINS,
                           .count = GROUP_CHAINS,
                           .stride = GROUP_CHAINS,
                           .watch = task->watch,
                           .address = hash_mix(errand->round->iteration)};
    memcpy(bench->values, chains->states + task->number * size, size * sizeof(double));
    return bench;
}

// All the blocks of one parameter's score.
static RowSpan block_lanes(const Bench *bench) {
    return (RowSpan){bench->lanes.kernels, 0, bench->model->block_count * GROUP_CHAINS};
}

static double evaluate(Bench *bench, const double *point, size_t p, double *gradient) {
    const RowSpan blocks = block_lanes(bench);
    bench_run(bench, bench->score, point, bench->values, bench->scores);
    for (size_t j = 0; j < p; j++)
        gradient[j] = tile_sum(blocks, bench->scores + j * blocks.count) / GROUP_CHAINS;
    return tile_sum(bench->lanes, bench->scores + p * blocks.count) / GROUP_CHAINS;
}

static void add_score(Bench *bench, const Errand *errand, double *missing) {
    const size_t p = errand->chains->request->count;
    const RowSpan blocks = block_lanes(bench);
    bench_run(bench, bench->score, errand->round->point, bench->values, bench->scores);
    for (size_t j = 0; j < p; j++) {
        const double *own = bench->scores + j * blocks.count;
        double *total = bench->totals + j * blocks.count;
        LANES(blocks, ADD, total, TILE(total), TILE(own));
        for (size_t i = 0; i <= j; i++)
            missing[j * p + i] += tile_dot(blocks, own, bench->scores + i * blocks.count);
    }
}

// Differences over a fair share of a standard error see kinks, and jumps too.
static void add_curvature(Bench *bench, const Errand *errand, GroupFindings findings) {
    const FitRequest *request = errand->chains->request;
    const double *point = errand->round->point;
    const size_t p = request->count;
    const double *centre = bench->slopes;
    const double value = evaluate(bench, point, p, bench->slopes);
    for (size_t j = 0; j < p; j++) {
        const double ends[2] = {fmin(point[j] + errand->round->steps[j], request->high.items[j]),
                                fmax(point[j] - errand->round->steps[j], request->low.items[j])};
        const double width = ends[0] - ends[1];
        memcpy(bench->point, point, p * sizeof *point);
        for (size_t side = 0; side < 2; side++) {
            double *slope = bench->slopes + (side + 1) * p;
            bench->point[j] = ends[side];
            const double rise = evaluate(bench, bench->point, p, slope) - value;
            findings.roughness[j] +=
                fabs(rise - (ends[side] - point[j]) * (slope[j] + centre[j]) / 2) / width;
        }
        for (size_t i = 0; i < p; i++)
            findings.complete[j * p + i] -= (centre[p + i] - centre[2 * p + i]) / width;
    }
}

// Each chain's score, summed over the blocks and the sweeps so far.
static void total_by_chain(const Bench *bench, size_t p, double *out) {
    const size_t blocks = bench->model->block_count;
    for (size_t row = 0; row < p * blocks; row++)
        for (size_t chain = 0; chain < GROUP_CHAINS; chain++)
            out[row / blocks * GROUP_CHAINS + chain] += row_of(bench->totals, row)[chain];
}

// Blocks are independent, so only the covariances within each count. Leaving out the others
// removes most of the noise.
static void centre_by_block(const Bench *bench, size_t p, double draws, double *missing) {
    const size_t blocks = bench->model->block_count;
    double *sums = bench->slopes;
    for (size_t b = 0; b < blocks; b++) {
        for (size_t j = 0; j < p; j++) {
            sums[j] = tile_sum(bench->lanes, row_of(bench->totals, j * blocks + b));
            for (size_t i = 0; i <= j; i++)
                missing[j * p + i] -= sums[i] * sums[j] / draws;
        }
    }
    for (size_t j = 0; j < p; j++)
        for (size_t i = 0; i <= j; i++)
            missing[i * p + j] = missing[j * p + i] /= draws;
}

static bool carries_on(Bench *bench) {
    const Watch watch = bench->task->watch;
    if (!bench->failed && watch.says_halt(watch.context))
        bench->failed = !error_set(bench->task->error, STATUS_STOPPED, NOWHERE, "halted");
    return !bench->failed;
}

// Gives the number of scans.
static uint64_t burn_in(Bench *bench, const Round *round) {
    const bool first = round->iteration == 0;
    if (first) {
        bench_run(bench, bench->start, round->point, bench->proposals, bench->values);
        for (size_t i = 0; i < bench->model->size; i++)
            bench->scales[i] = 2;
    }
    memcpy(bench->proposals, bench->values, bench->model->size * GROUP_CHAINS * sizeof(double));
    bench_run(bench, bench->cliques, round->point, bench->values, bench->current);
    uint64_t scan = 0;
    while (first && scan < MOST_RESCUES && carries_on(bench) &&
           bench_rescue(bench, round->point, scan))
        bench_scan(bench, round->point, scan++, 0);
    const uint64_t end = scan + (first ? FIRST_BURN_IN : round->sweeps * SCANS_PER_SWEEP / 2);
    for (; scan < end && carries_on(bench); scan++)
        bench_scan(bench, round->point, scan, first ? FIRST_GAIN : LATER_GAIN);
    return end;
}

static bool sample_group(void *context, const Task *task) {
    const Errand *errand = context;
    const Round *round = errand->round;
    const size_t p = errand->chains->request->count;
    const GroupFindings findings = findings_in(errand->chains, task->result);
    Bench *bench = take_bench(errand, task);
    uint64_t scan = burn_in(bench, round);
    double curvatures = 0;
    memset(bench->totals, 0, p * block_lanes(bench).count * sizeof(double));
    for (uint64_t sweep = 1; sweep <= round->sweeps && carries_on(bench); sweep++) {
        for (int k = 0; k < SCANS_PER_SWEEP; k++)
            bench_scan(bench, round->point, scan++, 0);
        add_score(bench, errand, findings.missing);
        if ((round->sweeps - sweep) % (2 * p + 1) == 0) {
            add_curvature(bench, errand, findings);
            curvatures++;
        }
        if (sweep == round->sweeps / 2)
            total_by_chain(bench, p, findings.halves);
    }
    double *second = findings.halves + p * GROUP_CHAINS;
    total_by_chain(bench, p, second);
    for (size_t i = 0; i < p * GROUP_CHAINS; i++) {
        second[i] = (second[i] - findings.halves[i]) * 2 / (double)round->sweeps;
        findings.halves[i] *= 2 / (double)round->sweeps;
    }
    centre_by_block(bench, p, (double)round->sweeps * GROUP_CHAINS, findings.missing);
    for (size_t i = 0; i < p * p + p; i++) // the roughness follows the matrix
        findings.complete[i] /= curvatures;
    memcpy(task->result, bench->values, group_state_size(bench->model) * sizeof(double));
    return !bench->failed;
}

static bool evaluate_group(void *context, const Task *task) {
    const Errand *errand = context;
    const size_t p = errand->chains->request->count;
    Bench *bench = take_bench(errand, task);
    double *result = task->result;
    result[p] = evaluate(bench, errand->round->point, p, result);
    return !bench->failed;
}

static void run_groups(LatentChains *chains, const Round *round, bool (*run)(void *, const Task *),
                       size_t size) {
    Errand errand = {chains, round};
    Error error;
    const Tasks tasks = {GROUPS, size * sizeof(double), run, &errand};
    if (!tasks_run(chains->proceeding->team, &tasks, chains->results, &error))
        proceeding_abandon(chains->proceeding, &error);
}

void latent_chains_sample(LatentChains *chains, const Round *round, GroupFindings *findings) {
    const size_t size = group_state_size(chains->model);
    run_groups(chains, round, sample_group, result_size(chains));
    for (size_t g = 0; g < GROUPS; g++) {
        double *result = chains->results + g * result_size(chains);
        memcpy(chains->states + g * size, result, size * sizeof *result);
        findings[g] = findings_in(chains, result);
    }
}

double latent_chains_evaluate(LatentChains *chains, const double *point, double *gradient) {
    const size_t p = chains->request->count;
    run_groups(chains, &(Round){.point = point}, evaluate_group, p + 1);
    double value = 0;
    memset(gradient, 0, p * sizeof *gradient);
    for (size_t g = 0; g < GROUPS; g++) {
        for (size_t j = 0; j < p; j++)
            gradient[j] += chains->results[g * (p + 1) + j] / GROUPS;
        value += chains->results[g * (p + 1) + p] / GROUPS;
    }
    return value;
}
