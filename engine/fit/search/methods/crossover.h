// How parents are chosen, and a child is made of them.
#pragma once

#include "engine/fit/search/dice.h"

// A place from 0, the best. That of rank r, counted from the worst, has chance 2 r / (n (n + 1)).
size_t select_by_rank(Dice *dice, size_t count);

enum { MARKS_EACH = 8 };

typedef struct {
    const double *mother, *father;
    double *child;
    size_t count;
    Dice *dice;
    uint32_t *marks; // scratch: MARKS_EACH for each element
} Mating;

// The mother's numbers up to a random place, and the father's from there on.
void cross_at_one_point(const Mating *mating);

// The other two take permutations of 0, ..., count - 1.

// The mother's, with the elements of a random stretch put in the order that the father has them in.
void cross_by_order(const Mating *mating);

// A tour that keeps to the parents' links, the last to the first included, wherever it can.
void cross_by_edges(const Mating *mating);
