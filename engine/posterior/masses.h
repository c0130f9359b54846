// Refusals of point masses that a chain would weigh as densities, and so leave out.
#pragma once

#include "engine/posterior/joint.h"

// A rule for `observe`, which fills the tracing's `observed`.
void note_observed(Tracer *tracer, Value laws, Place place);

// Those of them whose width may be 0.
Observations loose_observations(const Tracing *tracing);

// Refuses the job once a value that one of these observes sits on a point mass.
void guard_observations(const Tracing *tracing, const Observations *loose);

// The same for the model's, and for a point mass of a latent that has a law of the user's.
void guard_joint(const Joint *joint);

// Tries a draw from each latent's law whose cdf may have jumps that it does not list.
void probe_for_jumps(const Joint *joint);

// log(prior / proposal) at x. Refuses a proposal that lacks a point mass of the prior.
Term log_prior_ratio(Tracer *tracer, Value prior, Value proposal, Value x, Place place);

extern const char OWN_LAW_MISSES_MASS[];
