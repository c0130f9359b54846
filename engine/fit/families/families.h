// The ready-made fits: `fit: {family: ...}`.
#pragma once

#include "engine/fit/families/family.h"
#include "engine/fit/families/request.h"

extern const Procedure FAMILY_PROCEDURE;

// What a plan holds: the models to choose among, simplest first.
typedef struct {
    const FamilyRequest *request;
    LIST(const Family *) candidates;
    size_t starts;
} FamilyPlan;

// Each adds its candidates, and a sentence to the outline.
void plan_mixture(Plan *plan, FamilyPlan *own);
void plan_hidden_markov(Plan *plan, FamilyPlan *own);
void plan_censored(Plan *plan, FamilyPlan *own);
void plan_emission(Plan *plan, FamilyPlan *own);
void plan_aft(Plan *plan, FamilyPlan *own);

void run_likelihood(Proceeding *proceeding); // for all but the last
void run_aft(Proceeding *proceeding);
