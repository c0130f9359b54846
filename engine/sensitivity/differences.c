// Finite differences, with Richardson's estimate of their bias from a second, doubled step.
#include "engine/base/hash.h"
#include "engine/sensitivity/point.h"
#include "kernels/scalar_math.h"

enum { REACH = 4 };

// Relative to the parameter: small enough for no bias to show, and large enough for no rounding to.
static const double SMOOTH_STEP = 1e-5;
static const double UNTUNED_SPAN = 0.01;

// The sum of weight (f(to h) - f(from h)) / h. In pairs, so that equal values cancel exactly.
typedef struct {
    struct {
        double weight;
        int from, to;
    } pairs[2];
    int order; // of the bias in h
} Stencil;

static const Stencil STENCILS[] = {
    [FORMULA_CENTRAL] = {{{0.5, -1, 1}}, 2},
    [FORMULA_FORWARD] = {{{1, 0, 1}}, 1},
    [FORMULA_ONE_SIDED] = {{{2, 0, 1}, {-0.5, 0, 2}}, 2},
};

typedef struct {
    const Differ *differ;
    Whereabouts at; // its last shift is the one that varies
    double step;
    Evaluate *evaluate;
    const void *context;
    size_t count;
    Slope *found[2 * REACH + 1];
} Line;

Slope *values_at(const Differ *differ, const Whereabouts *at, const void *context) {
    (void)context;
    Study *study = differ->planner->study;
    const Sample sample = sample_at(differ, params_at(differ, study->tracer, at));
    Slope *values = NEW(study->arena, Slope, differ->output_count);
    for (size_t i = 0; i < differ->output_count; i++)
        values[i].of_constant = term_value(sample.outputs[i]);
    for (size_t p = 0; p < study->design.paths; p++)
        for (size_t i = 0; i < differ->output_count; i++)
            PUSH(study->arena, values[i].value,
                 (Share){1 / (double)study->design.paths,
                         sample.outputs[p * differ->output_count + i], sample.paths[p].log_weight});
    return values;
}

static const Whereabouts *moved(Line *line, int steps) {
    line->at.shifts[line->at.shift_count - 1].by = steps * line->step;
    return &line->at;
}

static const Slope *slopes_after(Line *line, int steps) {
    Slope **found = &line->found[steps + REACH];
    if (*found)
        return *found;
    Study *study = line->differ->planner->study;
    const uint64_t stream = study->stream;
    if (line->differ->asked->independent)
        study->stream = hash_pair(stream, (uint64_t)(steps + REACH));
    study->inverts++;
    *found = line->evaluate(line->differ, moved(line, steps), line->context);
    study->inverts--;
    study->stream = stream;
    return *found;
}

static void add_scaled(Arena *arena, Blend *sum, const Blend *blend, double factor) {
    for (size_t i = 0; i < blend->count; i++)
        PUSH(arena, *sum,
             (Share){blend->items[i].factor * factor, blend->items[i].value,
                     blend->items[i].log_weight});
}

// Adds factor times the stencil at `stretch` steps to each slope's value, or to its bias.
static void add_stencil(Line *line, const Stencil *stencil, int stretch, double factor,
                        bool to_bias, Slope *sums) {
    Arena *arena = line->differ->planner->arena;
    for (size_t k = 0; k < COUNT_OF(stencil->pairs) && stencil->pairs[k].weight != 0; k++) {
        const double weight = factor * stencil->pairs[k].weight / (stretch * line->step);
        const Slope *to = slopes_after(line, stretch * stencil->pairs[k].to);
        const Slope *from = slopes_after(line, stretch * stencil->pairs[k].from);
        for (size_t i = 0; i < line->count; i++) {
            Blend *sum = to_bias ? &sums[i].bias : &sums[i].value;
            add_scaled(arena, sum, &to[i].value, weight);
            add_scaled(arena, sum, &from[i].value, -weight);
            if (to_bias)
                continue;
            sums[i].of_constant += weight * (to[i].of_constant - from[i].of_constant);
            add_scaled(arena, &sums[i].bias, &to[i].bias, weight);
            add_scaled(arena, &sums[i].bias, &from[i].bias, -weight);
            add_scaled(arena, &sums[i].score, &to[i].score, weight);
            add_scaled(arena, &sums[i].score, &from[i].score, -weight);
        }
    }
}

static void trace_apart(void *context) {
    const Line *line = context;
    const Study *study = line->differ->planner->study;
    Study *scratch = study_create(study->arena, study->job, study->tracer->model);
    study_trace(scratch, params_at(line->differ, scratch->tracer, &line->at));
}

static bool is_in_range(Line *line, int steps) {
    Error ignored;
    moved(line, steps);
    return arena_guard(line->differ->planner->arena, &ignored, trace_apart, line);
}

// At the edge of a parameter's range, the formula looks to one side only.
static const Stencil *fit_stencil(Line *line) {
    const DifferenceFormula formula = line->differ->asked->formula;
    if (formula == FORMULA_CENTRAL && is_in_range(line, -2) && is_in_range(line, 2))
        return &STENCILS[formula];
    if (!is_in_range(line, REACH))
        line->step = -line->step;
    return &STENCILS[formula == FORMULA_CENTRAL ? FORMULA_ONE_SIDED : formula];
}

static double size_of_element(const Job *job, const Whereabouts *at, Shift along) {
    const Parameter parameter = scenario_parameter(job, along.parameter, at->scenario);
    double largest = 0;
    for (size_t i = 0; i < shape_count(&parameter.shape); i++)
        largest = fmax(largest, fabs(parameter.values[i]));
    const double size = fabs(parameter.values[along.element]);
    return size > 0 ? size : largest > 0 ? largest : 1;
}

// Across jumps the variance goes as 1 / (n h), and on independent numbers as 1 / (n h^2). The step
// shrinks with n so that the bias stays a small, fixed share of the error.
static double choose_step(const Differ *differ, const Whereabouts *at, Shift along, bool rough) {
    const Sensitivities *asked = differ->asked;
    Plan *plan = differ->planner->plan;
    if (asked->steps && asked->steps[along.parameter] > 0)
        return asked->steps[along.parameter];
    const double size = size_of_element(plan->job, at, along);
    const int order = STENCILS[asked->formula].order;
    if (asked->probing)
        return asked->spans[along.parameter] * size;
    if (!rough)
        return size * (order == 1 ? SMOOTH_STEP / 100 : SMOOTH_STEP);
    plan->stepped[along.parameter] = true;
    const double span = asked->spans ? asked->spans[along.parameter] : UNTUNED_SPAN;
    const double n = fmax(1e4, fmin((double)plan->job->replications, 1e11));
    return 3 * span * size * scalar_pow(n, -1.0 / (2 * order + 1 + asked->independent)) /
           (order == 1 ? 2 : 1);
}

Slope *difference(const Differ *differ, const Whereabouts *at, Shift along, bool rough,
                  Evaluate *evaluate, const void *context, size_t count) {
    Line line = {differ, *at, choose_step(differ, at, along, rough), evaluate, context, count, {0}};
    line.at.shifts[line.at.shift_count++] = along;
    const Stencil *stencil = fit_stencil(&line);
    Slope *slopes = NEW(differ->planner->arena, Slope, count);
    add_stencil(&line, stencil, 1, 1, false, slopes);
    if (!differ->asked->probing) {
        const double richardson = 1 / (double)((1 << stencil->order) - 1);
        add_stencil(&line, stencil, 2, richardson, true, slopes);
        add_stencil(&line, stencil, 1, -richardson, true, slopes);
    }
    for (size_t i = 0; i < count; i++) {
        const Slope *inner = &slopes_after(&line, 1)[i];
        slopes[i].method = inner->method == METHOD_AUTO ? METHOD_FD : inner->method;
        slopes[i].step = fabs(line.step);
    }
    return slopes;
}
