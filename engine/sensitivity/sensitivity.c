#include "engine/sensitivity/sensitivity.h"

#include "engine/graph/settle.h"
#include "engine/sensitivity/point.h"

// The derivatives with respect to one parameter, or to two in turn.
typedef struct {
    size_t parameters[2];
    size_t order;
    Shape shape;   // of the parameters' elements
    Slope *slopes; // [scenario][output][element]
} Family;

struct Derivatives {
    Differ differ;
    LIST(Family) families;
    const Term *plain;
};

static Differ differ_of(Planner *planner) {
    const Job *job = planner->plan->job;
    const size_t count = job->estimate.count;
    Differ differ = {planner, &job->sensitivities, NEW(planner->arena, const Definition *, count),
                     NEW(planner->arena, size_t, count + 1), 0};
    for (size_t i = 0; i < count; i++) {
        differ.expressions[i] = parse_expression(planner->arena, &job->estimate.items[i]);
        differ.first_output[i + 1] =
            differ.first_output[i] + series_of(planner, &job->estimate.items[i])->count;
    }
    differ.output_count = differ.first_output[count] + planner->study->design.normalised;
    return differ;
}

static void refuse_unsound(const Planner *planner) {
    const Job *job = planner->plan->job;
    const char *reason = NULL;
    if (!job->estimate.count)
        reason = "sensitivities are of the variables under 'estimate', and there are none";
    else if (job->sampling.stratify.variable.text)
        reason =
            "the probabilities of a variable's strata move with the parameters; stratify a draw";
    else if (job->sensitivities.second.count && planner->study->design.normalised)
        reason = "self-normalised estimates have first derivatives only";
    if (reason)
        refuse(planner->arena, job->sensitivities.place, "%s", reason);
}

static void extend_shape(const Planner *planner, Shape *shape, const Shape *more) {
    if (shape->rank + more->rank > MAX_RANK)
        refuse(planner->arena, planner->plan->job->sensitivities.place,
               "a derivative would have more than %d indices", MAX_RANK);
    memcpy(shape->sizes + shape->rank, more->sizes, more->rank * sizeof *more->sizes);
    shape->rank += more->rank;
}

static void add_family(Derivatives *derivatives, const size_t *parameters, size_t order) {
    const Planner *planner = derivatives->differ.planner;
    Family family = {.order = order};
    for (size_t k = 0; k < order; k++) {
        const Parameter parameter = scenario_parameter(planner->plan->job, parameters[k], 0);
        family.parameters[k] = parameters[k];
        extend_shape(planner, &family.shape, &parameter.shape);
    }
    const size_t count =
        planner->shown * derivatives->differ.output_count * shape_count(&family.shape);
    if (count > 100000)
        refuse(planner->arena, planner->plan->job->sensitivities.place,
               "too many derivatives: the limit is 100,000");
    family.slopes = NEW(planner->arena, Slope, count);
    PUSH(planner->arena, derivatives->families, family);
}

static Slope *row_of(const Differ *differ, const Family *family, size_t scenario, size_t output) {
    return family->slopes +
           (scenario * differ->output_count + output) * shape_count(&family->shape);
}

static void find_first(Derivatives *derivatives, size_t scenario) {
    const Differ *differ = &derivatives->differ;
    const size_t count = differ->asked->wrt.count;
    const Slope *slope =
        slopes_at(differ, &(Whereabouts){.scenario = scenario}, differ->asked->wrt.items, count);
    for (size_t output = 0; output < differ->output_count; output++) {
        for (const Family *family = derivatives->families.items;
             family < derivatives->families.items + count; family++) {
            memcpy(row_of(differ, family, scenario, output), slope,
                   shape_count(&family->shape) * sizeof *slope);
            slope += shape_count(&family->shape);
        }
    }
}

static Slope *first_derivatives_at(const Differ *differ, const Whereabouts *at,
                                   const void *parameter) {
    return slopes_at(differ, at, parameter, 1);
}

// A difference of first derivatives: those have jumps wherever the output has a kink.
static void find_second(const Differ *differ, const Family *family, size_t scenario) {
    const Whereabouts at = {.scenario = scenario};
    const size_t count = differ->output_count * parameter_size(differ, family->parameters[0], &at);
    const size_t across = parameter_size(differ, family->parameters[1], &at);
    for (size_t e = 0; e < across; e++) {
        const Slope *found = difference(differ, &at, (Shift){family->parameters[1], e, 0}, true,
                                        first_derivatives_at, family->parameters, count);
        for (size_t i = 0; i < count; i++)
            row_of(differ, family, scenario, 0)[i * across + e] = found[i];
    }
}

Derivatives *trace_derivatives(Planner *planner) {
    const Sensitivities *asked = &planner->plan->job->sensitivities;
    refuse_unsound(planner);
    planner->plan->stepped = NEW(planner->arena, bool, planner->plan->job->params.count);
    Derivatives *derivatives = NEW(planner->arena, Derivatives, 1);
    derivatives->differ = differ_of(planner);
    for (size_t k = 0; k < asked->wrt.count; k++)
        add_family(derivatives, &asked->wrt.items[k], 1);
    for (size_t k = 0; k < asked->second.count; k++)
        add_family(derivatives, asked->second.items[k].parameters, 2);
    for (size_t s = 0; s < planner->shown; s++) {
        if (asked->wrt.count)
            find_first(derivatives, s);
        for (size_t k = asked->wrt.count; k < derivatives->families.count; k++)
            find_second(&derivatives->differ, &derivatives->families.items[k], s);
    }
    derivatives->plain = graph_settle(planner->study->tracer->graph);
    return derivatives;
}

static size_t column_of_blend(const Derivatives *derivatives, Blend blend, const char *label) {
    for (size_t i = 0; i < blend.count; i++) {
        blend.items[i].value = settled(derivatives->plain, blend.items[i].value);
        blend.items[i].log_weight = settled(derivatives->plain, blend.items[i].log_weight);
    }
    return add_column(derivatives->differ.planner, blend, label);
}

static void add_slope(const Derivatives *derivatives, const Slope *slope, Difference difference,
                      const char *name) {
    Planner *planner = derivatives->differ.planner;
    const Design *design = &planner->study->design;
    Target *target =
        add_target(planner, &(size_t){column_of_blend(derivatives, slope->value, name)}, 1);
    target->difference = difference;
    if (slope->bias.count)
        target->bias = column_of_blend(derivatives, slope->bias, target->label);
    // Regressing on the score, whose mean is 0, subtracts the best baseline from the output.
    if (slope->score.count &&
        (design->groups != GROUPS_RANDOMIZATIONS || design->group_count >= 8)) {
        const char *label = arena_format(planner->arena, "the score of %s", target->label);
        const KnownMean score =
            known_mean(planner, column_of_blend(derivatives, slope->score, label), 0);
        PUSH(planner->arena, target->controls, score);
    }
}

static Term input_for(const Derivatives *derivatives, const Slope *slope, size_t scenario,
                      const char *name) {
    Planner *planner = derivatives->differ.planner;
    Series *series =
        series_create(planner, name, &(Shape){0}, planner->plan->job->sensitivities.place);
    Blend copy = slope->value;
    copy.items = arena_copy(planner->arena, copy.items, copy.count, sizeof(Share));
    const size_t weights = column_of(planner, (Cell){planner->weights, scenario, 0});
    const size_t column = series->columns[scenario] = column_of_blend(derivatives, copy, name);
    planner->plan->columns.items[column].relative = true;
    planner->plan->columns.items[column].weights = weights;
    return input_of(planner, (Cell){series, scenario, 0});
}

// (E wY / E w)' = ((E wY)' - (E wY / E w) (E w)') / E w
static void add_normalised(const Derivatives *derivatives, const Slope *slope,
                           const Slope *of_weight, Cell cell, const char *name) {
    Planner *planner = derivatives->differ.planner;
    Graph *graph = planner->formulas->graph;
    const Term own = input_for(derivatives, slope, cell.scenario, name);
    const Term drag = term_multiply(graph, mean_term(planner, cell),
                                    input_for(derivatives, of_weight, cell.scenario, name));
    const Term weight = input_of(planner, (Cell){planner->weights, cell.scenario, 0});
    add_formula(planner, term_divide(graph, term_subtract(graph, own, drag), weight), cell.scenario,
                cell.scenario, cell.series->place);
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

static const char *name_of(const Planner *planner, const Series *series, const Family *family) {
    const char *name = series->name;
    for (size_t k = 0; k < family->order; k++)
        name = arena_format(planner->arena, "%s,%s", name,
                            planner->plan->job->params.items[family->parameters[k]].name);
    return arena_format(planner->arena, "d(%s)", name);
}

static void plan_family(const Derivatives *derivatives, size_t estimate, const Family *family) {
    const Differ *differ = &derivatives->differ;
    Planner *planner = differ->planner;
    Series *series = series_of(planner, &planner->plan->job->estimate.items[estimate]);
    const char *name = name_of(planner, series, family);
    Shape shape = series->shape;
    extend_shape(planner, &shape, &family->shape);
    add_quantity(planner, name, &shape, differ->asked->place);
    unsigned methods = 0;
    double step = 0;
    const size_t width = shape_count(&family->shape);
    for (size_t i = 0; i < planner->shown * series->count * width; i++) {
        const Cell cell = {series, i / width / series->count, i / width % series->count};
        const Slope *slope = &row_of(differ, family, cell.scenario,
                                     differ->first_output[estimate] + cell.element)[i % width];
        methods |= 1U << slope->method;
        step = fmax(step, slope->step);
        if (planner->study->design.normalised)
            add_normalised(
                derivatives, slope,
                &row_of(differ, family, cell.scenario, differ->output_count - 1)[i % width], cell,
                name);
        else
            add_slope(derivatives, slope,
                      (Difference){slope->step, family->parameters[0], column_of(planner, cell)},
                      name);
    }
    note_methods(planner, name, family, methods, step);
}

void plan_derivatives(Planner *planner, Derivatives *derivatives) {
    for (size_t i = 0; i < planner->plan->job->estimate.count; i++)
        for (size_t k = 0; k < derivatives->families.count; k++)
            plan_family(derivatives, i, &derivatives->families.items[k]);
}
