// Element by element: a number meets every element, and arrays must agree in size.
#include "engine/trace/long.h"

static size_t excess_rank(const Broadcast *how, const Value *values, size_t k) {
    const size_t rank = rank_of(values[k]);
    const size_t wanted = how->ranks ? how->ranks[k] : 0;
    return rank > wanted ? rank - wanted : 0;
}

// The first value to go through, or `count` if there is none.
static size_t find_leader(Tracer *tracer, const Broadcast *how, const Value *values) {
    size_t leader = how->count;
    for (size_t k = 0; k < how->count; k++) {
        if (!excess_rank(how, values, k))
            continue;
        if (leader == how->count)
            leader = k;
        else if (length_of(values[k]) != length_of(values[leader]) ||
                 excess_rank(how, values, k) != excess_rank(how, values, leader))
            trace_refuse(tracer, how->place, "the sizes differ: %s meets %s",
                         describe(tracer, values[leader]), describe(tracer, values[k]));
    }
    return leader;
}

// Whether all the arrays to go through are long, once the lists of constants among them are.
static bool make_all_long(Tracer *tracer, const Broadcast *how, Value *values) {
    bool any = false;
    for (size_t k = 0; k < how->count; k++) {
        if (excess_rank(how, values, k)) {
            values[k] = unpack(tracer, values[k]);
            any |= values[k].kind == VALUE_ROWS;
        }
    }
    for (size_t k = 0; any && k < how->count; k++)
        if (excess_rank(how, values, k) && values[k].kind == VALUE_ARRAY &&
            (values[k] = as_table(tracer, values[k])).kind != VALUE_ROWS)
            return false;
    return any;
}

static Value go_through_rows(Tracer *tracer, const Broadcast *how, Value *elements, size_t count) {
    const RowScope scope = enter_rows(tracer, count);
    for (size_t k = 0; k < how->count; k++)
        if (excess_rank(how, elements, k))
            elements[k] =
                usable(tracer, element_in(tracer, elements[k].rows, scope.pattern), how->place);
    return leave_rows(tracer, &scope, broadcast(tracer, how, elements));
}

static Value go_through_lists(Tracer *tracer, const Broadcast *how, Value *elements, size_t count) {
    const Value **rows = NEW(tracer->arena, const Value *, how->count);
    for (size_t k = 0; k < how->count; k++)
        if (excess_rank(how, elements, k))
            rows[k] = written_out(tracer, elements[k]).array->items;
    const Value result = new_array(tracer, count, how->place);
    for (size_t i = 0; i < result.array->count; i++) {
        for (size_t k = 0; k < how->count; k++)
            if (rows[k])
                elements[k] = usable(tracer, rows[k][i], how->place);
        result.array->items[i] = share(broadcast(tracer, how, elements));
    }
    return result;
}

Value broadcast(Tracer *tracer, const Broadcast *how, const Value *values) {
    const size_t leader = find_leader(tracer, how, values);
    if (leader == how->count)
        return how->apply(tracer, values, how->place, how->context);
    descend(tracer, how->place);
    Value *elements = arena_copy(tracer->arena, values, how->count, sizeof *values);
    const Value result = (make_all_long(tracer, how, elements)
                              ? go_through_rows
                              : go_through_lists)(tracer, how, elements, length_of(values[leader]));
    tracer->depth--;
    return result;
}

// A difference must not step across it. The library's own switches only choose among formulas.
static void note_folded_step(Tracer *tracer, Operation operation, const Term *x) {
    const bool steps = is_comparison(operation) || operation == OP_FLOOR || operation == OP_CEIL;
    bool noted = steps && (graph_tracks(tracer->graph, x[0]) || graph_tracks(tracer->graph, x[1]));
    for (const Frame *frame = tracer->frame; noted && frame; frame = frame->caller)
        noted = !frame->library;
    if (noted)
        PUSH(tracer->arena, tracer->tracking->folded, (FoldedStep){operation, {x[0], x[1]}});
}

static Value apply_to_numbers(Tracer *tracer, const Value *values, Place place,
                              const void *context) {
    const Operation operation = *(const Operation *)context;
    Term operands[MAX_OPERANDS] = {0};
    for (unsigned k = 0; k < operation_operands(operation); k++)
        operands[k] = number_of(tracer, values[k], place);
    const Term result = graph_apply(tracer->graph, operation, operands);
    if (tracer->tracking && is_constant(result))
        note_folded_step(tracer, operation, operands);
    return number_value(result);
}

Value apply_operation(Tracer *tracer, Operation operation, const Value *operands, Place place) {
    const Broadcast how = {apply_to_numbers, &operation, NULL, operation_operands(operation),
                           place};
    return broadcast(tracer, &how, operands);
}
