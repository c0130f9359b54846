#include "engine/fit/objective/exact.h"

#include "engine/graph/derivative.h"
#include "engine/graph/settle.h"
#include "engine/graph/sums.h"

// A Hessian that would need more nodes is found by differences of the gradient.
enum { MAX_HESSIAN_NODES = 300000 };

typedef struct {
    bool built;
    Evaluation *evaluation; // NULL if there is none to be had
    double *numbers;
    size_t count;
} Stage;

struct Exact {
    Workshop *workshop;
    Tracing *tracing;
    size_t count;
    Stage values, gradient, curvatures[2], squares;
};

static void build(Exact *exact, Stage *stage, Graph *graph, const Terms *terms) {
    *stage = (Stage){true, workshop_evaluation(exact->workshop, graph, terms),
                     NEW(exact->workshop->arena, double, terms->count), terms->count};
}

// A loop that passes its limit of turns only makes this point a bad one.
static const double *run(Exact *exact, const Stage *stage, const double *x) {
    Error error;
    if (evaluation_run(stage->evaluation, x, stage->numbers, &error))
        return stage->numbers;
    if (error.status == STATUS_STOPPED)
        workshop_abandon(exact->workshop, &error);
    for (size_t k = 0; k < stage->count; k++)
        stage->numbers[k] = NAN;
    return stage->numbers;
}

// The gradient, or the Hessian's lower triangle by rows.
static const Term *derivatives_of(const Tracing *tracing, size_t n, Term term, unsigned order) {
    Graph *graph = tracing->graph;
    const Term *slopes = differentiate(graph, &(Jacobian){&term, tracing->unknowns, 1, n});
    if (order == 1)
        return slopes;
    Term *triangle = NEW(graph->arena, Term, n * (n + 1) / 2);
    for (size_t j = 0; j < n; j++) {
        const Term *column =
            differentiate(graph, &(Jacobian){slopes + j, tracing->unknowns + j, n - j, 1});
        for (size_t i = j; i < n; i++)
            triangle[i * (i + 1) / 2 + j] = column[i - j];
    }
    return triangle;
}

// A sum over rows is differentiated within its loop, where one reverse sweep gives all the slopes.
static void add_derivatives(const Tracing *tracing, size_t n, Term total, unsigned order,
                            Terms *terms) {
    Graph *graph = tracing->graph;
    const size_t first = terms->count;
    const size_t count = order == 1 ? n : n * (n + 1) / 2;
    const Summands summands = summands_of(graph, total);
    const Term *of_rest = derivatives_of(tracing, n, summands.rest, order);
    for (size_t k = 0; k < count; k++)
        PUSH(graph->arena, *terms, of_rest[k]);
    for (size_t s = 0; s < summands.sums.count; s++) {
        const TurnSum *sum = &summands.sums.items[s];
        const Term *of_turn = derivatives_of(tracing, n, sum->term, order);
        for (size_t k = 0; k < count; k++)
            if (term_value(of_turn[k]) != 0)
                terms->items[first + k] = term_add(graph, terms->items[first + k],
                                                   sum_over_turns(graph, sum->loop, of_turn[k]));
    }
}

static Terms fault_and_values(const Tracing *tracing) {
    Terms terms = {0};
    PUSH(tracing->graph->arena, terms, tracing->fault);
    for (size_t k = 0; k < tracing->values.count; k++)
        PUSH(tracing->graph->arena, terms, tracing->values.items[k]);
    return terms;
}

const double *exact_values(Exact *exact, const double *x) {
    if (!exact->values.built) {
        const Terms terms = fault_and_values(exact->tracing);
        build(exact, &exact->values, exact->tracing->graph, &terms);
    }
    return run(exact, &exact->values, x) + 1;
}

static double evaluate(void *context, const double *x, double *gradient) {
    Exact *exact = context;
    if (gradient && !exact->gradient.built) {
        Terms terms = fault_and_values(exact->tracing);
        add_derivatives(exact->tracing, exact->count, terms.items[1], 1, &terms);
        build(exact, &exact->gradient, exact->tracing->graph, &terms);
    }
    const double *numbers = gradient ? run(exact, &exact->gradient, x) : exact_values(exact, x) - 1;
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

// Each has a graph of its own, which may then be settled.
static void build_curvature(Exact *exact, Curvature kind) {
    Workshop *workshop = exact->workshop;
    const size_t n = exact->count;
    const bool surrogate = kind == CURVATURE_SURROGATE;
    const bool informs = surrogate && exact->tracing->tracer->observes &&
                         !workshop->problem->request->objective.text;
    exact->curvatures[kind].built = true;
    if ((exact->tracing->graph->node_count + n) * n > MAX_HESSIAN_NODES && !surrogate)
        return;
    const Tracing *tracing = trace_problem(workshop->arena, workshop->problem,
                                           informs ? WANT_INFORMATION : WANT_OBJECTIVE);
    const Term total =
        surrogate && !informs ? by_squares(tracing, n, squared_change) : tracing->values.items[0];
    Terms terms = {0};
    add_derivatives(tracing, n, total, 2, &terms);
    const Term *plain = surrogate ? graph_settle(tracing->graph) : NULL;
    for (size_t k = 0; plain && k < terms.count; k++)
        terms.items[k] = settled(plain, terms.items[k]);
    build(exact, &exact->curvatures[kind], tracing->graph, &terms);
}

static bool curve(void *context, const double *x, Curvature kind, double *matrix) {
    Exact *exact = context;
    if (!exact->curvatures[kind].built)
        build_curvature(exact, kind);
    if (!exact->curvatures[kind].evaluation)
        return false;
    const double *entry = run(exact, &exact->curvatures[kind], x);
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
    const Exact exact = {
        .workshop = workshop, .tracing = tracing, .count = workshop->problem->request->count};
    return arena_copy(workshop->arena, &exact, 1, sizeof exact);
}

Objective exact_objective(Exact *exact) {
    return (Objective){.count = exact->count,
                       .context = exact,
                       .evaluate = evaluate,
                       .curve = curve,
                       .jumps = smoothness_of(exact->tracing, exact->count).jumps};
}
