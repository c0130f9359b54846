// Finds what a call means, and inlines it.
#include "engine/base/nearest.h"
#include "engine/language/advice.h"
#include "engine/trace/steps.h"

bool is_laws(Value value) {
    return innermost(value).kind == VALUE_LAW;
}

static const Definition *member_of_first(Value laws, const char *name) {
    return member_find(innermost(laws).law->definition, name);
}

static bool find_global(Tracer *tracer, const char *name, bool library, Function *function) {
    *function = (Function){.builtin = library ? NULL : foreign_find(tracer, name)};
    if (function->builtin)
        return true;
    *function = (Function){.definition = model_find(tracer->model, name, library)};
    if (!function->definition)
        function->builtin = builtin_find(name);
    return function->definition || function->builtin;
}

// Within a law, its own members come first.
bool find_function(Tracer *tracer, const char *name, Function *function) {
    const bool library = tracer->frame->library;
    for (Frame *frame = tracer->frame; frame; frame = frame->parent) {
        const Definition *member =
            frame->definition->kind == DEFINITION_LAW ? member_find(frame->definition, name) : NULL;
        if (member) {
            *function = (Function){.definition = member, .parent = frame};
            return true;
        }
    }
    return find_global(tracer, name, library, function);
}

static _Noreturn void refuse_unknown(Tracer *tracer, const Call *call) {
    Nearest nearest = {.wanted = call->name};
    const Names *lists[] = {&tracer->model->own.names, &tracer->model->library->names};
    for (size_t k = 0; k < COUNT_OF(lists); k++)
        for (size_t i = 0; i < lists[k]->list.count; i++)
            nearest_offer(&nearest, lists[k]->list.items[i]);
    for (size_t i = 0; builtin_at(i); i++)
        nearest_offer(&nearest, builtin_at(i)->name);
    if (frame_find(tracer->frame, call->name).kind != VALUE_UNSET)
        trace_refuse(tracer, call->place, "'%s' is a variable, not a function; index it as %s[i]",
                     call->name, call->name);
    const char *advice = advice_on_name(call->name);
    if (!*advice)
        advice = nearest.best ? nearest_hint(tracer->arena, &nearest) : "; see `buffon list`";
    trace_refuse(tracer, call->place, "there is no function, law or process '%s'%s", call->name,
                 advice);
}

static Value run_definition(Tracer *tracer, Function function, const Value *arguments,
                            Place place) {
    const Definition *definition = function.definition;
    Frame *frame = tracer->frame = frame_create(tracer, definition, function.parent, place);
    const bool is_law = definition->kind == DEFINITION_LAW;
    for (size_t k = 0; k < definition->arguments.count; k++) {
        const Expression *fallback = definition->arguments.items[k].fallback;
        Value *variable = &frame->variables[k];
        *variable = arguments[k].kind == VALUE_UNSET && fallback ? evaluate(tracer, fallback)
                                                                 : arguments[k];
        variable->owner = false;
        if (is_law)
            share(*variable);
    }
    const unsigned seamless = tracer->is_seamless && tracer->is_seamless(tracer, frame);
    tracer->graph->negligible += seamless;
    run_block(tracer, &definition->body);
    tracer->graph->negligible -= seamless;
    if (!is_law && term_value(frame->returned.number) != 1)
        trace_refuse(tracer, definition->place, "%s can end without a return", definition->name);
    if (frame->result.kind == VALUE_UNUSABLE)
        trace_refuse(tracer, definition->place, "the result of %s %s", definition->name,
                     frame->result.text);
    tracer->frame = frame->caller;
    return is_law ? (Value){.kind = VALUE_LAW, .law = frame} : frame->result;
}

static Value run_law(Tracer *tracer, const Value *arguments, Place place, const void *context) {
    return run_definition(tracer, *(const Function *)context, arguments, place);
}

// The laws of an array need not be of one kind, so each has its member looked up.
static Value run_member(Tracer *tracer, const Value *values, Place place, const void *context) {
    const Call *call = context;
    const Definition *member = call->function.definition;
    if (values->kind == VALUE_LAW && member_find(values->law->definition, call->name) == member)
        return run_definition(tracer, (Function){.definition = member, .parent = values->law},
                              values + 1, place);
    const size_t count = member->arguments.count + 1;
    return call_on_law(tracer, call->name, arena_copy(tracer->arena, values, count, sizeof *values),
                       count, place);
}

static Value call_definition(Tracer *tracer, const Call *call) {
    const Definition *definition = call->function.definition;
    const Value *matched = match_arguments(tracer, call, definition);
    if (definition->kind != DEFINITION_LAW && !call->on_a_law)
        return run_definition(tracer, call->function, matched, call->place);
    const size_t first = call->on_a_law;
    const size_t count = first + definition->arguments.count;
    size_t *ranks = NEW(tracer->arena, size_t, count);
    Value *values = NEW(tracer->arena, Value, count);
    for (size_t k = 0; k < count; k++) {
        ranks[k] = k < first ? 0 : definition->arguments.items[k - first].rank;
        values[k] = k < first ? call->values[0] : matched[k - first];
    }
    const Broadcast how = {first ? run_member : run_law,
                           first ? (const void *)call : &call->function, ranks, count, call->place};
    return broadcast(tracer, &how, values);
}

static Value call_builtin(Tracer *tracer, const Call *call) {
    const Builtin *builtin = call->function.builtin;
    if (call->count < builtin->fewest || call->count > builtin->most)
        trace_refuse(tracer, call->place, "too %s arguments for %s(%s)",
                     call->count < builtin->fewest ? "few" : "many", builtin->name,
                     builtin->arguments);
    for (size_t i = 0; call->spellings && i < call->count; i++)
        if (call->spellings[i]->kind == EXPRESSION_NAMED)
            trace_refuse(tracer, call->spellings[i]->place, "%s takes its arguments without names",
                         builtin->name);
    return builtin->run(tracer, call);
}

Value make_call(Tracer *tracer, const Call *call) {
    const Function *function = &call->function;
    if (!call->drawing &&
        (function->builtin ? function->builtin->draws : function->definition->draws))
        trace_refuse(tracer, call->place,
                     "%s draws random numbers, so receive its result with ~, as in X ~ %s(...)",
                     call->name, call->name);
    descend(tracer, call->place);
    const Value value =
        function->builtin ? call_builtin(tracer, call) : call_definition(tracer, call);
    tracer->depth--;
    return value;
}

static void resolve_on_law(Tracer *tracer, Call *call, bool library) {
    call->function = (Function){.definition = member_of_first(call->values[0], call->name)};
    call->on_a_law = call->function.definition != NULL;
    if (call->on_a_law || find_global(tracer, call->name, library, &call->function))
        return;
    const Value law = innermost(call->values[0]);
    trace_refuse(tracer, call->place, "the law %s has no '%s'", law.law->definition->name,
                 call->name);
}

Value call_on_law(Tracer *tracer, const char *name, Value *values, size_t count, Place place) {
    if (!is_laws(*values))
        trace_refuse(tracer, place, "expected a law, but this is %s", describe(tracer, *values));
    Call call = {.name = name, .values = values, .count = count, .place = place, .drawing = true};
    resolve_on_law(tracer, &call, true);
    return make_call(tracer, &call);
}

// An arm of `where` raises no error where it is not chosen.
static Value evaluate_argument(Tracer *tracer, const Call *call, size_t i) {
    const Builtin *builtin = call->function.builtin;
    const Expression *spelling = call->spellings[i];
    if (builtin && strcmp(builtin->name, "given") == 0 && spelling->kind == EXPRESSION_NAME)
        return variable_value(tracer->frame, spelling);
    if (!builtin || builtin->operation != OP_WHERE || i == 0 || call->values->kind != VALUE_NUMBER)
        return evaluate_lazily(tracer, spelling);
    const Term condition = call->values->number;
    return evaluate_under(tracer, i == 1 ? condition : term_not(tracer->graph, condition),
                          spelling);
}

Call prepare_call(Tracer *tracer, const Expression *expression) {
    Call call = {.name = expression->name,
                 .values = NEW(tracer->arena, Value, expression->parts.count),
                 .spellings = expression->parts.items,
                 .count = expression->parts.count,
                 .place = expression->place};
    const Value variable = variable_value(tracer->frame, expression);
    const bool held = variable.kind == VALUE_FUNCTION;
    const bool found = held || find_function(tracer, call.name, &call.function);
    if (held)
        call.function = *variable.function;
    for (size_t i = 0; i < call.count; i++)
        call.values[i] = evaluate_argument(tracer, &call, i);
    if (!held && call.count && is_laws(call.values[0]))
        resolve_on_law(tracer, &call, tracer->frame->library);
    else if (!found)
        refuse_unknown(tracer, &call);
    return call;
}

Value evaluate_call(Tracer *tracer, const Expression *expression) {
    const Call call = prepare_call(tracer, expression);
    // A def that no lane reaches might recurse for ever, as in where(n > 0, f(n - 1), 1).
    const Definition *definition = call.function.definition;
    for (const Frame *frame = tracer->frame; frame && term_value(tracer->mask) == 0;
         frame = frame->caller)
        if (frame->definition == definition)
            return constant_value(0);
    return make_call(tracer, &call);
}
