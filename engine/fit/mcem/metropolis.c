#include "engine/base/hash.h"
#include "engine/fit/mcem/bench.h"

#include <string.h>

static const double AIMED_RATE = 0.44;
static const double LEAST_COUNT_STEP = 1.5;

// Every so many scans the steps are longer, to cross the valleys of a density.
enum { LEAP_EVERY = 5, LEAP_FACTOR = 4 };

void bench_run(Bench *bench, Machine *machine, const double *point, const double *inputs,
               double *outputs) {
    Batch batch = bench->batch;
    batch.settings = point;
    batch.inputs = inputs;
    batch.outputs = outputs;
    bench->failed = bench->failed || machine_run(machine, &batch, bench->task->error) < batch.count;
}

static void draw_uniforms(const Bench *bench, uint64_t address, size_t number, double *out) {
    const Stream stream = {bench->batch.key, hash_pair(address, number)};
    bench->lanes.kernels->uniform_run(out, stream, bench->batch.first, GROUP_CHAINS);
}

// Uniform within the step size; a count's step is rounded away from 0.
static void propose(const Bench *bench, size_t number, uint64_t address, double factor) {
    const RowSpan lanes = bench->lanes;
    double *step = bench->spare;
    draw_uniforms(bench, address, number, step);
    LANES(lanes, SUBTRACT_MULTIPLY, step, TILE(step), NUMBER(0.5),
          NUMBER(2 * factor * bench->scales[number]));
    if (bench->model->whole[number]) {
        double *rises = row_of(bench->spare, 1);
        LANES(lanes, LESS, rises, NUMBER(0), TILE(step));
        LANES(lanes, FLOOR, step, TILE(step));
        LANES(lanes, ADD, step, TILE(step), TILE(rises));
    }
    LANES(lanes, ADD, row_of(bench->proposals, number), TILE(row_of(bench->values, number)),
          TILE(step));
}

// Leaves 1 in the first spare row for each chain that moved.
static void judge(const Bench *bench, size_t number, uint64_t address) {
    const RowSpan lanes = bench->lanes;
    const Indices *cliques = &bench->model->cliques_of[number];
    double *moves = bench->spare;
    double *gain = row_of(bench->spare, 1);
    double *change = row_of(bench->spare, 2);
    for (size_t k = 0; k < cliques->count; k++) {
        LANES(lanes, SUBTRACT, k ? change : gain, TILE(row_of(bench->fresh, cliques->items[k])),
              TILE(row_of(bench->current, cliques->items[k])));
        if (k)
            LANES(lanes, ADD, gain, TILE(gain), TILE(change));
    }
    draw_uniforms(bench, address + 1, number, moves);
    LANES(lanes, LOG, moves, TILE(moves));
    LANES(lanes, LESS, moves, TILE(moves), cliques->count ? TILE(gain) : NUMBER(-INFINITY));
    for (size_t k = 0; k < cliques->count; k++) {
        double *current = row_of(bench->current, cliques->items[k]);
        LANES(lanes, WHERE, current, TILE(moves), TILE(row_of(bench->fresh, cliques->items[k])),
              TILE(current));
    }
    double *value = row_of(bench->values, number);
    double *proposal = row_of(bench->proposals, number);
    LANES(lanes, WHERE, value, TILE(moves), TILE(proposal), TILE(value));
    memcpy(proposal, value, GROUP_CHAINS * sizeof *value);
}

static void adapt(const Bench *bench, size_t number, double gain) {
    const double rate = tile_sum(bench->lanes, bench->spare) / GROUP_CHAINS;
    const double scale = bench->scales[number] * (1 + gain * (rate - AIMED_RATE));
    bench->scales[number] =
        fmin(fmax(scale, bench->model->whole[number] ? LEAST_COUNT_STEP : 1e-150), 1e150);
}

void bench_scan(Bench *bench, const double *point, uint64_t scan, double gain) {
    const uint64_t address = hash_pair(bench->batch.address, scan);
    const bool leaps = scan % LEAP_EVERY == LEAP_EVERY - 1;
    for (size_t c = 0; c < bench->model->colours.count; c++) {
        const Indices *colour = &bench->model->colours.items[c];
        for (size_t k = 0; k < colour->count; k++)
            propose(bench, colour->items[k], address, leaps ? LEAP_FACTOR : 1);
        bench_run(bench, bench->cliques, point, bench->proposals, bench->fresh);
        for (size_t k = 0; k < colour->count; k++) {
            judge(bench, colour->items[k], address);
            if (gain > 0 && !leaps)
                adapt(bench, colour->items[k], gain);
        }
    }
}

static bool is_possible(const Bench *bench, size_t number, size_t chain) {
    const Indices *cliques = &bench->model->cliques_of[number];
    for (size_t k = 0; k < cliques->count; k++)
        if (row_of(bench->current, cliques->items[k])[chain] < IMPOSSIBLE / 2)
            return false;
    return true;
}

// A lost chain copies the number from one that is not. If all are lost, they try steps of all
// sizes.
static bool rescue_number(const Bench *bench, size_t number, uint64_t scan) {
    size_t donors[GROUP_CHAINS];
    size_t count = 0;
    for (size_t chain = 0; chain < GROUP_CHAINS; chain++)
        if (is_possible(bench, number, chain))
            donors[count++] = chain;
    double *values = row_of(bench->values, number);
    for (size_t chain = 0; count && chain < GROUP_CHAINS; chain++)
        if (!is_possible(bench, number, chain))
            values[chain] = values[donors[(chain + scan) % count]];
    if (!count)
        bench->scales[number] = (double)(UINT64_C(1) << (scan % 23));
    return count < GROUP_CHAINS;
}

bool bench_rescue(Bench *bench, const double *point, uint64_t scan) {
    const LatentModel *model = bench->model;
    bool lost = false;
    for (size_t i = 0; i < model->size; i++)
        lost = rescue_number(bench, i, scan) || lost;
    if (!lost)
        return false;
    memcpy(bench->proposals, bench->values, model->size * GROUP_CHAINS * sizeof(double));
    bench_run(bench, bench->cliques, point, bench->values, bench->current);
    // So a step from one impossible state to another is refused, and no chain drifts away.
    for (size_t i = 0; i < model->clique_count * GROUP_CHAINS; i++)
        bench->current[i] = fmax(bench->current[i], 0.9 * IMPOSSIBLE);
    return true;
}
