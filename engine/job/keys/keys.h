// The readers of a job's keys, one file to a family. job.c holds the table of them.
#pragma once

#include "engine/job/read.h"

// params.c
void read_params(Setting setting);

// model.c: what is simulated, and what is wanted of it
void read_model(Setting setting);
Snippets read_variables(Setting setting);
void read_estimate(Setting setting);
void read_derive(Setting setting);

// data.c
void read_data(Setting setting);

// effort.c: how long the run goes on
void read_replications(Setting setting);
void read_seed(Setting setting);
void read_confidence(Setting setting);
void read_max_turns(Setting setting);
extern const Key STOP_KEYS[];

// procedures.c: sets job->procedure, and refuses those of the keys that do not go with it
void choose_procedure(Job *job, const Node *root, const Key *keys);

// fit.c
void read_fit(Setting setting);

// posterior.c
void read_posterior(Setting setting);

// sampling.c
extern const Key SAMPLING_KEYS[];

// stratify.c
void read_stratify(Setting setting);

// importance.c
void read_importance(Setting setting);

// comparisons.c
void read_controls(Setting setting);
void read_sweep(Setting setting);
size_t parameter_number(Setting setting, const Snippet *name); // its number among the job's

// sensitivities.c
void read_sensitivities(Setting setting);

// bootstrap.c
void read_bootstrap(Setting setting);

// density.c
void read_density(Setting setting);

// filter.c
void read_filter(Setting setting);

// quantiles.c
extern const Key QUANTILE_KEYS[];
