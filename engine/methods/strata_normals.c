// Strata of a linear projection, or of the radius, of the standard normals behind some draws.
#include "engine/base/hash.h"
#include "engine/methods/strata.h"
#include "kernels/scalar_math.h"
#include "kernels/special/special.h"

static Table unit_direction(Study *survey) {
    const Strata *strata = survey->strata;
    const Given *along = &strata->stratify->along;
    const Table given =
        known_numbers(survey->tracer, along, scenario_params(survey->tracer, survey->job, 0));
    if (given.size != strata->normal_count)
        refuse(survey->arena, along->place,
               "the direction has %zu elements, but the draws are made from %zu normals",
               given.size, strata->normal_count);
    double square = 0;
    for (size_t i = 0; i < given.size; i++)
        square += given.values[i] * given.values[i];
    if (!isnormal(square))
        refuse(survey->arena, along->place, "the direction must be finite, and not zero");
    double *unit = NEW(survey->arena, double, given.size);
    for (size_t i = 0; i < given.size; i++)
        unit[i] = given.values[i] / sqrt(square);
    return (Table){given.size, unit};
}

static Table diagonal(Arena *arena, size_t count) {
    double *unit = NEW(arena, double, count);
    for (size_t i = 0; i < count; i++)
        unit[i] = 1 / sqrt((double)count);
    return (Table){count, unit};
}

void strata_read_direction(Study *survey) {
    Strata *strata = survey->strata;
    const bool radius = strata->stratify->radius;
    Axis axis = {0};
    if (!radius)
        strata->direction =
            strata->summed ? diagonal(survey->arena, strata->normal_count) : unit_direction(survey);
    if (strata->stratify->edges.place.source) {
        const Table edges = strata_edges(survey);
        double *below = NEW(survey->arena, double, edges.size);
        for (size_t i = 0; i < edges.size; i++) {
            const double x = edges.values[i];
            below[i] = scalar_exp(
                radius ? special_log_gamma_p((double)strata->normal_count / 2, x * fabs(x) / 2)
                       : special_log_normal_cdf(x));
        }
        axis = (Axis){.count = edges.size + 1, .ends = ends_of_edges(survey, &edges, below)};
    }
    PUSH(survey->arena, strata->axes, axis);
}

// Z + (x - v'Z) v has the law of Z given v'Z = x.
static void set_projection(Graph *graph, const Table *v, Term *z, Term u) {
    Term gap = APPLY(graph, OP_INVERSE_NORMAL, u);
    for (size_t i = 0; i < v->size; i++)
        gap = APPLY(graph, OP_FMA, constant(-v->values[i]), z[i], gap);
    for (size_t i = 0; i < v->size; i++)
        z[i] = APPLY(graph, OP_FMA, constant(v->values[i]), gap, z[i]);
}

// The direction Z / |Z| is independent of |Z|^2, which is chi-square.
static void set_radius(Graph *graph, size_t count, Term *z, Term u) {
    const Term logp = APPLY(graph, OP_LOG, u);
    const Term logq = APPLY(graph, OP_LOG1P, APPLY(graph, OP_NEGATE, u));
    const Term half = APPLY(graph, OP_GAMMA_INVERT, constant((double)count / 2), logp, logq);
    Term square = constant(0);
    for (size_t i = 0; i < count; i++)
        square = APPLY(graph, OP_FMA, z[i], z[i], square);
    const Term scale =
        APPLY(graph, OP_SQRT, term_divide(graph, term_add(graph, half, half), square));
    for (size_t i = 0; i < count; i++)
        z[i] = term_multiply(graph, z[i], scale);
}

Term *strata_normals(Study *study) {
    const Strata *strata = study->strata;
    Graph *graph = study->tracer->graph;
    const uint64_t address = hash_text("stratified normals");
    const Term u = place_on_axis(study, strata->axes.items, study_uniform(study, address, 0));
    Term *z = NEW(study->arena, Term, strata->normal_count);
    for (size_t i = 0; i < strata->normal_count; i++)
        z[i] = APPLY(graph, OP_INVERSE_NORMAL, study_uniform(study, hash_pair(address, i), i));
    if (strata->stratify->radius)
        set_radius(graph, strata->normal_count, z, u);
    else
        set_projection(graph, &strata->direction, z, u);
    return z;
}
