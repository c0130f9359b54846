// What each unit puts out. Weights stay logarithms all the way, so that none underflows.
#include "engine/density/density.h"
#include "engine/methods/planner.h"

// Stands for the log of 0 where a finite number is needed.
static const double NO_WEIGHT = -1e300;

void blend_cell(Planner *planner, Blend *blend, Cell cell, double factor) {
    const size_t paths = planner->study->design.paths;
    for (size_t p = 0; p < paths; p++) {
        const Share share = {factor / (double)paths,
                             series_terms(planner, cell.series, cell.scenario, p)[cell.element],
                             planner->scenarios.items[cell.scenario][p].log_weight};
        PUSH(planner->arena, *blend, share);
    }
}

void blend_column(Planner *planner, Blend *blend, size_t column, double factor) {
    const Blend *other = &planner->blends.items[column];
    for (size_t i = 0; i < other->count; i++) {
        Share share = other->items[i];
        share.factor *= factor;
        PUSH(planner->arena, *blend, share);
    }
}

size_t add_column(Planner *planner, Blend blend, const char *label) {
    PUSH(planner->arena, planner->blends, blend);
    PUSH(planner->arena, planner->plan->columns, (Column){.label = label});
    return planner->blends.count - 1;
}

size_t column_of(Planner *planner, Cell cell) {
    size_t *known = &cell.series->columns[cell.scenario * cell.series->count + cell.element];
    if (*known != NO_COLUMN)
        return *known;
    Blend blend = {0};
    blend_cell(planner, &blend, cell, 1);
    *known = add_column(planner, blend, cell_label(planner, cell));
    if (planner->study->design.normalised) {
        const size_t weights = column_of(planner, (Cell){planner->weights, cell.scenario, 0});
        planner->plan->columns.items[*known].relative = true;
        planner->plan->columns.items[*known].weights = weights;
    }
    return *known;
}

// The column of map(value), or the cell's own if that leaves every value as it is.
static size_t mapped_column(Planner *planner, Cell cell, Term (*map)(Graph *, Term)) {
    Graph *graph = planner->study->tracer->graph;
    Blend blend = {0};
    blend_cell(planner, &blend, cell, 1);
    bool tests = true;
    for (size_t i = 0; i < blend.count; i++) {
        tests = tests && is_test(graph, blend.items[i].value);
        blend.items[i].value = map(graph, blend.items[i].value);
    }
    return tests ? column_of(planner, cell) : add_column(planner, blend, cell_label(planner, cell));
}

static Term square(Graph *graph, Term x) {
    return APPLY(graph, OP_MIN, term_multiply(graph, x, x), constant(1e300));
}

static Term absolute(Graph *graph, Term x) {
    return APPLY(graph, OP_ABS, x);
}

static Term is_nonzero(Graph *graph, Term x) {
    return APPLY(graph, OP_NOT_EQUAL, x, constant(0));
}

Crude crude_of(Planner *planner, Cell cell) {
    const size_t mean = column_of(planner, cell);
    size_t *known = &cell.series->squares[cell.scenario * cell.series->count + cell.element];
    if (*known == NO_COLUMN)
        *known = mapped_column(planner, cell, square);
    return (Crude){mean, *known};
}

KnownMean known_mean(Planner *planner, size_t column, double mean) {
    Blend sizes = {0};
    blend_column(planner, &sizes, column, 1);
    if (sizes.count == 1)
        return (KnownMean){.column = column, .mean = mean, .size = NO_COLUMN};
    for (Share *share = sizes.items; share < sizes.items + sizes.count; share++)
        *share =
            (Share){fabs(share->factor), APPLY(planner->study->tracer->graph, OP_ABS, share->value),
                    share->log_weight};
    const size_t size = add_column(planner, sizes, planner->plan->columns.items[column].label);
    return (KnownMean){.column = column, .mean = mean, .size = size};
}

size_t size_of_cell(Planner *planner, Cell cell) {
    size_t *known = &cell.series->sizes[cell.scenario * cell.series->count + cell.element];
    if (*known == NO_COLUMN)
        *known = mapped_column(planner, cell, absolute);
    return *known;
}

size_t weights_of(Planner *planner, Cell cell) {
    return mapped_column(planner, cell, is_nonzero);
}

size_t misses_of(Planner *planner, Cell cell) {
    Graph *graph = planner->study->tracer->graph;
    Blend blend = {0};
    blend_cell(planner, &blend, cell, 1);
    for (size_t i = 0; i < blend.count; i++) {
        Term *value = &blend.items[i].value;
        if (is_constant(*value) || !is_test(graph, *value))
            return NO_COLUMN;
        *value = term_not(graph, *value);
    }
    return add_column(planner, blend, cell_label(planner, cell));
}

// Shares of equal factor are added before they are scaled, so that like scenarios cancel exactly.
static Term plain_sum(Graph *graph, const Blend *blend) {
    Term total = constant(0);
    Term run = constant(0);
    for (size_t i = 0; i < blend->count; i++) {
        const Share *share = &blend->items[i];
        run = term_add(graph, run, share->value);
        if (i + 1 < blend->count && share[1].factor == share->factor)
            continue;
        total = term_add(graph, total, term_multiply(graph, run, constant(share->factor)));
        run = constant(0);
    }
    return total;
}

// A path of no weight counts as 0 whatever it computed, and a value of 0 has no say in the scale.
static Term counted_log(Graph *graph, const Share *share) {
    const Term possible = APPLY(graph, OP_LESS, constant(NO_WEIGHT), share->log_weight);
    return term_where(graph, APPLY(graph, OP_AND, possible, share->value), share->log_weight,
                      constant(NO_WEIGHT));
}

static Term weighted_sum(Planner *planner, const Blend *blend, Term *log_weight) {
    Graph *graph = planner->study->tracer->graph;
    Term *logs = NEW(planner->arena, Term, blend->count);
    for (size_t i = 0; i < blend->count; i++) {
        logs[i] = counted_log(graph, &blend->items[i]);
        *log_weight = i ? APPLY(graph, OP_MAX, *log_weight, logs[i]) : logs[i];
    }
    Blend scaled = *blend;
    scaled.items = arena_copy(planner->arena, blend->items, blend->count, sizeof(Share));
    for (size_t i = 0; i < blend->count; i++) {
        Term value = blend->items[i].value;
        if (blend->count > 1)
            value = term_multiply(graph, value,
                                  APPLY(graph, OP_EXP, term_subtract(graph, logs[i], *log_weight)));
        scaled.items[i].value = term_where(
            graph, APPLY(graph, OP_LESS, constant(NO_WEIGHT), logs[i]), value, constant(0));
    }
    return plain_sum(graph, &scaled);
}

static ColumnKind kind_of(const Blend *blend, const Traits *traits) {
    bool fixed = true;
    for (size_t i = 0; i < blend->count; i++)
        fixed = fixed && term_traits(traits, blend->items[i].value).fixed &&
                term_traits(traits, blend->items[i].log_weight).fixed;
    const Share *first = blend->items;
    if (fixed)
        return COLUMN_CONSTANT;
    return blend->count == 1 && first->factor == 1 && term_value(first->log_weight) == 0 &&
                   term_traits(traits, first->value).indicator
               ? COLUMN_INDICATOR
               : COLUMN_REAL;
}

// Under common random numbers a difference may vanish by its very form.
bool blend_vanishes(const Blend *blend) {
    const Share *end = blend->items + blend->count;
    for (const Share *a = blend->items; a < end; a++) {
        int balance = 0;
        for (const Share *b = blend->items; b < end; b++)
            if (same_term(a->value, b->value) && same_term(a->log_weight, b->log_weight))
                balance += (b->factor == a->factor) - (b->factor == -a->factor);
        if (balance && term_value(a->value) != 0)
            return false;
    }
    return true;
}

void emit_columns(Planner *planner) {
    Plan *plan = planner->plan;
    Graph *graph = planner->study->tracer->graph;
    const Design *design = &planner->study->design;
    const Traits *traits = graph_traits(graph);
    Term *logs = NEW(planner->arena, Term, plan->columns.count);
    for (size_t k = 0; k < plan->columns.count; k++) {
        const Blend *blend = &planner->blends.items[k];
        Column *column = &plan->columns.items[k];
        column->kind = blend_vanishes(blend) ? COLUMN_CONSTANT : kind_of(blend, traits);
        for (size_t i = 0; i < blend->count; i++)
            column->jumps |= term_traits(traits, blend->items[i].value).jumps;
        if (design->weighted && column->kind == COLUMN_INDICATOR)
            column->kind = COLUMN_REAL;
        graph_output(graph, design->weighted ? weighted_sum(planner, blend, &logs[k])
                                             : plain_sum(graph, blend));
    }
    for (size_t k = 0; design->weighted && k < plan->columns.count; k++)
        plan->columns.items[k].log_output = graph_output(graph, logs[k]);
    if (plan->job->quantiles.searching)
        emit_tail_paths(planner);
    density_emit(planner);
    if (design->groups != GROUPS_NONE)
        graph_output(graph, planner->study->group);
    plan->output_count = graph->output_count;
}
