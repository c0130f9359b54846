#include "engine/trace/rows.h"

#include "engine/trace/steps.h"

Value rows_of_numbers(Tracer *tracer, const double *numbers, size_t count) {
    const Value array = new_array(tracer, count, NOWHERE);
    for (size_t i = 0; i < count; i++)
        array.array->items[i] = constant_value(numbers[i]);
    return array;
}

Value rows_from(Tracer *tracer, size_t count, RowMaker *make, const void *context) {
    const Value array = new_array(tracer, count, NOWHERE);
    for (size_t i = 0; i < count; i++)
        array.array->items[i] = share(make(tracer, constant((double)i + 1), context));
    return array;
}

Value rows_at(Tracer *tracer, Value array, Term index) {
    return read_elements(tracer, array, &(Subscript){.at = index}, 1);
}

Term rows_uniform(Tracer *tracer, uint64_t address, Term index) {
    return graph_uniform(tracer->graph, address + turn_address(0, (uint64_t)term_value(index) - 1));
}

Term rows_reduce(Tracer *tracer, Operation operation, Value array, Place place) {
    const Terms terms = flatten(tracer, array, place);
    Term total = terms.count ? terms.items[0] : constant(operation == OP_MULTIPLY);
    for (size_t i = 1; i < terms.count; i++)
        total = APPLY(tracer->graph, operation, total, terms.items[i]);
    return total;
}

const double *rows_numbers(Tracer *tracer, Value array, Place place) {
    const Terms terms = flatten(tracer, array, place);
    double *numbers = NEW(tracer->arena, double, terms.count);
    for (size_t i = 0; i < terms.count; i++) {
        if (!is_constant(terms.items[i]))
            return NULL;
        numbers[i] = term_value(terms.items[i]);
    }
    return numbers;
}
