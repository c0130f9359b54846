// The ~ statement. Each draw has an address in the stream that no other draw can move.
#include "engine/trace/draw.h"

#include "engine/base/hash.h"
#include "engine/trace/long.h"

// What to draw from: a law, an array of laws, or a call that does its own drawing.
typedef struct {
    Value laws;
    const Call *call;
    Place place;
} Origin;

static uint64_t enter_address(Tracer *tracer, uint64_t part) {
    const uint64_t outer = tracer->address;
    tracer->address += hash_pair(++tracer->nesting, part);
    return outer;
}

static void leave_address(Tracer *tracer, uint64_t outer) {
    tracer->address = outer;
    tracer->nesting--;
}

static uint64_t enter_element(Tracer *tracer, size_t element) {
    tracer->rank += element;
    tracer->site->element_count++;
    return enter_address(tracer, element);
}

static void leave_element(Tracer *tracer, size_t element, uint64_t outer) {
    tracer->rank -= element;
    tracer->site->element_count--;
    leave_address(tracer, outer);
}

Term draw_uniform(Tracer *tracer, uint64_t element, uint64_t rank) {
    tracer->draws++;
    const uint64_t address = tracer->address + hash_pair(tracer->nesting + 1, element);
    return tracer->rules ? tracer->rules->uniform(tracer, address, tracer->rank + rank)
                         : graph_uniform(tracer->graph, address);
}

Value sample_law(Tracer *tracer, Value law, Place place) {
    return call_on_law(tracer, "sample", &law, 1, place);
}

Value draw_unit(Tracer *tracer, const Call *call) {
    (void)call;
    return number_value(draw_uniform(tracer, 0, 0));
}

static bool draws_in_a_loop(const Tracer *tracer, size_t count) {
    return !enclosing_pattern(tracer->graph->current) &&
           (!tracer->rules || (tracer->rules->loops_over_rows && count > SHORT_RULED_DRAWS));
}

// As enter_element, for all rows at once: each uniform adds its row to its address as it runs.
static RowScope enter_drawn_rows(Tracer *tracer, size_t count) {
    const RowScope scope = enter_rows(tracer, count);
    scope.pattern->turns.nesting = ++tracer->nesting;
    tracer->site->element_count++;
    return scope;
}

static Value leave_drawn_rows(Tracer *tracer, const RowScope *scope, Value element) {
    tracer->nesting--;
    tracer->site->element_count--;
    scope->pattern->turns.nesting = 0;
    return leave_rows(tracer, scope, element);
}

static Value sample(Tracer *tracer, Value laws, Place place) {
    if (!is_array(laws))
        return (tracer->rules ? tracer->rules->law : sample_law)(tracer, laws, place);
    Site *site = tracer->site;
    if (site->index_count == COUNT_OF(site->indices))
        trace_refuse(tracer, place, "arrays nest beyond the limit of %d levels", MAX_RANK);
    Term *index = &site->indices[site->index_count++];
    if (laws.kind == VALUE_ROWS && draws_in_a_loop(tracer, length_of(laws))) {
        const RowScope scope = enter_drawn_rows(tracer, length_of(laws));
        *index = loop_row(scope.pattern);
        const Value element = sample(tracer, element_in(tracer, laws.rows, scope.pattern), place);
        site->index_count--;
        return leave_drawn_rows(tracer, &scope, element);
    }
    laws = written_out(tracer, laws);
    const Value drawn = new_array(tracer, laws.array->count, place);
    for (size_t i = 0; i < laws.array->count; i++) {
        const uint64_t outer = enter_element(tracer, i);
        *index = constant((double)i + 1);
        drawn.array->items[i] = share(unpack(tracer, sample(tracer, laws.array->items[i], place)));
        leave_element(tracer, i, outer);
    }
    site->index_count--;
    return drawn;
}

static Value draw_once(Tracer *tracer, const Origin *origin) {
    const Value value =
        origin->call ? (tracer->rules ? tracer->rules->call : make_call)(tracer, origin->call)
                     : origin->laws;
    if (!is_laws(value))
        return value;
    if (!origin->call)
        return sample(tracer, value, origin->place);
    // The def's own draws must not share an address with those of the law that it gives.
    const uint64_t outer = enter_address(tracer, hash_text("law"));
    const Value drawn = sample(tracer, value, origin->place);
    leave_address(tracer, outer);
    return drawn;
}

static Value first_result(Value value) {
    return value.kind == VALUE_RESULTS ? value.array->items[0] : value;
}

// Turns an array of several results each into several arrays.
static Value regroup(Tracer *tracer, Value drawn, Place place) {
    const Value *items = drawn.array->items;
    if (!drawn.array->count || items->kind != VALUE_RESULTS)
        return drawn;
    Value results = new_array(tracer, items->array->count, place);
    results.kind = VALUE_RESULTS;
    for (size_t k = 0; k < results.array->count; k++) {
        results.array->items[k] = new_array(tracer, drawn.array->count, place);
        for (size_t i = 0; i < drawn.array->count; i++)
            results.array->items[k].array->items[i] = items[i].array->items[k];
    }
    return results;
}

static Value regroup_rows(Tracer *tracer, Value drawn, Place place) {
    const Value element = drawn.rows->element;
    if (element.kind != VALUE_RESULTS)
        return drawn;
    Value results = new_array(tracer, element.array->count, place);
    Rows *each = NEW(tracer->arena, Rows, element.array->count);
    for (size_t k = 0; k < element.array->count; k++) {
        each[k] = (Rows){drawn.rows->pattern, element.array->items[k]};
        results.array->items[k] = (Value){.kind = VALUE_ROWS, .rows = &each[k]};
    }
    results.kind = VALUE_RESULTS;
    return results;
}

static Value draw_ranges(Tracer *tracer, const Origin *origin, const Subscripts *target,
                         size_t axis);

// What a def or a law of arrays gives shows only once it has run, so those are written out for
// longer.
static bool range_is_long(const Tracer *tracer, const Origin *origin, size_t count) {
    const bool scalar = origin->call ? origin->call->function.builtin &&
                                           origin->call->function.builtin->run == draw_unit
                                     : origin->laws.kind == VALUE_LAW &&
                                           frame_find(origin->laws.law, "low").kind == VALUE_NUMBER;
    return is_long(tracer, count) && draws_in_a_loop(tracer, count) && !is_array(origin->laws) &&
           (scalar || count > SHORT_ARRAY);
}

static Value draw_long_range(Tracer *tracer, const Origin *origin, const Subscripts *target,
                             size_t axis, size_t inner_ranges) {
    const Subscript *range = &target->items[axis];
    const RowScope scope = enter_drawn_rows(tracer, range->count);
    tracer->site->indices[axis] =
        term_add(tracer->graph, loop_row(scope.pattern), constant(term_value(range->at) - 1));
    const Value element = draw_ranges(tracer, origin, target, axis + 1);
    if (rank_of(first_result(element)) > inner_ranges)
        trace_refuse(tracer, range->place, "one draw gives a whole array: leave out this range");
    return regroup_rows(tracer, leave_drawn_rows(tracer, &scope, element), origin->place);
}

// A range is filled by as many draws, unless one draw gives an array: that must then fit the range.
static Value draw_ranges(Tracer *tracer, const Origin *origin, const Subscripts *target,
                         size_t axis) {
    while (axis < target->count && !target->items[axis].range)
        axis++;
    if (axis == target->count)
        return draw_once(tracer, origin);
    size_t inner_ranges = 0;
    for (size_t k = axis + 1; k < target->count; k++)
        inner_ranges += target->items[k].range;
    const size_t count = target->items[axis].count;
    if (range_is_long(tracer, origin, count))
        return draw_long_range(tracer, origin, target, axis, inner_ranges);
    Value drawn = new_array(tracer, count ? 1 : 0, origin->place);
    for (size_t i = 0; i < count; i++) {
        const uint64_t outer = enter_element(tracer, i);
        tracer->site->indices[axis] = constant(term_value(target->items[axis].at) + (double)i);
        const Value element = draw_ranges(tracer, origin, target, axis + 1);
        leave_element(tracer, i, outer);
        if (rank_of(first_result(element)) > inner_ranges)
            return element;
        if (i == 0)
            drawn = new_array(tracer, count, origin->place);
        drawn.array->items[i] = share(unpack(tracer, element));
    }
    return regroup(tracer, drawn, origin->place);
}

static Origin find_origin(Tracer *tracer, const Expression *right) {
    Origin origin = {.place = right->place};
    if (right->kind == EXPRESSION_CALL) {
        Call call = prepare_call(tracer, right);
        const Function *function = &call.function;
        call.drawing = true;
        if (function->builtin ? function->builtin->draws : function->definition->draws) {
            origin.call = arena_copy(tracer->arena, &call, 1, sizeof call);
            return origin;
        }
        origin.laws = make_call(tracer, &call);
    } else {
        origin.laws = evaluate(tracer, right);
    }
    if (origin.laws.kind == VALUE_FUNCTION && right->kind == EXPRESSION_NAME)
        trace_refuse(tracer, right->place, "a law needs its brackets, as in %s()", right->name);
    if (!is_laws(origin.laws) && !(is_array(origin.laws) && !length_of(origin.laws)))
        trace_refuse(tracer, right->place,
                     "~ needs a law, a process or a def that draws, but this is %s; use =",
                     describe(tracer, origin.laws));
    return origin;
}

void run_draw_statement(Tracer *tracer, const Statement *statement) {
    const Origin origin = find_origin(tracer, statement->value);
    const Subscripts target = evaluate_subscripts(tracer, statement->targets.items[0]);
    const uint64_t outer = enter_address(tracer, statement->site);
    Site site = {.parent = tracer->site, .statement = statement, .index_count = target.count};
    for (size_t k = 0; k < target.count; k++)
        site.indices[k] = target.items[k].at;
    Site *const enclosing = tracer->site;
    tracer->site = &site;
    const Value drawn = draw_ranges(tracer, &origin, &target, 0);
    tracer->site = enclosing;
    leave_address(tracer, outer);
    assign_results(tracer, statement, &target, drawn);
}
