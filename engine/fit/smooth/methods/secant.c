// Newton's method in one unknown, with the curvature from the last two slopes.
#include "engine/fit/smooth/parts.h"

static void learn(Solver *solver) {
    *solver->memory = *solver->turned / *solver->moved;
}

const Method SECANT = {matrix_memory, guess_matrix,   propose_by_memory,
                       learn,         .stretch = 0.5, .iterations = 1000};
