// The E step. The chains last from one iteration to the next, in groups that are each one task.
#pragma once

#include "engine/fit/mcem/latent_model.h"
#include "engine/run/procedure.h"

enum { GROUPS = 8, GROUP_CHAINS = 32, ALL_CHAINS = GROUPS * GROUP_CHAINS };

typedef struct Bench Bench;

typedef struct {
    Proceeding *proceeding;
    const LatentModel *model;
    const FitRequest *request;
    double *states;  // of each group: a row of chains for each number, then each one's step size
    Bench *benches;  // of each thread
    double *results; // of the tasks
} LatentChains;

size_t group_state_size(const LatentModel *model);

// Collective. What it makes must be freed, even after an escape.
void latent_chains_open(LatentChains *chains);
void latent_chains_close(LatentChains *chains);

typedef struct {
    uint64_t iteration;
    uint64_t sweeps;     // that count; an even number
    const double *point; // the parameters
    const double *steps; // for differences in each
} Round;

// What one group found, with p parameters. Means are over its chains.
typedef struct {
    double *halves;    // [2][p][chain]: each chain's mean score in each half of the sweeps
    double *missing;   // p x p: the covariance of the score, about the group's own means
    double *complete;  // p x p: minus the mean Hessian of the log density
    double *roughness; // p: by how much the score misses the slope of the log density
} GroupFindings;

// Collective. Moves the chains on, and fills in each group's findings, which last until the next
// call.
void latent_chains_sample(LatentChains *chains, const Round *round, GroupFindings *findings);

// Collective. The mean log density over the chains as they stand, and its gradient.
double latent_chains_evaluate(LatentChains *chains, const double *point, double *gradient);
