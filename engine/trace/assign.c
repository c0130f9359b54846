// Sets variables and elements. Arrays are values: the first write through a reference copies them.
#include "engine/trace/long.h"

void set_value(Tracer *tracer, Value *location, unsigned born, Value value) {
    if (born != tracer->branch)
        PUSH(tracer->arena, tracer->trail, (Write){location, born, *location});
    *location = value.owner ? value : share(value);
}

void set_variable(Tracer *tracer, size_t variable, Value value) {
    set_value(tracer, &tracer->frame->variables[variable], tracer->frame->born, value);
}

static Value private_copy(Tracer *tracer, const Array *old, size_t length, Place place) {
    const size_t room = old->growing && length <= MAX_ELEMENTS / 2 ? 2 * length : length;
    Value copy = new_array(tracer, room, place);
    for (size_t i = 0; i < old->count; i++)
        copy.array->items[i] = share(old->items[i]);
    copy.array->count = old->count;
    copy.array->growing = old->growing;
    copy.array->written = copy.owner = true;
    return copy;
}

static Array *writable(Tracer *tracer, Value *location, unsigned born, const Subscript *subscript) {
    static const Array empty = {.growing = true};
    const Array *old = location->kind == VALUE_ARRAY ? location->array : &empty;
    const double at = term_value(subscript->at);
    const bool grows = old->growing && at > (double)old->count;
    const size_t length =
        grows ? size_of(tracer, constant_value(at), subscript->place) : old->count;
    if (old == &empty || !location->owner || old->shared || length > old->capacity)
        set_value(tracer, location, born, private_copy(tracer, old, length, subscript->place));
    tracer->revision++;
    location->array->count = length;
    location->array->gather = NULL;
    return location->array;
}

static Value choose_elements(Tracer *tracer, Value array, Term first, const Terms *fresh,
                             Place place) {
    Graph *graph = tracer->graph;
    const Shape shape = shape_of(tracer, array, place);
    const Terms terms = flatten(tracer, array, place);
    for (size_t i = 0; i < terms.count; i++) {
        const size_t k = i % fresh->count;
        const Term chosen = APPLY(graph, OP_EQUAL, first, constant((double)(i - k + 1)));
        terms.items[i] = term_where(graph, chosen, fresh->items[k], terms.items[i]);
    }
    return unflatten(tracer, &shape, terms.items);
}

static void write_at_random(Tracer *tracer, Value *location, unsigned born,
                            const Subscript *subscripts, size_t count, Value value) {
    const Place place = subscripts->place;
    const Shape whole = shape_of(tracer, *location, place);
    Shape part = whole;
    const Term first = flat_index(tracer, subscripts, count, &part);
    const Shape given = shape_of(tracer, value, place);
    if (given.rank != part.rank ||
        memcmp(given.sizes, part.sizes, part.rank * sizeof *part.sizes) != 0)
        trace_refuse(tracer, place, "the sizes differ: %s does not fit this element",
                     describe(tracer, value));
    if (has_rows(*location)) // the same value, so no branch need undo this
        *location = pack(tracer, *location, place);
    const Terms fresh = flatten(tracer, value, place);
    if (location->kind == VALUE_ARRAY && shape_count(&whole) <= SMALL_ARRAY) {
        set_value(tracer, location, born, choose_elements(tracer, *location, first, &fresh, place));
        return;
    }
    Term node = pack(tracer, *location, place).stored->node;
    for (size_t k = 0; k < fresh.count; k++)
        node = graph_store(tracer->graph, node, term_add(tracer->graph, first, constant((double)k)),
                           fresh.items[k], tracer->mask);
    // A store obeys the mask, so it holds for the other arm too, and needs no merging.
    set_value(tracer, location, location->kind == VALUE_STORED ? tracer->branch : born,
              stored_value(tracer, node, &whole));
}

static bool any_random(const Subscript *subscripts, size_t count) {
    for (size_t k = 0; k < count; k++)
        if (!is_constant(subscripts[k].at))
            return true;
    return false;
}

static void write_element(Tracer *tracer, Value *location, unsigned born,
                          const Subscript *subscripts, size_t count, Value value) {
    if (!count) {
        set_value(tracer, location, born, value);
        return;
    }
    const bool absent = location->kind == VALUE_UNSET || location->kind == VALUE_UNUSABLE;
    if (!absent && !is_array(*location))
        trace_refuse(tracer, subscripts->place, "only an array takes an index, and this is %s",
                     describe(tracer, *location));
    if (location->kind == VALUE_ROWS && length_of(*location) <= SHORT_ARRAY &&
        !any_random(subscripts, count))
        set_value(tracer, location, born, written_out(tracer, *location));
    if (location->kind == VALUE_STORED || location->kind == VALUE_ROWS ||
        any_random(subscripts, count)) {
        if (absent)
            trace_refuse(tracer, subscripts->place,
                         "an index that varies needs an array of known size: make it first, "
                         "with zeros(n)");
        write_at_random(tracer, location, born, subscripts, count, value);
        return;
    }
    Array *array = writable(tracer, location, born, subscripts);
    const size_t index = known_index(tracer, subscripts->at, array->count, subscripts->place);
    write_element(tracer, &array->items[index], array->born, subscripts + 1, count - 1, value);
}

// What the subscripts before `axis` lead to, unless they vary or lead into memory.
static bool find_part(const Tracer *tracer, const Subscripts *target, size_t axis, Value *part) {
    *part = tracer->frame->variables[target->name->variable];
    for (size_t k = 0; k < axis && is_array(*part); k++) {
        const double at = term_value(target->items[k].at);
        if (part->kind != VALUE_ARRAY || !(at >= 1))
            return false;
        *part = at <= (double)part->array->count ? part->array->items[(size_t)at - 1] : (Value){0};
    }
    return true;
}

// Whether the ranges from `axis` on cover all of the part, which the value may then replace.
static bool covers(Tracer *tracer, const Subscripts *target, size_t axis, Value part, Value value) {
    const Place place = target->items[axis].place;
    if (innermost(value).kind != VALUE_NUMBER)
        return false;
    const Shape fresh = shape_of(tracer, value, place);
    const bool absent = part.kind == VALUE_UNSET || part.kind == VALUE_UNUSABLE;
    if (!absent && (!is_array(part) || length_of(part) != fresh.sizes[0] ||
                    (axis + 1 < target->count && innermost(part).kind != VALUE_NUMBER)))
        return false;
    const Shape old = absent || axis + 1 == target->count ? fresh : shape_of(tracer, part, place);
    for (size_t k = axis; k < target->count; k++) {
        const Subscript *range = &target->items[k];
        if (!range->range || term_value(range->at) != 1 || range->count != fresh.sizes[k - axis] ||
            range->count != old.sizes[k - axis])
            return false;
    }
    return true;
}

// False if the range has to be set element by element.
static bool write_long_range(Tracer *tracer, const Subscripts *target, size_t axis, Value value) {
    const Subscript *range = &target->items[axis];
    Value part;
    if (!(value.kind == VALUE_ROWS || is_long(tracer, range->count)) ||
        !find_part(tracer, target, axis, &part))
        return false;
    if (value.kind != VALUE_ROWS || !covers(tracer, target, axis, part, value)) {
        const bool plain = axis + 1 == target->count && rank_of(part) == 1 && rank_of(value) <= 1;
        if (!plain || value.kind == VALUE_ARRAY || (part = unpack(tracer, part)).kind != VALUE_ROWS)
            return false;
        value = rows_spliced(tracer, part, range, value);
    }
    Frame *frame = tracer->frame;
    write_element(tracer, &frame->variables[target->name->variable], frame->born, target->items,
                  axis, value);
    return true;
}

static void write_ranges(Tracer *tracer, Subscripts *target, size_t axis, Value value) {
    while (axis < target->count && !target->items[axis].range)
        axis++;
    if (axis == target->count) {
        Frame *frame = tracer->frame;
        write_element(tracer, &frame->variables[target->name->variable], frame->born, target->items,
                      target->count, value);
        return;
    }
    const Subscript range = target->items[axis];
    if (is_array(value) && length_of(value) != range.count)
        trace_refuse(tracer, range.place,
                     "the sizes differ: this range has %zu elements, and gets %s", range.count,
                     describe(tracer, value));
    if (write_long_range(tracer, target, axis, value))
        return;
    value = written_out(tracer, value);
    spend(tracer, range.count, range.place);
    for (size_t i = 0; i < range.count; i++) {
        target->items[axis].at = constant(term_value(range.at) + (double)i);
        write_ranges(tracer, target, axis + 1,
                     is_array(value) ? share(value.array->items[i]) : value);
    }
    target->items[axis] = range;
}

void assign(Tracer *tracer, const Subscripts *target, Value value) {
    const Expression *name = target->name;
    const Frame *frame = tracer->frame;
    const ValueKind given = frame->definition->kind == DEFINITION_FILE
                                ? frame_find(frame->parent, name->name).kind
                                : VALUE_UNSET;
    if (given != VALUE_UNSET)
        trace_refuse(tracer, name->place,
                     "'%s' is a %s, and so read-only; give the result another name", name->name,
                     given == VALUE_TABLE ? "table" : "parameter");
    if (rank_of(value) + target->count > (size_t)2 * MAX_RANK)
        trace_refuse(tracer, name->place, "arrays nest beyond the limit of %d levels", MAX_RANK);
    Subscripts scratch = *target;
    write_ranges(tracer, &scratch, 0, share(target->count ? unpack(tracer, value) : value));
}
