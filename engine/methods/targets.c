// The numbers that a run reports.
#include "engine/methods/planner.h"

enum { MAX_TARGETS = 100000 };

void add_quantity(Planner *planner, const char *name, const Shape *shape, Place place) {
    Plan *plan = planner->plan;
    Shape whole = *shape;
    if (plan->job->sweep.count) {
        if (whole.rank++ == MAX_RANK)
            refuse(planner->arena, place, "'%s' has too many indices for a sweep to add one", name);
        memcpy(whole.sizes + 1, shape->sizes, shape->rank * sizeof *shape->sizes);
        whole.sizes[0] = planner->shown;
    }
    if (!shape_count(&whole))
        refuse(planner->arena, place, "'%s' is an empty array", name);
    if (plan->targets.count + shape_count(&whole) > MAX_TARGETS)
        refuse(planner->arena, place, "too many numbers to estimate: the limit is 100,000");
    for (size_t q = 0; q < plan->quantities.count; q++)
        if (strcmp(plan->quantities.items[q].name, name) == 0)
            refuse(planner->arena, place, "two estimates would be named '%s'", name);
    PUSH(planner->arena, plan->quantities, (Quantity){name, whole, plan->targets.count, false});
}

Target *add_target(Planner *planner, const size_t *columns, size_t count) {
    Plan *plan = planner->plan;
    const Quantity *quantity = &plan->quantities.items[plan->quantities.count - 1];
    const Target target = {.label = element_label(planner->arena, quantity->name, &quantity->shape,
                                                  plan->targets.count - quantity->first_target),
                           .columns = arena_copy(planner->arena, columns, count, sizeof *columns),
                           .column_count = count,
                           .residual = NO_COLUMN,
                           .weights = NO_COLUMN,
                           .bias = NO_COLUMN};
    PUSH(planner->arena, plan->targets, target);
    return &plan->targets.items[plan->targets.count - 1];
}

Term input_of(Planner *planner, Cell cell) {
    const Series *series = cell.series;
    return graph_input(planner->formulas->graph,
                       series->first_input + cell.scenario * series->count + cell.element);
}

// A listed constant is weighted like any output: after a loop that stops at ruin, the mean of 1 is
// the probability of ruin.
Term mean_term(Planner *planner, Cell cell) {
    const Design *design = &planner->study->design;
    const Term first = series_terms(planner, cell.series, cell.scenario, 0)[cell.element];
    if (is_constant(first) && (design->normalised || !design->weighted || !cell.series->listed))
        return first;
    const Term mean = input_of(planner, cell);
    if (!design->normalised)
        return mean;
    return term_divide(planner->formulas->graph, mean,
                       input_of(planner, (Cell){planner->weights, cell.scenario, 0}));
}

void add_formula(Planner *planner, Term term, size_t scenario, size_t other, Place place) {
    const Formula *formula = formula_create(planner->formulas->graph, term);
    if (!formula)
        refuse(planner->arena, place,
               "a derived value must be a smooth formula of the means, with no loop or index that "
               "depends on them");
    spend(planner->formulas, formula->steps.count, place);
    size_t *columns = NEW(planner->arena, size_t, formula->inputs.count);
    for (size_t k = 0; k < formula->inputs.count; k++)
        columns[k] = column_of(planner, planner->inputs.items[formula->inputs.items[k]]);
    Target *target = add_target(planner, columns, formula->inputs.count);
    target->formula = formula;
    if (planner->study->design.normalised && formula->inputs.count)
        target->weights = column_of(planner, (Cell){planner->weights, scenario, 0});
    control_target(planner, target, scenario, other);
}

static void add_differences(Planner *planner, const char *name, const Shape *shape, Place place) {
    add_quantity(planner, arena_format(planner->arena, "diff(%s)", name), shape, place);
}

void plan_formulas(Planner *planner, const char *name, const Shape *shape, const Term *terms,
                   Place place) {
    const size_t count = shape_count(shape);
    add_quantity(planner, name, shape, place);
    for (size_t i = 0; i < planner->shown * count; i++)
        add_formula(planner, terms[i], i / count, i / count, place);
    if (!planner->plan->job->sweep.count)
        return;
    add_differences(planner, name, shape, place);
    for (size_t i = 0; i < planner->shown * count; i++) {
        const Term first = terms[i % count];
        add_formula(planner,
                    same_term(terms[i], first)
                        ? constant(0)
                        : term_subtract(planner->formulas->graph, terms[i], first),
                    i / count, 0, place);
    }
}

static void add_mean(Planner *planner, Cell cell) {
    Target *target = add_target(planner, &(size_t){column_of(planner, cell)}, 1);
    if (reduces_variance(planner->plan->job))
        target->crude[target->crude_count++] = crude_of(planner, cell);
    if (planner->study->design.weighted)
        target->weights = weights_of(planner, cell);
    control_target(planner, target, cell.scenario, cell.scenario);
}

// A column of its own keeps the digits of a small difference, and shows its tail.
static void add_difference(Planner *planner, Cell cell) {
    const Cell first = {cell.series, 0, cell.element};
    Blend blend = {0};
    blend_cell(planner, &blend, cell, 1);
    blend_cell(planner, &blend, first, -1);
    Target *target =
        add_target(planner, &(size_t){add_column(planner, blend, cell_label(planner, cell))}, 1);
    target->crude[target->crude_count++] = crude_of(planner, cell);
    target->crude[target->crude_count++] = crude_of(planner, first);
    control_target(planner, target, cell.scenario, 0);
}

// A probability near 1 rests on its few misses, which neither sum of the ratio shows.
static void plan_ratios(Planner *planner, Series *series) {
    const size_t cells = planner->shown * series->count;
    const size_t first_target = planner->plan->targets.count;
    const Cell *inputs = planner->inputs.items + series->first_input;
    Term *ratios = NEW(planner->arena, Term, cells);
    for (size_t i = 0; i < cells; i++)
        ratios[i] = mean_term(planner, inputs[i]);
    plan_formulas(planner, series->name, &series->shape, ratios, series->place);
    for (size_t i = 0; i < cells; i++)
        planner->plan->targets.items[first_target + i].residual = misses_of(planner, inputs[i]);
}

void plan_series(Planner *planner, Series *series) {
    const size_t cells = planner->shown * series->count;
    const Cell *inputs = planner->inputs.items + series->first_input;
    series->listed = true;
    if (planner->study->design.normalised) {
        plan_ratios(planner, series);
        return;
    }
    add_quantity(planner, series->name, &series->shape, series->place);
    for (size_t i = 0; i < cells; i++)
        add_mean(planner, inputs[i]);
    if (!planner->plan->job->sweep.count)
        return;
    add_differences(planner, series->name, &series->shape, series->place);
    for (size_t i = 0; i < cells; i++)
        add_difference(planner, inputs[i]);
}

void plan_log_likelihood(Planner *planner) {
    add_quantity(planner, "log_likelihood", &(Shape){0}, planner->weights->place);
    for (size_t s = 0; s < planner->shown; s++) {
        const size_t column = column_of(planner, (Cell){planner->weights, s, 0});
        Target *target = add_target(planner, &column, 1);
        target->logarithm = true;
        target->weights = column;
    }
}
