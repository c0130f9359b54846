// An array that a loop fills element by element needs a known counter for as long as it grows.
// Given its whole length at once, it lets a loop over many rows stay a loop.
#include "engine/trace/long.h"

// Whether the variable is seen other than one element at a time, so that its length would show.
static bool shows_length(const Expression *expression, const Expression *name) {
    if (!expression)
        return false;
    if (expression->kind == EXPRESSION_LAMBDA)
        return names_find(&expression->lambda->variables, name->name) != NOT_FOUND;
    const Expression *const *parts = expression->parts.items;
    const bool one_element = expression->kind == EXPRESSION_INDEX &&
                             parts[0]->kind == EXPRESSION_NAME &&
                             parts[1]->kind != EXPRESSION_RANGE;
    for (size_t i = one_element; i < expression->parts.count; i++)
        if (shows_length(parts[i], name))
            return true;
    return expression->kind == EXPRESSION_NAME && expression->variable == name->variable;
}

static bool block_shows_length(const Block *block, const Expression *name) {
    for (size_t i = 0; i < block->count; i++) {
        const Statement *statement = block->items[i];
        for (size_t k = 0; k < statement->targets.count; k++)
            if (shows_length(statement->targets.items[k], name))
                return true;
        if (shows_length(statement->value, name) || block_shows_length(&statement->body, name) ||
            block_shows_length(&statement->otherwise, name))
            return true;
    }
    return false;
}

// Whether it is i, i + 1, i - 2 or the like.
static bool follows(const Expression *index, const Expression *counter) {
    if (index->kind == EXPRESSION_OPERATION &&
        (index->operation == OP_ADD || index->operation == OP_SUBTRACT) &&
        index->parts.items[1]->kind == EXPRESSION_NUMBER)
        index = index->parts.items[0];
    return index->kind == EXPRESSION_NAME && index->variable == counter->variable;
}

static Value not_set(Tracer *tracer, Term row, const void *element) {
    (void)row;
    const Value nan = constant_value(NAN);
    return apply_operation(tracer, OP_WHERE, (Value[]){nan, *(const Value *)element, nan}, NOWHERE);
}

static void lengthen(Tracer *tracer, const Expression *name, Value list, size_t more) {
    const Terms terms = flatten(tracer, list, name->place);
    const Value rows = long_rows(tracer, list.array->count + more, not_set, list.array->items);
    const Stored *stored = pack(tracer, rows, name->place).stored;
    Term node = stored->node;
    for (size_t i = 0; i < terms.count; i++)
        node =
            graph_store(tracer->graph, node, constant((double)i + 1), terms.items[i], constant(1));
    set_variable(tracer, name->variable, stored_value(tracer, node, &stored->shape));
}

static bool is_filled_in_order(Tracer *tracer, const Statement *loop, const Expression *target) {
    if (target->kind != EXPRESSION_INDEX ||
        !follows(target->parts.items[1], loop->targets.items[0]))
        return false;
    const Value list = tracer->frame->variables[target_name(target)->variable];
    if (list.kind != VALUE_ARRAY || !list.array->growing || has_rows(list) ||
        term_value(evaluate_number(tracer, target->parts.items[1])) != (double)list.array->count)
        return false;
    for (size_t i = 0; i < list.array->count; i++)
        if (innermost(list.array->items[i]).kind != VALUE_NUMBER)
            return false;
    return !block_shows_length(&loop->body, target_name(target));
}

void finish_growing(Tracer *tracer, const Statement *loop, size_t turns_left) {
    for (size_t i = 0; i < loop->body.count; i++) {
        const Statement *statement = loop->body.items[i];
        for (size_t k = 0; statement->kind <= STATEMENT_DRAW && k < statement->targets.count; k++) {
            const Expression *name = target_name(statement->targets.items[k]);
            if (is_filled_in_order(tracer, loop, statement->targets.items[k]))
                lengthen(tracer, name, tracer->frame->variables[name->variable], turns_left);
        }
    }
}
