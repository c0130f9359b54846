#include "engine/job/keys/keys.h"

static void read_of(Setting setting) {
    setting.job->quantiles.of = read_variables(setting);
}

static void read_levels(Setting setting) {
    static const char WANTED[] = "a level between 0 and 1, or a list as in [0.5, 0.99]";
    const size_t count = read_list(setting, WANTED);
    for (size_t i = 0; i < count; i++) {
        const double level = read_fraction(list_item(setting, i));
        PUSH(setting.arena, setting.job->quantiles.levels, level);
    }
}

const Key QUANTILE_KEYS[] = {
    {"of", .read = read_of, .required = true},
    {"levels", .read = read_levels, .required = true},
    {0},
};
