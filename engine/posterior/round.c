// One round: groups of chains go their ways, as tasks. A chain's numbers depend on its own lane
// alone, so the groups may be of any size.
#include "engine/base/hash.h"
#include "engine/posterior/chains.h"
#include "engine/run/tasks.h"

#include <stdlib.h>

enum {
    LARGEST_GROUP = 512,
    PLAIN_TRIES = 4, // to start from the prior itself, before straying from it
    MOST_TRIES = 256,
    LONGEST_SWEEP = 8 // coordinates of a walk that move in turn within one iteration
};

static const double WIDEST_SPREAD = 12, SPREAD_PER_TRY = 0.25;

// What a thread keeps between tasks.
typedef struct {
    Machine **machines; // by routine
    double *columns, *outputs, *settings;
} Bench;

struct Rounds {
    Proceeding *proceeding;
    Chains *chains;
    size_t group; // chains
    Bench *benches;
    uint64_t from, until;
    size_t lanes; // that run
};

typedef struct {
    const Rounds *rounds;
    const Posterior *posterior;
    const Task *task;
    const Bench *bench;
    size_t first, count;
} Group;

static double *aligned_numbers(Arena *arena, size_t count) {
    char *bytes = NEW(arena, char, (count * sizeof(double) + TILE_ALIGNMENT));
    return (double *)(bytes + -(uintptr_t)bytes % TILE_ALIGNMENT);
}

Rounds *rounds_create(Proceeding *proceeding, Chains *chains) {
    const Posterior *posterior = chains->posterior;
    const Team *team = proceeding->team;
    Arena *arena = chains->arena;
    const uint64_t threads = team->executor->total(team->executor, (uint64_t)team->threads);
    const size_t vectors = chains->lanes / LANE_GROUP;
    const size_t per_wave = threads * (LARGEST_GROUP / LANE_GROUP);
    const size_t groups = (vectors + per_wave - 1) / per_wave * threads;
    Rounds *rounds = NEW(arena, Rounds, 1);
    *rounds = (Rounds){proceeding, chains, (vectors + groups - 1) / groups * LANE_GROUP,
                       .benches = NEW(arena, Bench, (size_t)team->threads)};
    for (Bench *bench = rounds->benches; bench < rounds->benches + team->threads; bench++)
        *bench = (Bench){NEW(arena, Machine *, posterior->routine_count),
                         aligned_numbers(arena, posterior->row_count * rounds->group),
                         aligned_numbers(arena, posterior->row_count * rounds->group),
                         aligned_numbers(arena, posterior->setting_count)};
    return rounds;
}

void rounds_free(Rounds *rounds) {
    for (int thread = 0; thread < rounds->proceeding->team->threads; thread++)
        for (size_t i = 0; i < rounds->chains->posterior->routine_count; i++)
            machine_free(rounds->benches[thread].machines[i]);
}

static double *group_row(const Group *group, size_t row) {
    return group->bench->columns + row * group->rounds->group;
}

static bool perform(const Group *group, const Routine *routine, uint64_t address) {
    const Proceeding *proceeding = group->rounds->proceeding;
    const Bench *bench = group->bench;
    Machine **machine = &bench->machines[routine->number];
    if (!*machine && !(*machine = machine_create(routine->program, proceeding->options->kernels)))
        return error_set(group->task->error, STATUS_FAILED, NOWHERE, "out of memory");
    const Batch batch = {.key = proceeding->plan->job->seed,
                         .first = group->first,
                         .count = group->count,
                         .outputs = bench->outputs,
                         .stride = group->rounds->group,
                         .watch = group->task->watch,
                         .inputs = bench->columns,
                         .settings = bench->settings,
                         .address = address};
    if (machine_run(*machine, &batch, group->task->error) < batch.count)
        return false;
    for (size_t k = 0; k < routine->rows.count; k++)
        memcpy(group_row(group, routine->rows.items[k]), bench->outputs + k * batch.stride,
               batch.count * sizeof(double));
    return true;
}

static bool all_started(const Group *group) {
    for (size_t i = 0; i < group->count; i++)
        if (group_row(group, ROW_DENSITY)[i] == -INFINITY)
            return false;
    return true;
}

static bool start(const Group *group) {
    for (int attempt = 0; attempt < MOST_TRIES && !all_started(group); attempt++) {
        group->bench->settings[SETTING_SPREAD] =
            fmin(fmax((attempt + 1 - PLAIN_TRIES) * SPREAD_PER_TRY, 0), WIDEST_SPREAD);
        if (!perform(group, &group->posterior->start,
                     hash_pair(hash_text("start"), (uint64_t)attempt)))
            return false;
    }
    return true;
}

// All chains take the same stage, which leaves each of them a chain of its own.
static size_t random_stage(const Group *group, uint64_t address) {
    const Proceeding *proceeding = group->rounds->proceeding;
    _Alignas(TILE_ALIGNMENT) double uniforms[LANE_GROUP];
    proceeding->options->kernels->uniform_run(uniforms,
                                              (Stream){proceeding->plan->job->seed, address}, 0, 1);
    const size_t count = group->posterior->stages.count;
    return (size_t)fmin(uniforms[0] * (double)count, (double)count - 1);
}

static bool step(const Group *group, const Stage *stage, uint64_t iteration, uint64_t address) {
    const bool sweeping = stage->width && is_sweeping(group->rounds->chains);
    const uint64_t turns = !sweeping                      ? group->posterior->candidates
                           : stage->width < LONGEST_SWEEP ? stage->width
                                                          : LONGEST_SWEEP;
    double *settings = group->bench->settings;
    for (uint64_t turn = 0; turn < turns; turn++) {
        settings[SETTING_FIRST] = turn == 0;
        settings[SETTING_ONLY] =
            sweeping ? (double)((iteration * turns + turn) % stage->width + 1) : 0;
        if (!perform(group, &stage->routine, hash_pair(address, turn)))
            return false;
    }
    return true;
}

// How many draws of this kind a chain has kept before the iteration.
static uint64_t kept_before(const Posterior *posterior, size_t kind, uint64_t iteration) {
    const Thinning *kept = &posterior->kept[kind];
    return kept->count && iteration > posterior->warmup
               ? (iteration - posterior->warmup) / kept->thin
               : 0;
}

// A task's result has the rows of the state, and then for each kind: [draw][shown].
static size_t first_kept_row(const Rounds *rounds, size_t kind) {
    const Posterior *posterior = rounds->chains->posterior;
    size_t row = posterior->row_count;
    for (size_t k = 0; k < kind; k++)
        row += posterior->shown *
               (kept_before(posterior, k, rounds->until) - kept_before(posterior, k, rounds->from));
    return row;
}

static bool observe(const Group *group, uint64_t iteration) {
    const Posterior *posterior = group->posterior;
    const Rounds *rounds = group->rounds;
    group->bench->settings[SETTING_FIRST] = iteration == posterior->warmup;
    if (!perform(group, &posterior->monitor, hash_pair(hash_text("predict"), iteration)))
        return false;
    for (size_t kind = 0; kind < KINDS_KEPT; kind++) {
        const uint64_t draw = kept_before(posterior, kind, iteration);
        if (kept_before(posterior, kind, iteration + 1) == draw)
            continue;
        const size_t row = first_kept_row(rounds, kind) +
                           (draw - kept_before(posterior, kind, rounds->from)) * posterior->shown;
        for (size_t w = 0; w < posterior->shown; w++)
            memcpy((double *)group->task->result + (row + w) * rounds->group,
                   group_row(group, posterior->watched.items[w].rows + WATCH_VALUE),
                   group->count * sizeof(double));
    }
    return true;
}

static bool iterate(const Group *group) {
    const Posterior *posterior = group->posterior;
    const Rounds *rounds = group->rounds;
    const uint64_t round = rounds->chains->course->round;
    group->bench->settings[SETTING_SPREAD] = -1;
    group->bench->settings[SETTING_GAIN] = warmup_gain(rounds->chains);
    for (uint64_t iteration = rounds->from; iteration < rounds->until; iteration++) {
        for (size_t slot = 0; slot < posterior->stages.count; slot++) {
            const uint64_t address = hash_pair(iteration, slot);
            const size_t stage = posterior->random_scan ? random_stage(group, address) : slot;
            if (!step(group, &posterior->stages.items[stage], iteration, address))
                return false;
        }
        if (round == WARMUP_ROUNDS && !observe(group, iteration))
            return false;
    }
    const bool surveys = round < WARMUP_ROUNDS && posterior->survey.program &&
                         rounds->until == warmup_round_end(posterior, round);
    return !surveys || perform(group, &posterior->survey, 0);
}

static size_t group_count(const Rounds *rounds, size_t first) {
    return rounds->lanes - first < rounds->group ? rounds->lanes - first : rounds->group;
}

static bool run_group(void *context, const Task *task) {
    const Rounds *rounds = context;
    const Chains *chains = rounds->chains;
    const Posterior *posterior = chains->posterior;
    const size_t first = task->number * rounds->group;
    const Group group = {
        rounds, posterior, task, &rounds->benches[task->thread], first, group_count(rounds, first)};
    memcpy(group.bench->settings, chains->settings, posterior->setting_count * sizeof(double));
    for (size_t row = 0; row < posterior->row_count; row++)
        memcpy(group_row(&group, row), chains_row(chains, row) + first,
               group.count * sizeof(double));
    if (!(chains->course->started ? iterate(&group) : start(&group)))
        return false;
    memcpy(task->result, group.bench->columns,
           posterior->row_count * rounds->group * sizeof(double));
    return true;
}

static void take_in(const Rounds *rounds, size_t first, const double *result) {
    const Chains *chains = rounds->chains;
    const Posterior *posterior = chains->posterior;
    const size_t bytes = group_count(rounds, first) * sizeof(double);
    for (size_t row = 0; row < posterior->row_count; row++, result += rounds->group)
        memcpy(chains_row(chains, row) + first, result, bytes);
    for (size_t kind = 0; kind < KINDS_KEPT; kind++)
        for (uint64_t draw = kept_before(posterior, kind, rounds->from);
             draw < kept_before(posterior, kind, rounds->until); draw++)
            for (size_t w = 0; w < posterior->shown; w++, result += rounds->group)
                memcpy(chains->kept[kind] +
                           (w * posterior->kept[kind].count + draw) * posterior->chains + first,
                       result, bytes);
}

bool run_round(Rounds *rounds, uint64_t until, Error *error) {
    const Chains *chains = rounds->chains;
    const Team *team = rounds->proceeding->team;
    rounds->from = chains->course->iteration;
    rounds->until = until;
    rounds->lanes =
        chains->course->round < WARMUP_ROUNDS ? chains->lanes : chains->posterior->chains;
    const size_t numbers = first_kept_row(rounds, KINDS_KEPT) * rounds->group;
    const Tasks tasks = {(rounds->lanes + rounds->group - 1) / rounds->group,
                         numbers * sizeof(double), run_group, rounds};
    double *results = calloc(tasks.count, tasks.result_size);
    const bool done = team_had_memory(team, results != NULL, error) && results &&
                      tasks_run(team, &tasks, results, error);
    for (size_t i = 0; done && i < tasks.count; i++)
        take_in(rounds, i * rounds->group, results + i * numbers);
    free(results);
    return done;
}
