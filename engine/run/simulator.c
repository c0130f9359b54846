#include "engine/run/simulator.h"

static void *create(const Simulator *simulator) {
    return machine_create(simulator->model, simulator->kernels);
}

static size_t run(void *machine, const Batch *batch, Error *error) {
    return machine_run(machine, batch, error);
}

static void destroy(void *machine) {
    machine_free(machine);
}

Simulator simulator_of_program(const Program *program, size_t output_count,
                               const Kernels *kernels) {
    return (Simulator){program, kernels, output_count, create, run, destroy};
}
