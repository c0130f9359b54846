// Estimates against the replications behind them.
#include "cli/report/sections.h"

#include <math.h>

static size_t least_certain_element(const Estimate *estimate) {
    const double *errors = estimate->fields[FIELD_STDERR];
    size_t worst = 0;
    for (size_t i = 1; errors && i < shape_count(&estimate->shape); i++)
        if (errors[i] > errors[worst] || isnan(errors[worst]))
            worst = i;
    return worst;
}

static void draw_history(Page *page, const Estimate *estimate, size_t first_column) {
    const Result *result = page->result;
    const size_t element = least_certain_element(estimate);
    const double z = page->multiplier;
    Spot *spots = NEW(page->arena, Spot, result->history.count);
    size_t with_error = 0;
    for (size_t i = 0; i < result->history.count; i++) {
        const Milestone *milestone = &result->history.items[i];
        const double value = milestone->values[first_column + element];
        const double error = milestone->stderrs[first_column + element];
        spots[i] = (Spot){log10((double)milestone->replications), value, value - z * error,
                          value + z * error};
        with_error += error > 0;
    }
    if (with_error < 2) // it is exact, underflows, or was found only at the end
        return;
    const char *scenario = scenario_of(page, estimate, element);
    const char *choice =
        arena_format(page->arena, "The element with the largest error%s%s.",
                     scenario ? ", at " : "", scenario ? abridged(page, scenario, 60) : "");
    draw_chart(page, &(Chart){.title = element_name(page, estimate, element),
                              .subtitle = arena_format(page->arena, "± %.3g standard errors", z),
                              .x_label = "replications",
                              .caption = shape_count(&estimate->shape) > 1 ? choice : NULL,
                              .x_kind = AXIS_LOGARITHMIC,
                              .curves = {{NULL, spots, result->history.count}},
                              .curve_count = 1});
}

// Single numbers come first, in case the gallery fills.
void draw_convergence(Page *page) {
    for (int arrays = 0; arrays < 2; arrays++) {
        size_t column = 0;
        for (size_t i = 0; i < page->result->estimates.count; i++) {
            const Estimate *estimate = &page->result->estimates.items[i];
            const size_t count = shape_count(&estimate->shape);
            if (arrays ? count > 1 : count == 1)
                draw_history(page, estimate, column);
            column += count;
        }
    }
}
