#include "cli/output.h"
#include "cli/printing.h"
#include "cli/progress.h"
#include "cli/setup.h"
#include "engine/base/checksum.h"
#include "engine/files/result_file.h"
#include "engine/result/origin.h"

#include <string.h>

enum { MAX_THREADS = 4096 };

typedef struct {
    const Call *call;
    Plan *plan;
    RunOptions options;
    Destination destination; // without a path if nothing is to be saved here
    char default_path[PATH_SIZE];
} Run;

static bool is_input(const Plan *plan, const char *path) {
    for (size_t i = 0; i < plan->included.count; i++)
        if (is_same_file(path, plan->included.items[i]->name))
            return true;
    return is_same_file(path, plan->job->source->name);
}

static bool choose_destination(Run *run, Error *error) {
    const char *job = path_name(run->call->operands[0]);
    (void)snprintf(run->default_path, PATH_SIZE, "%.*s.h5", (int)(path_extension(job) - job), job);
    const char *given = run->call->options[OPTION_OUTPUT];
    const char *path = given ? given : run->default_path;
    if (strcmp(path, "/dev/null") == 0)
        return true;
    if (is_input(run->plan, path))
        return error_set(error, STATUS_REFUSED, NOWHERE,
                         "the result would replace '%s', which the job needs; name another file "
                         "with -o",
                         path);
    run->destination.path = path;
    run->destination.replace = run->call->options[OPTION_FORCE] != NULL;
    if (destination_check(&run->destination, error))
        return true;
    error_add(error, "Name another place for the result with -o FILE.h5.");
    return false;
}

static bool prepare(Run *run, Error *error) {
    const Call *call = run->call;
    const char *threads_given = call->options[OPTION_THREADS];
    uint64_t threads = 0;
    if (threads_given && !setup_count("--threads", threads_given, MAX_THREADS, &threads, error))
        return false;
    run->options = (RunOptions){.kernels = setup_kernels(call, error),
                                .threads = (int)threads,
                                .executor = call->cluster->executor};
    if (run->options.kernels)
        run->plan = setup_plan(call, error);
    return run->plan && (call->cluster->rank != 0 || choose_destination(run, error));
}

static uint64_t fingerprint(const Plan *plan) {
    uint64_t sum = checksum_text(CHECKSUM_START, plan->job->source->text);
    for (size_t i = 0; i < plan->job->overrides.count; i++)
        sum = checksum_text(sum, plan->job->overrides.items[i]);
    for (size_t i = 0; i < plan->included.count; i++)
        sum = checksum_text(sum, plan->included.items[i]->text);
    return sum;
}

// Each rank reads the files itself, and a stale copy on one node would mix two models' sums.
static bool check_same_job(const Run *run, Error *error) {
    Executor *executor = run->options.executor;
    if (!executor)
        return true;
    const uint64_t own = fingerprint(run->plan);
    uint64_t first = own;
    executor->broadcast(executor, 0, &first, sizeof first);
    return own == first ||
           error_set(error, STATUS_REFUSED, NOWHERE,
                     "rank %d read another job than rank 0; give all the same files and options",
                     executor->rank);
}

static Result *simulate(const Run *run, Error *error) {
    ProgressDisplay display = progress_open(stderr);
    RunOptions options = run->options;
    if (!run->call->options[OPTION_QUIET]) {
        options.report = progress_report;
        options.context = &display;
    }
    Result *result = run_plan(run->plan, &options, error);
    progress_close(&display);
    return result;
}

static void tell_where_saved(const Destination *destination) {
    (void)fputs("Saved ", stderr);
    print_text(stderr, destination->path);
    print_line(stderr, *destination->kept_as ? "; the earlier one is now " : "",
               destination->kept_as);
}

// Saving and printing each go ahead if the other fails, so that the work is not lost.
static bool deliver(Run *run, Result *result, Error *error) {
    Destination *destination = &run->destination;
    const bool saved = result_record_origin(result, run->plan, error) &&
                       (!destination->path || result_save(result, destination, error));
    const bool printed = print_result(run->call, result, saved ? error : &(Error){0});
    if (saved && destination->path && !run->call->options[OPTION_QUIET])
        tell_where_saved(destination);
    return saved && printed;
}

static bool perform_run(const Call *call, Error *error) {
    const Cluster *cluster = call->cluster;
    Run run = {.call = call};
    const bool prepared = prepare(&run, error);
    const bool ready = cluster_agree(cluster, prepared, error) && prepared &&
                       cluster_agree(cluster, check_same_job(&run, error), error);
    Result *result = ready ? simulate(&run, error) : NULL;
    const bool done = result && (cluster->rank != 0 || deliver(&run, result, error));
    result_free(result);
    setup_free_plan(run.plan);
    return done;
}

const Command RUN_COMMAND = {
    .name = "run",
    .operands = "JOB",
    .least_operands = 1,
    .most_operands = 1,
    .options = JOB_OPTIONS | TAKES(OUTPUT) | TAKES(JSON) | TAKES(THREADS) | TAKES(ISA) |
               TAKES(QUIET) | TAKES(FORCE),
    .summary = "simulate a job, print its estimates and save them",
    .details = "Simulates the job, prints its estimates and saves them in an HDF5 file.\n"
               "Start it with mpirun or srun to use several ranks; the numbers stay the same.",
    .on_every_rank = true,
    .perform = perform_run,
};
