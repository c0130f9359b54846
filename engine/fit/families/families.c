#include "engine/fit/families/families.h"

static const struct {
    void (*plan)(Plan *plan, FamilyPlan *own);
    void (*run)(Proceeding *proceeding);
} KINDS[] = {
    [FAMILY_MIXTURE] = {plan_mixture, run_likelihood},
    [FAMILY_HIDDEN_MARKOV] = {plan_hidden_markov, run_likelihood},
    [FAMILY_CENSORED] = {plan_censored, run_likelihood},
    [FAMILY_EMISSION] = {plan_emission, run_likelihood},
    [FAMILY_AFT] = {plan_aft, run_aft},
};

static void plan_family(Plan *plan) {
    FamilyPlan *own = plan->detail = NEW(&plan->arena, FamilyPlan, 1);
    own->request = family_request_read(&plan->arena, plan->job);
    own->starts = 1;
    KINDS[own->request->kind].plan(plan, own);
}

static void run_family(Proceeding *proceeding) {
    const FamilyPlan *own = proceeding->plan->detail;
    KINDS[own->request->kind].run(proceeding);
}

const Procedure FAMILY_PROCEDURE = {.plan = plan_family, .run = run_family};
