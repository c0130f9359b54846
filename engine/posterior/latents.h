// The draws that observations depend on, which make up the state of a chain.
#pragma once

#include "engine/job/posterior.h"
#include "engine/methods/draw_name.h"
#include "engine/posterior/tracing.h"

// How a chain holds a draw.
typedef enum {
    FORM_REAL,
    FORM_COUNT,
    FORM_VECTOR,
    FORM_SHARES,
    FORM_SCORE, // as a standard normal that the law's quantile function turns into the draw
    FORM_INNER, // not at all, but by the draws that its sampler makes
} Form;

typedef struct {
    uint64_t key; // from its address in the stream
    const char *name, *label;
    Place place;
    Form form;
    size_t first, size; // of its numbers, among those of all latents
    size_t own;         // which of the user's laws proposes for it, or NOT_FOUND
    size_t pick;        // which law, where that is an array of them
    bool pinched;       // the user's law proposes for it, though its own may have a point mass
    bool may_jump;      // it is held by its density, though its cdf may have jumps
} Latent;

typedef struct {
    const OwnLaw *request;
    const Definition *expression;
    bool joint; // one law of a vector serves several draws of numbers
} Own;

typedef struct {
    LIST(Latent) list; // in the order of the model
    size_t size;
    size_t *of_number; // the latent that each number belongs to
    const Latent **by_key;
    bool *written_out; // by statement: it has latents
    Own *own;
    const Latent *looped; // one in a loop of random length, which no chain can hold; or NULL
    Names warnings;       // of the model
    Observations loose;   // whose laws may have point masses that come and go
    bool observes;
} Latents;

Latents find_latents(Arena *arena, const Job *job, const Model *model);

// Parses the user's laws, and lists the names of their draws.
Own *read_own_laws(Arena *arena, const PosteriorRequest *request, DrawNames *names);

// The latent of the law that is being drawn from, or of a uniform. NULL for a prediction.
const Latent *latent_of_law(const Latents *latents, const Tracer *tracer);
const Latent *latent_of_uniform(const Latents *latents, uint64_t address);

// The laws that an expression of the user's gave, in a row.
typedef LIST(Value) Laws;
Laws list_laws(Tracer *tracer, Value laws, Place place);

// The place among those of the law at these indices, or NOT_FOUND.
size_t pick_by_indices(Value laws, const Term *indices, size_t count);

// Refuses a proposal that could never give what the prior gives.
void demand_same_kind(Tracer *tracer, Value prior, Value proposal, const OwnLaw *own);
