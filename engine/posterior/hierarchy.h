// Draws whose location and scale come from other draws. Where the scale is small they pin it down,
// and it them, so the two also need a step in which they move as one.
#pragma once

#include "engine/posterior/joint.h"

// Those of the latent's free coordinate. False if its law has none.
bool get_location_and_scale(const Joint *joint, size_t latent, Term *location, Term *scale);

// A walk of the draws at the top, without its coordinates, that carries those below. It has no
// latents if the model has no use for one.
Move find_hierarchy(const Joint *joint);
