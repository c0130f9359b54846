// One replication's estimate of the density, at given points.
#include "engine/density/trace.h"
#include "engine/graph/derivative.h"

static const double ROOT_TWO_PI = 2.5066282746310005024;

static Term one_number(Tracer *tracer, const Definition *expression, const Snippet *text,
                       Frame *variables) {
    const Place place = snippet_place(text, 0);
    const Value value = trace_expression(tracer, expression, variables);
    if (value.kind == VALUE_FUNCTION)
        refuse_unset(tracer, variables, text->text, place);
    return number_of(tracer, value, place);
}

Term variable_in(Planner *planner, const Path *path) {
    const DensityPlan *plan = planner->plan->density;
    return one_number(planner->study->tracer, plan->trace->of, &plan->request->of, path->variables);
}

double factor_at(const Density *density, double x) {
    if (density->method == DENSITY_HISTOGRAM)
        return 1 / density->bandwidth;
    return density->scales ? 1 / x : 1;
}

// The heights have a mean of 0 in all, so those beyond x serve as well as those up to it.
static Term sum_of_steps(Graph *graph, const Density *density, const Steps *steps, Term x) {
    Term sum = constant(0);
    for (size_t k = 0; k < steps->count; k++) {
        const Step *step = &steps->items[k];
        const Term counted = density->upper ? APPLY(graph, OP_LESS, x, step->at)
                                            : APPLY(graph, OP_LESS_EQUAL, step->at, x);
        sum = term_add(graph, sum, term_where(graph, counted, step->height, constant(0)));
    }
    if (density->upper)
        sum = APPLY(graph, OP_NEGATE, sum);
    return density->scales ? term_divide(graph, sum, x)
                           : term_multiply(graph, sum, constant(factor_at(density, 1)));
}

static Term gaussian_kernel(Graph *graph, double bandwidth, Term value, Term x) {
    const Term z = term_multiply(graph, term_subtract(graph, x, value), constant(1 / bandwidth));
    const Term exponent = term_multiply(graph, term_multiply(graph, z, z), constant(-0.5));
    return term_multiply(graph, APPLY(graph, OP_EXP, exponent),
                         constant(1 / (bandwidth * ROOT_TWO_PI)));
}

Term conditional_cdf(Planner *planner, const Sample *sample, Term x) {
    const DensityPlan *plan = planner->plan->density;
    Tracer *tracer = planner->study->tracer;
    Names names = {0};
    names_add(planner->arena, &names, "x");
    Frame *frame = frame_of_names(tracer, &names, sample->path->variables);
    frame->variables[0] = number_value(term_add(tracer->graph, x, plan->trace->nudge));
    return one_number(tracer, plan->trace->cdf, &plan->request->cdf, frame);
}

const Term *estimates_at(Planner *planner, const Term *points, size_t count) {
    const Density *density = planner->plan->density->request;
    const DensityTrace *trace = planner->plan->density->trace;
    Graph *graph = planner->study->tracer->graph;
    spend(planner->study->tracer, trace->count * count, density->at_place);
    Term *terms = NEW(planner->arena, Term, (trace->count * count));
    for (size_t i = 0; i < trace->count * count; i++) {
        const Sample *sample = &trace->samples[i / count];
        const Term x = points[i % count];
        terms[i] = density->method == DENSITY_CONDITIONAL ? conditional_cdf(planner, sample, x)
                   : density->method == DENSITY_KERNEL
                       ? gaussian_kernel(graph, density->bandwidth, sample->value, x)
                       : sum_of_steps(graph, density, &sample->steps, x);
    }
    if (density->method != DENSITY_CONDITIONAL)
        return terms;
    const Jacobian jacobian = {terms, &trace->nudge, trace->count * count, 1};
    if (!find_dependence(graph, &jacobian)->moves)
        refuse(planner->arena, snippet_place(&density->cdf, 0),
               "the cdf must be an expression in x, the point at which the density is wanted");
    return differentiate(graph, &jacobian);
}
