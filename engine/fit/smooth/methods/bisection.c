// Halves an interval in which the slope changes its sign. The present point is one of its ends.
#include "engine/fit/smooth/parts.h"

static size_t memory(size_t count) {
    return count;
}

static void begin(Solver *solver) {
    *solver->memory = *solver->gradient > 0 ? *solver->low : *solver->high;
}

static void propose(Solver *solver) {
    const double far = *solver->memory;
    *solver->step =
        isfinite(far) ? (far - *solver->x) / 2 : copysign(2 * solver_reach(solver, 0), far);
}

static void learn(Solver *solver) {
    if (*solver->gradient * *solver->moved > 0)
        *solver->memory = *solver->x - *solver->moved;
    else if (solver->at->length < 1) // twice as far was worse
        *solver->memory = *solver->x + *solver->moved;
}

const Method BISECTION = {memory, begin, propose, learn, .iterations = 2000};
