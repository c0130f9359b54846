#include "engine/job/keys/keys.h"

enum { DEFAULT_RANDOMIZATIONS = 32, MAX_RANDOMIZATIONS = 4096 };

static void read_paths(Setting setting) {
    static const char *const CHOICES[] = {"walk", "bridge", "pca", NULL};
    setting.job->sampling.paths = (PathConstruction)(PATHS_WALK + read_choice(setting, CHOICES));
}

static void read_antithetic(Setting setting) {
    setting.job->sampling.antithetic = read_flag(setting);
}

static void read_points(Setting setting) {
    static const char *const CHOICES[] = {"pseudo", "sobol", "latin", NULL};
    Sampling *sampling = &setting.job->sampling;
    sampling->points = (PointSet)read_choice(setting, CHOICES);
    sampling->points_place = setting.node->place;
    sampling->randomizations = DEFAULT_RANDOMIZATIONS;
}

static void read_randomizations(Setting setting) {
    if (setting.job->sampling.points == POINTS_PSEUDO)
        refuse(setting.arena, setting.node->place,
               "'randomizations' goes with `points: sobol` or `points: latin`");
    setting.job->sampling.randomizations = read_count(setting, 2, MAX_RANDOMIZATIONS);
}

static void read_reuse(Setting setting) {
    setting.job->sampling.split.reuse = read_snippets(setting, "a list of draws, as in [X]");
}

static void read_copies(Setting setting) {
    if (!is_word(setting, "auto"))
        setting.job->sampling.split.copies = read_count(setting, 1, MAX_COPIES);
}

static void read_split(Setting setting) {
    static const Key KEYS[] = {
        {"reuse", .read = read_reuse, .required = true}, {"copies", .read = read_copies}, {0}};
    setting.job->sampling.split.place = setting.node->place;
    read_keys(setting, KEYS);
}

const Key SAMPLING_KEYS[] = {
    {"paths", .read = read_paths},
    {"antithetic", .read = read_antithetic},
    {"points", .read = read_points},
    {"randomizations", .read = read_randomizations},
    {"stratify", .read = read_stratify},
    {"split", .read = read_split},
    {0},
};
