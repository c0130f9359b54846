#include "engine/job/filter.h"

#include "engine/job/keys/keys.h"

enum { MAX_PARTICLES = 1000000000, MAX_FILTERS = 10000 };

static FilterRequest *request_of(Setting setting) {
    return (FilterRequest *)setting.job->request;
}

static void read_particles(Setting setting) {
    request_of(setting)->particles = (size_t)read_count(setting, 2, MAX_PARTICLES);
}

static void read_filters(Setting setting) {
    request_of(setting)->filters = (size_t)read_count(setting, 1, MAX_FILTERS);
}

static void read_method(Setting setting) {
    static const char *const METHODS[] = {"bootstrap", "rejection", NULL};
    request_of(setting)->method = (FilterMethod)read_choice(setting, METHODS);
}

static void read_resample_below(Setting setting) {
    const double share = read_number(setting);
    if (!(share >= 0 && share <= 1))
        refuse_setting(setting, "a share of the particles, from 0 (never) to 1 (always)", "");
    if (request_of(setting)->method == FILTER_REJECTION)
        refuse(setting.arena, setting.node->place,
               "the method 'rejection' draws new particles at every observation; leave out "
               "'resample_below'");
    request_of(setting)->resample_below = share;
}

static void read_each_step(Setting setting) {
    request_of(setting)->each_step = read_flag(setting);
}

static const Key FILTER_KEYS[] = {
    {"particles", .read = read_particles}, {"filters", .read = read_filters},
    {"method", .read = read_method},       {"resample_below", .read = read_resample_below},
    {"each_step", .read = read_each_step}, {0},
};

void read_filter(Setting setting) {
    static const FilterRequest DEFAULTS = {
        .particles = 10000, .filters = 16, .resample_below = 0.5, .each_step = true};
    setting.job->request = arena_copy(setting.arena, &DEFAULTS, 1, sizeof DEFAULTS);
    if (setting.node->kind != NODE_EMPTY)
        read_keys(setting, FILTER_KEYS);
}
