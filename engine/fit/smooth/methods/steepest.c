// Follows the gradient, in units that the curvatures give the unknowns. Each step starts at twice
// the length of the last, and is halved until it improves.
#include "engine/fit/smooth/parts.h"

static size_t memory(size_t count) {
    return count;
}

static void begin(Solver *solver) {
    guess_diagonal(solver, solver->memory);
}

static void propose(Solver *solver) {
    for (size_t i = 0; i < solver->count; i++)
        solver->step[i] = solver_is_free(solver, i) ? -solver->gradient[i] / solver->memory[i] : 0;
}

static void learn(Solver *solver) {
    for (size_t i = 0; i < solver->count; i++)
        solver->memory[i] /= 2 * solver->at->length;
}

const Method STEEPEST = {
    memory, begin, propose, learn, .refresh = 25, .patience = 100, .iterations = 100000};
