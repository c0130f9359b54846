#include "engine/run/tasks.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

#define NO_TASK UINT64_MAX

// Each record is a task's number, followed by its result.
typedef struct {
    const Team *team;
    const Tasks *tasks;
    size_t record_size;
    char *records;
    _Atomic bool halted;

    omp_lock_t lock; // guards the executor and the rest
    size_t record_count;
    uint64_t first_failed;
    Error failure;
} Farm;

static bool says_halt(void *context) {
    Farm *farm = context;
    if (!farm->halted && omp_test_lock(&farm->lock)) {
        if (farm->team->executor->rank == 0)
            farm->team->executor->attend(farm->team->executor);
        farm->halted = team_hears_halt(farm->team);
        omp_unset_lock(&farm->lock);
    }
    return farm->halted;
}

// NULL once there is no more to do.
static char *take_record(Farm *farm) {
    Executor *executor = farm->team->executor;
    char *record = NULL;
    omp_set_lock(&farm->lock);
    const uint64_t number = executor->take_ticket(executor);
    if (number < farm->tasks->count && number < farm->first_failed) {
        record = farm->records + farm->record_count++ * farm->record_size;
        memcpy(record, &number, sizeof number);
    }
    omp_unset_lock(&farm->lock);
    return record;
}

static uint64_t number_in(const char *record) {
    uint64_t number = 0;
    memcpy(&number, record, sizeof number);
    return number;
}

static void work(Farm *farm) {
    for (char *record = NULL; !says_halt(farm) && (record = take_record(farm));) {
        Error error;
        const Task task = {(size_t)number_in(record), omp_get_thread_num(),
                           (Watch){says_halt, farm}, record + sizeof(uint64_t), &error};
        if (farm->tasks->run(farm->tasks->context, &task))
            continue;
        omp_set_lock(&farm->lock);
        if (task.number < farm->first_failed) {
            farm->first_failed = task.number;
            farm->failure = error;
        }
        omp_unset_lock(&farm->lock);
    }
}

// Collective.
static bool none_failed(const Farm *farm, Error *error) {
    Executor *executor = farm->team->executor;
    const uint64_t first = executor->least(executor, farm->first_failed);
    if (first == NO_TASK)
        return true;
    if (first == farm->first_failed)
        *error = farm->failure;
    return executor_agree(executor, first != farm->first_failed, error);
}

// Collective.
static bool share_results(const Farm *farm, char *results, Error *error) {
    Executor *executor = farm->team->executor;
    const Tasks *tasks = farm->tasks;
    const bool gathers = executor->ranks > 1 && executor->rank == 0;
    char *gathered = gathers ? calloc(tasks->count, farm->record_size) : NULL;
    const bool had = team_had_memory(farm->team, gathered || !gathers, error);
    if (had && executor->ranks > 1)
        executor->gather(executor, farm->records, farm->record_count, farm->record_size, gathered);
    const char *record = gathered ? gathered : farm->records;
    for (size_t i = 0; had && executor->rank == 0 && i < tasks->count; i++) {
        memcpy(results + number_in(record) * tasks->result_size, record + sizeof(uint64_t),
               tasks->result_size);
        record += farm->record_size;
    }
    if (had)
        executor->broadcast(executor, 0, results, tasks->count * tasks->result_size);
    free(gathered);
    return had;
}

static bool run_farm(Farm *farm, void *results, Error *error) {
    const Team *team = farm->team;
    team->executor->reset_tickets(team->executor);
#pragma omp parallel num_threads(team->threads) if (farm->tasks->count > 1)
    work(farm);
    return team_carries_on(team, error) && none_failed(farm, error) &&
           share_results(farm, results, error);
}

bool tasks_run(const Team *team, const Tasks *tasks, void *results, Error *error) {
    if (!tasks->count)
        return true;
    Farm farm = {.team = team,
                 .tasks = tasks,
                 .record_size = sizeof(uint64_t) + tasks->result_size,
                 .first_failed = NO_TASK};
    farm.records = calloc(tasks->count, farm.record_size);
    atomic_init(&farm.halted, false);
    omp_init_lock(&farm.lock);
    const bool ok = team_had_memory(team, farm.records != NULL, error) && farm.records &&
                    run_farm(&farm, results, error);
    omp_destroy_lock(&farm.lock);
    free(farm.records);
    return ok;
}
