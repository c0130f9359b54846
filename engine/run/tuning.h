// Settles, by pilots, what a job leaves to the engine.
#pragma once

#include "engine/run/pilot.h"

// Collective. Leaves the job to run in pilots->job, and says in pilots->tuned whether it differs
// from the plan's. False, with `error` set, if a pilot shows that the job must be refused.
bool tune_job(Pilots *pilots, const Plan *plan, Error *error);

// tune_steps.c
void tune_steps(Pilots *pilots, const ParameterNeeds *needs);

// tune_copies.c
void tune_copies(Pilots *pilots);

// tune_importance.c
void tune_importance(Pilots *pilots);

// tune_density.c
void tune_density(Pilots *pilots);

// tune_strata.c
void check_shares(Pilots *pilots);
void tune_allocation(Pilots *pilots, size_t strata);
