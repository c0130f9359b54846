// A proposal that follows the state: a tree for each choice.
#pragma once

#include "engine/search/states/tree.h"

typedef struct {
    const Chart *chart;
    Tree *trees;
    double rows, cells; // that a path to the goal records, on average
} Guide;

Guide *guide_create(Arena *arena, const Chart *chart); // it changes nothing

// Replays the first so many that the trial kept, as far as `cells` numbers go, and fits to them.
void guide_fit(Guide *guide, Ground *ground, const Trial *trial, size_t count, size_t cells);

#define BALANCED 0.5

// One part of a mixture. A share `even` of each choice goes equally to all its outcomes.
typedef struct {
    const Guide *guide;
    double chance, even;
    bool explores;      // that holds even for the continuous draws that the guide leaves alone
    const Choice *only; // if given, it holds for no other choice
} Part;

// As an entry of `mixture`, with a comma after it.
const char *spell_part(Arena *arena, Part part);
