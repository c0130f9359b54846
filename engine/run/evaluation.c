#include "engine/run/evaluation.h"

#include "engine/run/tasks.h"
#include "engine/tile/program.h"
#include "engine/tile/stages.h"

#include <stdlib.h>

// The order of a sum follows from these alone: each lane adds up its rows of a task, and then the
// lanes and the tasks are added in turn.
enum { CHUNK_ROWS = 256, TASK_ROWS = 64 * CHUNK_ROWS };

// A sample takes one chunk in so many that it has at least this many rows, but one from each task.
enum { SAMPLE_ROWS = 24000, LEAST_SPACING = 4 };

// A program with what it needs to run, which is made when it first does.
typedef struct {
    Machine *machine;
    double *outputs;
} Runner;

struct Evaluation {
    Stages stages;
    size_t own_settings, term_count;
    const Kernels *kernels;
    const Team *team; // NULL to work alone
    size_t threads;
    Runner *runners; // the end's; then for each stage, its head's and each thread's
    size_t runner_count;
    double *settings;
    double *handed; // from a head to its rows
    double *parts;  // each task's sums
};

static size_t task_count(const Stage *stage) {
    return (stage->row_count + TASK_ROWS - 1) / TASK_ROWS;
}

static size_t sample_spacing(const Stage *stage) {
    size_t spacing = 1;
    while (spacing < TASK_ROWS / CHUNK_ROWS && stage->row_count >= 2 * spacing * SAMPLE_ROWS)
        spacing *= 2;
    return spacing < LEAST_SPACING ? 1 : spacing;
}

static size_t sampled_rows(const Stage *stage, size_t spacing) {
    const size_t rest = stage->row_count % (spacing * CHUNK_ROWS);
    return stage->row_count / (spacing * CHUNK_ROWS) * CHUNK_ROWS +
           (rest < CHUNK_ROWS ? rest : CHUNK_ROWS);
}

bool evaluation_is_long(const Evaluation *evaluation) {
    for (size_t i = 0; i < evaluation->stages.stages.count; i++)
        if (sample_spacing(&evaluation->stages.stages.items[i]) > 1)
            return true;
    return false;
}

Evaluation *evaluation_create(const Evaluand *evaluand, const Kernels *kernels, const Team *team) {
    Arena *arena = evaluand->graph->arena;
    Evaluation *e = NEW(arena, Evaluation, 1);
    *e = (Evaluation){.stages = stages_of(evaluand->graph, evaluand->terms, evaluand->term_count,
                                          evaluand->setting_count),
                      .own_settings = evaluand->setting_count,
                      .term_count = evaluand->term_count,
                      .kernels = kernels,
                      .team = team,
                      .threads = team ? (size_t)team->threads : 1};
    size_t handed = 0;
    size_t parts = 0;
    for (size_t i = 0; i < e->stages.stages.count; i++) {
        const Stage *stage = &e->stages.stages.items[i];
        handed = stage->head_count > handed ? stage->head_count : handed;
        if (task_count(stage) * stage->sum_count > parts)
            parts = task_count(stage) * stage->sum_count;
    }
    e->runner_count = 1 + e->stages.stages.count * (1 + e->threads);
    e->runners = NEW(arena, Runner, e->runner_count);
    e->settings = NEW(arena, double, e->stages.setting_count + 1);
    e->handed = NEW(arena, double, handed + 1);
    e->parts = NEW(arena, double, parts + 1);
    return e;
}

void evaluation_free(Evaluation *evaluation) {
    for (size_t i = 0; evaluation && i < evaluation->runner_count; i++) {
        machine_free(evaluation->runners[i].machine);
        free(evaluation->runners[i].outputs);
        evaluation->runners[i] = (Runner){0};
    }
}

static bool get_ready(Runner *runner, const Program *program, const Kernels *kernels, size_t room,
                      Error *error) {
    if (!runner->machine)
        runner->machine = machine_create(program, kernels);
    if (!runner->outputs)
        runner->outputs = aligned_alloc(TILE_ALIGNMENT, (room + LANE_GROUP) * sizeof(double));
    return (runner->machine && runner->outputs) ||
           error_set(error, STATUS_FAILED, NOWHERE, "out of memory");
}

static bool run_one_lane(const Evaluation *e, Runner *runner, const Program *program,
                         double *values, size_t count, Error *error) {
    if (!get_ready(runner, program, e->kernels, count * LANE_GROUP, error))
        return false;
    const Batch batch = {
        .count = 1, .outputs = runner->outputs, .stride = LANE_GROUP, .settings = e->settings};
    if (machine_run(runner->machine, &batch, error) != 1)
        return false;
    for (size_t k = 0; k < count; k++)
        values[k] = runner->outputs[k * LANE_GROUP];
    return true;
}

typedef struct {
    const Evaluation *evaluation;
    const Stage *stage;
    Runner *runners; // by thread
    size_t spacing;  // of the chunks that are summed
} Summing;

static bool sum_rows(void *context, const Task *task) {
    const Summing *summing = context;
    const Evaluation *e = summing->evaluation;
    const Stage *stage = summing->stage;
    Runner *runner = &summing->runners[task->thread];
    const size_t room = stage->sum_count * CHUNK_ROWS;
    if (!get_ready(runner, stage->rows, e->kernels, 2 * room, task->error))
        return false;
    double *lanes = memset(runner->outputs + room, 0, room * sizeof(double));
    Batch batch = {.first = task->number * TASK_ROWS,
                   .outputs = runner->outputs,
                   .stride = CHUNK_ROWS,
                   .watch = task->watch,
                   .settings = e->handed + 1};
    for (const uint64_t end = batch.first + TASK_ROWS;
         batch.first < end && batch.first < stage->row_count;
         batch.first += summing->spacing * CHUNK_ROWS) {
        const size_t left = stage->row_count - (size_t)batch.first;
        batch.count = left < CHUNK_ROWS ? left : CHUNK_ROWS;
        batch.adds = left >= CHUNK_ROWS && !stage->rows->loop_depth;
        batch.outputs = batch.adds ? lanes : runner->outputs;
        if (left < CHUNK_ROWS)
            memset(runner->outputs, 0, room * sizeof(double));
        if (machine_run(runner->machine, &batch, task->error) != batch.count)
            return false;
        if (!batch.adds)
            e->kernels->operation[OP_ADD](lanes, (const double *[]){lanes, runner->outputs}, 0,
                                          room);
    }
    double *sums = memset(task->result, 0, stage->sum_count * sizeof(double));
    for (size_t i = 0; i < CHUNK_ROWS; i++)
        for (size_t k = 0; k < stage->sum_count; k++)
            sums[k] += lanes[k * CHUNK_ROWS + i];
    return true;
}

// One task is not worth a word between ranks.
static bool run_tasks(const Evaluation *e, Summing *summing, Error *error) {
    const size_t count = task_count(summing->stage);
    const size_t sums = summing->stage->sum_count;
    if (e->team && count > 1)
        return tasks_run(e->team, &(Tasks){count, sums * sizeof(double), sum_rows, summing},
                         e->parts, error);
    for (size_t i = 0; i < count; i++)
        if (!sum_rows(summing, &(Task){.number = i, .result = e->parts + i * sums, .error = error}))
            return false;
    return true;
}

static bool run_stage(const Evaluation *e, const Stage *stage, Runner *runners, size_t spacing,
                      Error *error) {
    double *totals = memset(e->settings + stage->first_total, 0, stage->sum_count * sizeof(double));
    if (!run_one_lane(e, runners, stage->head, e->handed, stage->head_count, error))
        return false;
    if (!(fabs(*e->handed) > 0))
        return true;
    if (!run_tasks(e, &(Summing){e, stage, runners + 1, spacing}, error))
        return false;
    for (size_t i = 0; i < task_count(stage) * stage->sum_count; i++)
        totals[i % stage->sum_count] += e->parts[i];
    for (size_t k = 0; spacing > 1 && k < stage->sum_count; k++)
        totals[k] *= (double)stage->row_count / (double)sampled_rows(stage, spacing);
    return true;
}

static bool run_stages(Evaluation *evaluation, const double *settings, bool sample, double *values,
                       Error *error) {
    const Stages *stages = &evaluation->stages;
    for (size_t i = 0; i < evaluation->own_settings; i++)
        evaluation->settings[i] = settings[i];
    for (size_t i = 0; i < stages->stages.count; i++)
        if (!run_stage(evaluation, &stages->stages.items[i],
                       evaluation->runners + 1 + i * (1 + evaluation->threads),
                       sample ? sample_spacing(&stages->stages.items[i]) : 1, error))
            return false;
    return run_one_lane(evaluation, evaluation->runners, stages->end, values,
                        evaluation->term_count, error);
}

bool evaluation_run(Evaluation *evaluation, const double *settings, double *values, Error *error) {
    return run_stages(evaluation, settings, false, values, error);
}

bool evaluation_sample(Evaluation *evaluation, const double *settings, double *values,
                       Error *error) {
    return run_stages(evaluation, settings, true, values, error);
}
