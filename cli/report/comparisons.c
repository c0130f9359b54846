// Single numbers side by side: derivatives, intervals and diagnostics.
#include "cli/cells.h"
#include "cli/report/sections.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// Reads "value ± stderr", or else the ends of the interval.
static Bar interval_bar(Page *page, const Estimate *estimate, size_t element, bool by_ends) {
    const Row row = row_at(estimate, element);
    Cells cells;
    format_cells(&row, cells);
    const char *reading =
        by_ends ? arena_format(page->arena, "%s to %s", cells[FIELD_LOW], cells[FIELD_HIGH])
                : arena_format(page->arena, "%s ± %s", cells[FIELD_VALUE], cells[FIELD_STDERR]);
    return (Bar){element_name(page, estimate, element), reading, row.fields[FIELD_VALUE],
                 row.fields[FIELD_LOW], row.fields[FIELD_HIGH]};
}

static const char *with_intervals(Page *page) {
    return arena_format(page->arena, "with %s intervals", spell_confidence(page));
}

// Of a single number named d(price,spot), "d(price,". Else NULL.
static const char *derivative_prefix(Page *page, const Estimate *estimate) {
    const char *comma = strchr(estimate->name, ',');
    if (!comma || !starts_with(estimate->name, "d(") || shape_count(&estimate->shape) != 1)
        return NULL;
    return arena_string(page->arena, estimate->name, (size_t)(comma - estimate->name) + 1);
}

// A figure for the derivatives of each estimate.
void draw_sensitivities(Page *page) {
    const Estimate *estimates = page->result->estimates.items;
    const size_t count = page->result->estimates.count;
    bool *drawn = NEW(page->arena, bool, count);
    for (size_t first = 0; first < count; first++) {
        const char *prefix = drawn[first] ? NULL : derivative_prefix(page, &estimates[first]);
        if (!prefix)
            continue;
        BarChart chart = {
            arena_format(page->arena, "Derivatives of %.*s", (int)strlen(prefix) - 3, prefix + 2),
            with_intervals(page), .reference = {true, 0}};
        for (size_t i = first; i < count; i++) {
            if (starts_with(estimates[i].name, prefix) && shape_count(&estimates[i].shape) == 1) {
                bar_chart_add(&chart, interval_bar(page, &estimates[i], 0, false));
                drawn[i] = true;
            }
        }
        draw_bar_chart(page, &chart);
    }
}

// Whether it is another interval of the statistic, as percentile(ratio) is of ratio.
static bool is_interval_of(const Estimate *other, const Estimate *statistic) {
    const char *open = strchr(other->name, '(');
    return open && starts_with(open + 1, statistic->name) &&
           strcmp(open + 1 + strlen(statistic->name), ")") == 0 &&
           shape_count(&other->shape) == shape_count(&statistic->shape) &&
           (other->fields[FIELD_LIMIT_ERROR] || starts_with(other->name, "jackknife("));
}

static void draw_intervals_of(Page *page, const Estimate *statistic, size_t element) {
    BarChart chart = {element_name(page, statistic, element), .subtitle = with_intervals(page)};
    for (size_t i = 0; i < page->result->estimates.count; i++) {
        const Estimate *other = &page->result->estimates.items[i];
        if (other == statistic || is_interval_of(other, statistic))
            bar_chart_add(&chart, interval_bar(page, other, element, true));
    }
    draw_bar_chart(page, &chart);
}

void draw_bootstrap_intervals(Page *page) {
    enum { LONGEST_ARRAY = 6 }; // a longer one has its figure among the arrays
    for (size_t k = 0; k < page->result->estimates.count; k++) {
        const Estimate *estimate = &page->result->estimates.items[k];
        const size_t count = shape_count(&estimate->shape);
        if (estimate->fields[FIELD_STDERR_ERROR] && count <= LONGEST_ARRAY)
            for (size_t i = 0; i < count && gallery_has_room(page); i++)
                draw_intervals_of(page, estimate, i);
    }
}

typedef struct {
    Field field;
    bool (*concerns)(const Estimate *estimate); // NULL for all that have the field
    double badness;                             // 1 if large numbers are bad, and -1 if small ones
    BarChart chart;
} Diagnostic;

typedef struct {
    const Estimate *estimate;
    size_t element, place;
    double badness;
} Case;

static int worst_first(const void *a, const void *b) {
    const Case *one = a;
    const Case *other = b;
    if (one->badness != other->badness)
        return one->badness > other->badness ? -1 : 1;
    return one->place < other->place ? -1 : 1;
}

static Bar diagnostic_bar(Page *page, const Diagnostic *diagnostic, const Case *one) {
    const Row row = row_at(one->estimate, one->element);
    const double number = row.fields[diagnostic->field];
    Cells cells;
    format_cells(&row, cells);
    return (Bar){element_name(page, one->estimate, one->element),
                 arena_format(page->arena, "%s", cells[diagnostic->field]),
                 diagnostic->chart.kind == AXIS_LOGARITHMIC ? log10(number) : number, NAN, NAN};
}

// Of more numbers than a figure holds, it shows the worst.
static void draw_diagnostic(Page *page, const Diagnostic *diagnostic) {
    LIST(Case) cases = {0};
    for (size_t k = 0; k < page->result->estimates.count; k++) {
        const Estimate *estimate = &page->result->estimates.items[k];
        const double *numbers = estimate->fields[diagnostic->field];
        if (!numbers || (diagnostic->concerns && !diagnostic->concerns(estimate)))
            continue;
        for (size_t i = 0; i < shape_count(&estimate->shape); i++)
            if (!isnan(numbers[i]))
                PUSH(page->arena, cases,
                     (Case){estimate, i, cases.count, diagnostic->badness * numbers[i]});
    }
    BarChart chart = diagnostic->chart;
    if (cases.count > MOST_BARS) {
        qsort(cases.items, cases.count, sizeof *cases.items, worst_first);
        chart.caption = join_sentences(page, chart.caption,
                                       diagnostic->badness > 0 ? "The largest come first."
                                                               : "The smallest come first.");
    }
    for (size_t i = 0; i < at_most(cases.count, MOST_BARS); i++)
        chart.bars[i] = diagnostic_bar(page, diagnostic, &cases.items[i]);
    chart.count = cases.count;
    draw_bar_chart(page, &chart);
}

static bool is_from_chains(const Estimate *estimate) {
    return estimate->fields[FIELD_RHAT] != NULL;
}

static bool is_weighted(const Estimate *estimate) {
    return !is_from_chains(estimate) && !starts_with(estimate->name, "filtered");
}

static bool is_acceptance(const Estimate *estimate) {
    return strcmp(estimate->name, "acceptance") == 0 || starts_with(estimate->name, "acceptance(");
}

void draw_chain_diagnostics(Page *page) {
    const Diagnostic diagnostics[] = {
        {FIELD_RHAT, NULL, 1,
         .chart = {"R-hat", .caption = "Beyond the dashed line, at 1.05, the chains disagree.",
                   .reference = {true, 1.05}}},
        {FIELD_ESS, is_from_chains, -1,
         .chart = {"Effective sample size",
                   .caption = "Short of the dashed line, at 400, the sample is small.",
                   .kind = AXIS_LOGARITHMIC, .reference = {true, log10(400)}}},
        {FIELD_VALUE, is_acceptance, -1,
         .chart = {"Acceptance", "the share of proposals taken", .reference = {true, 0}}},
    };
    bool chains = false;
    for (size_t k = 0; k < page->result->estimates.count; k++)
        chains |= is_from_chains(&page->result->estimates.items[k]);
    for (size_t i = 0; chains && i < COUNT_OF(diagnostics); i++)
        draw_diagnostic(page, &diagnostics[i]);
}

void draw_weight_diagnostics(Page *page) {
    const uint64_t replications = page->result->replications;
    const Diagnostic diagnostics[] = {
        {FIELD_ESS, is_weighted, -1,
         .chart = {.title = "Effective sample size",
                   .subtitle = "ess",
                   .caption = "The dashed line marks all the replications.",
                   .kind = AXIS_LOGARITHMIC,
                   .reference = {replications > 0, log10((double)replications)}}},
        {FIELD_MAX_SHARE, NULL, 1,
         .chart = {.title = "Largest share",
                   .subtitle = "max_share",
                   .caption = "At the dashed line, one replication would carry the whole estimate.",
                   .kind = AXIS_LOGARITHMIC,
                   .reference = {true, 0}}},
        {FIELD_VARIANCE_RATIO, NULL, -1,
         .chart = {.title = "Variance ratio",
                   .caption = "Crude sampling would need so many times the replications.",
                   .kind = AXIS_LOGARITHMIC,
                   .reference = {true, 0}}},
    };
    for (size_t i = 0; i < COUNT_OF(diagnostics); i++)
        draw_diagnostic(page, &diagnostics[i]);
}
