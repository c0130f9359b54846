// Finds which latents the terms of a log density tie together.
#pragma once

#include "engine/fit/mcem/latent_model.h"
#include "engine/posterior/tracing.h"

typedef struct {
    Numbers inputs; // sorted
    Term density, faults;
    size_t block;
} Clique;

typedef LIST(Clique) Cliques;

// They come in an order that only the model decides.
Cliques find_cliques(const Tracing *tracing, Place place);

// Both take a model that has its size, and fill in more of it.
void colour_numbers(Arena *arena, LatentModel *model, const Cliques *cliques, const bool *fixed,
                    Place place);
void find_blocks(Arena *arena, LatentModel *model, Cliques *cliques);
