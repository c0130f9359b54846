#include "engine/sensitivity/controls.h"

static void shift_parameter(const Job *job, Tracer *tracer, Frame *params, Shift shift) {
    Value *value = &params->variables[shift.parameter];
    const Shape shape = shape_of(tracer, *value, NOWHERE);
    Term *terms = flatten(tracer, *value, NOWHERE).items;
    const size_t n = shape.sizes[0];
    const size_t mirror = shift.paired ? shift.element % n * n + shift.element / n : shift.element;
    const double moved =
        term_value(terms[shift.element]) + shift.by / (mirror == shift.element ? 1 : 2);
    terms[shift.element] = terms[mirror] = constant(moved);
    *value = unflatten(tracer, &shape, terms);
    tracer->aside =
        arena_format(tracer->arena, "where a finite difference moves %s to %.9g",
                     element_label(tracer->arena, job->params.items[shift.parameter].name, &shape,
                                   shift.element),
                     moved);
}

Frame *params_at(const Differ *differ, Tracer *tracer, const Whereabouts *at) {
    const Job *job = differ->planner->plan->job;
    Frame *params = scenario_params(tracer, job, at->scenario);
    for (size_t k = 0; k < at->shift_count; k++)
        shift_parameter(job, tracer, params, at->shifts[k]);
    return params;
}

ParameterTuning tuning_of(const Differ *differ, size_t parameter) {
    return differ->asked->tunings ? differ->asked->tunings[parameter] : (ParameterTuning){0};
}

size_t parameter_size(const Differ *differ, size_t parameter, const Whereabouts *at) {
    const Parameter found = scenario_parameter(differ->planner->plan->job, parameter, at->scenario);
    return shape_count(&found.shape);
}

const char *name_of_output(const Differ *differ, size_t output) {
    for (size_t i = 0; i < differ->series_count; i++)
        if (output < differ->first_output[i + 1])
            return differ->planner->series.items[i]->name;
    return "the weight";
}

Terms track_parameter(Tracer *tracer, Frame *params, size_t parameter) {
    Value *value = &params->variables[parameter];
    const Shape shape = shape_of(tracer, *value, NOWHERE);
    const Terms terms = flatten(tracer, *value, NOWHERE);
    for (size_t i = 0; i < terms.count; i++)
        terms.items[i] = graph_parameter(tracer->graph, term_value(terms.items[i]));
    *value = unflatten(tracer, &shape, terms.items);
    return terms;
}

Sample sample_at(const Differ *differ, Frame *params) {
    Study *study = differ->planner->study;
    const Sample sample = {study_trace(study, params),
                           NEW(study->arena, Term, (study->design.paths * differ->output_count))};
    for (size_t p = 0; p < study->design.paths; p++) {
        Term *outputs = sample.outputs + p * differ->output_count;
        if (study->design.normalised)
            outputs[differ->output_count - 1] = constant(1);
        for (size_t i = 0; i < differ->series_count; i++) {
            const Series *series = differ->planner->series.items[i];
            const Place place = series->place;
            const Value value =
                trace_expression(study->tracer, series->expression, sample.paths[p].variables);
            const Terms terms = flatten(study->tracer, value, place);
            if (terms.count != series->count)
                refuse(study->arena, place,
                       "its size changes with a parameter, so it has no derivative");
            memcpy(outputs + differ->first_output[i], terms.items, terms.count * sizeof(Term));
        }
    }
    study->tracer->aside = NULL;
    return sample;
}

// Outputs that jump need a far longer step than those that do not.
static void add_differences(Terrain *terrain, size_t input, Slope *slopes) {
    const Differ *differ = terrain->differ;
    const bool untracked = tuning_of(differ, terrain->owners.items[input].parameter).untracked;
    const Slope *found[2] = {NULL, NULL};
    Slope *controls[2][2] = {{NULL}};
    for (size_t i = 0; i < differ->output_count; i++) {
        Slope *slope = &slopes[i * terrain->inputs.count + input];
        if (slope->method != METHOD_AUTO)
            continue;
        const bool jumps = is_unsound(terrain, i, input);
        const bool rough =
            !differ->asked->probing &&
            (jumps || untracked || differ->asked->independent || terrain->at->shift_count);
        if (!found[rough]) {
            Course course = course_along(terrain, input);
            course.rough = rough;
            found[rough] =
                difference(differ, terrain->at, &course, values_at, NULL, differ->output_count);
        }
        *slope = found[rough][i];
        slope->jumps = jumps;
        if (differ->control_count && !controls[rough][jumps]) {
            controls[rough][jumps] = arena_copy(differ->planner->arena, slope->controls,
                                                differ->control_count, sizeof(Slope));
            vet_differences(terrain, input, controls[rough][jumps], jumps);
        }
        slope->controls = controls[rough][jumps];
    }
}

static bool any_left(const Slope *slopes, size_t count) {
    for (size_t k = 0; k < count; k++)
        if (slopes[k].method == METHOD_AUTO)
            return true;
    return false;
}

// Pathwise derivatives have the least variance, scores no bias, and differences always work.
Slope *slopes_at(const Differ *differ, const Whereabouts *at, const size_t *parameters,
                 size_t count) {
    const SensitivityMethod method = differ->asked->method;
    Terrain *terrain = survey_terrain(differ, at, parameters, count, method == METHOD_LR);
    const size_t total = differ->output_count * terrain->inputs.count;
    Slope *slopes = NEW(differ->planner->arena, Slope, total);
    if (method != METHOD_FD)
        try_tracked(terrain, slopes);
    if (method == METHOD_AUTO && any_left(slopes, total))
        try_tracked(survey_terrain(differ, at, parameters, count, true), slopes);
    for (size_t input = 0; input < terrain->inputs.count; input++)
        add_differences(terrain, input, slopes);
    return slopes;
}
