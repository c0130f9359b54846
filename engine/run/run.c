#include "engine/run/run.h"

#include "engine/run/checkpoint.h"
#include "engine/run/clock.h"
#include "engine/run/conclusion.h"
#include "engine/run/parts.h"
#include "engine/run/procedure.h"
#include "engine/run/quantiles.h"
#include "engine/run/sitting.h"
#include "engine/run/tuning.h"
#include "engine/sensitivity/replay.h"

#include <inttypes.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    Team team;
    Sitting sitting;
    const Result *earlier; // on rank 0
    Pilots pilots;
    Plan *tuned; // NULL if the pilots changed nothing
    Pass pass;
    Monitor monitor;
    Forest sums, spare;
    bool has_sums; // the earlier ones too
    Failure failure;
    Proceeding proceeding; // where the plan has a procedure
} Run;

int run_threads(const RunOptions *options, const Executor *executor) {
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
    if (monitor->options->part.count)
        part_narrow(monitor->options->part, &run->pass, &run->sums);
    monitor->cap = (run->pass.end - run->pass.first) * plan->design.paths;
    if (run->earlier)
        checkpoint_restore(monitor, &run->sums, run->earlier);
    if (monitor->options->merged)
        parts_join(monitor, &run->pass, &run->sums, &run->spare);
}

// Other replications may call for other passes, so their journal is not used.
static void open_journal(void *context) {
    Run *run = context;
    const RunOptions *options = run->monitor.options;
    const Result *source = options->merged ? options->merged[0] : run->earlier;
    if (source && !options->resized)
        journal_load(&run->sitting.journal, source, &run->monitor.result->arena);
}

// Adds what a result and a checkpoint have in common.
static void label(const Run *run, Result *result, const char *status) {
    const Monitor *monitor = &run->monitor;
    result->status = status;
    result->seed = monitor->plan->job->seed;
    result->confidence = monitor->plan->job->confidence;
    result->origin.part = monitor->options->part;
    for (size_t i = 0; run->has_sums && i < run->pilots.warnings.count; i++)
        PUSH(&result->arena, result->warnings,
             arena_format(&result->arena, "%s", run->pilots.warnings.items[i]));
    for (size_t i = 0; i < run->pilots.notes.count; i++)
        PUSH(&result->arena, result->notes,
             arena_format(&result->arena, "%s", run->pilots.notes.items[i]));
    result->run = (Layout){.ranks = run->team.executor->ranks,
                           .threads = run->team.threads,
                           .isa = monitor->options->kernels->name,
                           .seconds = clock_seconds() - monitor->started};
}

static void finish(void *context) {
    Run *run = context;
    Result *result = run->monitor.result;
    conclude(&run->monitor, &run->sums);
    if (run->monitor.options->part.count) {
        journal_save(&run->sitting.journal, result); // spares the merge the pilots
        label(run, result, RESULT_PART);
    } else {
        const bool partial =
            run->monitor.options->merged && forest_units(&run->sums) < run->pass.end;
        label(run, result, partial ? RESULT_PARTIAL : RESULT_COMPLETE);
    }
}

typedef struct {
    const Run *run;
    Result *result;
} Snapshot;

static void describe_snapshot(void *context) {
    const Run *run = ((const Snapshot *)context)->run;
    Result *result = ((const Snapshot *)context)->result;
    checkpoint_describe(result,
                        &(Standing){&run->sitting.journal, run->has_sums ? &run->monitor : NULL,
                                    &run->sums, run->earlier});
    label(run, result, run->sitting.halted ? RESULT_STOPPED : RESULT_RUNNING);
}

static void save_checkpoint(void *context) {
    const Run *run = context;
    const RunOptions *options = run->monitor.options;
    Result result = {0};
    if (arena_guard(&result.arena, &(Error){0}, describe_snapshot, &(Snapshot){run, &result}))
        options->checkpoint(options->context, &result);
    arena_free(&result.arena);
}

// The checkpoint takes the place of the result, in whose arena its history lies.
static void finish_halted(void *context) {
    Run *run = context;
    Result *result = run->monitor.result;
    Result running = *result;
    run->monitor.result = &running;
    *result = (Result){.arena = running.arena};
    describe_snapshot(&(Snapshot){run, result});
    run->monitor.result = result;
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

void point_to_replay(const Job *job, uint64_t replication, Error *error) {
    enum { LONGEST_NAME = 400 };
    char path[4 * LONGEST_NAME + 5] = "JOB";
    if (strlen(job->source->name) <= LONGEST_NAME)
        quote_path(job->source->name, path);
    error_add(
        error,
        "The first to fail is replication %" PRIu64 ". To see all that happens in it, run "
        "this with the same --set, --seed and --replications, if any:\n  buffon replay %s %" PRIu64,
        replication + 1, path, replication + 1);
}

static bool explain_failure(const Run *run, Error *error) {
    *error = run->failure.error;
    if (error->status == STATUS_STOPPED)
        return false;
    error->status = STATUS_FAILED;
    if (run->failure.replication != NO_REPLICATION && !run->monitor.plan->job->foreigns)
        point_to_replay(run->monitor.plan->job,
                        run->failure.replication * run->monitor.plan->design.paths, error);
    return false;
}

// Collective. Whether the earlier sittings have met a stop rule already.
static bool is_over(Run *run) {
    const Pass *pass = &run->pass;
    bool over = pass_is_at_mark(pass, &run->sums) && !pass->at_mark(pass->context, &run->sums);
    over |= run->sums.count && pass->deadline > 0 && clock_seconds() >= pass->deadline;
    run->team.executor->broadcast(run->team.executor, 0, &over, sizeof over);
    return over;
}

static bool run_main_pass(Run *run, Error *error) {
    if (!team_share(&run->team, &run->sums, true, error) ||
        !team_share(&run->team, &run->monitor.at_last_mark, true, error))
        return false;
    run->has_sums = true;
    return run->monitor.options->merged || is_over(run) ||
           pass_run(&run->pass, &run->team, &run->sums, &run->failure) ||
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
        run->monitor.plan = run->tuned = plan_variant(run->monitor.plan, &run->pilots.job, error);
        ok = run->tuned != NULL;
    }
    return executor_agree(run->team.executor, ok, error) && ok;
}

static bool run_replications(Run *run, Error *error) {
    return run_pilots(run, error) && all_succeed(run, prepare, error) &&
           run_main_pass(run, error) && all_succeed(run, finish, error) &&
           run_quantiles(run, error);
}

static void call_procedure(void *context) {
    Proceeding *proceeding = context;
    proceeding->plan->procedure->run(proceeding);
}

static void proceed(void *context) {
    Run *run = context;
    const Monitor *monitor = &run->monitor;
    Result *result = monitor->result;
    const Plan *plan = monitor->plan;
    for (size_t i = 0; i < plan->warnings.count; i++)
        PUSH(&result->arena, result->warnings,
             arena_format(&result->arena, "%s", plan->warnings.items[i]));
    run->proceeding = (Proceeding){.plan = plan,
                                   .options = monitor->options,
                                   .team = &run->team,
                                   .result = result,
                                   .started = monitor->started};
    if (!arena_guard(&run->proceeding.arena, result->arena.error, call_procedure, &run->proceeding))
        arena_escape(&result->arena);
    label(run, result, result->status ? result->status : RESULT_COMPLETE);
}

static void open_sitting(Run *run) {
    const RunOptions *options = run->monitor.options;
    run->team.sitting = &run->sitting;
    run->sitting.halt = options->halt;
    if (run->team.executor->rank != 0)
        return;
    run->sitting.checkpoint = options->checkpoint ? save_checkpoint : NULL;
    run->sitting.context = run;
    run->sitting.checkpoint_every = options->checkpoint_every;
    run->sitting.checkpointed = clock_seconds();
    run->earlier = options->earlier;
    if (run->earlier)
        run->monitor.started -= run->earlier->run.seconds;
}

Result *run_plan(const Plan *plan, const RunOptions *options, Error *error) {
    SoloExecutor solo;
    Executor *executor = options->executor ? options->executor : executor_solo(&solo);
    Result *result = calloc(1, sizeof *result);
    Run run = {.team = {executor, run_threads(options, executor), NULL},
               .monitor = {.plan = plan,
                           .options = options,
                           .result = result,
                           .reports = options->report && executor->rank == 0,
                           .started = clock_seconds()}};
    open_sitting(&run);
    bool ok = all_succeed(&run, open_journal, error) &&
              (plan->procedure ? all_succeed(&run, proceed, error) : run_replications(&run, error));
    if (!ok && error->status == STATUS_STOPPED)
        ok = all_succeed(&run, finish_halted, error);
    journal_free(&run.sitting.journal);
    forest_free(&run.sums);
    forest_free(&run.spare);
    forest_free(&run.monitor.at_last_mark);
    arena_free(&run.proceeding.arena);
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
    const Team team = {executor, run_threads(&(RunOptions){0}, executor), NULL};
    Pilots pilots = {.team = &team, .kernels = kernels};
    Plan *plan = plan_create(job, error);
    bool ok = plan && tune_job(&pilots, plan, error) &&
              replay(&pilots.job, kernels, replication, listen, context, error);
    if (ok && plan->needs) {
        Plan *tuned = plan_variant(plan, &pilots.job, error);
        ok = tuned && replay_derivatives(tuned, kernels, replication, listen, context, error);
        plan_free(tuned);
    }
    pilots_free(&pilots);
    plan_free(plan);
    return ok;
}
