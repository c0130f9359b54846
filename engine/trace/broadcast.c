// Element by element: a number meets every element, and arrays must agree in size.
#include "engine/trace/tracer.h"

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

Value broadcast(Tracer *tracer, const Broadcast *how, const Value *values) {
    const size_t leader = find_leader(tracer, how, values);
    if (leader == how->count)
        return how->apply(tracer, values, how->place, how->context);
    descend(tracer, how->place);
    Value *elements = arena_copy(tracer->arena, values, how->count, sizeof *values);
    const Value **rows = NEW(tracer->arena, const Value *, how->count);
    for (size_t k = 0; k < how->count; k++)
        if (excess_rank(how, values, k))
            rows[k] = unpack(tracer, values[k]).array->items;
    const Value result = new_array(tracer, length_of(values[leader]), how->place);
    for (size_t i = 0; i < result.array->count; i++) {
        for (size_t k = 0; k < how->count; k++)
            if (rows[k])
                elements[k] = usable(tracer, rows[k][i], how->place);
        result.array->items[i] = share(broadcast(tracer, how, elements));
    }
    tracer->depth--;
    return result;
}

static Value apply_to_numbers(Tracer *tracer, const Value *values, Place place,
                              const void *context) {
    const Operation operation = *(const Operation *)context;
    Term operands[MAX_OPERANDS] = {0};
    for (unsigned k = 0; k < operation_operands(operation); k++)
        operands[k] = number_of(tracer, values[k], place);
    return number_value(graph_apply(tracer->graph, operation, operands));
}

Value apply_operation(Tracer *tracer, Operation operation, const Value *operands, Place place) {
    const Broadcast how = {apply_to_numbers, &operation, NULL, operation_operands(operation),
                           place};
    return broadcast(tracer, &how, operands);
}
