// An array as curves: one index runs along the x axis, and the others tell the curves apart.
#include "cli/report/sections.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    Page *page;
    const Estimate *estimate;
    size_t along;           // the index that runs
    size_t length, stride;  // of a curve, in elements
    const double *settings; // for each scenario, if the x axis is a swept parameter
    Field low, high;
    bool logarithmic;
} Slicing;

static Topic topic_of(const Page *page, const Estimate *estimate) {
    if (estimate->fields[FIELD_AT])
        return TOPIC_DENSITY;
    if (starts_with(estimate->name, "d("))
        return TOPIC_SENSITIVITY;
    if (starts_with(estimate->name, "filtered(") ||
        starts_with(estimate->name, "filtered_quantile("))
        return TOPIC_FILTER;
    return is_swept(page, estimate) ? TOPIC_SWEEP : TOPIC_OTHER;
}

// A filter's steps, a density's grid, or the longest index but the scenario's.
static size_t running_index(const Page *page, const Estimate *estimate, Topic topic) {
    const Shape *shape = &estimate->shape;
    const size_t first = is_swept(page, estimate);
    size_t along = shape->rank - 1;
    if (topic == TOPIC_FILTER)
        return at_most(first, along);
    for (size_t axis = along; topic != TOPIC_DENSITY && axis-- > first;)
        if (shape->sizes[axis] > shape->sizes[along])
            along = axis;
    return first && shape->sizes[along] == 1 ? 0 : along;
}

// Where the last parameter begins in a label such as "vol = 0.2, strike = 90".
static size_t last_parameter(const char *label) {
    const char *equals = strrchr(label, '=');
    size_t start = equals && equals > label ? (size_t)(equals - label) - 1 : 0;
    while (start > 0 && label[start - 1] != ' ')
        start--;
    return start;
}

// The last parameter's value in each scenario, or NULL unless all are plain numbers.
static const double *read_settings(Page *page) {
    double *settings = NEW(page->arena, double, page->scenarios.count);
    for (size_t s = 0; s < page->scenarios.count; s++) {
        const char *equals = strrchr(page->scenarios.items[s], '=');
        char *end = NULL;
        settings[s] = equals ? strtod(equals + 1, &end) : NAN;
        if (!is_drawable(settings[s]) || !end || *end)
            return NULL;
    }
    return settings;
}

static bool differ_in_last_alone(const char *label, const char *other) {
    return strncmp(label, other, last_parameter(label)) == 0;
}

// The longest runs of equal length, within each of which only the last parameter changes.
static size_t run_of_settings(const Page *page) {
    const char *const *labels = page->scenarios.items;
    size_t run = page->scenarios.count;
    for (size_t s = 1; s < page->scenarios.count; s++)
        if (!differ_in_last_alone(labels[s], labels[s - 1]))
            while (s % run != 0 || page->scenarios.count % run != 0)
                run--;
    return run;
}

// Rare events: where a value underflows, or they span more than three powers of ten.
static bool needs_logarithms(const Estimate *estimate) {
    const double *logs = estimate->fields[FIELD_LOG10];
    double least = INFINITY;
    double most = -INFINITY;
    for (size_t i = 0; logs && i < shape_count(&estimate->shape); i++) {
        if (estimate->fields[FIELD_VALUE][i] < 0)
            return false;
        least = fmin(least, logs[i]);
        most = fmax(most, logs[i]);
    }
    return least < -300 || most - least > 3;
}

static Slicing slicing_of(Page *page, const Estimate *estimate) {
    const Shape *shape = &estimate->shape;
    const bool credible = estimate->fields[FIELD_CREDIBLE_LOW] != NULL;
    Slicing slicing = {page,
                       estimate,
                       running_index(page, estimate, topic_of(page, estimate)),
                       .stride = 1,
                       .low = credible ? FIELD_CREDIBLE_LOW : FIELD_LOW,
                       .high = credible ? FIELD_CREDIBLE_HIGH : FIELD_HIGH,
                       .logarithmic = needs_logarithms(estimate)};
    slicing.length = shape->sizes[slicing.along];
    for (size_t axis = slicing.along + 1; axis < shape->rank; axis++)
        slicing.stride *= shape->sizes[axis];
    if (is_swept(page, estimate) && slicing.along == 0 && run_of_settings(page) > 1)
        slicing.settings = read_settings(page);
    if (slicing.settings)
        slicing.length = run_of_settings(page);
    return slicing;
}

static bool runs_over_scenarios(const Slicing *slicing) {
    return is_swept(slicing->page, slicing->estimate) && slicing->along == 0;
}

static bool runs_over_grid(const Slicing *slicing) {
    return slicing->estimate->fields[FIELD_AT] && !runs_over_scenarios(slicing);
}

static double number_at(const Estimate *estimate, Field field, size_t element) {
    return estimate->fields[field] ? estimate->fields[field][element] : (double)NAN;
}

static double log10_of_end(double end) {
    return end <= 0 ? -INFINITY : log10(end);
}

// Where the numbers have left the range of doubles, `log10` and `rel_stderr` still tell them.
static Spot logarithm_of(const Slicing *slicing, Spot spot, size_t element) {
    const Estimate *estimate = slicing->estimate;
    const double relative = number_at(estimate, FIELD_REL_STDERR, element);
    const double power = number_at(estimate, FIELD_LOG10, element);
    if (isnan(relative) || isnormal(number_at(estimate, FIELD_STDERR, element)))
        return (Spot){spot.x, isnan(power) ? log10(spot.y) : power, log10_of_end(spot.low),
                      log10_of_end(spot.high)};
    const double reach = slicing->page->multiplier * relative;
    return (Spot){spot.x, power, power + log10_of_end(1 - reach), power + log10(1 + reach)};
}

static Spot spot_at(const Slicing *slicing, size_t element, size_t position) {
    const Estimate *estimate = slicing->estimate;
    const double x = slicing->settings         ? slicing->settings[element / slicing->stride]
                     : runs_over_grid(slicing) ? number_at(estimate, FIELD_AT, element)
                                               : (double)position + 1;
    const Spot spot = {x, number_at(estimate, FIELD_VALUE, element),
                       number_at(estimate, slicing->low, element),
                       number_at(estimate, slicing->high, element)};
    return slicing->logarithmic ? logarithm_of(slicing, spot, element) : spot;
}

static int compare_spots(const void *a, const void *b) {
    const double x = ((const Spot *)a)->x;
    const double other = ((const Spot *)b)->x;
    return (x > other) - (x < other);
}

// As in "vol = 0.2 [2][·]", for the curve that starts at this element.
static const char *curve_label(const Slicing *slicing, size_t element) {
    Page *page = slicing->page;
    const Shape *shape = &slicing->estimate->shape;
    const size_t first = is_swept(page, slicing->estimate);
    const char *subscript = "";
    for (size_t axis = shape->rank; axis-- > first; element /= shape->sizes[axis])
        subscript =
            axis == slicing->along
                ? arena_format(page->arena, "[·]%s", subscript)
                : arena_format(page->arena, "[%zu]%s", element % shape->sizes[axis] + 1, subscript);
    if (!first)
        return subscript;
    const char *scenario = page->scenarios.items[element];
    const size_t others = last_parameter(scenario);
    const size_t length = slicing->along ? strlen(scenario) : others > 2 ? others - 2 : 0;
    return arena_format(page->arena, "%.*s%s%s", (int)length, scenario, shape->rank > 2 ? " " : "",
                        shape->rank > 2 ? subscript : "");
}

static Curve slice(const Slicing *slicing, size_t number) {
    const size_t stride = slicing->stride;
    const size_t first = number / stride * stride * slicing->length + number % stride;
    Spot *spots = NEW(slicing->page->arena, Spot, slicing->length);
    for (size_t i = 0; i < slicing->length; i++)
        spots[i] = spot_at(slicing, first + i * stride, i);
    qsort(spots, slicing->length, sizeof *spots, compare_spots);
    return (Curve){curve_label(slicing, first), spots, slicing->length};
}

static const char *x_label_of(const Slicing *slicing, Topic topic) {
    if (slicing->settings) {
        const char *label = slicing->page->scenarios.items[0];
        const char *name = label + last_parameter(label);
        return arena_string(slicing->page->arena, name, strcspn(name, " "));
    }
    return runs_over_scenarios(slicing) ? "scenario"
           : runs_over_grid(slicing)    ? "at"
           : topic == TOPIC_FILTER      ? "step"
                                        : "index";
}

static const char *subtitle_of(const Slicing *slicing, const Chart *chart) {
    bool any = false;
    for (size_t k = 0; k < chart->curve_count; k++)
        for (size_t i = 0; i < slicing->length; i++)
            any |= chart->curves[k].spots[i].low < chart->curves[k].spots[i].high;
    const bool filtered = topic_of(slicing->page, slicing->estimate) == TOPIC_FILTER;
    const char *kind = slicing->low == FIELD_CREDIBLE_LOW ? "credible "
                       : filtered                         ? "Monte Carlo "
                                                          : "";
    return any ? arena_format(slicing->page->arena, "with %s %sintervals",
                              spell_confidence(slicing->page), kind)
               : NULL;
}

static void draw_array(Page *page, const Estimate *estimate, Topic topic) {
    const Slicing slicing = slicing_of(page, estimate);
    const size_t curves = shape_count(&estimate->shape) / slicing.length;
    const bool paired = starts_with(estimate->name, "diff(");
    const bool continuous = slicing.settings || runs_over_grid(&slicing);
    const bool ordered = continuous || topic == TOPIC_FILTER || curves > 1 || slicing.length > 12;
    Chart chart = {.title = estimate->name,
                   .x_label = x_label_of(&slicing, topic),
                   .caption = paired ? "Each scenario less the first, on the same draws." : NULL,
                   .x_kind = continuous ? AXIS_LINEAR : AXIS_WHOLE,
                   .y_kind = slicing.logarithmic ? AXIS_LOGARITHMIC : AXIS_LINEAR,
                   .look = !ordered              ? LOOK_DOTS
                           : slicing.length > 12 ? LOOK_BAND
                                                 : LOOK_WHISKERS,
                   .reference = {(paired || topic == TOPIC_DENSITY) && !slicing.logarithmic, 0},
                   .curve_count = at_most(curves, MOST_CURVES)};
    for (size_t k = 0; k < chart.curve_count; k++)
        chart.curves[k] = slice(&slicing, spread_pick(k, chart.curve_count, curves));
    chart.subtitle = subtitle_of(&slicing, &chart);
    if (chart.curve_count < curves)
        chart.caption = join_sentences(page, chart.caption,
                                       arena_format(page->arena, "Shown: %zu of %s curves.",
                                                    chart.curve_count, spell_count(page, curves)));
    draw_chart(page, &chart);
}

void draw_arrays(Page *page, Topic topic) {
    for (size_t i = 0; i < page->result->estimates.count; i++) {
        const Estimate *estimate = &page->result->estimates.items[i];
        if (shape_count(&estimate->shape) > 1 && topic_of(page, estimate) == topic &&
            gallery_has_room(page))
            draw_array(page, estimate, topic);
    }
}

// All filtered estimates share their particles, so the first tells it for all.
void draw_filter_sizes(Page *page) {
    for (size_t k = 0; k < page->result->estimates.count; k++) {
        const Estimate *estimate = &page->result->estimates.items[k];
        if (topic_of(page, estimate) != TOPIC_FILTER || !estimate->fields[FIELD_ESS] ||
            shape_count(&estimate->shape) < 2)
            continue;
        const Estimate sizes = {estimate->name, estimate->shape, {estimate->fields[FIELD_ESS]}};
        const Slicing slicing = slicing_of(page, &sizes);
        draw_chart(page, &(Chart){.title = "Effective sample size",
                                  .subtitle = "of one filter",
                                  .x_label = "step",
                                  .x_kind = AXIS_WHOLE,
                                  .reference = {true, 0},
                                  .curves = {slice(&slicing, 0)},
                                  .curve_count = 1});
        return;
    }
}
