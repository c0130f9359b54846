// Pathwise derivatives and likelihood ratios. Both estimate dY + Y dL, where L is the log of the
// density that the draws are held under: all of them for `lr`, and none for `ipa`.
#include "engine/sensitivity/controls.h"

static SensitivityMethod method_of(const Terrain *terrain) {
    return terrain->tracking.scores ? METHOD_LR : METHOD_IPA;
}

static _Noreturn void refuse_method(const Terrain *terrain, size_t output, size_t input) {
    const Differ *differ = terrain->differ;
    const Job *job = differ->planner->plan->job;
    Arena *arena = differ->planner->arena;
    const char *parameter = job->params.items[terrain->owners.items[input].parameter].name;
    const char *method = terrain->tracking.scores ? "lr" : "ipa";
    const char *unfit = terrain->tracking.unfit;
    if (unfit || support_moves(terrain, input))
        refuse(arena, differ->asked->method_place, "`%s` would be wrong, as %s; use `auto` or `fd`",
               method,
               unfit ? unfit
                     : arena_format(arena,
                                    "the support of a law moves with '%s', or a point mass does, "
                                    "such as a normal's where its sd is 0",
                                    parameter));
    refuse(arena, differ->asked->method_place,
           "'%s' jumps as '%s' moves (at a comparison, a discrete draw, an index, the end of a "
           "loop, a division by 0 or a root of 0), and `%s` would miss the jumps; use `auto` or "
           "`fd`, or, if it is in fact continuous, list it under 'continuous'",
           name_of_output(differ, output), parameter, method);
}

// Marks the slopes that this method will give, and says whether there are any.
static bool choose(const Terrain *terrain, const Slope *slopes, bool *chosen) {
    const Differ *differ = terrain->differ;
    bool any = false;
    for (size_t input = 0; input < terrain->inputs.count; input++) {
        const bool shunned = tuning_of(differ, terrain->owners.items[input].parameter).untracked;
        for (size_t output = 0; output < differ->output_count; output++) {
            const size_t k = output * terrain->inputs.count + input;
            const bool unsound = is_unsound(terrain, output, input);
            if (unsound && differ->asked->method == method_of(terrain))
                refuse_method(terrain, output, input);
            any |= chosen[k] = !unsound && !shunned && slopes[k].method == METHOD_AUTO;
        }
    }
    return any;
}

static bool is_input_chosen(const Terrain *terrain, const bool *chosen, size_t input) {
    for (size_t output = 0; output < terrain->differ->output_count; output++)
        if (chosen[output * terrain->inputs.count + input])
            return true;
    return false;
}

// As [input][control]. Only those with a known mean are to be filled in.
static Slope *begin_controls(const Terrain *terrain, const bool *chosen) {
    const size_t count = terrain->differ->control_count;
    Slope *controls = NEW(terrain->differ->planner->arena, Slope, (terrain->inputs.count * count));
    for (size_t input = 0; count && input < terrain->inputs.count; input++) {
        const bool wanted = is_input_chosen(terrain, chosen, input);
        for (size_t c = 0; c < count; c++)
            controls[input * count + c].of_constant =
                wanted ? slope_of_known_mean(terrain, c, input) : NAN;
    }
    return controls;
}

// Of the outputs, the log density and the controls. Those that get no slope from this method are
// left out, so that they cost nothing.
static Jacobian jacobian_of_path(const Terrain *terrain, size_t path, const bool *chosen,
                                 const Slope *controls) {
    const Differ *differ = terrain->differ;
    const size_t own = differ->output_count + 1;
    const size_t count = differ->control_count;
    Term *outputs = NEW(differ->planner->arena, Term, own + count);
    memcpy(outputs, terrain->outputs.items + path * row_length(terrain), own * sizeof(Term));
    for (size_t i = 0; i < differ->output_count; i++)
        if (!memchr(chosen + i * terrain->inputs.count, true, terrain->inputs.count))
            outputs[i] = constant(0);
    for (size_t c = 0; c < count; c++) {
        outputs[own + c] = constant(0);
        for (size_t input = 0; input < terrain->inputs.count; input++)
            if (!isnan(controls[input * count + c].of_constant))
                outputs[own + c] = terrain->controls[path * count + c];
    }
    return (Jacobian){outputs, terrain->inputs.items, own + count, terrain->inputs.count};
}

// One path's derivatives with respect to one input, and what they count for.
typedef struct {
    const Term *derivatives; // of the Jacobian's outputs, `stride` apart
    size_t stride;
    double share, gap_share;
} Tangents;

static void add_shares(const Terrain *terrain, size_t path, Term y, Term own, const Tangents *found,
                       Slope *slope) {
    const Differ *differ = terrain->differ;
    Study *study = differ->planner->study;
    const double paths = (double)study->design.paths;
    const Term score = found->derivatives[differ->output_count * found->stride];
    const Term whole =
        term_value(score) == 0 ? own : APPLY(study->tracer->graph, OP_CHAIN, y, score, own);
    const Term log_weight = term_value(whole) == 0 ? whole : terrain->sample.paths[path].log_weight;
    slope->method = method_of(terrain);
    slope->lumpy = terrain->tracking.lumpy && term_value(score) != 0;
    PUSH(study->arena, slope->value, (Share){found->share / paths, whole, log_weight});
    if (found->gap_share != 0)
        PUSH(study->arena, slope->gap, (Share){found->gap_share / paths, whole, log_weight});
    if (term_value(score) != 0)
        PUSH(study->arena, slope->score, (Share){found->share / paths, score, constant(0)});
}

static void add_to_slope(const Terrain *terrain, size_t path, size_t output, const Tangents *found,
                         Slope *slope) {
    const Differ *differ = terrain->differ;
    const Term own = found->derivatives[output * found->stride];
    double known = 0;
    if (graph_known(differ->planner->study->tracer->graph, own, &known))
        slope->of_constant += path ? 0 : found->share * known;
    else
        slope->of_constant = NAN;
    add_shares(terrain, path, terrain->sample.outputs[path * differ->output_count + output], own,
               found, slope);
}

// These have no kinks, so either side will do.
static void add_to_controls(const Terrain *terrain, size_t path, Tangents found, Slope *controls) {
    const Differ *differ = terrain->differ;
    found.share = 1;
    found.gap_share = 0;
    for (size_t c = 0; c < differ->control_count; c++)
        if (!isnan(controls[c].of_constant))
            add_shares(terrain, path, terrain->controls[path * differ->control_count + c],
                       found.derivatives[(differ->output_count + 1 + c) * found.stride], &found,
                       &controls[c]);
}

typedef struct {
    bool kinks;
    int side; // the only one on which the parameter's range goes on; or 0
} Approach;

static Approach approach_to(const Terrain *terrain, size_t input, const bool *chosen) {
    const Differ *differ = terrain->differ;
    Approach approach = {0};
    for (size_t output = 0; output < differ->output_count; output++)
        approach.kinks |= chosen[output * terrain->inputs.count + input] &&
                          dependence_of(terrain, output, input).kinks;
    const Node *node =
        graph_node(differ->planner->study->tracer->graph, term_node(terrain->inputs.items[input]));
    const bool may_be_an_end = node->value == 0 || fabs(node->value) == 1;
    for (int side = -1; approach.kinks && may_be_an_end && side <= 1; side += 2) {
        Shift shift = terrain->owners.items[input];
        shift.by = side * (double)node->play;
        approach.side += is_in_range(differ, terrain->at, shift, &(Error){0}) ? side : 0;
    }
    return approach;
}

// Where a kink may be hit, the slope is the mean of those from the two sides.
static size_t find_from_sides(Graph *graph, const Jacobian *jacobian, size_t input, int only_side,
                              Tangents *found) {
    if (only_side) {
        found[0] = (Tangents){differentiate_from_side(graph, jacobian, input, only_side), 1, 1, 0};
        return 1;
    }
    found[0] = (Tangents){differentiate_from_side(graph, jacobian, input, 1), 1, 0.5, 1};
    found[1] = (Tangents){differentiate_from_side(graph, jacobian, input, -1), 1, 0.5, -1};
    return 2;
}

static void add_path(const Terrain *terrain, size_t path, const bool *chosen,
                     const Approach *approaches, Slope *slopes, Slope *controls) {
    Graph *graph = terrain->differ->planner->study->tracer->graph;
    const size_t inputs = terrain->inputs.count;
    const Jacobian jacobian = jacobian_of_path(terrain, path, chosen, controls);
    const Term *derivatives = differentiate(graph, &jacobian);
    for (size_t input = 0; input < inputs; input++) {
        Tangents found[2] = {{derivatives + input, inputs, 1, 0}};
        const size_t count =
            approaches[input].kinks
                ? find_from_sides(graph, &jacobian, input, approaches[input].side, found)
                : 1;
        for (size_t output = 0; output < terrain->differ->output_count; output++)
            for (size_t k = 0; chosen[output * inputs + input] && k < count; k++)
                add_to_slope(terrain, path, output, &found[k], &slopes[output * inputs + input]);
        add_to_controls(terrain, path, found[0], controls + input * terrain->differ->control_count);
    }
}

void try_tracked(const Terrain *terrain, Slope *slopes) {
    const Study *study = terrain->differ->planner->study;
    bool *chosen = NEW(study->arena, bool, (terrain->differ->output_count * terrain->inputs.count));
    if (!choose(terrain, slopes, chosen))
        return;
    Approach *approaches = NEW(study->arena, Approach, terrain->inputs.count);
    for (size_t input = 0; input < terrain->inputs.count; input++)
        approaches[input] = approach_to(terrain, input, chosen);
    Slope *controls = begin_controls(terrain, chosen);
    for (size_t p = 0; p < study->design.paths; p++)
        add_path(terrain, p, chosen, approaches, slopes, controls);
    for (size_t k = 0; k < terrain->differ->output_count * terrain->inputs.count; k++)
        if (chosen[k])
            slopes[k].controls =
                controls + k % terrain->inputs.count * terrain->differ->control_count;
}
