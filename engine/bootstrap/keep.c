// The replications go in rounds of tasks. Each lane's outputs are its own, so neither the size of
// a task nor that of a round reaches the result.
#include "engine/bootstrap/keep.h"

#include "engine/bootstrap/evaluator.h"
#include "engine/run/sitting.h"
#include "engine/run/tasks.h"

#include <stdlib.h>

// A task takes some milliseconds if it can, and a round some tenths of a second.
enum { ROWS_IN_TASK = 1 << 22, ROWS_IN_ROUND = 1 << 27, NUMBERS_IN_ROUND = 1 << 17 };

typedef struct {
    void *machine;
    double *outputs;
    size_t stride;
} Hand;

// What a checkpoint holds.
typedef struct {
    uint64_t done;
    double values[];
} Store;

typedef struct {
    const Workforce *workforce;
    const Replications *replications;
    size_t outputs;
    size_t lanes, round_tasks; // of a task, and the most tasks in a round
    Hand *hands;               // by thread
    double *results;           // of a round's tasks
    Store *store;
    size_t store_size;
    PassName place;
} Keeper;

void workforce_abandon(const Workforce *workforce, const Error *error) {
    *workforce->arena->error = *error;
    arena_escape(workforce->arena);
}

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

static bool run_task(void *context, const Task *task) {
    const Keeper *keeper = context;
    const Replications *replications = keeper->replications;
    const Simulator *simulator = &replications->simulator;
    Hand *hand = &keeper->hands[task->thread];
    if (!hand->machine)
        hand->machine = simulator->create(simulator);
    if (!hand->outputs)
        hand->outputs = allocate_outputs(keeper->outputs, keeper->lanes, &hand->stride);
    if (!hand->machine || !hand->outputs)
        return error_set(task->error, STATUS_FAILED, NOWHERE, "out of memory");
    const uint64_t first = keeper->store->done + task->number * keeper->lanes;
    const Batch batch = {.key = replications->key,
                         .first = first,
                         .count = smaller(keeper->lanes, replications->count - first),
                         .outputs = hand->outputs,
                         .stride = hand->stride,
                         .watch = task->watch};
    const size_t finished = simulator->run(hand->machine, &batch, task->error);
    if (finished < batch.count && task->error->status != STATUS_STOPPED)
        replications->blame(replications->context, first + finished, task->error);
    memcpy(task->result, hand->outputs, keeper->outputs * keeper->lanes * sizeof(double));
    return finished == batch.count;
}

// Narrow tasks leave no worker idle where replications are few and long.
static void size_tasks(Keeper *keeper) {
    const Team *team = keeper->workforce->team;
    const size_t workers = team->executor->total(team->executor, (uint64_t)team->threads);
    const size_t rows = keeper->replications->rows;
    const size_t count = keeper->replications->count;
    size_t lanes = MAX_TILE_LANES;
    while (lanes > LANE_GROUP &&
           (lanes * workers >= 2 * count || lanes * keeper->outputs > NUMBERS_IN_ROUND ||
            (lanes > 256 && lanes * rows > ROWS_IN_TASK)))
        lanes /= 2;
    const size_t each =
        smaller(ROWS_IN_ROUND / (lanes * rows), NUMBERS_IN_ROUND / (lanes * keeper->outputs));
    keeper->lanes = lanes;
    keeper->round_tasks = smaller(workers * (each ? each : 1), (count + lanes - 1) / lanes);
}

static bool run_round(Keeper *keeper, Error *error) {
    const size_t count = keeper->replications->count;
    const size_t lanes = keeper->lanes;
    Store *store = keeper->store;
    const Tasks tasks = {smaller(keeper->round_tasks, (count - store->done + lanes - 1) / lanes),
                         keeper->outputs * lanes * sizeof(double), run_task, keeper};
    if (!tasks_run(keeper->workforce->team, &tasks, keeper->results, error))
        return false;
    for (size_t t = 0; t < tasks.count; t++) {
        const size_t filled = smaller(lanes, count - store->done);
        for (size_t k = 0; k < keeper->outputs; k++)
            memcpy(store->values + k * count + store->done,
                   keeper->results + (t * keeper->outputs + k) * lanes, filled * sizeof(double));
        store->done += filled;
    }
    return true;
}

// The store is copied to the journal only when a checkpoint may need it.
static void account_for_round(const Keeper *keeper, bool last) {
    Proceeding *proceeding = keeper->workforce->proceeding;
    if (!proceeding)
        return;
    if (last || sitting_checkpoint_is_due(proceeding->team->sitting))
        proceeding_keep(proceeding, keeper->place, keeper->store, keeper->store_size);
    if (keeper->replications->shown)
        proceeding_report(
            proceeding, (Progress){keeper->store->done, keeper->replications->count, .value = NAN});
}

Kept keep_outputs(const Workforce *workforce, const Replications *replications) {
    Arena *arena = workforce->arena;
    Keeper keeper = {.workforce = workforce,
                     .replications = replications,
                     .outputs = replications->simulator.output_count,
                     .hands = NEW(arena, Hand, (size_t)workforce->team->threads)};
    size_tasks(&keeper);
    keeper.results = NEW(arena, double, (keeper.round_tasks * keeper.outputs * keeper.lanes));
    keeper.store_size = sizeof(Store) + keeper.outputs * replications->count * sizeof(double);
    keeper.store = arena_allocate(arena, 1, keeper.store_size);
    if (workforce->proceeding)
        proceeding_recall(workforce->proceeding, &keeper.place, keeper.store, keeper.store_size);
    Error error;
    bool ok = true;
    while (ok && keeper.store->done < replications->count) {
        ok = run_round(&keeper, &error);
        account_for_round(&keeper, !ok || keeper.store->done == replications->count);
    }
    for (int thread = 0; thread < workforce->team->threads; thread++) {
        if (keeper.hands[thread].machine)
            replications->simulator.destroy(keeper.hands[thread].machine);
        free(keeper.hands[thread].outputs);
    }
    if (!ok)
        workforce_abandon(workforce, &error);
    return (Kept){keeper.store->values, replications->count};
}
