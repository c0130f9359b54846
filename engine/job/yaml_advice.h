// Turns libyaml's complaints into refusals that say what to type instead.
#pragma once

#include "engine/base/arena.h"

typedef struct {
    const char *problem;
    Place place;
    const char *context; // as in "while parsing a flow sequence", or ""
    Place opened;        // where that began
} YamlFault;

_Noreturn void refuse_yaml(Arena *arena, const YamlFault *fault);
