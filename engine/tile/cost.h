// What a program costs in time and cache.
#pragma once

#include "engine/tile/program.h"

// Roughly, in additions, and alike on every processor.
uint64_t effort_of(const Code *code);

size_t choose_tile_lanes(const Program *program);
