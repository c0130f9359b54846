#include "api/handle.h"
#include "api/surroundings.h"
#include "engine/entry.h"

void buffon_on_progress(buffon_job *job, buffon_progress *listener, void *context) {
    job->listener = listener;
    job->listener_context = context;
}

void buffon_cancel(buffon_job *job) {
    atomic_store(&job->cancelled, 1);
}

static void report(void *context, const Progress *progress) {
    const buffon_job *handle = context;
    handle->listener(handle->listener_context, progress->replications, progress->value,
                     progress->standard_error, progress->seconds_left);
}

static Plan *make_plan(buffon_job *handle) {
    if (!handle_has_job(handle) || !job_check_effort(handle->job, &handle->error))
        return NULL;
    handle->job->foreigns = handle->foreigns;
    return plan_job(handle->job, &handle->error);
}

// Collective. The result stays with the handle even if it cannot be saved.
static bool carry_out(buffon_job *handle, SavedRun *run) {
    Error *error = &handle->error;
    if (!saved_run_open(run, error) || !saved_run_simulate(run, error))
        return false;
    const bool saved =
        run->resumption == RESUME_NEEDLESS || claim_write(&run->claim, run->result, error);
    const bool ok = saved && saved_run_verdict(run, "the run was cancelled", error);
    handle->result = run->result;
    run->result = NULL;
    return executor_agree(run->options.executor, ok, error);
}

int handle_run(buffon_job *handle, Executor *executor) {
    SoloExecutor solo;
    SavedRun run = {.options = {.kernels = handle->kernels,
                                .threads = handle->threads,
                                .executor = executor ? executor : executor_solo(&solo),
                                .report = handle->listener ? report : NULL,
                                .context = handle,
                                .halt = &handle->cancelled,
                                .checkpoint_every = handle->checkpoint_every},
                    .claim.destination = {.path = *handle->output ? handle->output : NULL,
                                          .replace = handle->force},
                    .resume = handle->resume};
    Surroundings surroundings = surroundings_enter(run_threads(&run.options, run.options.executor));
    handle_drop_result(handle);
    Plan *plan = make_plan(handle);
    run.plan = plan;
    const bool ok = executor_agree(run.options.executor, plan != NULL, &handle->error) && plan &&
                    carry_out(handle, &run);
    saved_run_close(&run);
    plan_free(plan);
    surroundings_leave(&surroundings);
    atomic_store(&handle->cancelled, 0);
    return status_of(handle, ok);
}

int buffon_run(buffon_job *job) {
    return handle_run(job, NULL);
}
