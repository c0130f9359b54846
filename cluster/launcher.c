#include "cluster/launcher.h"

#include <limits.h>
#include <stdlib.h>

// In order of trust: mpirun inside a Slurm job inherits Slurm's variables too. A batch script has
// SLURM_PROCID, but only srun sets SLURM_STEP_NUM_TASKS.
static const struct {
    const char *sign, *rank, *ranks;
} LAUNCHERS[] = {
    {"OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
    {"PMI_RANK", "PMI_RANK", "PMI_SIZE"},
    {"PMIX_RANK", "PMIX_RANK", "SLURM_STEP_NUM_TASKS"},
    {"SLURM_STEP_NUM_TASKS", "SLURM_PROCID", "SLURM_STEP_NUM_TASKS"},
};

static int number_in(const char *variable) {
    const char *text = getenv(variable);
    const long number = text ? strtol(text, NULL, 10) : 0;
    return number > 0 && number <= INT_MAX ? (int)number : 0;
}

Launcher launcher_detect(void) {
    for (size_t i = 0; i < sizeof LAUNCHERS / sizeof *LAUNCHERS; i++)
        if (getenv(LAUNCHERS[i].sign))
            return (Launcher){number_in(LAUNCHERS[i].rank), number_in(LAUNCHERS[i].ranks)};
    return (Launcher){.ranks = 1};
}
