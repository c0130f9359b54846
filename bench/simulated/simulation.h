// What the simulated ranks share. They all live in one process, and take turns in one thread.
#pragma once

#include <stddef.h>

typedef struct {
    double block_seconds;      // on a rank of average speed
    double checkpoint_seconds; // that the file system takes
    double ticket_seconds;     // that the counter takes; 0 leaves it to SMPI

    // Of rank 0:
    size_t rounds, checkpoints;
    size_t most_subtrees, most_bytes; // gathered in one round
    double merge_seconds;             // of real CPU time, in all rounds
} Simulation;

extern Simulation simulation;

// Lets simulated time pass for the calling rank.
void simulation_spend(double seconds);
