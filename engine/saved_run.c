#include "engine/saved_run.h"

#include "engine/base/checksum.h"
#include "engine/files/result_file.h"
#include "engine/result/origin.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

static int rank_of_run(const SavedRun *run) {
    return run->options.executor ? run->options.executor->rank : 0;
}

static bool all_agree(const SavedRun *run, bool ok, Error *error) {
    return (!run->options.executor || executor_agree(run->options.executor, ok, error)) && ok;
}

static bool is_input(const Plan *plan, const char *path) {
    for (size_t i = 0; i < plan->included.count; i++)
        if (is_same_file(path, plan->included.items[i]->name))
            return true;
    return is_same_file(path, plan->job->source->name);
}

static bool claim_file(SavedRun *run, Error *error) {
    const char *path = run->claim.destination.path;
    if (path && is_input(run->plan, path))
        return error_set(error, STATUS_REFUSED, NOWHERE,
                         "the result would replace '%s', which the job needs; name another file "
                         "with -o",
                         path);
    return claim_take(&run->claim, &run->plan->job->data, error);
}

static bool read_earlier(SavedRun *run, Error *error) {
    const char *path = run->claim.destination.path;
    if (!run->resume || !path || (access(path, F_OK) != 0 && errno == ENOENT))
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
    run->claim.destination.replace = true;
    return true;
}

static uint64_t fingerprint(const SavedRun *run) {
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

static uint64_t from_rank_0(const SavedRun *run, uint64_t value) {
    Executor *executor = run->options.executor;
    if (executor)
        executor->broadcast(executor, 0, &value, sizeof value);
    return value;
}

// Each rank reads the files itself, and a stale copy on one node would mix two models' sums.
static bool check_same_job(const SavedRun *run, Error *error) {
    const uint64_t own = fingerprint(run);
    return own == from_rank_0(run, own) ||
           error_set(error, STATUS_REFUSED, NOWHERE,
                     "rank %d read another job than rank 0; give all the same files and options",
                     rank_of_run(run));
}

bool saved_run_open(SavedRun *run, Error *error) {
    const bool leads = rank_of_run(run) == 0;
    if (!leads)
        run->claim.destination.path = NULL;
    if (!all_agree(run, !leads || (claim_file(run, error) && read_earlier(run, error)), error))
        return false;
    run->resumption = (Resumption)from_rank_0(run, run->resumption);
    return all_agree(run, check_same_job(run, error), error);
}

static void report(void *context, const Progress *progress) {
    const RunOptions *options = &((SavedRun *)context)->options;
    options->report(options->context, progress);
}

// The run goes on if this fails, since the disk may have room again by its end.
static void save_checkpoint(void *context, Result *checkpoint) {
    SavedRun *run = context;
    Error error;
    const bool saved = result_record_origin(checkpoint, run->plan, &error) &&
                       claim_write(&run->claim, checkpoint, &error);
    if (!saved && !run->checkpoints_fail && run->warn) {
        char warning[2 * ERROR_MESSAGE_SIZE];
        (void)snprintf(warning, sizeof warning, "the run goes on without a new checkpoint: %s",
                       error.message);
        run->warn(run->options.context, warning);
    }
    run->checkpoints_fail = !saved;
}

// A script that reads the status must not take a failed run for one that was merely killed.
static void mark_as_failed(SavedRun *run) {
    if (!run->claim.written && (!run->earlier || result_is_finished(run->earlier)))
        return;
    Error ignored;
    Result *last = result_load(run->claim.destination.path, &ignored);
    if (last) {
        last->status = RESULT_FAILED;
        claim_write(&run->claim, last, &ignored);
    }
    result_free(last);
}

bool saved_run_simulate(SavedRun *run, Error *error) {
    if (run->resumption == RESUME_NEEDLESS) {
        run->result = run->earlier;
        run->earlier = NULL;
        return true;
    }
    RunOptions options = run->options;
    options.report = options.report ? report : NULL;
    options.checkpoint = run->claim.destination.path ? save_checkpoint : NULL;
    options.context = run;
    run->result = run_plan(run->plan, &options, error);
    if (!run->result && error->status == STATUS_FAILED)
        mark_as_failed(run);
    return run->result &&
           all_agree(run, result_record_origin(run->result, run->plan, error), error);
}

bool saved_run_verdict(const SavedRun *run, const char *cause, Error *error) {
    if (result_is(run->result, RESULT_UNCONVERGED))
        return error_set(error, STATUS_FAILED, NOWHERE,
                         "no convergence: the values shown are the best point found, not a result");
    return !result_is(run->result, RESULT_STOPPED) ||
           error_set(error, STATUS_STOPPED, NOWHERE, "%s", cause);
}

void saved_run_close(SavedRun *run) {
    claim_release(&run->claim);
    result_free(run->result);
    result_free(run->earlier);
    run->result = run->earlier = NULL;
}
