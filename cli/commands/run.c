#include "cli/output.h"
#include "cli/printing.h"
#include "cli/progress.h"
#include "cli/saving.h"
#include "cli/setup.h"
#include "cluster/fit.h"
#include "cluster/halt.h"
#include "engine/run/parts.h"
#include "engine/saved_run.h"

#include <math.h>

typedef struct {
    const Call *call;
    Plan *plan;
    SavedRun saved;
    char default_path[PATH_SIZE];
    double walltime;
    ProgressDisplay display;
} Run;

static void report(void *context, const Progress *progress) {
    progress_report(&((Run *)context)->display, progress);
}

static void warn(void *context, const char *warning) {
    progress_close(&((Run *)context)->display);
    print_line(stderr, "warning: ", warning);
}

static bool read_options(Run *run, Error *error) {
    const Call *call = run->call;
    RunOptions *options = &run->saved.options;
    const char *threads_given = call->options[OPTION_THREADS];
    uint64_t threads = 0;
    if (threads_given && !setup_count("--threads", threads_given, MAX_THREADS, &threads, error))
        return false;
    *options = (RunOptions){.kernels = setup_kernels(call, error),
                            .threads = (int)threads,
                            .executor = call->cluster->executor,
                            .report = call->options[OPTION_QUIET] ? NULL : report,
                            .context = run,
                            .checkpoint_every = DEFAULT_CHECKPOINT_EVERY};
    run->walltime = INFINITY;
    return options->kernels && setup_part(call, &options->part, error) &&
           setup_seconds(call, OPTION_CHECKPOINT_EVERY, &options->checkpoint_every, error) &&
           setup_seconds(call, OPTION_WALLTIME, &run->walltime, error);
}

static bool prepare(Run *run, Error *error) {
    const Call *call = run->call;
    SavedRun *saved = &run->saved;
    if (read_options(run, error))
        saved->plan = run->plan = setup_plan(call, error);
    if (!run->plan || (saved->options.part.count && !parts_allowed(run->plan->job, error)))
        return false;
    saved->options.halt = halt_arm(run->walltime);
    saved->resume = call->options[OPTION_RESUME] != NULL;
    saved->warn = warn;
    saving_choose(&saved->claim.destination, call, call->operands[0], saved->options.part,
                  run->default_path);
    return true;
}

static void announce(const Run *run) {
    const SavedRun *saved = &run->saved;
    char count[COUNT_SIZE];
    if (!saved->earlier || run->call->options[OPTION_QUIET])
        return;
    (void)fputs("Resuming", stderr);
    // Chains, filters and fits count none until they end.
    if (saved->earlier->replications)
        (void)fprintf(stderr, " after %s replications",
                      format_count(saved->earlier->replications, count));
    print_line(stderr, " from ", saved->claim.destination.path);
}

// Collective.
static void warn_of_poor_fit(const RunOptions *options) {
    SoloExecutor solo;
    Executor *executor = options->executor ? options->executor : executor_solo(&solo);
    Error advice;
    if (!cluster_fits(executor, run_threads(options, executor), &advice) && executor->rank == 0)
        print_line(stderr, "warning: ", advice.message);
}

static bool simulate(Run *run, Error *error) {
    if (run->saved.resumption != RESUME_NEEDLESS) {
        warn_of_poor_fit(&run->saved.options);
        announce(run);
    }
    run->display = progress_open(stderr);
    const bool ok = saved_run_simulate(&run->saved, error);
    progress_close(&run->display);
    return ok;
}

static bool deliver(Run *run, Error *error) {
    SavedRun *saved = &run->saved;
    if (!(saved->resumption == RESUME_NEEDLESS
              ? print_result(run->call, saved->result, error)
              : saving_deliver(&saved->claim, run->call, saved->result, error)))
        return false;
    if (result_is(saved->result, RESULT_STOPPED) && !saved->claim.written)
        return error_set(error, STATUS_FAILED, NOWHERE, "%s, and /dev/null keeps no checkpoint",
                         halt_cause());
    char cause[ERROR_MESSAGE_SIZE];
    (void)snprintf(cause, sizeof cause, "%s; run it again with --resume to go on", halt_cause());
    return saved_run_verdict(saved, cause, error);
}

static bool perform_run(const Call *call, Error *error) {
    Run run = {.call = call};
    const bool prepared = prepare(&run, error);
    const bool done = cluster_agree(call->cluster, prepared, error) && prepared &&
                      saved_run_open(&run.saved, error) && simulate(&run, error) &&
                      (call->cluster->rank != 0 || deliver(&run, error));
    saved_run_close(&run.saved);
    setup_free_plan(run.plan);
    return done;
}

const Command RUN_COMMAND = {
    .name = "run",
    .operands = "JOB",
    .least_operands = 1,
    .most_operands = 1,
    .options = JOB_OPTIONS | TAKES(OUTPUT) | TAKES(JSON) | TAKES(THREADS) | TAKES(ISA) |
               TAKES(QUIET) | TAKES(FORCE) | TAKES(RESUME) | TAKES(CHECKPOINT_EVERY) |
               TAKES(WALLTIME) | TAKES(PART),
    .summary = "simulate a job, print its estimates and save them",
    .details = "Simulates the job, prints its estimates and saves them in an HDF5 file.\n"
               "Start it with mpirun or srun to use several ranks; the numbers stay the same.",
    .on_every_rank = true,
    .perform = perform_run,
};
