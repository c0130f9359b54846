#include "cli/axes.h"

#include "engine/result/origin.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LEVEL, POINT, FIXED_AXES };
enum { FEWEST_DIGITS = 6 };

static size_t swept_count(const Axes *axes) {
    return axes->job ? axes->job->sweep.count : 0;
}

Axes axes_open(const Result *result) {
    Axes axes = {.result = result};
    if (result->origin.job.text)
        axes.job = origin_job(&result->origin, &(Error){0});
    axes.count = swept_count(&axes) + FIXED_AXES;
    return axes;
}

void axes_close(Axes *axes) {
    job_free(axes->job);
}

const char *axis_heading(const Axes *axes, size_t axis) {
    if (axis < swept_count(axes))
        return axes->job->params.items[axes->job->sweep.items[axis].parameter].name;
    return axis - swept_count(axes) == LEVEL ? "level" : FIELD_NAMES[FIELD_AT];
}

static bool is_call(const char *name, const char *function, const char *argument) {
    const size_t start = strlen(function);
    const size_t length = strlen(argument);
    return strncmp(name, function, start) == 0 && name[start] == '(' &&
           strncmp(name + start + 1, argument, length) == 0 &&
           strcmp(name + start + 1 + length, ")") == 0;
}

// The whole name must match, since an estimate may be any expression, such as a law's quantile.
static bool runs_over_levels(const Job *job, const Estimate *estimate) {
    static const char *const KINDS[] = {"quantile", "shortfall", "filtered_quantile"};
    const Shape *shape = &estimate->shape;
    if (!job || !shape->rank || shape->sizes[shape->rank - 1] != job->quantiles.levels.count)
        return false;
    for (size_t i = 0; i < job->quantiles.of.count; i++)
        for (size_t k = 0; k < COUNT_OF(KINDS); k++)
            if (is_call(estimate->name, KINDS[k], job->quantiles.of.items[i].text))
                return true;
    return false;
}

static bool spell_setting(const Job *job, size_t swept, const Shape *shape, size_t element,
                          char *cell) {
    if (!shape->rank || shape->sizes[0] != scenario_count(job))
        return false;
    const size_t scenario = element / (shape_count(shape) / shape->sizes[0]);
    const Parameter value = scenario_parameter(job, job->sweep.items[swept].parameter, scenario);
    spell_parameter(&value, cell);
    return true;
}

static bool spell_level(const Job *job, const Estimate *estimate, size_t element, char *cell) {
    if (!runs_over_levels(job, estimate))
        return false;
    decimal_write(job->quantiles.levels.items[element % job->quantiles.levels.count], cell);
    return true;
}

// To six digits, or as many more as it takes to tell the point from those beside it.
static bool spell_point(const Estimate *estimate, size_t element, char *cell) {
    const double *points = estimate->fields[FIELD_AT];
    if (!points || !isfinite(points[element]))
        return false;
    double gap = INFINITY;
    for (size_t i = element ? element - 1 : 0;
         i <= element + 1 && i < shape_count(&estimate->shape); i++)
        if (points[i] != points[element])
            gap = fmin(gap, fabs(points[i] - points[element]));
    for (int digits = FEWEST_DIGITS; digits <= DBL_DECIMAL_DIG; digits++) {
        (void)snprintf(cell, AXIS_CELL_SIZE, "%.*g", digits, points[element] + 0.0);
        if (fabs(strtod(cell, NULL) - points[element]) <= gap / 100)
            break;
    }
    return true;
}

bool axis_cell(const Axes *axes, size_t axis, const Row *row, char cell[AXIS_CELL_SIZE]) {
    const Estimate *estimate = &axes->result->estimates.items[row->next_estimate];
    const size_t element = row->next_element - 1;
    (void)snprintf(cell, AXIS_CELL_SIZE, "-");
    if (axis < swept_count(axes))
        return spell_setting(axes->job, axis, &estimate->shape, element, cell);
    return axis - swept_count(axes) == LEVEL ? spell_level(axes->job, estimate, element, cell)
                                             : spell_point(estimate, element, cell);
}

bool axes_tell(const Axes *axes, const char *note) {
    static const char START[] = "Scenario ";
    return swept_count(axes) && strncmp(note, START, strlen(START)) == 0;
}
