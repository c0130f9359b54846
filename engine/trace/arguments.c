// Matches what a call gives with what a definition takes.
#include "engine/base/nearest.h"
#include "engine/trace/steps.h"

static const char *name_at(const Definition *definition, size_t k) {
    return definition->variables.list.items[k];
}

static bool has_alternative(const Definition *definition, size_t k) {
    return k + 1 < definition->arguments.count && definition->arguments.items[k + 1].alternative;
}

static _Noreturn void refuse_alternatives(Tracer *tracer, Place place, const Definition *definition,
                                          size_t k) {
    const char *before = k ? "..., " : "";
    trace_refuse(tracer, place, "name exactly one of the two: %s(%s%s=...) or %s(%s%s=...)",
                 definition->name, before, name_at(definition, k), definition->name, before,
                 name_at(definition, k + 1));
}

static const char *signature_of(Tracer *tracer, const Definition *definition) {
    const char *list = "";
    for (size_t k = 0; k < definition->arguments.count; k++)
        list = arena_format(tracer->arena, "%s%s%s", list,
                            definition->arguments.items[k].alternative ? " | "
                            : k                                        ? ", "
                                                                       : "",
                            name_at(definition, k));
    return arena_format(tracer->arena, "%s(%s)", definition->name, list);
}

static size_t find_named(Tracer *tracer, const Definition *definition, const Expression *named) {
    const size_t k = names_find(&definition->variables, named->name);
    if (k < definition->arguments.count)
        return k;
    Nearest nearest = {.wanted = named->name};
    for (size_t i = 0; i < definition->arguments.count; i++)
        nearest_offer(&nearest, name_at(definition, i));
    trace_refuse(tracer, named->place, "%s has no argument '%s'%s",
                 signature_of(tracer, definition), named->name,
                 nearest_hint(tracer->arena, &nearest));
}

static void place_given(Tracer *tracer, const Call *call, const Definition *definition,
                        Value *matched) {
    bool by_name = false;
    for (size_t i = call->on_a_law; i < call->count; i++) {
        const Expression *spelling = call->spellings ? call->spellings[i] : NULL;
        const Place place = spelling ? spelling->place : call->place;
        size_t k = i - call->on_a_law;
        if (spelling && spelling->kind == EXPRESSION_NAMED) {
            by_name = true;
            k = find_named(tracer, definition, spelling);
        } else if (by_name) {
            trace_refuse(tracer, place, "after a named argument, the rest must be named too");
        } else if (k >= definition->arguments.count) {
            trace_refuse(tracer, place, "too many arguments for %s",
                         signature_of(tracer, definition));
        } else if (has_alternative(definition, k)) {
            refuse_alternatives(tracer, place, definition, k);
        }
        if (matched[k].kind != VALUE_UNSET)
            trace_refuse(tracer, place, "the argument '%s' is given twice", name_at(definition, k));
        matched[k] = call->values[i];
    }
}

static bool takes_law(const Definition *definition) {
    return definition->place.source->library && definition->arguments.count &&
           strcmp(name_at(definition, 0), "law") == 0;
}

static bool may_be_laws(Value value) {
    return is_laws(value) || (is_array(value) && !length_of(value));
}

Value *match_arguments(Tracer *tracer, const Call *call, const Definition *definition) {
    Value *matched = NEW(tracer->arena, Value, definition->arguments.count);
    place_given(tracer, call, definition, matched);
    if (takes_law(definition) && matched->kind != VALUE_UNSET && !may_be_laws(*matched))
        trace_refuse(tracer, call->place,
                     "%s needs a law first, such as normal(0, 1), but this is %s",
                     signature_of(tracer, definition), describe(tracer, *matched));
    for (size_t k = 0; k < definition->arguments.count; k++) {
        const Argument *argument = &definition->arguments.items[k];
        const bool given = matched[k].kind != VALUE_UNSET;
        if (has_alternative(definition, k)) {
            if (given == (matched[k + 1].kind != VALUE_UNSET))
                refuse_alternatives(tracer, call->place, definition, k);
        } else if (!given && !argument->fallback && !argument->alternative) {
            trace_refuse(tracer, call->place, "%s lacks its argument '%s'",
                         signature_of(tracer, definition), name_at(definition, k));
        }
        const size_t rank = rank_of(matched[k]);
        const bool broadcasts = definition->kind == DEFINITION_LAW || call->on_a_law;
        if (given && argument->rank &&
            (broadcasts ? rank < argument->rank : rank != argument->rank))
            trace_refuse(tracer, call->place, "%s: %s must be an array of %s, but it is %s",
                         definition->name, name_at(definition, k),
                         argument->rank > 1 ? "rows" : "numbers", describe(tracer, matched[k]));
    }
    return matched;
}
