#include "engine/fit/fit.h"

#include "engine/fit/families/families.h"
#include "engine/fit/fitting.h"
#include "engine/fit/mcem/mcem.h"
#include "engine/fit/search/search.h"

static const Procedure *kind_of_fit(Plan *plan) {
    const Job *job = plan->job;
    if (fit_has_key(job, "family"))
        return &FAMILY_PROCEDURE;

    if (!job->model.text)
        refuse(&plan->arena, job->procedure_place,
               "the key 'model' is missing; only a fit with a 'family' needs none");
    if (is_mcem(job))
        return &MCEM_PROCEDURE;

    if (asks_for_search(job))
        return &SEARCH_PROCEDURE;

    return &SMOOTH_PROCEDURE;
}

static void plan_fit(Plan *plan) {
    plan->procedure = kind_of_fit(plan);
    plan->procedure->plan(plan);
}

const Procedure FIT_PROCEDURE = {.plan = plan_fit};
