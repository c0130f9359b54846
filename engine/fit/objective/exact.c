#include "engine/fit/objective/exact.h"

#include "engine/fit/objective/recast.h"
#include "engine/fit/objective/slopes.h"
#include "engine/graph/derivative.h"
#include "engine/graph/settle.h"

// A Hessian that would need more nodes is found by differences of the gradient.
enum { MAX_HESSIAN_NODES = 300000 };

typedef struct {
    bool built, too_large;
    Evaluation *evaluation;
    double *numbers; // from all the rows, and then from the sample
    size_t count;
} Stage;

struct Exact {
    Workshop *workshop;
    Tracing *tracing;
    size_t count;
    Term *recast; // the fault and the values
    bool samples; // for the call that is running
    bool expects_hessian, has_hessian;
    double *hessian_at;
    Stage values, gradient, hessian, surrogate, squares;
};

static void build(Exact *exact, Stage *stage, Graph *graph, const Terms *terms) {
    *stage = (Stage){true, false, workshop_evaluation(exact->workshop, graph, terms),
                     NEW(exact->workshop->arena, double, 2 * terms->count), terms->count};
}

// A loop that passes its limit of turns only makes this point a bad one.
static const double *run(Exact *exact, const Stage *stage, const double *x) {
    Error error;
    double *numbers = stage->numbers + (exact->samples ? stage->count : 0);
    if ((exact->samples ? evaluation_sample : evaluation_run)(stage->evaluation, x, numbers,
                                                              &error))
        return numbers;
    if (error.status == STATUS_STOPPED)
        workshop_abandon(exact->workshop, &error);
    for (size_t k = 0; k < stage->count; k++)
        numbers[k] = NAN;
    return numbers;
}

static Terms fault_and_values(Exact *exact) {
    const Tracing *tracing = exact->tracing;
    const size_t count = 1 + tracing->values.count;
    if (!exact->recast) {
        exact->recast = NEW(tracing->graph->arena, Term, count);
        for (size_t k = 0; k < count; k++)
            exact->recast[k] = k ? tracing->values.items[k - 1] : tracing->fault;
        for (size_t k = 0; count == 2 && k < count; k++)
            exact->recast[k] =
                recast_sums(tracing->graph, exact->workshop->kernels, exact->recast[k]);
    }
    return (Terms){arena_copy(tracing->graph->arena, exact->recast, count, sizeof(Term)), count,
                   count};
}

static void build_values(Exact *exact) {
    if (exact->values.built)
        return;
    const Terms terms = fault_and_values(exact);
    build(exact, &exact->values, exact->tracing->graph, &terms);
}

const double *exact_values(Exact *exact, const double *x) {
    build_values(exact);
    return run(exact, &exact->values, x) + 1;
}

// The Hessian's stage begins as the gradient's does, and so can stand in for it.
static void build_derivatives(Exact *exact, Stage *stage, unsigned order) {
    const size_t n = exact->count;
    if (stage->built || stage->too_large)
        return;
    Terms terms = fault_and_values(exact);
    stage->too_large =
        order == 2 && hessian_size(exact->tracing, n, terms.items[1]) > MAX_HESSIAN_NODES;
    if (stage->too_large)
        return;
    for (unsigned k = 1; k <= order; k++)
        add_derivatives(exact->tracing, n, terms.items[1], k, &terms);
    build(exact, stage, exact->tracing->graph, &terms);
}

// NULL if there is none.
static const double *run_hessian(Exact *exact, const double *x) {
    Stage *stage = &exact->hessian;
    const size_t bytes = exact->count * sizeof *x;
    build_derivatives(exact, stage, 2);
    if (!stage->built || exact->samples)
        return stage->built ? run(exact, stage, x) : NULL;
    if (!exact->has_hessian || memcmp((const void *)x, (void *)exact->hessian_at, bytes) != 0)
        run(exact, stage, x);
    memcpy(exact->hessian_at, x, bytes);
    exact->has_hessian = true;
    return stage->numbers;
}

static void expect_hessian(void *context) {
    ((Exact *)context)->expects_hessian = true;
}

static double evaluate(void *context, const double *x, double *gradient) {
    Exact *exact = context;
    const double *numbers = !gradient                ? exact_values(exact, x) - 1
                            : exact->expects_hessian ? run_hessian(exact, x)
                                                     : NULL;
    exact->expects_hessian = false;
    if (!numbers) {
        build_derivatives(exact, &exact->gradient, 1);
        numbers = run(exact, &exact->gradient, x);
    }
    if (gradient)
        memcpy(gradient, numbers + 2, exact->count * sizeof *gradient);
    return numbers[0] == 0 ? numbers[1] : NAN;
}

// It is 0, and has the Hessian 2 dr dr'.
static Term squared_change(Graph *graph, Term r) {
    const Term change = graph_hold(graph, constant(0), r);
    return term_multiply(graph, change, change);
}

static Term square(Graph *graph, Term r) {
    return term_multiply(graph, r, r);
}

static Term by_squares(const Tracing *tracing, size_t n, Term (*change)(Graph *, Term)) {
    return differentiate_by_squares(
        tracing->graph, &(Jacobian){tracing->values.items, tracing->unknowns, 1, n}, change);
}

bool has_squares(const Tracing *tracing, size_t count) {
    return term_value(by_squares(tracing, count, NULL)) != 0;
}

// It has a graph of its own, which can be settled.
static void build_surrogate(Exact *exact) {
    Workshop *workshop = exact->workshop;
    const size_t n = exact->count;
    const bool informs =
        exact->tracing->tracer->observes && !workshop->problem->request->objective.text;
    const Tracing *tracing = trace_problem(workshop->arena, workshop->problem,
                                           informs ? WANT_INFORMATION : WANT_OBJECTIVE);
    const Term total = informs ? tracing->values.items[0] : by_squares(tracing, n, squared_change);
    Terms terms = {0};
    add_derivatives(tracing, n, total, 2, &terms);
    const Term *plain = graph_settle(tracing->graph);
    for (size_t k = 0; k < terms.count; k++)
        terms.items[k] = settled(plain, terms.items[k]);
    build(exact, &exact->surrogate, tracing->graph, &terms);
}

static bool curve(void *context, const double *x, Curvature kind, double *matrix) {
    Exact *exact = context;
    if (kind == CURVATURE_SURROGATE && !exact->surrogate.built)
        build_surrogate(exact);
    const double *entry =
        kind == CURVATURE_SURROGATE ? run(exact, &exact->surrogate, x) : run_hessian(exact, x);
    if (!entry)
        return false;
    entry += kind == CURVATURE_HESSIAN ? 2 + exact->count : 0;
    for (size_t i = 0; i < exact->count; i++) {
        for (size_t j = 0; j <= i; j++, entry++) {
            if (!isfinite(*entry))
                return false;
            matrix[i * exact->count + j] = matrix[j * exact->count + i] = *entry;
        }
    }
    return true;
}

double exact_square_count(Exact *exact, const double *x) {
    const Tracing *tracing = exact->tracing;
    if (!exact->squares.built) {
        Term terms[] = {tracing->values.items[0], by_squares(tracing, exact->count, square),
                        by_squares(tracing, exact->count, NULL)};
        build(exact, &exact->squares, tracing->graph, &(Terms){.items = terms, .count = 3});
    }
    const double *numbers = run(exact, &exact->squares, x);
    return fabs(numbers[0] - numbers[1]) <= 1e-10 * numbers[0] ? numbers[2] : 0;
}

Exact *exact_create(Workshop *workshop, Tracing *tracing) {
    const Exact exact = {.workshop = workshop,
                         .tracing = tracing,
                         .hessian_at =
                             NEW(workshop->arena, double, workshop->problem->request->count),
                         .count = workshop->problem->request->count};
    return arena_copy(workshop->arena, &exact, 1, sizeof exact);
}

static double evaluate_sample(void *context, const double *x, double *gradient) {
    Exact *exact = context;
    exact->samples = true;
    const double value = evaluate(exact, x, gradient);
    exact->samples = false;
    return value;
}

static bool curve_sample(void *context, const double *x, Curvature kind, double *matrix) {
    Exact *exact = context;
    exact->samples = true;
    const bool found = curve(exact, x, kind, matrix);
    exact->samples = false;
    return found;
}

Objective exact_objective(Exact *exact) {
    Objective objective = {.count = exact->count,
                           .context = exact,
                           .evaluate = evaluate,
                           .curve = curve,
                           .jumps = smoothness_of(exact->tracing, exact->count).jumps};
    build_values(exact);
    if (!evaluation_is_long(exact->values.evaluation) || objective.jumps)
        return objective;
    Objective *sample = arena_copy(exact->workshop->arena, &objective, 1, sizeof objective);
    sample->evaluate = evaluate_sample;
    sample->curve = curve_sample;
    objective.sample = sample;
    objective.expect_hessian = expect_hessian;
    return objective;
}
