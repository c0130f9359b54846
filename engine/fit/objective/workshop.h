// Where objectives are evaluated: by a whole team, or by one thread within a task.
#pragma once

#include "engine/fit/objective/tracing.h"
#include "engine/run/evaluation.h"
#include "engine/tile/machine.h"

// All that takes one runs under a guard of its arena, and leaves by that when it fails or is
// halted.
typedef struct {
    Arena *arena;
    const Problem *problem;
    const Team *team;
    const Kernels *kernels;
    LIST(Machine *) machines;
    LIST(Evaluation *) evaluations;
} Workshop;

// Its machines and evaluations. The arena is the caller's.
void workshop_close(Workshop *workshop);

Machine *workshop_machine(Workshop *workshop, const Program *program);
Evaluation *workshop_evaluation(Workshop *workshop, Graph *graph, const Terms *terms);
double *workshop_tiles(Workshop *workshop, size_t count); // so many numbers, aligned like a tile

_Noreturn void workshop_abandon(Workshop *workshop, const Error *error);

// Leaves with the error of the first check that fails at this point, in these replications of the
// stream, and with that status. Returns if there is none.
void workshop_explain(Workshop *workshop, const double *point, uint64_t key, uint64_t replications,
                      Status status);
