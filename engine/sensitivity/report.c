// Makes columns, targets and notes of the derivatives.
#include "engine/graph/settle.h"
#include "engine/sensitivity/controls.h"

size_t column_of_blend(const Derivatives *derivatives, Blend blend, const char *label) {
    blend.items =
        arena_copy(derivatives->differ.planner->arena, blend.items, blend.count, sizeof(Share));
    for (size_t i = 0; i < blend.count; i++) {
        blend.items[i].value = settled(derivatives->plain, blend.items[i].value);
        blend.items[i].log_weight = settled(derivatives->plain, blend.items[i].log_weight);
    }
    const size_t column = add_column(derivatives->differ.planner, blend, label);
    derivatives->differ.planner->plan->columns.items[column].derivative = true;
    return column;
}

static size_t column_of_score(const Derivatives *derivatives, const Slope *slope,
                              const char *label) {
    return column_of_blend(
        derivatives, slope->score,
        arena_format(derivatives->differ.planner->arena, "the score of %s", label));
}

size_t column_of_slope(const Derivatives *derivatives, const Slope *slope, const char *label) {
    const size_t value = column_of_blend(derivatives, slope->value, label);
    const size_t gap = slope->gap.count ? column_of_blend(derivatives, slope->gap, label) : 0;
    const size_t score = slope->lumpy ? column_of_score(derivatives, slope, label) : 0;
    Column *column = &derivatives->differ.planner->plan->columns.items[value];
    column->gap = gap;
    column->score = score;
    return value;
}

static void add_slope(const Derivatives *derivatives, const Slope *slope, Partial partial,
                      Difference difference, const char *name) {
    Planner *planner = derivatives->differ.planner;
    const Design *design = &planner->study->design;
    Target *target = add_target(planner, &(size_t){column_of_slope(derivatives, slope, name)}, 1);
    target->difference = difference;
    if (slope->bends.count)
        target->difference.bends = column_of_blend(derivatives, slope->bends, target->label);
    if (slope->bow.count)
        target->difference.bow = column_of_blend(derivatives, slope->bow, target->label);
    if (slope->bias.count)
        target->bias = column_of_blend(derivatives, slope->bias, target->label);
    control_derivative(derivatives, target, slope, partial);
    const bool controlled = target->controls.count > 0;
    // Regressing on the score, whose mean is 0, subtracts the best baseline from the output.
    if (slope->score.count && !design->weighted &&
        (design->groups != GROUPS_RANDOMIZATIONS || design->group_count >= 8)) {
        const size_t watched = planner->plan->columns.items[target->columns[0]].score;
        const KnownMean score = known_mean(
            planner, watched ? watched : column_of_score(derivatives, slope, target->label), 0);
        PUSH(planner->arena, target->controls, score);
    }
    if (controlled)
        add_residual(planner, target);
}

static void note_methods(Planner *planner, const char *name, const Family *family, unsigned methods,
                         double step) {
    static const char *const NAMES[] = {
        [METHOD_IPA] = "ipa", [METHOD_LR] = "lr", [METHOD_FD] = "fd"};
    const char *list = "";
    for (unsigned method = METHOD_IPA; method <= METHOD_FD; method++)
        if (methods >> method & 1U)
            list = arena_format(planner->arena, "%s%s%s", list, *list ? " or " : "", NAMES[method]);
    if (family->order == 2)
        list = arena_format(planner->arena, "a difference of %s", list);
    if (step > 0)
        list = arena_format(planner->arena, "%s, with a step of %.3g", list, step);
    PUSH(planner->arena, planner->study->notes,
         arena_format(planner->arena, "%s: by %s", name, list));
}

const char *derivative_name(const Planner *planner, const char *of, const Family *family) {
    const Job *job = planner->plan->job;
    for (size_t k = 0; k < family->order; k++)
        of = arena_format(planner->arena, "%s,%s", of,
                          job->params.items[family->parameters[k]].name);
    return arena_format(planner->arena, "d(%s)", of);
}

const char *add_derivative(Planner *planner, const char *of, Shape shape, const Family *family) {
    const char *name = derivative_name(planner, of, family);
    extend_shape(planner, &shape, &family->shape);
    add_quantity(planner, name, &shape, planner->plan->job->sensitivities.place);
    return name;
}

static void plan_family(const Derivatives *derivatives, size_t estimate, const Family *family) {
    const Differ *differ = &derivatives->differ;
    Planner *planner = differ->planner;
    Series *series = planner->series.items[estimate];
    const char *name = add_derivative(planner, series->name, series->shape, family);
    unsigned methods = 0;
    double step = 0;
    const size_t width = shape_count(&family->shape);
    for (size_t i = 0; i < planner->shown * series->count * width; i++) {
        const Cell cell = {series, i / width / series->count, i / width % series->count};
        const Slope *slope = &row_of(differ, family, cell.scenario,
                                     differ->first_output[estimate] + cell.element)[i % width];
        methods |= 1U << slope->method;
        step = fmax(step, slope->step);
        if (planner->study->design.normalised && !differ->asked->piloting)
            add_formula(planner, slope_of_mean(derivatives, family, cell, i % width), cell.scenario,
                        cell.scenario, series->place);
        else
            add_slope(derivatives, slope, (Partial){cell, family, i % width},
                      (Difference){true, family->parameters[0], cell.scenario * width + i % width,
                                   column_of(planner, cell), slope->step, slope->size, slope->jumps,
                                   NO_COLUMN, 0},
                      name);
    }
    note_methods(planner, name, family, methods, step);
}

static void note_lumpy_scores(const Differ *differ, const Family *family) {
    const size_t count =
        differ->planner->shown * differ->output_count * shape_count(&family->shape);
    for (size_t i = 0; i < count; i++)
        differ->planner->plan->needs[family->parameters[0]].lumpy |= family->slopes[i].lumpy;
}

// A pilot looks at the plain means that the formulas are made of.
void plan_derivatives(Planner *planner, Derivatives *derivatives) {
    const Differ *differ = &derivatives->differ;
    const bool piloting = differ->asked->piloting;
    for (size_t i = 0; i < (piloting ? differ->series_count : planner->plan->job->estimate.count);
         i++)
        for (size_t k = 0; k < derivatives->families.count; k++)
            plan_family(derivatives, i, &derivatives->families.items[k]);
    for (size_t k = 0; k < derivatives->families.count; k++)
        note_lumpy_scores(differ, &derivatives->families.items[k]);
    for (size_t k = 0; !piloting && k < differ->asked->wrt.count; k++)
        plan_slopes_of_formulas(derivatives, &derivatives->families.items[k]);
}
