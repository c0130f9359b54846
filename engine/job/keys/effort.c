#include "engine/job/keys/keys.h"

void read_replications(Setting setting) {
    setting.job->replications = read_count(setting, 1, MAX_COUNT);
}

void read_seed(Setting setting) {
    setting.job->seed = read_count(setting, 0, MAX_COUNT - 1);
}

void read_confidence(Setting setting) {
    setting.job->confidence = read_fraction(setting);
}

void read_max_turns(Setting setting) {
    setting.job->max_turns = read_count(setting, 1, MAX_COUNT);
}

static void read_abs_error(Setting setting) {
    setting.job->stop.abs_error = read_positive(setting);
}

static void read_rel_error(Setting setting) {
    setting.job->stop.rel_error = read_positive(setting);
}

static void read_time(Setting setting) {
    setting.job->stop.seconds = read_seconds(setting);
}

const Key STOP_KEYS[] = {
    {"abs_error", .read = read_abs_error},
    {"rel_error", .read = read_rel_error},
    {"time", .read = read_time},
    {0},
};
