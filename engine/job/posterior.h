// What the key `posterior` asks for.
#pragma once

#include "engine/job/methods.h"

typedef enum { SAMPLER_METROPOLIS, SAMPLER_GIBBS, SAMPLER_PRIOR, SAMPLER_SIR } Sampler;

extern const char *const SAMPLER_NAMES[];

// The law from which the user wants new values of a draw to come.
typedef struct {
    Snippet draw, law;
    bool conditional; // it is said to be the draw's law given all else
} OwnLaw;

// A count is 0 where it is not given.
typedef struct {
    Sampler sampler;
    bool has_sampler, has_warmup;
    uint64_t chains, warmup, draws, candidates, thin;
    bool save, random_scan;
    LIST(OwnLaw) own;
} PosteriorRequest;
