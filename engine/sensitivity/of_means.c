// Derivatives of functions of means: self-normalised estimates, the log likelihood and `derive`.
#include "engine/graph/derivative.h"
#include "engine/graph/settle.h"
#include "engine/sensitivity/controls.h"

static Term input_for(const Derivatives *derivatives, const Slope *slope, size_t scenario) {
    Planner *planner = derivatives->differ.planner;
    if (blend_vanishes(&slope->value))
        return constant(0);
    const char *label = "a derivative";
    Series *series = series_create(planner, label, &(Shape){0}, derivatives->differ.asked->place);
    const size_t column = series->columns[scenario] = column_of_slope(derivatives, slope, label);
    if (planner->study->design.normalised) {
        const size_t weights = column_of(planner, (Cell){planner->weights, scenario, 0});
        planner->plan->columns.items[column].relative = true;
        planner->plan->columns.items[column].weights = weights;
    }
    return input_of(planner, (Cell){series, scenario, 0});
}

static Term over_weight(Planner *planner, Term term, size_t scenario) {
    if (term_value(term) == 0)
        return term;
    return term_divide(planner->formulas->graph, term,
                       input_of(planner, (Cell){planner->weights, scenario, 0}));
}

// (E w)' / E w
static Term slope_of_log_likelihood(const Derivatives *derivatives, const Family *family,
                                    size_t scenario, size_t element) {
    const Differ *differ = &derivatives->differ;
    const Slope *slope = &row_of(differ, family, scenario, differ->output_count - 1)[element];
    return over_weight(differ->planner, input_for(derivatives, slope, scenario), scenario);
}

// Self-normalised, (E wY / E w)' = (E wY)' / E w - (E wY / E w) (E w)' / E w.
Term slope_of_mean(const Derivatives *derivatives, const Family *family, Cell cell,
                   size_t element) {
    const Differ *differ = &derivatives->differ;
    Planner *planner = differ->planner;
    Graph *graph = planner->formulas->graph;
    const size_t output =
        differ->first_output[names_find(&planner->series_names, cell.series->name)];
    const Slope *slope = &row_of(differ, family, cell.scenario, output + cell.element)[element];
    const Term mean = mean_term(planner, cell);
    if (is_constant(mean) && !isnan(slope->of_constant)) // a sum over rows waits for the run
        return constant(slope->of_constant);
    const Term own = input_for(derivatives, slope, cell.scenario);
    if (!planner->study->design.normalised)
        return own;
    const Term drag = term_multiply(
        graph, mean, slope_of_log_likelihood(derivatives, family, cell.scenario, element));
    return term_subtract(graph, over_weight(planner, own, cell.scenario), drag);
}

typedef struct {
    const Derivatives *derivatives;
    const Family *family;
    Terms inputs; // the parameter's elements
} Chain;

// The mean, with the derivatives that the run will estimate.
static Term guided_mean(Planner *planner, Cell cell, void *context) {
    const Chain *chain = context;
    Graph *graph = planner->formulas->graph;
    Term guide = constant(0);
    for (size_t e = 0; e < chain->inputs.count; e++)
        guide = APPLY(graph, OP_CHAIN, slope_of_mean(chain->derivatives, chain->family, cell, e),
                      chain->inputs.items[e], guide);
    return graph_hold(graph, mean_term(planner, cell), guide);
}

// Adds each entry's derivatives in one scenario to its list, and sets its shape.
static void differentiate_derived(Chain chain, size_t scenario, Terms *slopes, Shape *shapes) {
    Planner *planner = chain.derivatives->differ.planner;
    Tracer *formulas = planner->formulas;
    const Job *job = planner->plan->job;
    Frame *params = scenario_params(formulas, job, scenario);
    chain.inputs = track_parameter(formulas, params, chain.family->parameters[0]);
    const Value *values =
        trace_derived(planner, &(Deriving){scenario, params, guided_mean, &chain});
    for (size_t i = 0; i < job->derive.count; i++) {
        const Place place = snippet_place(&job->derive.items[i].expression, 0);
        const Terms terms = flatten(formulas, values[i], place);
        const Jacobian jacobian = {terms.items, chain.inputs.items, terms.count,
                                   chain.inputs.count};
        const Term *found = differentiate(formulas->graph, &jacobian);
        shapes[i] = shape_of(formulas, values[i], place);
        for (size_t k = 0; k < terms.count * chain.inputs.count; k++)
            PUSH(planner->arena, slopes[i], found[k]);
    }
}

static void plan_slopes_of_derived(const Derivatives *derivatives, const Family *family) {
    Planner *planner = derivatives->differ.planner;
    const Job *job = planner->plan->job;
    Terms *slopes = NEW(planner->arena, Terms, job->derive.count);
    Shape *shapes = NEW(planner->arena, Shape, job->derive.count);
    for (size_t s = 0; s < planner->shown; s++)
        differentiate_derived((Chain){.derivatives = derivatives, .family = family}, s, slopes,
                              shapes);
    const Term *plain = graph_settle(planner->formulas->graph);
    for (size_t i = 0; i < job->derive.count; i++) {
        const NamedExpression *entry = &job->derive.items[i];
        add_derivative(planner, entry->name.text, shapes[i], family);
        for (size_t k = 0; k < slopes[i].count; k++) {
            const size_t scenario = k / (slopes[i].count / planner->shown);
            add_formula(planner, settled(plain, slopes[i].items[k]), scenario, scenario,
                        snippet_place(&entry->expression, 0));
            control_chained(derivatives,
                            &planner->plan->targets.items[planner->plan->targets.count - 1], family,
                            scenario, k % shape_count(&family->shape));
        }
    }
}

void plan_slopes_of_formulas(const Derivatives *derivatives, const Family *family) {
    Planner *planner = derivatives->differ.planner;
    if (planner->plan->job->derive.count)
        plan_slopes_of_derived(derivatives, family);
    if (!planner->study->design.normalised)
        return;
    const size_t width = shape_count(&family->shape);
    add_derivative(planner, "log_likelihood", (Shape){0}, family);
    for (size_t i = 0; i < planner->shown * width; i++)
        add_formula(planner, slope_of_log_likelihood(derivatives, family, i / width, i % width),
                    i / width, i / width, derivatives->differ.asked->place);
}
