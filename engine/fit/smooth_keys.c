#include "engine/fit/read.h"
#include "engine/fit/smooth.h"

enum { MAX_STARTS = 100000 };

const char *const FIT_METHOD_NAMES[] = {
    "bisection", "secant", "fixed_point", "newton",     "discrete_newton", "scoring",
    "steepest",  "sr1",    "bfgs",        "lbfgs",      "gauss_newton",    "simplex",
    "auto",      "search", "local",       "exhaustive", "mildest_descent", "annealing",
    "genetic",   "mcem",   "mcecm",       NULL};

// Other usual spellings.
static const struct {
    const char *name;
    SmoothMethod method;
} ALIASES[] = {{"fisher_scoring", SMOOTH_SCORING},
               {"fisher", SMOOTH_SCORING},
               {"steepest_ascent", SMOOTH_STEEPEST},
               {"steepest_descent", SMOOTH_STEEPEST},
               {"l_bfgs", SMOOTH_LBFGS},
               {"lbfgsb", SMOOTH_LBFGS},
               {"nelder_mead", SMOOTH_SIMPLEX}};

static void read_method(Setting setting) {
    SmoothRequest *request = fit_request(setting);
    size_t k = 0;
    while (k < COUNT_OF(ALIASES) && !is_word(setting, ALIASES[k].name))
        k++;
    request->method = k < COUNT_OF(ALIASES) ? ALIASES[k].method
                                            : (SmoothMethod)read_choice(setting, FIT_METHOD_NAMES);
    if (request->method > SMOOTH_AUTO)
        refuse(setting.arena, setting.node->place, "`%s` is not available in this version",
               setting.node->text);
    request->method_place = setting.node->place;
}

static void read_intervals(Setting setting) {
    static const char *const KINDS[] = {"wald", "profile", NULL};
    if (read_choice(setting, KINDS) == 1)
        ((SmoothRequest *)fit_request(setting))->profile_place = setting.node->place;
}

static void read_starts(Setting setting) {
    ((SmoothRequest *)fit_request(setting))->starts = read_count(setting, 1, MAX_STARTS);
}

static const Key SMOOTH_KEYS[] = {
    {"method", .read = read_method},
    {"over", .read = read_fit_over, .required = true},
    {"maximize", .read = read_fit_maximize},
    {"minimize", .read = read_fit_minimize},
    {"iterations", .read = read_fit_iterations},
    {"tolerance", .read = read_fit_tolerance},
    {"starts", .read = read_starts},
    {"intervals", .read = read_intervals},
    {0},
};

void read_smooth_request(Arena *arena, const Job *job, SmoothRequest *request) {
    *request = (SmoothRequest){.method = SMOOTH_AUTO, .starts = 1};
    read_keys(fit_setting(arena, job, &request->common), SMOOTH_KEYS);
}
