// Figures from the records: the saved draws of chains, and the trace of a fit.
#include "cli/printing.h"
#include "cli/report/sections.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { TRACED_CHAINS = 3, BINS = 40 };

// NULL unless it holds reals, in so many dimensions.
static const SavedArray *find_record(const Page *page, const char *name, size_t rank) {
    const SavedArrays *records = &page->result->records;
    for (size_t i = 0; i < records->count; i++) {
        const SavedArray *record = &records->items[i];
        if (strcmp(record->name, name) == 0)
            return record->reals && record->shape.rank == rank && shape_count(&record->shape)
                       ? record
                       : NULL;
    }
    return NULL;
}

// With no `xs`, they are 1, 2, 3, ...
static Curve curve_through(Page *page, const double *xs, const double *ys, size_t stride,
                           size_t count) {
    Spot *spots = NEW(page->arena, Spot, count);
    for (size_t i = 0; i < count; i++)
        spots[i] = (Spot){xs ? xs[i] : (double)i + 1, ys[i * stride], NAN, NAN};
    return (Curve){NULL, spots, count};
}

// Those of one number, chain after chain.
typedef struct {
    const char *name;
    const double *first;
    size_t chains, length, stride;
} Draws;

static int compare_numbers(const void *a, const void *b) {
    const double x = *(const double *)a;
    const double y = *(const double *)b;
    return (x > y) - (x < y);
}

typedef struct {
    double sum; // first, for compare_numbers
    size_t number;
} RankedChain;

// The chains that differ most, since the first few may agree where others do not.
static void draw_traces(Page *page, const Draws *draws) {
    const size_t size = draws->length * draws->stride;
    RankedChain *ranked = NEW(page->arena, RankedChain, draws->chains);
    for (size_t k = 0; k < draws->chains; k++) {
        ranked[k].number = k;
        for (size_t i = 0; i < size; i += draws->stride)
            ranked[k].sum += draws->first[k * size + i];
    }
    qsort(ranked, draws->chains, sizeof *ranked, compare_numbers);
    Chart chart = {draws->name, .x_label = "saved draw", .x_kind = AXIS_WHOLE, .look = LOOK_TRACE,
                   .curve_count = at_most(draws->chains, TRACED_CHAINS)};
    if (draws->chains > TRACED_CHAINS)
        chart.subtitle = arena_format(page->arena, "lowest, middle and highest of %s chains",
                                      spell_count(page, draws->chains));
    for (size_t k = 0; k < chart.curve_count; k++) {
        const size_t chain = ranked[spread_pick(k, chart.curve_count, draws->chains)].number;
        chart.curves[k] =
            curve_through(page, NULL, draws->first + chain * size, draws->stride, draws->length);
        chart.curves[k].label = arena_format(page->arena, "chain %zu", chain + 1);
    }
    draw_chart(page, &chart);
}

typedef struct {
    double start, width;
    size_t count;
} Bins;

// They pass over the outermost draws, which a heavy tail puts far away. Whole numbers get bins of
// a whole width, lest some bins hold more of them than others.
static Bins choose_bins(const double *sorted, size_t count) {
    const double low = sorted[count / 1000];
    const double high = sorted[count - 1 - count / 1000];
    bool whole = fmax(fabs(low), fabs(high)) < 1e15;
    for (size_t i = 0; i < count; i++)
        whole &= sorted[i] == floor(sorted[i]);
    if (whole) {
        const double width = ceil((high - low + 1) / BINS);
        return (Bins){low - 0.5, width, (size_t)ceil((high - low + 1) / width)};
    }
    const double width = (high - low) / (BINS - 1e-9);
    const double narrow = fmax(fabs(low) / 100, 1e-300);
    return width > 0 ? (Bins){low, width, BINS} : (Bins){low - narrow / 2, narrow, 1};
}

static void draw_histogram(Page *page, const Draws *draws) {
    const size_t total = draws->chains * draws->length;
    double *sorted = NEW(page->arena, double, total);
    size_t count = 0;
    for (size_t i = 0; i < total; i++)
        if (is_drawable(draws->first[i * draws->stride]))
            sorted[count++] = draws->first[i * draws->stride];
    if (!count)
        return;
    qsort(sorted, count, sizeof *sorted, compare_numbers);
    const Bins bins = choose_bins(sorted, count);
    size_t tallies[BINS] = {0};
    size_t outside = total;
    for (size_t i = 0; i < count; i++) {
        const double bin = floor((sorted[i] - bins.start) / bins.width);
        if (bin >= 0 && bin < (double)bins.count) {
            tallies[(size_t)bin]++;
            outside--;
        }
    }
    Spot *outline = NEW(page->arena, Spot, (2 * bins.count));
    for (size_t i = 0; i < 2 * bins.count; i++) {
        const size_t bin = i / 2;
        const double share = (double)tallies[bin] / (double)total;
        outline[i] = (Spot){bins.start + (double)(bin + i % 2) * bins.width, share, 0, share};
    }
    const char *caption =
        arena_format(page->arena, "Not shown: the %s outermost.", spell_count(page, outside));
    draw_chart(page, &(Chart){draws->name,
                              arena_format(page->arena, "shares of all %s saved draws",
                                           spell_count(page, total)),
                              .caption = outside ? caption : NULL,
                              .curves = {{NULL, outline, 2 * bins.count}}, .curve_count = 1});
}

void draw_saved_draws(Page *page) {
    for (size_t k = 0; k < page->result->estimates.count; k++) {
        const Estimate *estimate = &page->result->estimates.items[k];
        const SavedArray *record = find_record(page, estimate->name, estimate->shape.rank + 2);
        const size_t count = shape_count(&estimate->shape);
        const size_t *sizes = record ? record->shape.sizes : NULL;
        if (!record || shape_count(&record->shape) != sizes[0] * sizes[1] * count)
            continue;
        for (size_t i = 0; i < count; i++) {
            const Draws draws = {element_name(page, estimate, i), record->reals + i, sizes[0],
                                 sizes[1], count};
            if (gallery_has_room(page))
                draw_traces(page, &draws);
            if (gallery_has_room(page))
                draw_histogram(page, &draws);
        }
    }
}

// A trace does not name its columns. They are the first estimates, if it ends at their values.
static const char *column_name(Page *page, size_t column, double last) {
    Row row = {0};
    bool found = true;
    for (size_t i = 0; found && i <= column; i++)
        found = next_row(page->result, &row);
    if (found && fabs(row.fields[FIELD_VALUE] - last) <= 1e-6 * fabs(last))
        return arena_format(page->arena, "%s%s", row.name, row.subscript);
    return arena_format(page->arena, "Number %zu of the point", column + 1);
}

static void draw_course(Page *page, const char *title, const char *subtitle,
                        const SavedArray *iterations, const double *numbers, size_t stride) {
    const size_t count = shape_count(&iterations->shape);
    draw_chart(page,
               &(Chart){title, subtitle, .x_label = "iteration", .x_kind = AXIS_WHOLE,
                        .look = LOOK_WHISKERS,
                        .curves = {curve_through(page, iterations->reals, numbers, stride, count)},
                        .curve_count = 1});
}

// The records trace_iteration and so on; or trace_TAG_iteration, for one of several models.
static void draw_trace(Page *page, const char *tag, const char *subtitle) {
    enum { FEW_COLUMNS = 10, FIRST_COLUMNS = 2 };
    Arena *arena = page->arena;
    const char *stem = tag ? arena_format(arena, "trace_%s", tag) : "trace";
    const SavedArray *iterations = find_record(page, arena_format(arena, "%s_iteration", stem), 1);
    const SavedArray *objectives = find_record(page, arena_format(arena, "%s_objective", stem), 1);
    const SavedArray *points = find_record(page, arena_format(arena, "%s_point", stem), 2);
    if (!iterations)
        return;
    const size_t count = iterations->shape.sizes[0];
    if (objectives && objectives->shape.sizes[0] == count)
        draw_course(page, "Objective", subtitle, iterations, objectives->reals, 1);
    if (!points || points->shape.sizes[0] != count)
        return;
    const size_t width = points->shape.sizes[1];
    const size_t shown = width > FEW_COLUMNS ? FIRST_COLUMNS : width;
    for (size_t i = 0; i < shown; i++)
        draw_course(page, column_name(page, i, points->reals[(count - 1) * width + i]), NULL,
                    iterations, points->reals + i, width);
    page->figures_left_out += width - shown;
}

// Of the models that were compared, the tag of that with the least BIC; or NULL.
static const char *chosen_model(const Page *page) {
    static const char PREFIX[] = "bic_";
    const SavedArray *best = NULL;
    for (size_t i = 0; i < page->result->records.count; i++) {
        const SavedArray *record = &page->result->records.items[i];
        if (starts_with(record->name, PREFIX) && record->reals && record->shape.rank == 0 &&
            *record->reals < (best ? *best->reals : INFINITY))
            best = record;
    }
    return best ? best->name + strlen(PREFIX) : NULL;
}

void draw_fit_traces(Page *page) {
    const char *chosen = chosen_model(page);
    draw_trace(page, NULL, NULL);
    if (chosen)
        draw_trace(page, chosen, "of the model that BIC chose");
    const SavedArray *starts = find_record(page, "start_objective", 1);
    if (starts && starts->shape.sizes[0] > 1)
        draw_chart(page, &(Chart){"Objective of each start", .x_label = "start",
                                  .x_kind = AXIS_WHOLE, .look = LOOK_DOTS,
                                  .curves = {curve_through(page, NULL, starts->reals, 1,
                                                           starts->shape.sizes[0])},
                                  .curve_count = 1});
}
