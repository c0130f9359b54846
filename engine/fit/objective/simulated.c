#include "engine/fit/objective/simulated.h"

#include "engine/fit/objective/paths.h"
#include "engine/graph/derivative.h"
#include "engine/tile/program.h"

// The greatest log weight is brought within half of this from 0. Its multiples make the shift a
// function of the point alone, and seldom call for a second try.
static const double SHIFT_STEP = 256;

struct Simulated {
    Workshop *workshop;
    const Tracing *tracing;
    Want want;
    uint64_t key;
    size_t n, m, q; // unknowns, means and values
    bool jumps;
    Grouping grouping;
    Paths *paths[2]; // without and with slopes
    double *settings, *widths;
    const double *low, *high; // that differences keep within

    // For each group, and then for all: the sums of the columns, and of their slopes in each
    // unknown.
    size_t stride;
    double *sums, *above, *below;
    double *gathered_at; // the point and the widths, if the sums hold its slopes
    bool has_slopes;

    // The formula's lane 0 has the means of all groups, and lane g + 1 those without group g. It
    // gives the fault, the values and, of an objective, its slopes in the unknowns and in the
    // means.
    Machine *formula;
    size_t lanes;
    double *inputs, *outputs;
    double *centre, *pulls, *slopes; // for curvatures
};

static double *totals(const Simulated *s) {
    return s->sums + s->grouping.count * s->stride;
}

static double sweep(Simulated *s, bool slopes, double *sums, size_t stride) {
    if (!s->paths[slopes])
        s->paths[slopes] = paths_create(s->workshop, s->want, slopes, s->grouping);
    return paths_sum(s->paths[slopes], &(Sweep){s->settings, s->key, sums, stride});
}

static double clip(const Simulated *s, size_t i, double x) {
    return fmin(fmax(x, s->low[i]), s->high[i]);
}

// Returns where the sums were taken: at the centre, if the model fails at the offset.
static double sum_aside(Simulated *s, size_t i, double offset, double *sums) {
    const double centre = s->settings[i];
    const double aside = s->settings[i] = clip(s, i, centre + offset);
    const bool fine = aside != centre && !isnan(sweep(s, false, sums, s->m));
    s->settings[i] = centre;
    for (size_t g = 0; !fine && g < s->grouping.count; g++)
        memcpy(sums + g * s->m, s->sums + g * s->stride, s->m * sizeof *sums);
    return fine ? aside : centre;
}

// Pathwise derivatives would miss the jumps.
static void difference_sums(Simulated *s) {
    for (size_t i = 0; i < s->n; i++) {
        const double upper = sum_aside(s, i, s->widths[i] / 2, s->above);
        const double span = upper - sum_aside(s, i, -s->widths[i] / 2, s->below);
        for (size_t k = 0; k < s->grouping.count * s->m; k++)
            s->sums[k / s->m * s->stride + (1 + i) * s->m + k % s->m] =
                (s->above[k] - s->below[k]) / span;
    }
}

static bool is_gathered(const Simulated *s, const double *x) {
    for (size_t i = 0; s->has_slopes && i < s->n; i++)
        if (x[i] != s->gathered_at[i] || (s->jumps && s->widths[i] != s->gathered_at[s->n + i]))
            return false;
    return s->has_slopes;
}

static bool gather(Simulated *s, const double *x, bool slopes) {
    memcpy(s->settings, x, s->n * sizeof *x);
    if (slopes && is_gathered(s, x))
        return true;
    s->has_slopes = false;
    const double peak = sweep(s, slopes && !s->jumps, s->sums, s->stride);
    if (isnan(peak))
        return false;
    const double shift = SHIFT_STEP * floor(peak / SHIFT_STEP + 0.5);
    if (shift != s->settings[s->n]) {
        s->settings[s->n] = shift;
        sweep(s, slopes && !s->jumps, s->sums, s->stride);
    }
    if (slopes && s->jumps)
        difference_sums(s);
    const size_t width = slopes ? s->stride : s->m;
    memset(totals(s), 0, width * sizeof(double));
    for (size_t g = 0; g < s->grouping.count; g++)
        for (size_t k = 0; k < width; k++)
            totals(s)[k] += s->sums[g * s->stride + k];
    memcpy(s->gathered_at, x, s->n * sizeof *x);
    memcpy(s->gathered_at + s->n, s->widths, s->n * sizeof *x);
    s->has_slopes = slopes;
    return true;
}

static double mean_in(const Simulated *s, size_t lane, size_t k) {
    const double all = (double)s->grouping.replications;
    return lane ? (totals(s)[k] - s->sums[(lane - 1) * s->stride + k]) /
                      (all - group_size(&s->grouping, lane - 1))
                : totals(s)[k] / all;
}

static double output(const Simulated *s, size_t lane, size_t k) {
    return s->outputs[(1 + k) * s->lanes + lane];
}

static bool run_formula(Simulated *s, size_t count) {
    const Batch batch = {.count = count,
                         .outputs = s->outputs,
                         .stride = s->lanes,
                         .inputs = s->inputs,
                         .settings = s->settings};
    return machine_run(s->formula, &batch, &(Error){0}) == count && s->outputs[0] == 0;
}

static bool find_values(Simulated *s, const double *x, bool slopes, bool by_groups) {
    if (!gather(s, x, slopes))
        return false;
    const size_t count = by_groups ? s->grouping.count + 1 : 1;
    for (size_t j = 0; j < s->m; j++)
        for (size_t lane = 0; lane < count; lane++)
            s->inputs[j * s->lanes + lane] = mean_in(s, lane, j);
    return run_formula(s, count);
}

static double slope_in(const Simulated *s, size_t lane, size_t i) {
    double slope = output(s, lane, 1 + i);
    for (size_t j = 0; j < s->m; j++)
        slope += output(s, lane, 1 + s->n + j) * mean_in(s, lane, (1 + i) * s->m + j);
    return slope;
}

// The jackknife's factor on the change from leaving the group out.
static double leverage(const Simulated *s, size_t group) {
    const double count = (double)s->grouping.count;
    return (1 - group_size(&s->grouping, group) / (double)s->grouping.replications) *
           sqrt(count / (count - 1));
}

static double scatter(void *context, const double *x, double *gradient, double *shares) {
    Simulated *s = context;
    if (!find_values(s, x, gradient != NULL, shares != NULL))
        return NAN;
    const size_t n = gradient ? s->n : 0;
    for (size_t i = 0; i < n; i++)
        gradient[i] = slope_in(s, 0, i);
    for (size_t g = 0; shares && g < s->grouping.count; g++) {
        *shares++ = leverage(s, g) * (output(s, g + 1, 0) - output(s, 0, 0));
        for (size_t i = 0; i < n; i++)
            *shares++ = leverage(s, g) * (slope_in(s, g + 1, i) - gradient[i]);
    }
    return output(s, 0, 0);
}

static double evaluate(void *context, const double *x, double *gradient) {
    return scatter(context, x, gradient, NULL);
}

bool simulated_values(Simulated *s, const double *x, double *values, double *errors) {
    const bool found = find_values(s, x, false, errors != NULL);
    for (size_t k = 0; k < s->q; k++) {
        values[k] = found ? output(s, 0, k) : NAN;
        double variance = 0;
        for (size_t g = 0; found && errors && g < s->grouping.count; g++) {
            const double share = leverage(s, g) * (output(s, g + 1, k) - values[k]);
            variance += share * share;
        }
        if (errors)
            errors[k] = found ? sqrt(variance) : NAN;
    }
    return found;
}

// Row i of the Hessian that the objective would have if the means were linear in the unknowns.
static bool linearised_row(Simulated *s, size_t i, double *row) {
    const double centre = s->settings[i];
    const double step = (centre + fmax(1e-3 * s->widths[i], 1e-14 * fabs(centre))) - centre;
    bool fine = true;
    memset(row, 0, s->n * sizeof *row);
    for (int side = -1; side <= 1; side += 2) {
        s->settings[i] = centre + side * step;
        for (size_t j = 0; j < s->m; j++)
            s->inputs[j * s->lanes] =
                mean_in(s, 0, j) + side * step * mean_in(s, 0, (1 + i) * s->m + j);
        fine = run_formula(s, 1) && fine;
        for (size_t k = 0; k < s->n; k++)
            row[k] += side * slope_in(s, 0, k) / (2 * step);
    }
    s->settings[i] = centre;
    return fine;
}

// The gradient of the means at `centre` plus an offset, weighed by `pulls`.
static bool pulled_slopes(Simulated *s, size_t i, double offset, double *slopes) {
    const double centre = s->centre[i];
    s->centre[i] = clip(s, i, centre + offset);
    const bool fine = gather(s, s->centre, true);
    s->centre[i] = centre;
    for (size_t k = 0; fine && k < s->n; k++) {
        slopes[k] = 0;
        for (size_t j = 0; j < s->m; j++)
            slopes[k] += s->pulls[j] * mean_in(s, 0, (1 + k) * s->m + j);
    }
    return fine;
}

// What the bending of the means adds. Only this part needs wide, and so coarse, differences.
static bool add_bending(Simulated *s, size_t i, double *row) {
    const double width = s->widths[i];
    const double span = clip(s, i, s->centre[i] + width) - clip(s, i, s->centre[i] - width);
    if (!pulled_slopes(s, i, width, s->slopes) || !pulled_slopes(s, i, -width, s->slopes + s->n))
        return false;
    for (size_t k = 0; k < s->n; k++)
        row[k] += (s->slopes[k] - s->slopes[s->n + k]) / span;
    return true;
}

static bool curve(void *context, const double *x, Curvature kind, double *matrix) {
    Simulated *s = context;
    const size_t n = s->n;
    // Weights at different points have different shifts.
    if ((kind == CURVATURE_HESSIAN && is_weighted(s->tracing)) || !find_values(s, x, true, false))
        return false;
    memcpy(s->centre, x, n * sizeof *x);
    for (size_t j = 0; j < s->m; j++)
        s->pulls[j] = output(s, 0, 1 + n + j);
    bool fine = true;
    for (size_t i = 0; fine && i < n; i++)
        fine = linearised_row(s, i, matrix + i * n);
    for (size_t i = 0; fine && kind == CURVATURE_HESSIAN && i < n; i++)
        fine = add_bending(s, i, matrix + i * n);
    for (size_t i = 0; fine && i < n; i++) {
        for (size_t j = 0; j <= i; j++) {
            matrix[i * n + j] = matrix[j * n + i] = (matrix[i * n + j] + matrix[j * n + i]) / 2;
            fine = fine && isfinite(matrix[i * n + j]);
        }
    }
    return fine;
}

static void compile_formula(Simulated *s, const Tracing *tracing) {
    Graph *graph = tracing->graph;
    const size_t count = s->want == WANT_OBJECTIVE ? s->n + s->m : 0;
    Term *inputs = NEW(graph->arena, Term, count);
    for (size_t k = 0; k < count; k++)
        inputs[k] = k < s->n ? tracing->unknowns[k] : graph_input(graph, k - s->n);
    const Term *slopes = differentiate(graph, &(Jacobian){tracing->values.items, inputs, 1, count});
    graph->optional = false;
    graph_output(graph, tracing->fault);
    for (size_t k = 0; k < s->q + count; k++)
        graph_output(graph, k < s->q ? tracing->values.items[k] : slopes[k - s->q]);
    s->lanes = (s->grouping.count / LANE_GROUP + 1) * LANE_GROUP;
    s->inputs = workshop_tiles(s->workshop, s->m * s->lanes);
    s->outputs = workshop_tiles(s->workshop, graph->output_count * s->lanes);
    s->formula = workshop_machine(s->workshop, program_compile(graph, ORDER_FOR_SPEED));
}

Simulated *simulated_create(Workshop *workshop, Tracing *tracing, Want want, uint64_t key) {
    Arena *arena = workshop->arena;
    const size_t n = workshop->problem->request->count;
    const size_t m = tracing->columns.count;
    const size_t stride = want == WANT_OBJECTIVE ? m * (1 + n) : m;
    const Grouping grouping =
        grouping_of(workshop->problem->job->replications, stride + tracing->values.count);
    Simulated *s = NEW(arena, Simulated, 1);
    *s = (Simulated){.workshop = workshop,
                     .tracing = tracing,
                     .want = want,
                     .key = key,
                     .n = n,
                     .m = m,
                     .q = tracing->values.count,
                     .jumps = smoothness_of(tracing, n).jumps,
                     .grouping = grouping,
                     .settings = NEW(arena, double, n + 1),
                     .widths = NEW(arena, double, n),
                     .low = workshop->problem->request->low.items,
                     .high = workshop->problem->request->high.items,
                     .stride = stride,
                     .sums = NEW(arena, double, (grouping.count + 1) * stride),
                     .above = NEW(arena, double, (grouping.count * m)),
                     .below = NEW(arena, double, (grouping.count * m)),
                     .gathered_at = NEW(arena, double, 2 * n),
                     .centre = NEW(arena, double, n),
                     .pulls = NEW(arena, double, m),
                     .slopes = NEW(arena, double, 2 * n)};
    compile_formula(s, tracing);
    return s;
}

void simulated_use_stream(Simulated *simulated, uint64_t key) {
    simulated->key = key;
    simulated->has_slopes = false;
}

void simulated_confine(Simulated *simulated, const double *low, const double *high) {
    simulated->low = low;
    simulated->high = high;
    simulated->has_slopes = false;
}

Objective simulated_objective(Simulated *simulated) {
    return (Objective){.count = simulated->n,
                       .context = simulated,
                       .evaluate = evaluate,
                       .curve = curve,
                       .jumps = simulated->jumps,
                       .groups = simulated->grouping.count,
                       .scatter = scatter,
                       .widths = simulated->widths};
}

static bool is_sum_of_squares(const Graph *graph, Term term) {
    while (!is_constant(term)) {
        const Node *node = graph_node(graph, term_node(term));
        const Term *x = node->operands;
        const bool product = node->operation == OP_MULTIPLY || node->operation == OP_FMA;
        if (node->kind != NODE_OPERATION)
            return false;
        if (product && same_term(x[0], x[1]))
            term = node->operation == OP_FMA ? x[2] : constant(0);
        else if (node->operation == OP_MULTIPLY && term_value(x[0]) > 0)
            term = x[1];
        else if (node->operation == OP_SQRT ||
                 ((node->operation == OP_MULTIPLY || node->operation == OP_DIVIDE) &&
                  term_value(x[1]) > 0) ||
                 (node->operation == OP_ADD && is_sum_of_squares(graph, x[1])))
            term = x[0];
        else
            return false;
    }
    return true;
}

bool sums_squared_means(const Tracing *tracing) {
    return tracing->composite && is_sum_of_squares(tracing->graph, tracing->values.items[0]);
}
