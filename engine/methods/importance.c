#include "engine/methods/importance.h"

#include "engine/methods/strata.h"

static const char DRAW_NUMBER[] = "draw_number";

static bool asks_number(const Reading *reading) {
    return reading->expression &&
           names_find(&reading->expression->variables, DRAW_NUMBER) != NOT_FOUND;
}

static void add_counters(Study *study, Changes *changes) {
    for (size_t i = 0; i < changes->rules.count; i++) {
        Rule *rule = &changes->rules.items[i];
        if (!asks_number(&rule->reading) && !asks_number(&rule->spread))
            continue;
        rule->counter = study->tracer->tallies.count;
        PUSH(study->arena, study->tracer->tallies, constant(0));
    }
}

void changes_count(Study *study, Rule *const *rules) {
    for (size_t k = 0; k < study->changes->count; k++)
        if (rules[k] && rules[k]->counter)
            add_to_tally(study->tracer, rules[k]->counter, constant(1));
}

static void add_rules(Study *study, Changes *changes, size_t number) {
    const Proposal *proposal = &study->job->importance.proposals.items[number];
    bool only_tilts = true;
    for (size_t i = 0; i < proposal->changes.count; i++) {
        const Change *change = &proposal->changes.items[i];
        const Given *given = change->law.place.source    ? &change->law
                             : change->tilt.place.source ? &change->tilt
                                                         : &change->shift;
        Rule rule = {.change = change,
                     .proposal = number,
                     .name = draw_name_of(study->arena, &change->draw)};
        if (given->place.source)
            rule.reading = reading_of(study->arena, given);
        if (change->spread.place.source)
            rule.spread = reading_of(study->arena, &change->spread);
        PUSH(study->arena, changes->rules, rule);
        only_tilts &= !change->law.place.source;
    }
    changes->defended |= only_tilts;
}

Changes *changes_create(Study *study) {
    const Importance *importance = &study->job->importance;
    Tracer *tracer = study->tracer;
    Changes *changes = NEW(study->arena, Changes, 1);
    changes->count = importance->proposals.count;
    changes->first_tally = tracer->tallies.count;
    double *ends = NEW(study->arena, double, changes->count);
    for (size_t k = 0; k < changes->count; k++) {
        add_rules(study, changes, k);
        ends[k] = importance->proposals.items[k].chance + (k ? ends[k - 1] : 0);
        PUSH(study->arena, tracer->tallies, constant(0));
    }
    add_counters(study, changes);
    if (changes->count > 1)
        changes->chosen = count_below(
            tracer->graph,
            arena_copy(study->arena, &(Table){changes->count - 1, ends}, 1, sizeof(Table)),
            study_unit_uniform(study, "proposal"));
    return changes;
}

Rule **changes_match(Study *study) {
    const Changes *changes = study->changes;
    Rule **matched = NULL;
    for (size_t i = 0; i < changes->rules.count; i++) {
        Rule *rule = &changes->rules.items[i];
        if (!draw_name_matches(study->tracer, &rule->name))
            continue;
        if (!matched)
            matched = NEW(study->arena, Rule *, changes->count);
        if (matched[rule->proposal])
            refuse(study->arena, snippet_place(&rule->change->draw, 0),
                   "'%s' changes this draw already", matched[rule->proposal]->change->draw.text);
        matched[rule->proposal] = rule;
    }
    return matched;
}

Value visible_value(const Study *study, const char *name) {
    const Frame *user = study->tracer->frame;
    while (user->library)
        user = user->caller;
    Value value = frame_find(user, name);
    if (value.kind == VALUE_UNSET)
        value = frame_find(study->frame, name);
    for (const Frame *frame = study->tracer->frame; frame && value.kind == VALUE_UNSET;
         frame = frame->caller)
        value = frame_find(frame, name);
    value.owner = false;
    return value;
}

Value rule_value(Study *study, const Rule *rule, Value original) {
    Tracer *tracer = study->tracer;
    const Definition *expression = rule->reading.expression;
    Frame *seen = expression ? frame_of_names(tracer, &expression->variables, NULL) : NULL;
    for (size_t i = 0; expression && i < expression->variables.list.count; i++) {
        const char *name = expression->variables.list.items[i];
        seen->variables[i] = strcmp(name, "original") == 0 ? original : visible_value(study, name);
        if (strcmp(name, DRAW_NUMBER) == 0)
            seen->variables[i] = number_value(
                term_add(tracer->graph, tracer->tallies.items[rule->counter], constant(1)));
    }
    tracer->hints = study->frame;
    const Value value = reading_value(tracer, &rule->reading, seen);
    tracer->hints = NULL;
    return value;
}

Value own_element(Study *study, const Rule *rule, Value value, size_t rank) {
    const Site *site = study->tracer->site;
    const Place place = rule->reading.given->place;
    const size_t excess = rank_of(value) > rank ? rank_of(value) - rank : 0;
    if (excess > site->index_count || excess > MAX_RANK)
        refuse(study->arena, place, "this is %s, but '%s' is drawn as one value",
               describe(study->tracer, value), rule->change->draw.text);
    Subscript subscripts[MAX_RANK];
    for (size_t k = 0; k < excess; k++)
        subscripts[k] =
            (Subscript){.at = site->indices[site->index_count - excess + k], .place = place};
    return read_elements(study->tracer, value, subscripts, excess);
}

static Value ask(Study *study, const char *member, Value law, Value argument, Place place) {
    return call_on_law(study->tracer, member, (Value[]){law, argument}, 2, place);
}

// How one proposal draws this law.
typedef struct {
    Value law;
    Value tilt; // unset unless it tilts
    Place place;
} Alternative;

static Alternative tilted(Study *study, const Rule *rule, Value law) {
    const Place place = rule->reading.given->place;
    const Definition *tilt = member_find(law.law->definition, "tilt");
    if (!tilt || !tilt->arguments.count)
        refuse(study->arena, place,
               "the law %s has no exponential tilt here; give '%s' another law instead",
               law.law->definition->name, rule->change->draw.text);
    const Value t =
        own_element(study, rule, rule_value(study, rule, law), tilt->arguments.items->rank);
    return (Alternative){ask(study, "tilt", law, t, place), t, place};
}

static Alternative replaced(Study *study, Rule *rule, Value law) {
    const Place place = rule->reading.given->place;
    const Value proposal = own_element(study, rule, rule_value(study, rule, law), 0);
    if (proposal.kind != VALUE_LAW)
        refuse(study->arena, place, "expected a law or {tilt: t}, but this is %s",
               describe(study->tracer, proposal));
    vet_support(study, rule, law, proposal);
    return (Alternative){.law = proposal, .place = place};
}

// log q(x) - log p(x), which under a tilt is t x - log E exp(t X).
static Term log_ratio(Study *study, const Alternative *alternative, Value law, Value x) {
    Tracer *tracer = study->tracer;
    const Place place = alternative->place;
    if (alternative->tilt.kind == VALUE_UNSET) {
        const Term q = log_chance(study, alternative->law, x, law, place);
        const Term p = log_chance(study, law, x, alternative->law, place);
        // In a mixture, x may come from another proposal, and lie outside both supports. A finite
        // floor lets an impossible x outweigh any number of such misses.
        const Term floored =
            study->changes->count > 1 ? APPLY(tracer->graph, OP_MAX, q, constant(-1e280)) : q;
        return term_subtract(tracer->graph, floored, p);
    }
    const Terms t = flatten(tracer, alternative->tilt, place);
    const Terms terms = flatten(tracer, x, place);
    const Value cumulant = ask(study, "cumulant", law, alternative->tilt, place);
    Term ratio = APPLY(tracer->graph, OP_NEGATE, number_of(tracer, cumulant, place));
    for (size_t i = 0; i < t.count && i < terms.count; i++)
        ratio = APPLY(tracer->graph, OP_FMA, t.items[i], terms.items[i], ratio);
    return ratio;
}

Value changes_choose(Study *study, const Value *values, Place place) {
    Value chosen = values[0];
    for (size_t k = 1; k < study->changes->count; k++) {
        const Term reached =
            APPLY(study->tracer->graph, OP_LESS_EQUAL, constant((double)k), study->changes->chosen);
        chosen = apply_operation(study->tracer, OP_WHERE,
                                 (Value[]){number_value(reached), values[k], chosen}, place);
    }
    return chosen;
}

Value changes_sample(Study *study, Value law, Place place) {
    Rule **rules = changes_match(study);
    if (!rules)
        return study_sample(study, law, place);
    if (rules_shift(study, rules))
        return shift_law(study, rules, law, place);
    const Changes *changes = study->changes;
    if (study->tracer->tracking)
        study->tracer->tracking->changed = true;
    Alternative *alternatives = NEW(study->arena, Alternative, changes->count);
    Value *samples = NEW(study->arena, Value, changes->count);
    for (size_t k = 0; k < changes->count; k++) {
        alternatives[k] = !rules[k]                             ? (Alternative){.law = law}
                          : rules[k]->change->tilt.place.source ? tilted(study, rules[k], law)
                                                                : replaced(study, rules[k], law);
        samples[k] = alternatives[k].law;
    }
    strata_sample_each(study, samples, changes->count, place);
    const Value x = changes_choose(study, samples, place);
    for (size_t k = 0; k < changes->count; k++)
        if (rules[k])
            add_to_tally(study->tracer, changes->first_tally + k,
                         log_ratio(study, &alternatives[k], law, x));
    changes_count(study, rules);
    return x;
}

// The weight is 1 / sum_k chance_k exp(tally_k).
Term changes_log_weight(Study *study) {
    const Changes *changes = study->changes;
    Graph *graph = study->tracer->graph;
    const Term *tallies = study->tracer->tallies.items + changes->first_tally;
    if (changes->count == 1)
        return APPLY(graph, OP_NEGATE, tallies[0]);
    Term top = tallies[0];
    for (size_t k = 1; k < changes->count; k++)
        top = APPLY(graph, OP_MAX, top, tallies[k]);
    top = APPLY(graph, OP_MIN, top, constant(1e300));
    Term sum = constant(0);
    for (size_t k = 0; k < changes->count; k++)
        sum = APPLY(graph, OP_FMA, constant(study->job->importance.proposals.items[k].chance),
                    APPLY(graph, OP_EXP, term_subtract(graph, tallies[k], top)), sum);
    return APPLY(graph, OP_NEGATE, term_add(graph, top, APPLY(graph, OP_LOG, sum)));
}

void changes_demand_found(Study *study) {
    for (size_t i = 0; i < study->changes->rules.count; i++)
        demand_found(study->arena, &study->changes->rules.items[i].name, &study->seen);
}
