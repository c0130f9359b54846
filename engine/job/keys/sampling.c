#include "engine/job/keys/keys.h"

static void read_paths(Setting setting) {
    static const char *const CHOICES[] = {[PATHS_WALK] = "walk", [PATHS_BRIDGE] = "bridge", NULL};
    setting.job->sampling.paths = (PathConstruction)read_choice(setting, CHOICES);
}

const Key SAMPLING_KEYS[] = {
    {"paths", .read = read_paths},
    {.name = "antithetic"},
    {.name = "points"},
    {.name = "randomizations"},
    {.name = "stratify"},
    {.name = "split"},
    {0},
};
