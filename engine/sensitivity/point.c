#include "engine/sensitivity/point.h"

Frame *params_at(const Differ *differ, Tracer *tracer, const Whereabouts *at) {
    Frame *params = scenario_params(tracer, differ->planner->plan->job, at->scenario);
    for (size_t k = 0; k < at->shift_count; k++) {
        Value *value = &params->variables[at->shifts[k].parameter];
        const Shape shape = shape_of(tracer, *value, NOWHERE);
        const Terms terms = flatten(tracer, *value, NOWHERE);
        Term *element = &terms.items[at->shifts[k].element];
        *element = constant(term_value(*element) + at->shifts[k].by);
        *value = unflatten(tracer, &shape, terms.items);
    }
    return params;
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
    return sample;
}

typedef struct {
    Slope *slopes;
    const bool *jumps;
    size_t width; // elements in all
} Grid;

// Outputs that jump need a far longer step than those that do not.
static void add_differences(const Differ *differ, const Whereabouts *at, Shift along,
                            const Grid *grid, size_t column) {
    const Slope *found[2] = {NULL, NULL};
    for (size_t i = 0; i < differ->output_count; i++) {
        const size_t k = i * grid->width + column;
        const bool rough = grid->jumps[k] || differ->asked->independent || at->shift_count;
        if (grid->slopes[k].method != METHOD_AUTO)
            continue;
        if (!found[rough])
            found[rough] =
                difference(differ, at, along, rough, values_at, NULL, differ->output_count);
        grid->slopes[k] = found[rough][i];
    }
}

static bool any_left(const Grid *grid, size_t outputs) {
    for (size_t k = 0; k < outputs * grid->width; k++)
        if (grid->slopes[k].method == METHOD_AUTO)
            return true;
    return false;
}

// Pathwise derivatives have the least variance, scores no bias, and differences always work.
Slope *slopes_at(const Differ *differ, const Whereabouts *at, const size_t *parameters,
                 size_t count) {
    Arena *arena = differ->planner->arena;
    const SensitivityMethod method = differ->asked->method;
    Grid grid = {0};
    for (size_t k = 0; k < count; k++)
        grid.width += parameter_size(differ, parameters[k], at);
    bool *jumps = NEW(arena, bool, (differ->output_count * grid.width));
    grid.slopes = NEW(arena, Slope, (differ->output_count * grid.width));
    grid.jumps = jumps;
    if (method != METHOD_LR && !differ->asked->probing)
        try_tracked(differ, at, parameters, count, METHOD_IPA, grid.slopes, jumps);
    if (method == METHOD_LR || (method == METHOD_AUTO && any_left(&grid, differ->output_count)))
        try_tracked(differ, at, parameters, count, METHOD_LR, grid.slopes, NULL);
    for (size_t k = 0, column = 0; k < count; k++)
        for (size_t e = 0; e < parameter_size(differ, parameters[k], at); e++)
            add_differences(differ, at, (Shift){parameters[k], e, 0}, &grid, column++);
    return grid.slopes;
}
