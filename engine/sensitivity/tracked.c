// Pathwise derivatives and likelihood ratios. Both estimate dY + Y dL, where L is the log of the
// density that the draws are held under: all of them for `lr`, and none for `ipa`.
#include "engine/graph/derivative.h"
#include "engine/sensitivity/point.h"

// After a path's outputs come the terms that bear on all of them.
enum { LOG_DENSITY, LOG_WEIGHT, EXTRA_TERMS };

typedef struct {
    const Differ *differ;
    SensitivityMethod method;
    Sample sample;
    Terms inputs;
    LIST(size_t) owners; // each input's parameter
    Terms outputs;       // [path][output and extra term], and then the ends of the laws' supports
    const Dependence *dependence;
    const char *unfit;
} Tracked;

static size_t row_length(const Tracked *tracked) {
    return tracked->differ->output_count + EXTRA_TERMS;
}

static Frame *track_parameters(Tracked *tracked, const Whereabouts *at, const size_t *parameters,
                               size_t count) {
    Tracer *tracer = tracked->differ->planner->study->tracer;
    Frame *params = params_at(tracked->differ, tracer, at);
    for (size_t k = 0; k < count; k++) {
        const Terms terms = track_parameter(tracer, params, parameters[k]);
        for (size_t i = 0; i < terms.count; i++) {
            PUSH(tracer->arena, tracked->inputs, terms.items[i]);
            PUSH(tracer->arena, tracked->owners, parameters[k]);
        }
    }
    return params;
}

static void trace_tracked(Tracked *tracked, Frame *params) {
    const Differ *differ = tracked->differ;
    Study *study = differ->planner->study;
    Tracer *tracer = study->tracer;
    Tracking tracking = {.scores = tracked->method == METHOD_LR};
    tracer->tracking = &tracking;
    tracer->graph->optional = true;
    tracked->sample = sample_at(differ, params);
    tracer->graph->optional = false;
    tracer->tracking = NULL;
    tracked->unfit = tracking.unfit;
    for (size_t p = 0; p < study->design.paths; p++) {
        for (size_t i = 0; i < differ->output_count; i++)
            PUSH(study->arena, tracked->outputs,
                 tracked->sample.outputs[p * differ->output_count + i]);
        PUSH(study->arena, tracked->outputs, tracked->sample.paths[p].log_density);
        PUSH(study->arena, tracked->outputs, tracked->sample.paths[p].log_weight);
    }
    for (size_t i = 0; i < tracking.ends.count; i++)
        PUSH(study->arena, tracked->outputs, tracking.ends.items[i]);
}

static Dependence dependence_of(const Tracked *tracked, size_t term, size_t input) {
    return tracked->dependence[term * tracked->inputs.count + input];
}

static bool support_moves(const Tracked *tracked, size_t input) {
    const size_t paths = tracked->differ->planner->study->design.paths;
    for (size_t term = paths * row_length(tracked); term < tracked->outputs.count; term++)
        if (dependence_of(tracked, term, input).moves)
            return true;
    return false;
}

static bool is_said_continuous(const Differ *differ, size_t output) {
    for (size_t i = 0; i < differ->asked->continuous.count; i++)
        if (strcmp(differ->asked->continuous.items[i].text, name_of_output(differ, output)) == 0)
            return true;
    return false;
}

// The weight's jumps count too: after a loop that stops at ruin, they are all that tells of it.
static bool jumps_in(const Tracked *tracked, size_t output, size_t input) {
    const size_t outputs = tracked->differ->output_count;
    bool found = false;
    for (size_t p = 0; p < tracked->differ->planner->study->design.paths; p++) {
        const size_t row = p * row_length(tracked);
        found |= dependence_of(tracked, row + output, input).jumps ||
                 dependence_of(tracked, row + outputs + LOG_DENSITY, input).jumps ||
                 dependence_of(tracked, row + outputs + LOG_WEIGHT, input).jumps;
    }
    return found && !is_said_continuous(tracked->differ, output);
}

static _Noreturn void refuse_method(const Tracked *tracked, size_t output, size_t input,
                                    bool moving) {
    const Differ *differ = tracked->differ;
    const Job *job = differ->planner->plan->job;
    Arena *arena = differ->planner->arena;
    const char *name = name_of_output(differ, output);
    const char *parameter = job->params.items[tracked->owners.items[input]].name;
    const char *method = tracked->method == METHOD_LR ? "lr" : "ipa";
    if (tracked->unfit || moving)
        refuse(arena, differ->asked->method_place, "`%s` would be wrong, as %s; use `auto` or `fd`",
               method,
               tracked->unfit
                   ? tracked->unfit
                   : arena_format(arena, "the support of a law moves with '%s'", parameter));
    refuse(arena, differ->asked->method_place,
           "'%s' jumps as '%s' moves (at a comparison, a discrete draw, an index or the end of a "
           "loop), and `%s` would miss the jumps; use `auto` or `fd`, or, if it is in fact "
           "continuous, list it under 'continuous'",
           name, parameter, method);
}

// Marks the slopes that this method will give, and says whether there are any.
static bool choose(const Tracked *tracked, Slope *slopes, bool *jumps, bool *chosen) {
    const SensitivityMethod asked = tracked->differ->asked->method;
    bool any = false;
    for (size_t input = 0; input < tracked->inputs.count; input++) {
        const bool moving = support_moves(tracked, input);
        for (size_t output = 0; output < tracked->differ->output_count; output++) {
            const size_t k = output * tracked->inputs.count + input;
            const bool unsound = tracked->unfit || moving || jumps_in(tracked, output, input);
            if (jumps)
                jumps[k] = unsound;
            if (unsound && asked == tracked->method)
                refuse_method(tracked, output, input, moving);
            any |= chosen[k] = !unsound && asked != METHOD_FD && slopes[k].method == METHOD_AUTO;
        }
    }
    return any;
}

// Outputs that get no slope from this method are left out, so that they cost nothing.
static const Term *derivatives_of_path(const Tracked *tracked, size_t path, const bool *chosen) {
    const Differ *differ = tracked->differ;
    const size_t count = differ->output_count + 1;
    Term *outputs =
        arena_copy(differ->planner->arena, tracked->outputs.items + path * row_length(tracked),
                   count, sizeof(Term));
    for (size_t i = 0; i < differ->output_count; i++)
        if (!memchr(chosen + i * tracked->inputs.count, true, tracked->inputs.count))
            outputs[i] = constant(0);
    return differentiate(differ->planner->study->tracer->graph,
                         &(Jacobian){outputs, tracked->inputs.items, count, tracked->inputs.count});
}

static void add_path(const Tracked *tracked, size_t path, const bool *chosen, Slope *slopes) {
    const Differ *differ = tracked->differ;
    Study *study = differ->planner->study;
    const size_t inputs = tracked->inputs.count;
    const Term *derivatives = derivatives_of_path(tracked, path, chosen);
    const Term *scores = derivatives + differ->output_count * inputs;
    const double share = 1 / (double)study->design.paths;
    for (size_t k = 0; k < differ->output_count * inputs; k++) {
        if (!chosen[k])
            continue;
        const Term y = tracked->sample.outputs[path * differ->output_count + k / inputs];
        const Term score = scores[k % inputs];
        const Term slope = term_value(score) == 0
                               ? derivatives[k]
                               : APPLY(study->tracer->graph, OP_CHAIN, y, score, derivatives[k]);
        const Term log_weight =
            term_value(slope) == 0 ? slope : tracked->sample.paths[path].log_weight;
        slopes[k].method = tracked->method;
        graph_known(study->tracer->graph, derivatives[k], &slopes[k].of_constant);
        PUSH(study->arena, slopes[k].value, (Share){share, slope, log_weight});
        if (!study->design.weighted && term_value(score) != 0)
            PUSH(study->arena, slopes[k].score, (Share){share, score, log_weight});
    }
}

void try_tracked(const Differ *differ, const Whereabouts *at, const size_t *parameters,
                 size_t count, SensitivityMethod method, Slope *slopes, bool *jumps) {
    Study *study = differ->planner->study;
    Tracked tracked = {.differ = differ, .method = method};
    trace_tracked(&tracked, track_parameters(&tracked, at, parameters, count));
    const Jacobian all = {tracked.outputs.items, tracked.inputs.items, tracked.outputs.count,
                          tracked.inputs.count};
    tracked.dependence = find_dependence(study->tracer->graph, &all);
    bool *chosen = NEW(study->arena, bool, (differ->output_count * tracked.inputs.count));
    if (choose(&tracked, slopes, jumps, chosen))
        for (size_t p = 0; p < study->design.paths; p++)
            add_path(&tracked, p, chosen, slopes);
}
