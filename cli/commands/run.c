#include "cli/output.h"
#include "cli/printing.h"
#include "cli/progress.h"
#include "cli/saving.h"
#include "cli/setup.h"
#include "cluster/fit.h"
#include "cluster/halt.h"
#include "engine/base/checksum.h"
#include "engine/files/result_file.h"
#include "engine/result/origin.h"
#include "engine/run/parts.h"
#include "engine/run/resume.h"

#include <errno.h>
#include <math.h>
#include <unistd.h>

enum { MAX_THREADS = 4096 };

static const double CHECKPOINT_EVERY = 600; // seconds

typedef struct {
    const Call *call;
    Plan *plan;
    RunOptions options;
    double walltime;
    ProgressDisplay display;
    // On rank 0:
    ResultFile file;
    Result *earlier;
    Resumption resumption;
    bool checkpoints_fail;
} Run;

static bool is_input(const Plan *plan, const char *path) {
    for (size_t i = 0; i < plan->included.count; i++)
        if (is_same_file(path, plan->included.items[i]->name))
            return true;
    return is_same_file(path, plan->job->source->name);
}

static bool claim_file(Run *run, Error *error) {
    const Call *call = run->call;
    saving_choose(&run->file, call, call->operands[0], run->options.part);
    const char *path = run->file.destination.path;
    if (path && is_input(run->plan, path))
        return error_set(error, STATUS_REFUSED, NOWHERE,
                         "the result would replace '%s', which the job needs; name another file "
                         "with -o",
                         path);
    return saving_spares_data(&run->file, &run->plan->job->data, error) &&
           saving_claim(&run->file, error);
}

static bool read_earlier(Run *run, Error *error) {
    const char *path = run->file.destination.path;
    if (!run->call->options[OPTION_RESUME] || !path || (access(path, F_OK) != 0 && errno == ENOENT))
        return true;
    run->earlier = result_load(path, error);
    if (run->earlier)
        run->resumption = resume_judge(run->earlier, path, run->plan, run->options.part, error);
    if (run->resumption == RESUME_REFUSED) {
        error_add(error, "Without --resume the run starts afresh, and keeps that file under "
                         "another name.");
        return false;
    }
    run->options.earlier = run->earlier;
    run->options.resized = run->resumption == RESUME_RESIZED;
    run->file.destination.replace = true;
    return true;
}

static bool read_options(Run *run, Error *error) {
    const Call *call = run->call;
    RunOptions *options = &run->options;
    const char *threads_given = call->options[OPTION_THREADS];
    uint64_t threads = 0;
    if (threads_given && !setup_count("--threads", threads_given, MAX_THREADS, &threads, error))
        return false;
    *options = (RunOptions){.kernels = setup_kernels(call, error),
                            .threads = (int)threads,
                            .executor = call->cluster->executor,
                            .checkpoint_every = CHECKPOINT_EVERY};
    run->walltime = INFINITY;
    return options->kernels && setup_part(call, &options->part, error) &&
           setup_seconds(call, OPTION_CHECKPOINT_EVERY, &options->checkpoint_every, error) &&
           setup_seconds(call, OPTION_WALLTIME, &run->walltime, error);
}

static bool prepare(Run *run, Error *error) {
    if (read_options(run, error))
        run->plan = setup_plan(run->call, error);
    if (!run->plan || (run->options.part.count && !parts_allowed(run->plan->job, error)))
        return false;
    run->options.halt = halt_arm(run->walltime);
    return run->call->cluster->rank != 0 || (claim_file(run, error) && read_earlier(run, error));
}

static uint64_t fingerprint(const Run *run) {
    const Plan *plan = run->plan;
    uint64_t sum = checksum_text(CHECKSUM_START, plan->job->source->text);
    for (size_t i = 0; i < plan->job->overrides.count; i++)
        sum = checksum_text(sum, plan->job->overrides.items[i]);
    for (size_t i = 0; i < plan->included.count; i++)
        sum = checksum_text(sum, plan->included.items[i]->text);
    for (size_t i = 0; i < plan->job->data.count; i++)
        sum = checksum_word(sum, data_table_digest(&plan->job->data.items[i]));
    return checksum_word(checksum_word(sum, run->options.part.number), run->options.part.count);
}

static uint64_t from_rank_0(const Run *run, uint64_t value) {
    Executor *executor = run->options.executor;
    if (executor)
        executor->broadcast(executor, 0, &value, sizeof value);
    return value;
}

// Each rank reads the files itself, and a stale copy on one node would mix two models' sums.
static bool check_same_job(const Run *run, Error *error) {
    const uint64_t own = fingerprint(run);
    return own == from_rank_0(run, own) ||
           error_set(error, STATUS_REFUSED, NOWHERE,
                     "rank %d read another job than rank 0; give all the same files and options",
                     run->call->cluster->rank);
}

static void report(void *context, const Progress *progress) {
    progress_report(&((Run *)context)->display, progress);
}

// The run goes on if this fails, since the disk may have room again by its end.
static void save_checkpoint(void *context, Result *checkpoint) {
    Run *run = context;
    Error error;
    const bool saved = result_record_origin(checkpoint, run->plan, &error) &&
                       saving_write(&run->file, checkpoint, &error);
    if (!saved && !run->checkpoints_fail) {
        progress_close(&run->display);
        print_line(stderr, "warning: the run goes on without a new checkpoint: ", error.message);
    }
    run->checkpoints_fail = !saved;
}

static void announce(const Run *run) {
    char count[COUNT_SIZE];
    if (!run->earlier || run->call->options[OPTION_QUIET])
        return;
    (void)fprintf(stderr, "Resuming after %s replications",
                  format_count(run->earlier->replications, count));
    print_line(stderr, " from ", run->file.destination.path);
}

// Collective.
static void warn_of_poor_fit(const Run *run) {
    SoloExecutor solo;
    Executor *executor = run->options.executor ? run->options.executor : executor_solo(&solo);
    Error advice;
    if (!cluster_fits(executor, run_threads(&run->options, executor), &advice) &&
        executor->rank == 0)
        print_line(stderr, "warning: ", advice.message);
}

static Result *simulate(Run *run, Error *error) {
    warn_of_poor_fit(run);
    if (run->call->cluster->rank == 0)
        print_data_remarks(&run->plan->job->data);
    announce(run);
    run->display = progress_open(stderr);
    run->options.report = run->call->options[OPTION_QUIET] ? NULL : report;
    run->options.checkpoint = run->file.destination.path ? save_checkpoint : NULL;
    run->options.context = run;
    Result *result = run_plan(run->plan, &run->options, error);
    progress_close(&run->display);
    return result;
}

// A script that reads the status must not take a failed run for one that was merely killed.
static void mark_as_failed(Run *run) {
    if (!run->file.written && (!run->earlier || result_is_finished(run->earlier)))
        return;
    Error ignored;
    Result *last = result_load(run->file.destination.path, &ignored);
    if (last) {
        last->status = RESULT_FAILED;
        saving_write(&run->file, last, &ignored);
    }
    result_free(last);
}

static bool deliver(Run *run, Result *result, Error *error) {
    if (!result_record_origin(result, run->plan, error) ||
        !saving_deliver(&run->file, run->call, result, error))
        return false;
    if (result_is(result, RESULT_UNCONVERGED))
        return error_set(error, STATUS_FAILED, NOWHERE,
                         "no convergence: the values shown are the best point found, not a result");
    if (!result_is(result, RESULT_STOPPED))
        return true;
    if (!run->file.written)
        return error_set(error, STATUS_FAILED, NOWHERE, "%s, and /dev/null keeps no checkpoint",
                         halt_cause());
    return error_set(error, STATUS_STOPPED, NOWHERE, "%s; run it again with --resume to go on",
                     halt_cause());
}

static bool carry_out(Run *run, Error *error) {
    const bool leads = run->call->cluster->rank == 0;
    if (from_rank_0(run, run->resumption) == RESUME_NEEDLESS)
        return !leads || print_result(run->call, run->earlier, error);
    Result *result = simulate(run, error);
    if (!result && error->status == STATUS_FAILED)
        mark_as_failed(run);
    const bool done = result && (!leads || deliver(run, result, error));
    result_free(result);
    return done;
}

static bool perform_run(const Call *call, Error *error) {
    const Cluster *cluster = call->cluster;
    Run run = {.call = call};
    const bool prepared = prepare(&run, error);
    const bool done = cluster_agree(cluster, prepared, error) && prepared &&
                      cluster_agree(cluster, check_same_job(&run, error), error) &&
                      carry_out(&run, error);
    saving_release(&run.file);
    result_free(run.earlier);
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
