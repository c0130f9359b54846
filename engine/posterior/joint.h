// The model's joint density, at given values of its latents.
#pragma once

#include "engine/posterior/posterior.h"

typedef struct Joint Joint;

// May change the latent's values, now that its law is known.
typedef void Chooser(Joint *joint, size_t latent);

struct Joint {
    Tracing tracing;
    const Posterior *posterior;
    Term *values;
    Value *laws; // by latent; unset for a score
    Chooser *choose;
    void *context;
    size_t met;
};

// The values start as those of the state. `choose` may be NULL.
Joint *trace_joint(const Posterior *posterior, Tracer *tracer, Chooser *choose, void *context);

// The latent's numbers among `terms`, as a number or an array; and the reverse.
Value latent_value(const Joint *joint, size_t latent, const Term *terms);
void set_latent(const Joint *joint, size_t latent, Value value, Term *terms);

// Calls a def of chains.mc on `x` and the latent's bounds, in its version for shares if need be.
Value with_bounds(const Joint *joint, size_t latent, const char *name, Value x);

// The latent's free coordinates, and the log Jacobian of its values in them.
Value freed(const Joint *joint, size_t latent);
Term log_stretch(const Joint *joint, size_t latent);

// Fills in the two values.
void get_bounds(const Joint *joint, size_t latent, Value bounds[2]);
