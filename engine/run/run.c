#include "engine/run/run.h"

#include "engine/run/clock.h"
#include "engine/run/conclusion.h"
#include "engine/run/quantiles.h"
#include "engine/run/tuning.h"

#include <inttypes.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    Team team;
    Pilots pilots;
    Plan *tuned; // NULL if the pilots changed nothing
    Pass pass;
    Monitor monitor;
    Forest sums;
    Failure failure;
} Run;

static int choose_threads(const RunOptions *options, const Executor *executor) {
    const char *setting = getenv("OMP_NUM_THREADS");
    int threads = options->threads;
    if (threads <= 0)
        threads =
            setting && strtol(setting, NULL, 10) > 0 ? omp_get_max_threads() : executor->cores;
    return threads < omp_get_thread_limit() ? threads : omp_get_thread_limit();
}

static void prepare(void *context) {
    Run *run = context;
    Monitor *monitor = &run->monitor;
    const Plan *plan = monitor->plan;
    const Kernels *kernels = monitor->options->kernels;
    monitor->estimator = estimator_create(&monitor->result->arena, plan, kernels);
    run->sums.reducer = &monitor->estimator->reducer.reducer;
    run->pass =
        (Pass){.simulator = simulator_of_program(plan->program, plan->output_count, kernels),
               .key = plan->job->seed,
               .end = plan->design.units};
    monitor_attach(monitor, &run->pass);
}

static void finish(void *context) {
    Run *run = context;
    Monitor *monitor = &run->monitor;
    conclude(monitor, &run->sums);
    Result *result = monitor->result;
    for (size_t i = 0; i < run->pilots.warnings.count; i++)
        PUSH(&result->arena, result->warnings,
             arena_format(&result->arena, "%s", run->pilots.warnings.items[i]));
    for (size_t i = 0; i < run->pilots.notes.count; i++)
        PUSH(&result->arena, result->notes,
             arena_format(&result->arena, "%s", run->pilots.notes.items[i]));
    result->run = (Layout){.ranks = run->team.executor->ranks,
                           .threads = run->team.threads,
                           .isa = monitor->options->kernels->name};
}

// Collective. Runs a step that allocates from the result.
static bool all_succeed(Run *run, void (*step)(void *context), Error *error) {
    Result *result = run->monitor.result;
    const bool ok = result ? arena_guard(&result->arena, error, step, run)
                           : error_set(error, STATUS_FAILED, NOWHERE, "out of memory");
    return executor_agree(run->team.executor, ok, error) && ok;
}

// Writes a file name as one word that neither a shell nor an option parser will interpret. `out`
// takes up to four bytes for each of the name's, and five more.
static void quote_path(const char *name, char *out) {
    static const char PLAIN[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+./,:@";
    const char *quote = name[0] && !name[strspn(name, PLAIN)] ? "" : "'";
    out = stpcpy(stpcpy(out, quote), name[0] == '-' ? "./" : "");
    for (; *name; name++)
        out = stpcpy(out, *name == '\'' ? "'\\''" : (char[]){*name, '\0'});
    stpcpy(out, quote);
}

static void point_to_replay(const Job *job, uint64_t replication, Error *error) {
    enum { LONGEST_NAME = 400 };
    char path[4 * LONGEST_NAME + 5] = "JOB";
    if (strlen(job->source->name) <= LONGEST_NAME)
        quote_path(job->source->name, path);
    error_add(error,
              "The first to fail is replication %" PRIu64 ". To see all that happens in it, run "
              "this with the same --set and --seed, if any:\n  buffon replay %s %" PRIu64,
              replication + 1, path, replication + 1);
}

static bool explain_failure(const Run *run, Error *error) {
    *error = run->failure.error;
    error->status = STATUS_FAILED;
    if (run->failure.replication != NO_REPLICATION)
        point_to_replay(run->monitor.plan->job,
                        run->failure.replication * run->monitor.plan->design.paths, error);
    return false;
}

static bool run_main_pass(Run *run, Error *error) {
    return pass_run(&run->pass, &run->team, &run->sums, &run->failure) ||
           explain_failure(run, error);
}

static bool run_quantiles(Run *run, Error *error) {
    if (run->monitor.plan->tails && !find_quantiles(&run->monitor, &run->team, &run->failure))
        return explain_failure(run, error);
    run->monitor.result->run.seconds = clock_seconds() - run->monitor.started;
    return true;
}

// Collective.
static bool run_pilots(Run *run, Error *error) {
    run->pilots = (Pilots){.team = &run->team, .kernels = run->monitor.options->kernels};
    bool ok = tune_job(&run->pilots, run->monitor.plan, error);
    if (ok && run->pilots.tuned) {
        run->monitor.plan = run->tuned = plan_create(&run->pilots.job, error);
        ok = run->tuned != NULL;
    }
    return executor_agree(run->team.executor, ok, error) && ok;
}

Result *run_plan(const Plan *plan, const RunOptions *options, Error *error) {
    SoloExecutor solo;
    Executor *executor = options->executor ? options->executor : executor_solo(&solo);
    Result *result = calloc(1, sizeof *result);
    Run run = {.team = {executor, choose_threads(options, executor)},
               .monitor = {.plan = plan,
                           .options = options,
                           .result = result,
                           .reports = options->report && executor->rank == 0,
                           .started = clock_seconds()}};
    const bool ok = run_pilots(&run, error) && all_succeed(&run, prepare, error) &&
                    run_main_pass(&run, error) && all_succeed(&run, finish, error) &&
                    run_quantiles(&run, error);
    forest_free(&run.sums);
    forest_free(&run.monitor.at_last_mark);
    plan_free(run.tuned);
    pilots_free(&run.pilots);
    if (!ok && result)
        result_free(result);
    return ok ? result : NULL;
}

bool run_replay(const Job *job, const Kernels *kernels, uint64_t replication,
                ReplayListener *listen, void *context, Error *error) {
    SoloExecutor solo;
    Executor *executor = executor_solo(&solo);
    const Team team = {executor, choose_threads(&(RunOptions){0}, executor)};
    Pilots pilots = {.team = &team, .kernels = kernels};
    Plan *plan = plan_create(job, error);
    const bool ok = plan && tune_job(&pilots, plan, error) &&
                    replay(&pilots.job, kernels, replication, listen, context, error);
    pilots_free(&pilots);
    plan_free(plan);
    return ok;
}
