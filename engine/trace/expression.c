#include "engine/trace/rows.h"
#include "engine/trace/steps.h"

Value variable_value(const Frame *frame, const Expression *name) {
    Value value = frame->variables[name->variable];
    if (value.kind == VALUE_UNSET)
        value = frame_find(frame->parent, name->name);
    value.owner = false;
    return value;
}

static Value function_value(Tracer *tracer, Function function) {
    return (Value){.kind = VALUE_FUNCTION,
                   .function = arena_copy(tracer->arena, &function, 1, sizeof function)};
}

// The law in whose body or members the current text stands, or NULL.
static Frame *enclosing_law(const Tracer *tracer) {
    Frame *frame = tracer->frame;
    while (frame && frame->definition->kind != DEFINITION_LAW)
        frame = frame->parent;
    return frame;
}

static Value evaluate_name(Tracer *tracer, const Expression *name) {
    const Value value = variable_value(tracer->frame, name);
    if (value.kind == VALUE_UNUSABLE)
        trace_refuse(tracer, name->place, "'%s' %s", name->name, value.text);
    if (value.kind != VALUE_UNSET)
        return value;
    if (strcmp(name->name, "pi") == 0)
        return constant_value(3.14159265358979323846);
    if (strcmp(name->name, "inf") == 0)
        return constant_value(INFINITY);
    Frame *law = enclosing_law(tracer);
    if (strcmp(name->name, "self") == 0 && law && law != tracer->frame)
        return (Value){.kind = VALUE_LAW, .law = law};
    Function function;
    if (!find_function(tracer, name->name, &function))
        refuse_unset(tracer, tracer->frame, name->name, name->place);
    return function_value(tracer, function);
}

static Value field_of(Tracer *tracer, const Value *owner, Place place, const void *name) {
    if (owner->kind == VALUE_TABLE)
        return table_column(tracer, *owner, name, place);
    if (owner->kind != VALUE_LAW)
        trace_refuse(tracer, place, "only a table or a law has parts such as '.%s', and this is %s",
                     (const char *)name, describe(tracer, *owner));
    const Value value = frame_find(owner->law, name);
    if (value.kind == VALUE_UNSET || value.kind == VALUE_UNUSABLE)
        trace_refuse(tracer, place, "the law %s sets no '%s'", owner->law->definition->name,
                     (const char *)name);
    return share(value);
}

static Value evaluate_field(Tracer *tracer, const Expression *field) {
    const Value owner = evaluate(tracer, field->parts.items[0]);
    return broadcast(tracer, &(Broadcast){field_of, field->name, NULL, 1, field->place}, &owner);
}

static Value evaluate_array(Tracer *tracer, const Expression *literal) {
    const Value result = new_array(tracer, literal->parts.count, literal->place);
    for (size_t i = 0; i < literal->parts.count; i++)
        result.array->items[i] = share(evaluate(tracer, literal->parts.items[i]));
    if (rank_of(result) > MAX_RANK)
        trace_refuse(tracer, literal->place, "arrays nest beyond the limit of %d levels", MAX_RANK);
    return result;
}

static Value evaluate_index(Tracer *tracer, const Expression *indexed) {
    return read_indexed(tracer, evaluate_lazily(tracer, indexed->parts.items[0]), indexed);
}

// A lambda keeps the values that its names have when it is made, and sees its law's members.
static Value evaluate_lambda(Tracer *tracer, const Definition *lambda) {
    Frame *captured = frame_create(tracer, lambda, enclosing_law(tracer), lambda->place);
    for (size_t i = lambda->arguments.count; i < lambda->variables.list.count; i++)
        captured->variables[i] = share(frame_find(tracer->frame, lambda->variables.list.items[i]));
    return function_value(tracer, (Function){.definition = lambda, .parent = captured});
}

Value evaluate_under(Tracer *tracer, Term condition, const Expression *expression) {
    const Term mask = tracer->mask;
    tracer->mask = term_truth(tracer->graph, condition) == TRUTH_NEVER
                       ? constant(0)
                       : APPLY(tracer->graph, OP_AND, mask, condition);
    const Value value = evaluate(tracer, expression);
    tracer->mask = mask;
    return value;
}

// The right side of `and` and `or` raises no error where the left side has settled the matter.
static Value evaluate_right(Tracer *tracer, const Expression *expression, Value left) {
    const Expression *right = expression->parts.items[1];
    if (left.kind == VALUE_NUMBER && expression->operation == OP_AND)
        return evaluate_under(tracer, left.number, right);
    if (left.kind == VALUE_NUMBER && expression->operation == OP_OR)
        return evaluate_under(tracer, term_not(tracer->graph, left.number), right);
    return evaluate(tracer, right);
}

static Value evaluate_operation(Tracer *tracer, const Expression *expression) {
    const Operation operation = expression->operation;
    Value operands[2] = {evaluate(tracer, expression->parts.items[0])};
    if (expression->parts.count == 2)
        operands[1] = evaluate_right(tracer, expression, operands[0]);
    if (operands[0].kind == VALUE_TEXT && operands[1].kind == VALUE_TEXT &&
        (operation == OP_EQUAL || operation == OP_NOT_EQUAL))
        return constant_value((strcmp(operands[0].text, operands[1].text) == 0) ==
                              (operation == OP_EQUAL));
    for (size_t k = 0; k < expression->parts.count; k++)
        if (!is_array(operands[k]))
            number_of(tracer, operands[k], expression->parts.items[k]->place);
    return apply_operation(tracer, operation, operands, expression->place);
}

static Value evaluate_kind(Tracer *tracer, const Expression *expression) {
    switch (expression->kind) {
    case EXPRESSION_NUMBER: return constant_value(expression->number);
    case EXPRESSION_TEXT: return (Value){.kind = VALUE_TEXT, .text = expression->name};
    case EXPRESSION_NAME: return evaluate_name(tracer, expression);
    case EXPRESSION_FIELD: return evaluate_field(tracer, expression);
    case EXPRESSION_ARRAY: return evaluate_array(tracer, expression);
    case EXPRESSION_INDEX: return evaluate_index(tracer, expression);
    case EXPRESSION_CALL: return evaluate_call(tracer, expression);
    case EXPRESSION_OPERATION: return evaluate_operation(tracer, expression);
    case EXPRESSION_LAMBDA: return evaluate_lambda(tracer, expression->lambda);
    default: return evaluate_lazily(tracer, expression->parts.items[0]); // a named argument
    }
}

Value evaluate_lazily(Tracer *tracer, const Expression *expression) {
    descend(tracer, expression->place);
    Value value = evaluate_kind(tracer, expression);
    tracer->depth--;
    value.owner = false;
    return value;
}

Value evaluate(Tracer *tracer, const Expression *expression) {
    return unpack(tracer, evaluate_lazily(tracer, expression));
}

Term evaluate_number(Tracer *tracer, const Expression *expression) {
    return number_of(tracer, evaluate_lazily(tracer, expression), expression->place);
}

Term evaluate_condition(Tracer *tracer, const Expression *expression) {
    const Value value = evaluate_lazily(tracer, expression);
    if (is_array(value))
        trace_refuse(tracer, expression->place,
                     "a condition must be one number, but this is %s; use where(), min() or max()",
                     describe(tracer, value));
    const Term condition = number_of(tracer, value, expression->place);
    demand_not_nan(tracer, condition, expression->place);
    return is_constant(condition) ? constant(fabs(term_value(condition)) > 0) : condition;
}
