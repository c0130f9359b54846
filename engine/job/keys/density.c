#include "engine/job/keys/keys.h"

#include <math.h>

static const char *const METHODS[] = {"conditional", "lr", "glr", "histogram", "kernel", NULL};

static Density *density_of(Setting setting) {
    return &setting.job->density;
}

static void read_of(Setting setting) {
    density_of(setting)->of = read_snippet(setting, "one variable of the model");
}

static double read_finite(Setting setting) {
    const double number = read_number(setting);
    if (!(fabs(number) < 1e300))
        refuse_setting(setting, "a finite number", "");
    return number;
}

static void read_from(Setting setting) {
    density_of(setting)->from = read_finite(setting);
}

static void read_to(Setting setting) {
    Density *density = density_of(setting);
    density->to = read_finite(setting);
    if (density->to <= density->from)
        refuse_setting(setting, "above 'from'", "");
}

static void read_points(Setting setting) {
    Density *density = density_of(setting);
    density->count = read_count(setting, 2, MAX_GRID_POINTS);
    double *at = NEW(setting.arena, double, density->count);
    const double steps = (double)density->count - 1;
    for (size_t i = 0; i < density->count; i++)
        at[i] = density->from + (density->to - density->from) * (double)i / steps;
    at[density->count - 1] = density->to;
    density->at = at;
    density->even = true;
}

static void read_list_of_points(Setting setting) {
    Density *density = density_of(setting);
    density->count = read_list(setting, "a list of points, or {from, to, points}");
    if (density->count > MAX_GRID_POINTS)
        refuse(setting.arena, setting.node->place, "too many points: the limit is 50,000");
    double *at = NEW(setting.arena, double, density->count);
    for (size_t i = 0; i < density->count; i++) {
        at[i] = read_finite(list_item(setting, i));
        density->from = i ? fmin(density->from, at[i]) : at[i];
        density->to = i ? fmax(density->to, at[i]) : at[i];
    }
    density->at = at;
}

static void read_at(Setting setting) {
    static const Key KEYS[] = {
        {"from", .read = read_from, .required = true},
        {"to", .read = read_to, .required = true},
        {"points", .read = read_points, .required = true},
        {0},
    };
    density_of(setting)->at_place = setting.node->place;
    if (setting.node->kind == NODE_MAPPING)
        read_keys(setting, KEYS);
    else
        read_list_of_points(setting);
}

static void read_method(Setting setting) {
    density_of(setting)->method = (DensityMethod)read_choice(setting, METHODS);
}

// The job's density, if its method is one of the two that take this key.
static Density *density_by(Setting setting, DensityMethod one, DensityMethod other) {
    Density *density = density_of(setting);
    if (density->method != one && density->method != other)
        refuse(setting.arena, setting.node->place, "'%s' goes with `method: %s`, not with %s",
               setting.key, METHODS[one], METHODS[density->method]);
    return density;
}

static void read_cdf(Setting setting) {
    density_by(setting, DENSITY_CONDITIONAL, DENSITY_CONDITIONAL)->cdf =
        read_snippet(setting, "an expression in x");
}

static void read_shift(Setting setting) {
    Density *density = density_by(setting, DENSITY_LR, DENSITY_LR);
    if (density->draws.count)
        refuse(setting.arena, setting.node->place, "give either 'scale' or 'shift', not both");
    density->draws = read_snippets(setting, "a draw, or a list of draws");
}

static void read_scale(Setting setting) {
    read_shift(setting);
    density_of(setting)->scales = true;
}

static void read_through(Setting setting) {
    Density *density = density_by(setting, DENSITY_GLR, DENSITY_GLR);
    const Snippet draw = read_snippet(setting, "one draw, as in A or \"Y[2]\"");
    PUSH(setting.arena, density->draws, draw);
}

static void read_tail(Setting setting) {
    static const char *const TAILS[] = {"lower", "upper", NULL};
    density_by(setting, DENSITY_LR, DENSITY_GLR)->upper = read_choice(setting, TAILS) == 1;
}

static void read_bandwidth(Setting setting) {
    Density *density = density_by(setting, DENSITY_KERNEL, DENSITY_HISTOGRAM);
    read_finite(setting);
    density->bandwidth = read_positive(setting);
}

static const char *find_lack(const Density *density) {
    if (density->method == DENSITY_CONDITIONAL && !density->cdf.text)
        return "`method: conditional` needs 'cdf': the chance of a value up to x given some of the "
               "draws, as an expression in x";
    if (density->method == DENSITY_LR && !density->draws.count)
        return "`method: lr` needs 'scale' or 'shift': the draws that, scaled or shifted together, "
               "do the same to the variable";
    if (density->method == DENSITY_GLR && !density->draws.count)
        return "`method: glr` needs 'through': a draw in which the variable is smooth and monotone";
    return NULL;
}

void read_density(Setting setting) {
    static const Key KEYS[] = {
        {"of", .read = read_of, .required = true},
        {"at", .read = read_at, .required = true},
        {"method", .read = read_method, .required = true},
        {"cdf", .read = read_cdf},
        {"scale", .read = read_scale},
        {"shift", .read = read_shift},
        {"through", .read = read_through},
        {"tail", .read = read_tail},
        {"bandwidth", .read = read_bandwidth},
        {0},
    };
    Density *density = density_of(setting);
    density->place = setting.node->place;
    if (setting.node->kind == NODE_MAPPING)
        check_commas(setting);
    read_keys(setting, KEYS);
    if (find_lack(density))
        refuse(setting.arena, density->place, "%s", find_lack(density));
    for (size_t i = 0; density->scales && i < density->count; i++)
        if (fabs(density->at[i]) <= 1e-15 * fmin(-density->from, density->to) ||
            density->at[i] == 0)
            refuse(setting.arena, density->at_place,
                   "no scale moves 0, so 'scale' gives no density there; leave that point out");
}
