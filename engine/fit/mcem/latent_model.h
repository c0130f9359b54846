// A model compiled for Metropolis chains over its latent draws, a chain to a lane.
//
// The inputs are the latents' numbers, on the whole line unless they are counts, and the settings
// are the parameters. A clique is the sum of the log density's terms that depend on the same
// numbers. Numbers of one colour share no clique, so they can all take a step at once. Blocks share
// none either, so they are independent given the data.
#pragma once

#include "engine/fit/request.h"
#include "engine/methods/plan.h"

typedef LIST(size_t) Indices;

// What a clique's value is where the model is impossible.
#define IMPOSSIBLE (-1e30)

typedef struct {
    size_t size, clique_count, block_count;
    bool *whole;         // by number
    Indices *cliques_of; // likewise
    LIST(Indices) colours;
    const Program *start;   // outputs a draw of the numbers from their own laws
    const Program *cliques; // outputs each clique
    const Program *score;   // outputs each parameter's score in each block, then the log density
} LatentModel;

LatentModel latent_model_create(Plan *plan, const FitRequest *request);
