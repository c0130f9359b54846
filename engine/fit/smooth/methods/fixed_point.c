// Iterates x - a M^-1 g(x), where M is the Hessian at an earlier point. The factor a shrinks until
// the map contracts.
#include "engine/fit/smooth/parts.h"

static void begin(Solver *solver) {
    memcpy(solver->memory, solver_hessian(solver), matrix_memory(solver->count) * sizeof(double));
}

static void learn(Solver *solver) {
    for (size_t i = 0; solver->at->length < 1 && i < matrix_memory(solver->count); i++)
        solver->memory[i] /= solver->at->length;
}

const Method FIXED_POINT = {matrix_memory, begin,           propose_by_memory,  learn,
                            .refresh = 10, .patience = 100, .iterations = 20000};
