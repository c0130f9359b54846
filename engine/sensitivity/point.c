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

size_t estimate_of_output(const Differ *differ, size_t output) {
    size_t estimate = 0;
    while (estimate < differ->planner->plan->job->estimate.count &&
           output >= differ->first_output[estimate + 1])
        estimate++;
    return estimate;
}

Sample sample_at(const Differ *differ, Frame *params) {
    Study *study = differ->planner->study;
    const Job *job = study->job;
    const Sample sample = {study_trace(study, params),
                           NEW(study->arena, Term, (study->design.paths * differ->output_count))};
    for (size_t p = 0; p < study->design.paths; p++) {
        Term *outputs = sample.outputs + p * differ->output_count;
        outputs[differ->output_count - 1] = constant(1); // overwritten, unless self-normalised
        for (size_t i = 0; i < job->estimate.count; i++) {
            const Place place = snippet_place(&job->estimate.items[i], 0);
            const Value value =
                trace_expression(study->tracer, differ->expressions[i], sample.paths[p].variables);
            const Terms terms = flatten(study->tracer, value, place);
            if (terms.count != differ->first_output[i + 1] - differ->first_output[i])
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

static void add_differences(const Differ *differ, const Whereabouts *at, Shift along,
                            const Grid *grid, size_t column) {
    bool wanted = false;
    bool rough = differ->asked->independent;
    for (size_t i = 0; i < differ->output_count; i++) {
        const size_t k = i * grid->width + column;
        wanted |= grid->slopes[k].method == METHOD_AUTO;
        rough |= grid->slopes[k].method == METHOD_AUTO && grid->jumps[k];
    }
    if (!wanted)
        return;
    const Slope *found = difference(differ, at, along, rough || at->shift_count, values_at, NULL,
                                    differ->output_count);
    for (size_t i = 0; i < differ->output_count; i++)
        if (grid->slopes[i * grid->width + column].method == METHOD_AUTO)
            grid->slopes[i * grid->width + column] = found[i];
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
