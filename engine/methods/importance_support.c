// What a proposal never draws is left out of the estimate without a trace, so it is looked for
// here: at point masses, at the ends of the support, and for gaps at points within it.
#include "engine/methods/importance.h"

enum { PROBES = 256, MOST_VETTED = 64 };

// A law whose quantiles are costly to trace gets fewer probes. The stride keeps them spread out.
enum { MOST_STEPS = 3000000, STRIDE = 159 };

static const char MISSES[] =
    "the proposal misses part of the law's support, so the estimate would be biased; if every "
    "output is 0 there, say so with {law: ..., zero_outside: true}";

static const char MISSES_ATOM[] =
    "the law has a point mass outside the proposal's support, so the estimate would be biased; "
    "give the proposal that mass too, or if every output is 0 there, say so with {law: ..., "
    "zero_outside: true}";

typedef struct {
    Study *study;
    Value law, proposal;
    Place place;
    bool first; // of the rule's laws: only it is worth a search for inner jumps
} Vetting;

static Term field(Value law, const char *name, double otherwise) {
    const Value value = frame_find(law.law, name);
    return value.kind == VALUE_NUMBER ? value.number : constant(otherwise);
}

static Term ask(const Vetting *vetting, const char *member, Value law, Term x) {
    Tracer *tracer = vetting->study->tracer;
    Value arguments[] = {law, number_value(x)};
    return number_of(tracer, call_on_law(tracer, member, arguments, 2, vetting->place),
                     vetting->place);
}

Term log_chance(Study *study, Value law, Value x, Value other, Place place) {
    Tracer *tracer = study->tracer;
    return number_of(tracer, call_on_law(tracer, "_log_chance", (Value[]){law, x, other}, 3, place),
                     place);
}

static void insist(const Vetting *vetting, Term condition, Term at, const char *complaint) {
    Study *study = vetting->study;
    if (term_value(condition) == 0 && is_constant(at))
        refuse(study->arena, vetting->place, "%s (it misses %.6g)", complaint, term_value(at));
    if (term_value(condition) == 1)
        return;
    study->changes->needs_vetting = true;
    if (study->job->importance.vetting)
        graph_check(study->tracer->graph,
                    (Check){vetting->place, complaint, "what it misses", false, true},
                    study->tracer->mask, condition, at);
}

static Term is_covered(const Vetting *vetting, const char *member, Term x) {
    Graph *graph = vetting->study->tracer->graph;
    const Term never = constant(-INFINITY);
    const Term absent = APPLY(graph, OP_EQUAL, ask(vetting, member, vetting->law, x), never);
    const Term covered = APPLY(graph, OP_LESS, never, ask(vetting, member, vetting->proposal, x));
    return APPLY(graph, OP_OR, covered, absent);
}

static void probe_atom(const Vetting *vetting, Term x) {
    insist(vetting, is_covered(vetting, "_log_point_mass", x), x, MISSES_ATOM);
}

static void probe_atoms(const Vetting *vetting) {
    Tracer *tracer = vetting->study->tracer;
    const Value places =
        call_on_law(tracer, "_atom_places", (Value[]){vetting->law}, 1, vetting->place);
    const Terms terms = flatten(tracer, places, vetting->place);
    for (size_t i = 0; i < terms.count; i++)
        probe_atom(vetting, terms.items[i]);
}

static void probe(const Vetting *vetting, Term x) {
    if (vetting->first)
        probe_atom(vetting, x);
    insist(vetting, is_covered(vetting, "logpdf", x), x, MISSES);
}

static void probe_within(const Vetting *vetting, bool discrete) {
    const Term low = field(vetting->law, "low", -INFINITY);
    const Definition *definition = vetting->law.law->definition;
    const bool inverts = member_find(definition, "invert") || member_find(definition, "from_unit");
    const bool vets = vetting->study->job->importance.vetting;
    const Tracer *tracer = vetting->study->tracer;
    const size_t last_step = tracer->steps + MOST_STEPS;
    // A law with random arguments is probed only by the pilot.
    for (size_t i = 0; i < PROBES && (vets || !vetting->study->changes->needs_vetting); i++) {
        if (discrete && term_value(low) != -INFINITY)
            probe(vetting, term_add(vetting->study->tracer->graph, low, constant((double)i)));
        if (!inverts || i % (discrete ? 8 : 1) || tracer->steps > last_step)
            continue;
        const Term x = ask(vetting, "from_unit", vetting->law,
                           constant(((double)(i * STRIDE % PROBES) + 0.5) / PROBES));
        const bool at_an_end =
            same_term(x, low) || same_term(x, field(vetting->law, "high", INFINITY));
        if (discrete || !at_an_end)
            probe(vetting, x);
    }
}

void vet_support(Study *study, Rule *rule, Value law, Value proposal) {
    const Vetting vetting = {study, law, proposal, rule->reading.given->place, !rule->vetted};
    Graph *graph = study->tracer->graph;
    const bool discrete = term_value(field(law, "discrete", 0)) != 0;
    const bool scalar = frame_find(law.law, "low").kind == VALUE_NUMBER;
    if (discrete != (term_value(field(proposal, "discrete", 0)) != 0))
        refuse(study->arena, vetting.place,
               "the proposal lacks the law's support: one is discrete, and the other is not");
    Tracking *tracking = study->tracer->tracking;
    if (tracking && rule->change->zero_outside && !study->changes->defended && scalar) {
        PUSH(study->arena, tracking->fences, field(proposal, "low", -INFINITY));
        PUSH(study->arena, tracking->fences, field(proposal, "high", INFINITY));
    }
    if (rule->change->zero_outside || study->changes->defended)
        return;
    if (!scalar && law.law->definition != proposal.law->definition)
        refuse(study->arena, vetting.place,
               "a proposal of another family may miss part of the support of %s; if it does not, "
               "say so with {law: ..., zero_outside: true}",
               law.law->definition->name);
    if (scalar && !discrete && frame_find(law.law, "high").kind == VALUE_NUMBER)
        probe_atoms(&vetting);
    const Term low = field(law, "low", -INFINITY);
    const Term high = field(law, "high", INFINITY);
    insist(&vetting, APPLY(graph, OP_LESS_EQUAL, field(proposal, "low", -INFINITY), low), low,
           MISSES);
    insist(&vetting, APPLY(graph, OP_LESS_EQUAL, high, field(proposal, "high", INFINITY)), high,
           MISSES);
    if (scalar && rule->vetted++ < MOST_VETTED)
        probe_within(&vetting, discrete);
}
