// Paths of independent standard Brownian motions, by a random walk, by a bridge or from their
// principal components.
#include "engine/base/components.h"
#include "engine/trace/draw.h"

// Point 0 is the origin. The points of all the motions at one time lie together, and are made
// together, so that correlating them needs no path to be stored.
typedef struct {
    Tracer *tracer;
    const Term *times; // of points 1, 2, ...
    size_t steps, motions;
    Term *points;
} Paths;

static Term time_of(const Paths *paths, size_t point) {
    return point ? paths->times[point - 1] : constant(0);
}

static Term span(const Paths *paths, size_t from, size_t to) {
    return term_subtract(paths->tracer->graph, time_of(paths, to), time_of(paths, from));
}

static Term *at(const Paths *paths, size_t point, size_t motion) {
    return &paths->points[point * paths->motions + motion];
}

static Term normal_for(const Paths *paths, size_t point, size_t motion, size_t rank) {
    const Term u = draw_uniform(paths->tracer, (point - 1) * paths->motions + motion, rank);
    return APPLY(paths->tracer->graph, OP_INVERSE_NORMAL, u);
}

static void scatter(const Paths *paths, size_t point, size_t motion, size_t rank, Term mean,
                    Term variance) {
    Graph *graph = paths->tracer->graph;
    const Term sd = APPLY(graph, OP_SQRT, variance);
    *at(paths, point, motion) =
        APPLY(graph, OP_FMA, sd, normal_for(paths, point, motion, rank), mean);
}

static void step(const Paths *paths, size_t from, size_t to) {
    for (size_t motion = 0; motion < paths->motions; motion++)
        scatter(paths, to, motion, from, *at(paths, from, motion), span(paths, from, to));
}

// Given W(s) and W(u), W(t) is normal, with mean W(s) + w (W(u) - W(s)) and variance w (u - t),
// where w = (t - s) / (u - s).
static void bridge(const Paths *paths, size_t left, size_t right, size_t rank) {
    if (right - left < 2)
        return;
    Graph *graph = paths->tracer->graph;
    const size_t middle = (left + right) / 2;
    const Term whole = span(paths, left, right);
    const Term weight =
        term_where(graph, whole, term_divide(graph, span(paths, left, middle), whole), constant(0));
    const Term variance = term_multiply(graph, weight, span(paths, middle, right));
    for (size_t motion = 0; motion < paths->motions; motion++) {
        const Term start = *at(paths, left, motion);
        const Term rise = term_subtract(graph, *at(paths, right, motion), start);
        scatter(paths, middle, motion, rank, APPLY(graph, OP_FMA, weight, rise, start), variance);
    }
    bridge(paths, left, middle, 2 * rank);
    bridge(paths, middle, right, 2 * rank + 1);
}

// The end first, and then forwards, at half the cost of halving: W(t) = W(T) + (T - t) V(t), where
// V starts at -W(T) / T and has independent steps, of variance (t - s) / ((T - s) (T - t)).
static void walk_to_end(const Paths *paths) {
    Graph *graph = paths->tracer->graph;
    const size_t n = paths->steps;
    step(paths, 0, n);
    Term *v = NEW(paths->tracer->arena, Term, paths->motions);
    const Term slope = term_divide(graph, constant(-1), time_of(paths, n));
    for (size_t motion = 0; motion < paths->motions; motion++)
        v[motion] = term_multiply(graph, slope, *at(paths, n, motion));
    for (size_t point = 1; point < n; point++) {
        const Term left = span(paths, point, n);
        const Term both = term_multiply(graph, span(paths, point - 1, n), left);
        const Term variance = term_divide(graph, span(paths, point - 1, point), both);
        for (size_t motion = 0; motion < paths->motions; motion++) {
            scatter(paths, point, motion, point, v[motion], variance);
            v[motion] = *at(paths, point, motion);
            *at(paths, point, motion) =
                APPLY(graph, OP_FMA, left, v[motion], *at(paths, n, motion));
        }
    }
}

static bool has_known_times(const Paths *paths) {
    for (size_t point = 1; point <= paths->steps; point++)
        if (!(term_value(span(paths, point - 1, point)) >= 0))
            return false;
    return true;
}

static void add_components(const Paths *paths, Place place) {
    Tracer *tracer = paths->tracer;
    const size_t n = paths->steps;
    if (n > MAX_COMPONENTS)
        trace_refuse(tracer, place,
                     "`paths: pca` costs the square of the steps, and takes at most %d; use "
                     "`paths: bridge`",
                     MAX_COMPONENTS);
    double *times = NEW(tracer->arena, double, n);
    for (size_t i = 0; i < n; i++)
        times[i] = term_value(paths->times[i]);
    spend(tracer, n * n * paths->motions, place);
    const double *loadings = brownian_components(tracer->arena, times, n);
    for (size_t k = 0; k < n; k++) {
        for (size_t motion = 0; motion < paths->motions; motion++) {
            const Term z = normal_for(paths, k + 1, motion, k);
            for (size_t i = 0; i < n; i++) {
                Term *point = at(paths, i + 1, motion);
                *point = APPLY(tracer->graph, OP_FMA, constant(loadings[i * n + k]), z, *point);
            }
        }
    }
}

Value draw_wiener(Tracer *tracer, const Call *call) {
    const Terms times = flatten(tracer, call->values[0], call->place);
    const size_t motions = call->count > 1 ? size_of(tracer, call->values[1], call->place) : 1;
    if (!times.count || times.count * motions > MAX_ELEMENTS)
        trace_refuse(tracer, call->place, "a path has from 1 to 2,000,000 points");
    const Paths paths = {tracer, times.items, times.count, motions,
                         NEW(tracer->arena, Term, (times.count + 1) * motions)};
    if (tracer->paths == PATH_COMPONENTS && has_known_times(&paths)) {
        add_components(&paths, call->place);
    } else if (tracer->paths == PATH_END_FIRST && has_known_times(&paths) &&
               term_value(span(&paths, paths.steps - 1, paths.steps)) > 0) {
        walk_to_end(&paths);
    } else if (tracer->paths != PATH_WALK) {
        step(&paths, 0, paths.steps);
        bridge(&paths, 0, paths.steps, 1);
    } else {
        for (size_t point = 1; point <= paths.steps; point++)
            step(&paths, point - 1, point);
    }
    const Shape shape = {call->count, {paths.steps, motions}};
    return unflatten(tracer, &shape, at(&paths, 1, 0));
}
