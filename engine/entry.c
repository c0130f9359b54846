#include "engine/entry.h"

#include "engine/bootstrap/bootstrap.h"
#include "engine/files/fitted_params.h"
#include "engine/filter/filter.h"
#include "engine/fit/fit.h"
#include "engine/language/model.h"
#include "engine/posterior/procedure.h"
#include "engine/run/procedure.h"

#include <stdlib.h>

Job *load_job(const char *name, const char *text, Error *error) {
    return job_read(&(JobSource){name, text, .read_fitted = fitted_params_read}, error);
}

static const Procedure *procedure_of(const Job *job) {
    switch (job->procedure) {
    case PROCEDURE_BOOTSTRAP: return &BOOTSTRAP_PROCEDURE;

    case PROCEDURE_POSTERIOR: return &POSTERIOR_PROCEDURE;

    case PROCEDURE_FILTER: return &FILTER_PROCEDURE;

    case PROCEDURE_FIT: return &FIT_PROCEDURE;

    default: return NULL;
    }
}

static void plan_procedure(void *context) {
    Plan *plan = context;
    const Job *job = plan->job;
    if (job->model.text)
        plan->model = model_load(&plan->arena, &job->model, job->shelf);
    for (size_t i = 0; plan->model && i < plan->model->included.count; i++)
        PUSH(&plan->arena, plan->included, plan->model->included.items[i]);
    if (job->fitted)
        PUSH(&plan->arena, plan->included, job->fitted);
    plan_warn_of_data(plan);
    plan->procedure->plan(plan);
}

Plan *plan_job(const Job *job, Error *error) {
    const Procedure *procedure = procedure_of(job);
    if (!procedure)
        return plan_create(job, error);
    Plan *plan = calloc(1, sizeof *plan);
    if (!plan) {
        error_set(error, STATUS_FAILED, NOWHERE, "out of memory");
        return NULL;
    }
    *plan = (Plan){.job = job, .procedure = procedure};
    if (arena_guard(&plan->arena, error, plan_procedure, plan))
        return plan;
    plan_free(plan);
    return NULL;
}

bool replay_job(const Job *job, const Kernels *kernels, uint64_t replication,
                ReplayListener *listen, void *context, Error *error) {
    const Procedure *procedure = procedure_of(job);
    if (!procedure)
        return run_replay(job, kernels, replication, listen, context, error);
    if (!procedure->replay)
        return error_set(error, STATUS_REFUSED, job->procedure_place,
                         "'%s' has no separate replications to replay; without this key, replay "
                         "shows one run of the model",
                         procedure_key(job->procedure));
    Plan *plan = plan_job(job, error);
    const bool ok = plan && procedure->replay(plan, kernels, replication, listen, context, error);
    plan_free(plan);
    return ok;
}
