// Traces the controls beside the outputs, and tells where their derivatives have known means.
#include "engine/sensitivity/controls.h"

// Each control costs a sweep, and a covariance with every other one for each derivative.
enum { MOST_CONTROLS = 8, MOST_SUMS = 100000, LEAST_GROUPS = 5 };

struct ControlSurvey {
    Tracking tracking; // apart from the outputs', whose methods no control may change
    const Dependence *dependence;
    const Term *mean_slopes; // [control][input]
    bool *staircases;        // by input
};

static size_t room_for_controls(const Design *design, size_t derivative_count) {
    const size_t groups = design->group_count > LEAST_GROUPS ? design->group_count : LEAST_GROUPS;
    const size_t room = MOST_SUMS / groups / (derivative_count ? derivative_count : 1);
    return room < MOST_CONTROLS ? room : MOST_CONTROLS;
}

void choose_controls(Differ *differ, size_t derivative_count) {
    Planner *planner = differ->planner;
    const Job *job = planner->plan->job;
    const size_t room = room_for_controls(&planner->study->design, derivative_count);
    for (size_t i = 0; i < job->controls.count; i++) {
        const ControlSeries control = {series_of(planner, &job->controls.items[i].variable),
                                       reading_of(planner->arena, &job->controls.items[i].mean)};
        const char *reason = NULL;
        if (is_plain_number(planner, &control.mean))
            reason = "its mean is not written in terms of the parameters";
        else if (differ->control_count + control.series->count > room)
            reason = arena_format(planner->arena, "they have room for %zu controlling number%s",
                                  room, room == 1 ? "" : "s");
        if (reason) {
            PUSH(planner->arena, planner->study->notes,
                 arena_format(planner->arena, "The derivatives make no use of '%s', as %s.",
                              control.series->name, reason));
            continue;
        }
        PUSH(planner->arena, differ->controls, control);
        differ->control_count += control.series->count;
    }
}

// A count that does not fit is refused along with the estimates' controls.
static void copy_terms(Tracer *tracer, Value value, const Series *series, Term *out) {
    const Terms terms = flatten(tracer, value, series->place);
    for (size_t i = 0; i < series->count; i++)
        out[i] = terms.count == 1 || terms.count == series->count ? terms.items[i % terms.count]
                                                                  : constant(NAN);
}

Term *trace_controls(const Differ *differ, Tracer *tracer, const Path *paths) {
    const size_t path_count = differ->planner->study->design.paths;
    const size_t count = differ->control_count;
    Term *terms = NEW(tracer->arena, Term, (path_count + 1) * count);
    for (size_t k = 0, first = 0; k < differ->controls.count; k++) {
        const ControlSeries *control = &differ->controls.items[k];
        const Series *series = control->series;
        for (size_t p = 0; p < path_count; p++)
            copy_terms(tracer, trace_expression(tracer, series->expression, paths[p].variables),
                       series, terms + p * count + first);
        copy_terms(tracer, reading_value(tracer, &control->mean, paths->variables), series,
                   terms + path_count * count + first);
        first += series->count;
    }
    return terms;
}

Slope *control_values(const Differ *differ, const Path *paths) {
    const Study *study = differ->planner->study;
    const size_t count = differ->control_count;
    if (!count)
        return NULL;
    const Term *terms = trace_controls(differ, study->tracer, paths);
    Slope *values = NEW(study->arena, Slope, count);
    for (size_t c = 0; c < count; c++) {
        values[c].of_constant = term_value(terms[study->design.paths * count + c]);
        for (size_t p = 0; p < study->design.paths; p++)
            PUSH(study->arena, values[c].value,
                 (Share){1 / (double)study->design.paths, terms[p * count + c],
                         paths[p].log_weight});
    }
    return values;
}

ControlSurvey *survey_controls(Terrain *terrain) {
    const Differ *differ = terrain->differ;
    const Study *study = differ->planner->study;
    const size_t count = differ->control_count;
    if (!count)
        return NULL;
    ControlSurvey *survey = NEW(study->arena, ControlSurvey, 1);
    survey->tracking.scores = terrain->tracking.scores;
    Graph *graph = study->tracer->graph;
    study->tracer->tracking = &survey->tracking;
    graph->optional = true;
    terrain->controls = trace_controls(differ, study->tracer, terrain->sample.paths);
    graph->optional = false;
    study->tracer->tracking = NULL;

    const Terms *inputs = &terrain->inputs;
    const size_t values = study->design.paths * count;
    survey->dependence = find_dependence(
        graph, &(Jacobian){terrain->controls, inputs->items, values + count, inputs->count});
    survey->mean_slopes = differentiate(
        graph, &(Jacobian){terrain->controls + values, inputs->items, count, inputs->count});
    survey->staircases = NEW(study->arena, bool, inputs->count);
    for (size_t input = 0; input < inputs->count; input++)
        survey->staircases[input] = is_on_staircase(terrain, &survey->tracking.folded, input);
    return survey;
}

// The row after the last path's is that of the means.
static Dependence dependence_in(const Terrain *terrain, size_t row, size_t control, size_t input) {
    const size_t term = row * terrain->differ->control_count + control;
    return terrain->control_survey->dependence[term * terrain->inputs.count + input];
}

static Dependence dependence_of_control(const Terrain *terrain, size_t control, size_t input) {
    Dependence all = dependence_of_weights(terrain, input);
    for (size_t p = 0; p < terrain->differ->planner->study->design.paths; p++)
        all = either_dependence(all, dependence_in(terrain, p, control, input));
    all.jumps |= terrain->tracking.unfit || terrain->control_survey->tracking.unfit ||
                 support_moves(terrain, input);
    return all;
}

// A mean that does not show the parameter may have its value written in, so its slope is not 0 but
// unknown.
static bool mean_follows(const Terrain *terrain, size_t control, size_t input) {
    const Dependence mean =
        dependence_in(terrain, terrain->differ->planner->study->design.paths, control, input);
    return mean.moves && !mean.jumps && !mean.kinks && !terrain->control_survey->staircases[input];
}

static bool is_control_tracked(const Terrain *terrain, size_t control, size_t input) {
    const Dependence own = dependence_of_control(terrain, control, input);
    return mean_follows(terrain, control, input) && !own.jumps && !own.kinks;
}

double slope_of_known_mean(const Terrain *terrain, size_t control, size_t input) {
    const Term slope =
        terrain->control_survey->mean_slopes[control * terrain->inputs.count + input];
    double known = 0;
    return is_control_tracked(terrain, control, input) &&
                   graph_known(terrain->differ->planner->study->tracer->graph, slope, &known)
               ? known
               : NAN;
}

void vet_differences(const Terrain *terrain, size_t input, Slope *controls, bool may_jump) {
    for (size_t c = 0; c < terrain->differ->control_count; c++)
        if (!mean_follows(terrain, c, input) ||
            (!may_jump && dependence_of_control(terrain, c, input).jumps))
            controls[c].of_constant = NAN;
}
