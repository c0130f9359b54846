// Passes each draw through the methods: splitting, importance, strata, points and mirroring.
#include "engine/base/hash.h"
#include "engine/density/moves.h"
#include "engine/methods/importance.h"
#include "engine/methods/strata.h"
#include "kernels/kernels.h"

static Study *study_of(const Tracer *tracer) {
    return (Study *)tracer->rules;
}

static bool takes_points(const Study *study, uint64_t rank) {
    const PointSet points = study->job->sampling.points;
    return !study->tracer->graph->current->parent &&
           (points == POINTS_LATIN || (points == POINTS_SOBOL && rank < SOBOL_DIMENSIONS));
}

uint64_t study_address(Study *study, uint64_t address) {
    address += study->stream;
    if (study->shared)
        return address;
    study->drew_anew = true;
    return address + (study->copy ? hash_pair(hash_text("copy"), study->copy) : 0);
}

Term study_uniform(Study *study, uint64_t address, uint64_t rank) {
    Graph *graph = study->tracer->graph;
    address = study_address(study, address);
    const bool later = study->reused.count && !study->shared; // what is reused matters most
    const Term u = takes_points(study, rank)
                       ? point_uniform(study, address, rank + (later ? SOBOL_DIMENSIONS : 0))
                       : graph_uniform(graph, address);
    return study->mirrored ? term_subtract(graph, constant(1), u) : u;
}

Term study_unit_uniform(Study *study, const char *purpose) {
    return takes_points(study, 0) ? point_uniform(study, hash_text(purpose), 0)
                                  : graph_uniform(study->tracer->graph, hash_text(purpose));
}

static Term rule_for_uniform(Tracer *tracer, uint64_t address, uint64_t rank) {
    Study *study = study_of(tracer);
    const Term u = study_uniform(study, address, rank);
    return study->strata ? strata_place(study, u) : u;
}

static bool can_invert(Value law) {
    const Definition *definition = law.law->definition;
    return member_find(definition, "from_unit") || member_find(definition, "invert");
}

static bool suits_points(Tracer *tracer, Value law, Place place) {
    const Value answer = call_on_law(tracer, "_suits_points", &law, 1, place);
    return term_value(number_of(tracer, answer, place)) == 1;
}

// Evenly spread uniforms give evenly spread draws only through the quantile function.
Value study_sample(Study *study, Value law, Place place) {
    Tracer *tracer = study->tracer;
    const bool stratified = study->strata && strata_cover_law(study, law, place);
    if (!can_invert(law) ||
        !(stratified || study->inverts ||
          (takes_points(study, tracer->rank) && suits_points(tracer, law, place))))
        return sample_law(tracer, law, place);
    Value arguments[] = {law, number_value(draw_uniform(tracer, 0, 0))};
    return call_on_law(tracer, "from_unit", arguments, 2, place);
}

// What a draw's name brings about, for as long as it runs.
typedef struct {
    bool shared;
    const DrawName *stratified;
} Scope;

static Scope enter_draw(Study *study) {
    const Scope outer = {study->shared, study->strata ? study->strata->running : NULL};
    if (!study->samplers)
        note_draw(study->tracer, &study->seen);
    study->shared |= draw_names_match(study->tracer, &study->reused) != NULL;
    const DrawName *name =
        study->strata ? draw_names_match(study->tracer, &study->strata->names) : NULL;
    if (name && !outer.stratified) {
        study->strata->running = name;
        study->strata->has_end = false;
        study->strata->inner = NULL;
    }
    return outer;
}

static void leave_draw(Study *study, Scope outer) {
    study->shared = outer.shared;
    if (study->strata)
        study->strata->running = outer.stratified;
}

static Value rule_for_law(Tracer *tracer, Value law, Place place) {
    Study *study = study_of(tracer);
    const Scope outer = enter_draw(study);
    Tracking *tracking = study->samplers++ ? NULL : tracer->tracking;
    if (tracking) {
        tracking->first_node = (NodeId)tracer->graph->node_count;
        tracking->changed = false;
    }
    const Value drawn =
        study->changes ? changes_sample(study, law, place) : study_sample(study, law, place);
    study->samplers--;
    leave_draw(study, outer);
    if (study->mover)
        return move_draw(study, law, drawn, place);
    return tracking ? differentiable_draw(study, law, drawn, place) : drawn;
}

static Value draw_motion(Study *study, const Call *call) {
    Tracer *tracer = study->tracer;
    const PathRule rule = tracer->paths;
    if (study->strata)
        strata_cover_motion(study);
    const Value motion = make_call(tracer, call);
    tracer->paths = rule;
    const Value drifted = study->changes ? changes_drift(study, call, motion) : motion;
    return study->mover ? move_motion(study, call, drifted) : drifted;
}

static Value rule_for_call(Tracer *tracer, const Call *call) {
    Study *study = study_of(tracer);
    const Builtin *builtin = call->function.builtin;
    const Scope outer = enter_draw(study);
    Rule **rules =
        study->changes && builtin && builtin->run == draw_unit ? changes_match(study) : NULL;
    if (rules && rules_shift(study, rules)) {
        const Value shifted = shift_unit(study, rules, call);
        leave_draw(study, outer);
        return shifted;
    }
    struct Drift *drift = study->changes ? changes_enter_call(study) : NULL;
    const Process process = study->mover ? mover_enter_call(study, call) : (Process){0};
    const Value drawn =
        builtin && builtin->run == draw_wiener ? draw_motion(study, call) : make_call(tracer, call);
    if (drift)
        changes_leave_call(study, drift, drawn);
    if (study->mover)
        mover_leave_call(study, process, drawn);
    leave_draw(study, outer);
    return drawn;
}

// A tilt keeps the meaning that it has without strata.
static bool rule_for_end(Tracer *tracer, const char *inner) {
    Study *study = study_of(tracer);
    const bool tilted = study->changes && study->changes->drift;
    return study->strata && !tilted && strata_cover_end(study, inner);
}

static void rule_for_foreign(Tracer *tracer, struct ForeignCall *call) {
    study_foreign(study_of(tracer), call);
}

const DrawRules STUDY_RULES = {
    rule_for_call, rule_for_law, rule_for_uniform, rule_for_end, rule_for_foreign, NULL, true};
