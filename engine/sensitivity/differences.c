// Finite differences, with Richardson's estimate of their bias from a second, doubled step.
#include "engine/base/hash.h"
#include "engine/sensitivity/controls.h"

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

// The slope above less the slope below, whose bias is the curvature.
static const Stencil GAP = {{{1, 0, 1}, {-1, -1, 0}}, 1};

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
    Slope *controls = control_values(differ, sample.paths);
    for (size_t i = 0; i < differ->output_count; i++)
        values[i] = (Slope){.of_constant = term_value(sample.outputs[i]), .controls = controls};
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
        study->stream = hash_pair(stream, (uint64_t)(found - line->found));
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

typedef enum { TO_VALUE, TO_BIAS, TO_GAP } Destination;

static void add_slope(Arena *arena, Slope *sum, Destination destination, const Slope *slope,
                      double weight) {
    Blend *const blends[] = {
        [TO_VALUE] = &sum->value, [TO_BIAS] = &sum->bias, [TO_GAP] = &sum->gap};
    add_scaled(arena, blends[destination], &slope->value, weight);
    if (destination == TO_BIAS)
        sum->bias_of_constant += weight * slope->of_constant;
    if (destination != TO_VALUE)
        return;
    sum->bias_of_constant += weight * slope->bias_of_constant;
    add_scaled(arena, &sum->bias, &slope->bias, weight);
    add_scaled(arena, &sum->score, &slope->score, weight);
    sum->lumpy |= slope->lumpy;
}

// Adds factor times the stencil at `stretch` steps.
static void add_stencil(Line *line, const Stencil *stencil, int stretch, double factor,
                        Destination destination, Slope *sums) {
    Arena *arena = line->differ->planner->arena;
    for (size_t k = 0; k < COUNT_OF(stencil->pairs) && stencil->pairs[k].weight != 0; k++) {
        const double weight = factor * stencil->pairs[k].weight / (stretch * line->step);
        const Slope *to = slopes_after(line, stretch * stencil->pairs[k].to);
        const Slope *from = slopes_after(line, stretch * stencil->pairs[k].from);
        for (size_t i = 0; i < line->count; i++) {
            add_slope(arena, &sums[i], destination, &to[i], weight);
            add_slope(arena, &sums[i], destination, &from[i], -weight);
            if (destination == TO_VALUE)
                sums[i].of_constant += weight * (to[i].of_constant - from[i].of_constant);
        }
    }
}

static Term distance(Graph *graph, Term a, Term b) {
    return APPLY(graph, OP_ABS, term_subtract(graph, a, b));
}

// Whether three values in a row lie clearly off a line, or their weights differ.
static Term bends(Graph *graph, const Share *low, const Share *middle, const Share *high) {
    const Term curve = distance(graph, term_add(graph, low->value, high->value),
                                term_add(graph, middle->value, middle->value));
    const Term rounding =
        term_multiply(graph, APPLY(graph, OP_ABS, middle->value), constant(1e-12));
    const Term slight =
        APPLY(graph, OP_FMA, distance(graph, low->value, high->value), constant(0.05), rounding);
    const Term reweighed = APPLY(
        graph, OP_AND, APPLY(graph, OP_NOT_EQUAL, low->log_weight, high->log_weight),
        APPLY(graph, OP_LESS, constant(0.01), distance(graph, low->log_weight, high->log_weight)));
    const Term counts = APPLY(graph, OP_LESS, constant(-INFINITY), middle->log_weight);
    return APPLY(graph, OP_AND, counts,
                 APPLY(graph, OP_OR, reweighed, APPLY(graph, OP_LESS, slight, curve)));
}

// A pilot's units have one path each.
static void add_bends(Line *line, int centre, Slope *slopes) {
    const Study *study = line->differ->planner->study;
    for (size_t i = 0; i < line->count; i++) {
        const Share *low = slopes_after(line, centre - 1)[i].value.items;
        const Share *middle = slopes_after(line, centre)[i].value.items;
        const Share *high = slopes_after(line, centre + 1)[i].value.items;
        PUSH(study->arena, slopes[i].bends,
             (Share){1, bends(study->tracer->graph, low, middle, high), constant(0)});
        for (int at = -1; !centre && at <= 1; at++)
            add_scaled(study->arena, &slopes[i].bow, &slopes_after(line, at)[i].value, at ? 1 : -2);
    }
}

static void add_checks(Line *line, const Stencil *stencil, bool gap, Slope *slopes) {
    const double richardson = 1 / (double)((1 << stencil->order) - 1);
    add_stencil(line, stencil, 2, richardson, TO_BIAS, slopes);
    add_stencil(line, stencil, 1, -richardson, TO_BIAS, slopes);
    if (!gap)
        return;
    add_stencil(line, &GAP, 1, 2, TO_GAP, slopes);
    add_stencil(line, &GAP, 2, -1, TO_GAP, slopes);
}

static Slope *difference_controls(const Line *line, const Stencil *stencil, size_t slope) {
    Line theirs = *line;
    theirs.count = line->differ->control_count;
    for (size_t k = 0; k < COUNT_OF(line->found); k++)
        theirs.found[k] = line->found[k] ? line->found[k][slope].controls : NULL;
    Slope *controls = NEW(line->differ->planner->arena, Slope, theirs.count);
    add_stencil(&theirs, stencil, 1, 1, TO_VALUE, controls);
    add_checks(&theirs, stencil, false, controls);
    return controls;
}

static bool have_same_controls(const Line *line, size_t a, size_t b) {
    for (size_t k = 0; k < COUNT_OF(line->found); k++)
        if (line->found[k] && line->found[k][a].controls != line->found[k][b].controls)
            return false;
    return true;
}

// Slopes that share their controls at every point share their differences, and so their columns.
static void add_controls(const Line *line, const Stencil *stencil, Slope *slopes) {
    LIST(size_t) firsts = {0};
    for (size_t i = 0; i < line->count; i++) {
        for (size_t k = 0; k < firsts.count && !slopes[i].controls; k++)
            if (have_same_controls(line, firsts.items[k], i))
                slopes[i].controls = slopes[firsts.items[k]].controls;
        if (slopes[i].controls)
            continue;
        slopes[i].controls = difference_controls(line, stencil, i);
        PUSH(line->differ->planner->arena, firsts, i);
    }
}

Slope *difference(const Differ *differ, const Whereabouts *at, const Course *course,
                  Evaluate *evaluate, const void *context, size_t count) {
    const Footing footing = find_footing(differ, at, course);
    Line line = {differ, *at, footing.shift.by, evaluate, context, count, {0}};
    line.at.shifts[line.at.shift_count++] = footing.shift;
    const DifferenceFormula asked = differ->asked->formula;
    const Stencil *stencil =
        &STENCILS[asked == FORMULA_CENTRAL && !footing.central ? FORMULA_ONE_SIDED : asked];
    Slope *slopes = NEW(differ->planner->arena, Slope, count);
    add_stencil(&line, stencil, 1, 1, TO_VALUE, slopes);
    if (differ->asked->probing)
        add_bends(&line, !footing.central, slopes);
    else
        add_checks(&line, stencil, course->kinks && footing.central, slopes);
    if (differ->control_count)
        add_controls(&line, stencil, slopes);
    for (size_t i = 0; i < count; i++) {
        const Slope *inner = &slopes_after(&line, 1)[i];
        slopes[i].method = inner->method == METHOD_AUTO ? METHOD_FD : inner->method;
        slopes[i].step = fabs(line.step);
        slopes[i].size = footing.size;
    }
    return slopes;
}
