// Traces the derivatives of every output, in every scenario.
#include "engine/graph/settle.h"
#include "engine/sensitivity/controls.h"

// The outputs are the planner's series so far: the estimates, and all that `derive` mentions.
static Differ differ_of(Planner *planner) {
    const Job *job = planner->plan->job;
    for (size_t i = 0; i < job->estimate.count; i++)
        series_of(planner, &job->estimate.items[i])->listed = true;
    derived_values(planner, 0);
    const size_t count = planner->series.count;
    Differ differ = {.planner = planner,
                     .asked = &job->sensitivities,
                     .series_count = count,
                     .first_output = NEW(planner->arena, size_t, count + 1)};
    for (size_t i = 0; i < count; i++)
        differ.first_output[i + 1] = differ.first_output[i] + planner->series.items[i]->count;
    differ.output_count = differ.first_output[count] + planner->study->design.normalised;
    return differ;
}

static void refuse_unsound(const Planner *planner) {
    const Job *job = planner->plan->job;
    const char *reason = NULL;
    if (!job->estimate.count && !job->derive.count)
        reason = "sensitivities are of what 'estimate' and 'derive' name, and there is none";
    else if (job->sampling.stratify.variable.text)
        reason =
            "the probabilities of a variable's strata move with the parameters; stratify a draw";
    else if (job->sensitivities.second.count && planner->study->design.normalised)
        reason = "self-normalised estimates have first derivatives only";
    if (reason)
        refuse(planner->arena, job->sensitivities.place, "%s", reason);
}

void extend_shape(const Planner *planner, Shape *shape, const Shape *more) {
    if (shape->rank + more->rank > MAX_RANK)
        refuse(planner->arena, planner->plan->job->sensitivities.place,
               "a derivative would have more than %d indices", MAX_RANK);
    memcpy(shape->sizes + shape->rank, more->sizes, more->rank * sizeof *more->sizes);
    shape->rank += more->rank;
}

// Gives the number of its derivatives.
static size_t add_family(Derivatives *derivatives, const size_t *parameters, size_t order) {
    const Planner *planner = derivatives->differ.planner;
    Family family = {.order = order};
    planner->plan->needs[parameters[0]].wanted = true;
    for (size_t k = 0; k < order; k++) {
        const Parameter parameter = scenario_parameter(planner->plan->job, parameters[k], 0);
        family.parameters[k] = parameters[k];
        extend_shape(planner, &family.shape, &parameter.shape);
    }
    const size_t count =
        planner->shown * derivatives->differ.output_count * shape_count(&family.shape);
    if (count > 100000)
        refuse(planner->arena, planner->plan->job->sensitivities.place,
               "too many derivatives: the limit is 100,000");
    family.slopes = NEW(planner->arena, Slope, count);
    PUSH(planner->arena, derivatives->families, family);
    return count;
}

static void find_first(Derivatives *derivatives, size_t scenario) {
    const Differ *differ = &derivatives->differ;
    const size_t count = differ->asked->wrt.count;
    const Slope *slope =
        slopes_at(differ, &(Whereabouts){.scenario = scenario}, differ->asked->wrt.items, count);
    for (size_t output = 0; output < differ->output_count; output++) {
        for (const Family *family = derivatives->families.items;
             family < derivatives->families.items + count; family++) {
            memcpy(row_of(differ, family, scenario, output), slope,
                   shape_count(&family->shape) * sizeof *slope);
            slope += shape_count(&family->shape);
        }
    }
}

static Slope *first_derivatives_at(const Differ *differ, const Whereabouts *at,
                                   const void *parameter) {
    return slopes_at(differ, at, parameter, 1);
}

// A difference of first derivatives: those have jumps wherever the output has a kink.
static void find_second(const Differ *differ, const Family *family, size_t scenario) {
    const Whereabouts at = {.scenario = scenario};
    const size_t count = differ->output_count * parameter_size(differ, family->parameters[0], &at);
    const size_t across = parameter_size(differ, family->parameters[1], &at);
    Terrain *terrain = survey_terrain(differ, &at, &family->parameters[1], 1, false);
    for (size_t e = 0; e < across; e++) {
        Course course = course_along(terrain, e);
        course.rough = true;
        Slope *found =
            difference(differ, &at, &course, first_derivatives_at, family->parameters, count);
        for (size_t i = 0; i < count; i++)
            vet_differences(terrain, e, found[i].controls, true);
        for (size_t i = 0; i < count; i++)
            row_of(differ, family, scenario, 0)[i * across + e] = found[i];
    }
}

Derivatives *trace_derivatives(Planner *planner) {
    const Sensitivities *asked = &planner->plan->job->sensitivities;
    refuse_unsound(planner);
    planner->plan->needs = NEW(planner->arena, ParameterNeeds, planner->plan->job->params.count);
    Derivatives *derivatives = NEW(planner->arena, Derivatives, 1);
    derivatives->differ = differ_of(planner);
    size_t count = 0;
    for (size_t k = 0; k < asked->wrt.count; k++)
        count += add_family(derivatives, &asked->wrt.items[k], 1);
    for (size_t k = 0; k < asked->second.count; k++)
        count += add_family(derivatives, asked->second.items[k].parameters, 2);
    choose_controls(&derivatives->differ, count);
    for (size_t s = 0; s < planner->shown; s++) {
        if (asked->wrt.count)
            find_first(derivatives, s);
        for (size_t k = asked->wrt.count; k < derivatives->families.count; k++)
            find_second(&derivatives->differ, &derivatives->families.items[k], s);
    }
    derivatives->plain = graph_settle(planner->study->tracer->graph);
    return derivatives;
}
