#include "engine/fit/objective/paths.h"

#include "engine/graph/derivative.h"
#include "engine/run/tasks.h"
#include "engine/tile/program.h"

enum { MOST_GROUPS = 1024, FEWEST_GROUPS = 32, MOST_SUMS = 2000000, LEAST_TASK = 4096 };

// The outputs, and the numbers of a group, begin with these.
enum { FAULT, LOG_WEIGHT, HEAD };

static const double NO_WEIGHT = -1e300;

struct Paths {
    Workshop *workshop;
    Grouping grouping;
    size_t width; // with the head
    size_t lanes; // of a batch
    size_t groups_per_task;
    Machine **machines; // for each thread, as are the outputs
    double **outputs;
    double *results;
    const Sweep *sweep;
};

static uint64_t divide_up(uint64_t a, uint64_t b) {
    return (a + b - 1) / b;
}

Grouping grouping_of(uint64_t replications, size_t width) {
    size_t most = MOST_GROUPS;
    while (most > FEWEST_GROUPS && most * width > MOST_SUMS)
        most /= 2;
    uint64_t size = divide_up(replications, most);
    if (size > LANE_GROUP)
        size = divide_up(size, LANE_GROUP) * LANE_GROUP;
    return (Grouping){replications, size, (size_t)divide_up(replications, size)};
}

double group_size(const Grouping *grouping, size_t group) {
    return (double)(group + 1 < grouping->count ? grouping->size
                                                : grouping->replications - group * grouping->size);
}

static const Program *compile(Workshop *workshop, Want want, bool slopes, size_t *width) {
    const Tracing *tracing = trace_problem(workshop->arena, workshop->problem, want);
    Graph *graph = tracing->graph;
    const size_t m = tracing->columns.count;
    const size_t n = slopes ? workshop->problem->request->count : 0;
    const Term *derivatives =
        differentiate(graph, &(Jacobian){tracing->columns.items, tracing->unknowns, m, n});
    graph->optional = false;
    graph_output(graph, tracing->random_fault);
    graph_output(graph, APPLY(graph, OP_MAX, tracing->log_weight, constant(NO_WEIGHT)));
    for (size_t j = 0; j < m; j++)
        graph_output(graph, tracing->columns.items[j]);
    for (size_t k = 0; k < m * n; k++)
        graph_output(graph, derivatives[k % m * n + k / m]);
    *width = graph->output_count;
    return program_compile(graph, ORDER_FOR_SPEED);
}

static size_t task_count(const Paths *paths) {
    return (size_t)divide_up(paths->grouping.count, paths->groups_per_task);
}

Paths *paths_create(Workshop *workshop, Want want, bool slopes, Grouping grouping) {
    Arena *arena = workshop->arena;
    const size_t threads = (size_t)workshop->team->threads;
    Paths *paths = NEW(arena, Paths, 1);
    *paths = (Paths){.workshop = workshop,
                     .grouping = grouping,
                     .groups_per_task = (size_t)divide_up(LEAST_TASK, grouping.size),
                     .machines = NEW(arena, Machine *, threads),
                     .outputs = NEW(arena, double *, threads)};
    if (grouping.size < LANE_GROUP) // so that each task starts where a group of lanes does
        paths->groups_per_task = (size_t)divide_up(paths->groups_per_task, LANE_GROUP) * LANE_GROUP;
    const Program *program = compile(workshop, want, slopes, &paths->width);
    paths->lanes = paths->width <= 64 ? MAX_TILE_LANES : MAX_TILE_LANES / 4;
    for (size_t t = 0; t < threads; t++) {
        paths->machines[t] = workshop_machine(workshop, program);
        paths->outputs[t] = workshop_tiles(workshop, paths->width * paths->lanes);
    }
    paths->results = NEW(arena, double, task_count(paths) * paths->groups_per_task * paths->width);
    return paths;
}

static void add_lanes(const Paths *paths, const double *outputs, size_t count, double *group) {
    for (size_t k = 0; k < paths->width; k++) {
        const Extent extent = paths->workshop->kernels->extent(outputs + k * paths->lanes, count);
        if (k != LOG_WEIGHT)
            group[k] += extent.finite ? extent.sum : NAN;
        else if (extent.finite)
            group[k] = fmax(group[k], extent.max);
        else
            group[FAULT] = NAN;
    }
}

static bool run_task(void *context, const Task *task) {
    const Paths *paths = context;
    const uint64_t size = paths->grouping.size;
    const uint64_t first = task->number * paths->groups_per_task * size;
    const uint64_t full = first + paths->groups_per_task * size;
    const uint64_t end = full < paths->grouping.replications ? full : paths->grouping.replications;
    double *groups = task->result;
    for (size_t g = 0; g < paths->groups_per_task; g++)
        groups[g * paths->width + LOG_WEIGHT] = NO_WEIGHT;
    Batch batch = {.key = paths->sweep->key,
                   .outputs = paths->outputs[task->thread],
                   .stride = paths->lanes,
                   .watch = task->watch,
                   .settings = paths->sweep->settings};
    for (batch.first = first; batch.first < end; batch.first += batch.count) {
        batch.count = end - batch.first < paths->lanes ? (size_t)(end - batch.first) : paths->lanes;
        if (machine_run(paths->machines[task->thread], &batch, task->error) < batch.count)
            return false;
        for (size_t done = 0, count = 0; done < batch.count; done += count) {
            const uint64_t at = batch.first + done - first;
            count = size - at % size < batch.count - done ? (size_t)(size - at % size)
                                                          : batch.count - done;
            add_lanes(paths, batch.outputs + done, count, groups + at / size * paths->width);
        }
    }
    return true;
}

double paths_sum(Paths *paths, const Sweep *sweep) {
    paths->sweep = sweep;
    const Tasks tasks = {task_count(paths), paths->groups_per_task * paths->width * sizeof(double),
                         run_task, paths};
    Error error;
    if (!tasks_run(paths->workshop->team, &tasks, paths->results, &error)) {
        if (error.status == STATUS_STOPPED)
            workshop_abandon(paths->workshop, &error);
        return NAN; // as where a loop passes its limit of turns
    }
    double peak = NO_WEIGHT;
    for (size_t g = 0; g < paths->grouping.count; g++) {
        const double *group = paths->results + g * paths->width;
        if (group[FAULT] != 0)
            return NAN;
        peak = fmax(peak, group[LOG_WEIGHT]);
        memcpy(sweep->sums + g * sweep->stride, group + HEAD,
               (paths->width - HEAD) * sizeof *group);
    }
    return peak;
}
