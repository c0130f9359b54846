// Finds the name that a misspelt one most likely meant.
#pragma once

#include "engine/base/arena.h"

// Start as {.wanted = name}, and offer each known name.
typedef struct {
    const char *wanted;
    const char *best; // NULL while none is close
    size_t distance;
} Nearest;

void nearest_offer(Nearest *nearest, const char *name);

// "; did you mean 'best'?", or "".
const char *nearest_hint(Arena *arena, const Nearest *nearest);
