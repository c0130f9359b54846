#include "engine/fit/objective/workshop.h"

#include "engine/tile/program.h"

void workshop_close(Workshop *workshop) {
    for (size_t i = 0; i < workshop->machines.count; i++)
        machine_free(workshop->machines.items[i]);
    for (size_t i = 0; i < workshop->evaluations.count; i++)
        evaluation_free(workshop->evaluations.items[i]);
    workshop->machines.count = workshop->evaluations.count = 0;
}

void workshop_abandon(Workshop *workshop, const Error *error) {
    *workshop->arena->error = *error;
    arena_escape(workshop->arena);
}

Machine *workshop_machine(Workshop *workshop, const Program *program) {
    PUSH(workshop->arena, workshop->machines, NULL);
    Machine *machine = machine_create(program, workshop->kernels);
    if (!machine) {
        error_set(workshop->arena->error, STATUS_FAILED, NOWHERE, "out of memory");
        arena_escape(workshop->arena);
    }
    return workshop->machines.items[workshop->machines.count - 1] = machine;
}

Evaluation *workshop_evaluation(Workshop *workshop, Graph *graph, const Terms *terms) {
    PUSH(workshop->arena, workshop->evaluations, NULL);
    const Evaluand evaluand = {graph, terms->items, terms->count,
                               workshop->problem->request->count};
    return workshop->evaluations.items[workshop->evaluations.count - 1] =
               evaluation_create(&evaluand, workshop->kernels, workshop->team);
}

double *workshop_tiles(Workshop *workshop, size_t count) {
    double *numbers = NEW(workshop->arena, double, count + TILE_ALIGNMENT / sizeof(double));
    return numbers + (-(uintptr_t)numbers % TILE_ALIGNMENT) / sizeof(double);
}

void workshop_explain(Workshop *workshop, const double *point, uint64_t key, uint64_t replications,
                      Status status) {
    enum { MOST_TRIED = 1 << 24 };
    Graph *graph = trace_strictly(workshop->arena, workshop->problem, point)->graph;
    Machine *machine = workshop_machine(workshop, program_compile(graph, ORDER_AS_WRITTEN));
    for (uint64_t first = 0; first < replications && first < MOST_TRIED; first += MAX_TILE_LANES) {
        const uint64_t left = replications - first;
        const Batch batch = {.key = key,
                             .first = first,
                             .count = left < MAX_TILE_LANES ? (size_t)left : MAX_TILE_LANES,
                             .outputs = &(double){0}};
        Error error;
        if (machine_run(machine, &batch, &error) < batch.count) {
            error.status = status;
            workshop_abandon(workshop, &error);
        }
    }
}
