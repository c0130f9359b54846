// Any draw is its law's quantile at P(Z <= z), for a standard normal score z. A proposal may draw
// that score from normal(shift, spread) instead. The density ratio is that of the scores, so the
// law needs no density, and may have atoms.
#include "engine/methods/importance.h"
#include "engine/methods/strata.h"

static bool shifts(const Rule *rule) {
    return rule->change->shift.place.source || rule->change->spread.place.source;
}

bool rules_shift(Study *study, Rule *const *rules) {
    const Rule *found[2] = {0};
    for (size_t k = 0; k < study->changes->count; k++)
        if (rules[k])
            found[shifts(rules[k])] = rules[k];
    if (found[0] && found[1])
        refuse(study->arena, snippet_place(&found[0]->change->draw, 0),
               "another proposal gives this draw a 'shift' or a 'spread', which do not mix with a "
               "'law' or a 'tilt'");
    return found[1];
}

// The rule's shift or spread, which must be finite and above `least`.
static Value setting(Study *study, Rule rule, Reading reading, Value law, double least) {
    Graph *graph = study->tracer->graph;
    const Place place = reading.given->place;
    rule.reading = reading;
    const Value value = own_element(study, &rule, rule_value(study, &rule, law), 0);
    const Term x = number_of(study->tracer, value, place);
    demand(study->tracer,
           APPLY(graph, OP_AND, APPLY(graph, OP_LESS, constant(least), x),
                 APPLY(graph, OP_LESS, x, constant(INFINITY))),
           (Check){.place = place,
                   .message = "a shift must be finite, and a spread finite and positive"},
           x);
    return value;
}

// log q(z) - log p(z) = (z^2 - y^2) / 2 - log(spread), where y = (z - shift) / spread.
static Term log_ratio(Graph *graph, Term z, Term shift, Term spread) {
    if (term_value(spread) == 1)
        return term_multiply(graph, shift, APPLY(graph, OP_FMA, constant(-0.5), shift, z));
    const Term y = term_multiply(graph, term_subtract(graph, z, shift),
                                 term_divide(graph, constant(1), spread));
    const Term squares = term_multiply(graph, term_subtract(graph, z, y), term_add(graph, z, y));
    return APPLY(graph, OP_FMA, constant(0.5), squares,
                 APPLY(graph, OP_NEGATE, APPLY(graph, OP_LOG, spread)));
}

static Term draw_score(Study *study, Rule *const *rules, Value law, Place place) {
    Changes *changes = study->changes;
    Tracer *tracer = study->tracer;
    Graph *graph = tracer->graph;
    Value *means = NEW(study->arena, Value, changes->count);
    Value *spreads = NEW(study->arena, Value, changes->count);
    for (size_t k = 0; k < changes->count; k++) {
        const Rule *rule = rules[k];
        means[k] = rule && rule->reading.given
                       ? setting(study, *rule, rule->reading, law, -INFINITY)
                       : constant_value(0);
        spreads[k] = rule && rule->spread.given ? setting(study, *rule, rule->spread, law, 0)
                                                : constant_value(1);
    }
    const Term spread = changes_choose(study, spreads, place).number;
    const Term mean = changes_choose(study, means, place).number;
    const Term standard = APPLY(graph, OP_INVERSE_NORMAL, draw_uniform(tracer, 0, 0));
    const Term z = APPLY(graph, OP_FMA, spread, standard, mean);
    for (size_t k = 0; k < changes->count; k++)
        if (term_value(means[k].number) != 0 || term_value(spreads[k].number) != 1)
            add_to_tally(tracer, changes->first_tally + k,
                         log_ratio(graph, z, means[k].number, spreads[k].number));
    changes_count(study, rules);
    return changes->score = z;
}

// Strictly between 0 and 1, like every uniform.
static Value unit_of(Graph *graph, Term z) {
    const Term twice = APPLY(graph, OP_ERFC, term_multiply(graph, z, constant(-sqrt(0.5))));
    const Term u =
        APPLY(graph, OP_MAX, term_multiply(graph, twice, constant(0.5)), constant(0x1p-1022));
    return number_value(APPLY(graph, OP_MIN, u, constant(1 - 0x1p-53)));
}

Value shift_unit(Study *study, Rule *const *rules, const Call *unit) {
    return unit_of(study->tracer->graph, draw_score(study, rules, (Value){0}, unit->place));
}

Value shift_law(Study *study, Rule *const *rules, Value law, Place place) {
    const Definition *definition = law.law->definition;
    const bool has_tails = member_find(definition, "invert");
    for (size_t k = 0; k < study->changes->count; k++)
        if (rules[k] && !has_tails && !member_find(definition, "from_unit"))
            refuse(study->arena, snippet_place(&rules[k]->change->draw, 0),
                   "the law %s has no quantile function, and so no score to shift; give it a tilt "
                   "or another law, or shift the draws inside it",
                   definition->name);
    if (study->strata)
        strata_cover_law(study, law, place);
    const Term z = draw_score(study, rules, law, place);
    Value arguments[] = {law, has_tails ? number_value(z) : unit_of(study->tracer->graph, z)};
    return call_on_law(study->tracer, has_tails ? "_from_score" : "from_unit", arguments, 2, place);
}
