// A trace in which parameters are nodes, and what it shows of how the outputs depend on them.
#include "engine/sensitivity/terrain.h"
#include "engine/graph/zeros.h"

#include "engine/sensitivity/controls.h"

static Frame *track_parameters(Terrain *terrain, const size_t *parameters, size_t count) {
    Tracer *tracer = terrain->differ->planner->study->tracer;
    Frame *params = params_at(terrain->differ, tracer, terrain->at);
    for (size_t k = 0; k < count; k++) {
        const Terms terms = track_parameter(tracer, params, parameters[k]);
        for (size_t i = 0; i < terms.count; i++) {
            PUSH(tracer->arena, terrain->inputs, terms.items[i]);
            PUSH(tracer->arena, terrain->owners, (Shift){.parameter = parameters[k], .element = i});
        }
    }
    return params;
}

typedef struct {
    Terrain *terrain;
    Frame *params;
} Tracing;

static void take_sample(void *context) {
    const Tracing *tracing = context;
    tracing->terrain->sample = sample_at(tracing->terrain->differ, tracing->params);
}

// The plain trace has passed, so a refusal here is due to the parameters' being nodes.
static void trace_tracked(Terrain *terrain, Frame *params) {
    Tracer *tracer = terrain->differ->planner->study->tracer;
    Error *error = tracer->arena->error;
    tracer->tracking = &terrain->tracking;
    tracer->graph->optional = true;
    if (!arena_guard(tracer->arena, error, take_sample, &(Tracing){terrain, params})) {
        error_add(error, "This arises only under 'sensitivities'. A parameter that sets a size or "
                         "a count has no derivative: compare its values with 'sweep', or give the "
                         "count a parameter of its own.");
        arena_escape(tracer->arena);
    }
    tracer->graph->optional = false;
    tracer->tracking = NULL;
}

static void add_terms(Terrain *terrain, const Term *terms, size_t count) {
    for (size_t i = 0; i < count; i++)
        PUSH(terrain->differ->planner->arena, terrain->outputs, terms[i]);
}

static Jacobian jacobian_of(const Terrain *terrain) {
    return (Jacobian){terrain->outputs.items, terrain->inputs.items, terrain->outputs.count,
                      terrain->inputs.count};
}

static AtomSurvey *atoms_of(Terrain *terrain) {
    const Graph *graph = terrain->differ->planner->study->tracer->graph;
    if (!terrain->atoms) {
        const Jacobian all = jacobian_of(terrain);
        terrain->atoms = atoms_survey(graph, &all);
        terrain->cone = find_cone(graph, &all);
    }
    return terrain->atoms;
}

bool is_on_staircase(Terrain *terrain, const FoldedSteps *folded, size_t input) {
    enum { FEWEST_STEPS = 8 };
    if (folded->count < FEWEST_STEPS)
        return false;
    const Term parameter = terrain->inputs.items[input];
    const Room room =
        atoms_clearance(atoms_of(terrain), &(NodeIdList){0}, folded, parameter).to_jump;
    double value = 0;
    graph_known(terrain->differ->planner->study->tracer->graph, parameter, &value);
    return room.below + room.above < 2e-3 * fabs(value);
}

// No score sees a point mass move, as none sees the end of a support.
static void count_masses_as_ends(const Graph *graph, Tracking *tracking) {
    const bool *vanishes = may_vanish(graph, tracking->widths.items, tracking->widths.count);
    for (size_t k = 0; k < tracking->widths.count; k++)
        if (vanishes[k] && !is_constant(tracking->masses.items[k]))
            PUSH(graph->arena, tracking->ends, tracking->masses.items[k]);
}

Terrain *survey_terrain(const Differ *differ, const Whereabouts *at, const size_t *parameters,
                        size_t count, bool scores) {
    const Study *study = differ->planner->study;
    Terrain *terrain = NEW(study->arena, Terrain, 1);
    *terrain = (Terrain){.differ = differ, .at = at, .tracking.scores = scores};
    trace_tracked(terrain, track_parameters(terrain, parameters, count));
    for (size_t p = 0; p < study->design.paths; p++) {
        const Path *path = &terrain->sample.paths[p];
        add_terms(terrain, terrain->sample.outputs + p * differ->output_count,
                  differ->output_count);
        add_terms(terrain, (Term[]){path->log_density, path->log_weight}, EXTRA_TERMS);
    }
    count_masses_as_ends(study->tracer->graph, &terrain->tracking);
    add_terms(terrain, terrain->tracking.chances.items, terrain->tracking.chances.count);
    add_terms(terrain, terrain->tracking.ends.items, terrain->tracking.ends.count);
    add_terms(terrain, terrain->tracking.fences.items, terrain->tracking.fences.count);
    const Jacobian all = jacobian_of(terrain);
    terrain->dependence = find_dependence(study->tracer->graph, &all);
    terrain->staircases = NEW(study->arena, bool, terrain->inputs.count);
    for (size_t input = 0; input < terrain->inputs.count; input++)
        terrain->staircases[input] = is_on_staircase(terrain, &terrain->tracking.folded, input);
    terrain->control_survey = survey_controls(terrain);
    return terrain;
}

static Dependence of_term(const Terrain *terrain, size_t term, size_t input) {
    return terrain->dependence[term * terrain->inputs.count + input];
}

static bool any_moves(const Terrain *terrain, size_t end, size_t count, size_t input) {
    for (size_t term = end - count; term < end; term++)
        if (of_term(terrain, term, input).moves)
            return true;
    return false;
}

// The random ends of a discrete law are taken to stay put, unless a parameter of 0 or 1 may be
// holding some chance at 0.
bool support_moves(const Terrain *terrain, size_t input) {
    const Tracking *tracking = &terrain->tracking;
    const size_t end = terrain->outputs.count - tracking->fences.count;
    double value = 0;
    graph_known(terrain->differ->planner->study->tracer->graph, terrain->inputs.items[input],
                &value);
    return any_moves(terrain, end, tracking->ends.count, input) ||
           ((value == 0 || value == 1) &&
            any_moves(terrain, end - tracking->ends.count, tracking->chances.count, input));
}

static bool is_said_continuous(const Differ *differ, size_t output) {
    for (size_t i = 0; i < differ->asked->continuous.count; i++)
        if (strcmp(differ->asked->continuous.items[i].text, name_of_output(differ, output)) == 0)
            return true;
    return false;
}

static Dependence in_any_path(const Terrain *terrain, size_t term, size_t input) {
    Dependence all = {0};
    for (size_t p = 0; p < terrain->differ->planner->study->design.paths; p++)
        all = either_dependence(all, of_term(terrain, p * row_length(terrain) + term, input));
    return all;
}

Dependence dependence_of_weights(const Terrain *terrain, size_t input) {
    const size_t outputs = terrain->differ->output_count;
    return either_dependence(in_any_path(terrain, outputs + LOG_DENSITY, input),
                             in_any_path(terrain, outputs + LOG_WEIGHT, input));
}

// The weight's jumps count too: after a loop that stops at ruin, they are all that tells of it.
Dependence dependence_of(const Terrain *terrain, size_t output, size_t input) {
    Dependence all = either_dependence(in_any_path(terrain, output, input),
                                       dependence_of_weights(terrain, input));
    all.jumps =
        terrain->staircases[input] || (all.jumps && !is_said_continuous(terrain->differ, output));
    return all;
}

bool is_unsound(const Terrain *terrain, size_t output, size_t input) {
    return terrain->tracking.unfit || support_moves(terrain, input) ||
           dependence_of(terrain, output, input).jumps;
}

Course course_along(Terrain *terrain, size_t input) {
    AtomSurvey *atoms = atoms_of(terrain);
    const FoldedSteps *folded =
        terrain->staircases[input] ? &(FoldedSteps){0} : &terrain->tracking.folded;
    const size_t fences = terrain->tracking.fences.count;
    Course course = {
        .along = terrain->owners.items[input],
        .kinks = fences > 0,
        .fenced = fences && !any_moves(terrain, terrain->outputs.count, fences, input),
        .clearance = atoms_clearance(atoms, &terrain->cone, folded, terrain->inputs.items[input])};
    course.kinks |= course.clearance.on_edge;
    for (size_t output = 0; output < terrain->differ->output_count; output++)
        course.kinks |= dependence_of(terrain, output, input).kinks;
    return course;
}
