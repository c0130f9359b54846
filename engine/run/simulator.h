// Where a pass gets its outputs from: as a rule, a program on one machine for each thread.
#pragma once

#include "engine/tile/machine.h"

typedef struct Simulator Simulator;

// The functions mirror machine_create, machine_run and machine_free.
struct Simulator {
    const void *model;
    const Kernels *kernels;
    size_t output_count;
    void *(*create)(const Simulator *simulator);
    size_t (*run)(void *machine, const Batch *batch, Error *error);
    void (*destroy)(void *machine);
};

Simulator simulator_of_program(const Program *program, size_t output_count, const Kernels *kernels);
