// Reads elements of arrays, at indices that may be random.
#include "engine/base/hash.h"
#include "engine/trace/long.h"

// An array, made ready for reading at a random index.
typedef struct Gather {
    Shape shape;
    Terms terms;
    const Table *table; // if all are constants
    Value stored;       // if not, and they are many
    bool lasting;       // no part of the array is ever written in place
    size_t revision;
} Gather;

static Subscript evaluate_subscript(Tracer *tracer, const Expression *index) {
    if (index->kind != EXPRESSION_RANGE) {
        const Value at = evaluate_lazily(tracer, index);
        if (is_array(at))
            return (Subscript){.place = index->place, .picks = at};
        return (Subscript){.at = number_of(tracer, at, index->place), .place = index->place};
    }
    const Term from = evaluate_number(tracer, index->parts.items[0]);
    const Term to = evaluate_number(tracer, index->parts.items[1]);
    if (!is_constant(from) || !is_constant(to))
        trace_refuse(tracer, index->place,
                     "the ends of a range must be known before the run; use a for loop instead");
    const double span = term_value(to) - term_value(from) + 1;
    const size_t count = size_of(tracer, constant_value(span < 0 ? 0 : span), index->place);
    tracer->sizes += hash_pair(1, from.bits);
    return (Subscript){from, count, true, .place = index->place};
}

static Subscripts any_subscripts(Tracer *tracer, const Expression *target) {
    Subscripts subscripts = {.name = target_name(target)};
    for (size_t i = 1; target->kind == EXPRESSION_INDEX && i < target->parts.count; i++) {
        if (subscripts.count == MAX_RANK)
            trace_refuse(tracer, target->place, "too many indices: the limit is %d", MAX_RANK);
        subscripts.items[subscripts.count++] = evaluate_subscript(tracer, target->parts.items[i]);
    }
    return subscripts;
}

Subscripts evaluate_subscripts(Tracer *tracer, const Expression *target) {
    const Subscripts subscripts = any_subscripts(tracer, target);
    for (size_t k = 0; k < subscripts.count; k++)
        if (is_array(subscripts.items[k].picks))
            trace_refuse(tracer, subscripts.items[k].place,
                         "an array of indices can only be read at; set the elements in a for loop");
    return subscripts;
}

typedef struct {
    Value array;
    Subscripts subscripts;
} Picking;

static Value pick(Tracer *tracer, const Value *indices, Place place, const void *context) {
    (void)place;
    Picking picking = *(const Picking *)context;
    Subscript *items = picking.subscripts.items;
    for (size_t k = 0; k < picking.subscripts.count; k++)
        if (is_array(items[k].picks))
            items[k].at = number_of(tracer, indices[k], items[k].place);
    return read_elements(tracer, picking.array, items, picking.subscripts.count);
}

// Arrays of indices go together, element by element, as in effect[d.group][d.year].
Value read_indexed(Tracer *tracer, Value array, const Expression *indexed) {
    const Picking picking = {array, any_subscripts(tracer, indexed)};
    const size_t count = picking.subscripts.count;
    Value picks[MAX_RANK];
    for (size_t k = 0; k < count; k++)
        picks[k] = picking.subscripts.items[k].picks;
    return broadcast(tracer, &(Broadcast){pick, &picking, NULL, count, indexed->place}, picks);
}

static bool is_within(const Graph *graph, Term at, size_t length) {
    double offset = 0;
    const Loop *loop = graph_counter_of(graph, at, &offset);
    return loop && loop->first + offset >= 1 &&
           loop->first + offset + (double)loop->count - 1 <= (double)length;
}

// The nearest index that is in range, with a demand that it be the one given.
static Term checked_index(Tracer *tracer, Term at, size_t length, Place place) {
    Graph *graph = tracer->graph;
    if (!length)
        trace_refuse(tracer, place,
                     term_value(at) < 1 ? "an index is out of range: arrays count from 1"
                                        : "an index is out of range: the array is empty");
    if (is_within(graph, at, length))
        return at;
    const Term whole = APPLY(graph, OP_MAX, APPLY(graph, OP_FLOOR, at), constant(1));
    const Term nearest = APPLY(graph, OP_MIN, whole, constant((double)length));
    const Term in_range = APPLY(graph, OP_EQUAL, at, nearest);
    if (term_value(in_range) != 1) {
        spend(tracer, 10, place);
        const char *message = arena_format(
            tracer->arena, "an index is out of range: it must be a whole number from 1 to %zu",
            length);
        demand(tracer, in_range, (Check){place, message, .shown = "it"}, at);
    }
    return is_constant(at) && isnan(term_value(at)) ? constant(1) : nearest;
}

size_t known_index(Tracer *tracer, Term at, size_t length, Place place) {
    return (size_t)term_value(checked_index(tracer, at, length, place)) - 1;
}

// Counts from 1 over all the elements, and leaves in `shape` that of the part it starts.
Term flat_index(Tracer *tracer, const Subscript *subscripts, size_t count, Shape *shape) {
    Term sum = constant(0);
    double first = 1;
    for (size_t k = 0; k < count; k++) {
        if (!shape->rank)
            trace_refuse(tracer, subscripts[k].place, "too many indices for this array");
        const Term at =
            checked_index(tracer, subscripts[k].at, shape->sizes[0], subscripts[k].place);
        shape->rank--;
        memmove(shape->sizes, shape->sizes + 1, shape->rank * sizeof *shape->sizes);
        const double stride = (double)shape_count(shape);
        sum = APPLY(tracer->graph, OP_FMA, at, constant(stride), sum);
        first -= stride;
    }
    return term_add(tracer->graph, sum, constant(first));
}

static bool is_lasting(Value value) {
    for (size_t i = 0; value.kind == VALUE_ARRAY && i < value.array->count; i++)
        if (!is_lasting(value.array->items[i]))
            return false;
    return value.kind != VALUE_ARRAY || !value.array->written;
}

static const Table *constant_table(Tracer *tracer, const Terms *terms) {
    double *values = NEW(tracer->arena, double, terms->count);
    for (size_t i = 0; i < terms->count; i++) {
        if (!is_constant(terms->items[i]))
            return NULL;
        values[i] = term_value(terms->items[i]);
    }
    return arena_copy(tracer->arena, &(Table){terms->count, values}, 1, sizeof(Table));
}

static Gather gather_of(Tracer *tracer, Value array, Place place) {
    if (array.kind == VALUE_STORED)
        return (Gather){.shape = array.stored->shape, .stored = array};
    const Gather *known = array.array->gather;
    if (known && (known->lasting || known->revision == tracer->revision))
        return *known;
    Gather gather = {.shape = shape_of(tracer, array, place),
                     .terms = flatten(tracer, array, place),
                     .lasting = is_lasting(array),
                     .revision = tracer->revision};
    gather.table = constant_table(tracer, &gather.terms);
    if (!gather.table && gather.terms.count > SMALL_ARRAY)
        gather.stored = pack(tracer, array, place);
    array.array->gather = arena_copy(tracer->arena, &gather, 1, sizeof gather);
    return gather;
}

static Term fetch(Graph *graph, const Gather *gather, Term index) {
    if (gather->table)
        return graph_look_up(graph, gather->table, index);
    Term found = gather->terms.items[0];
    for (size_t i = 1; i < gather->terms.count; i++)
        found = term_where(graph, APPLY(graph, OP_LESS, constant((double)i), index),
                           gather->terms.items[i], found);
    return found;
}

static Value read_at_random(Tracer *tracer, Value array, const Subscript *subscripts,
                            size_t count) {
    size_t single = 0;
    while (single < count && !subscripts[single].range)
        single++;
    const Gather gather = gather_of(tracer, array, subscripts->place);
    Shape shape = gather.shape;
    const Term first = flat_index(tracer, subscripts, single, &shape);
    if (gather.stored.kind == VALUE_STORED)
        return read_elements(tracer, view_stored(tracer, gather.stored.stored->node, &shape, first),
                             subscripts + single, count - single);
    Term *terms = NEW(tracer->arena, Term, shape_count(&shape));
    for (size_t i = 0; i < shape_count(&shape); i++)
        terms[i] =
            fetch(tracer->graph, &gather, term_add(tracer->graph, first, constant((double)i)));
    return read_elements(tracer, unflatten(tracer, &shape, terms), subscripts + single,
                         count - single);
}

// For a list of long arrays, which is better not put in memory.
static Value read_by_choice(Tracer *tracer, Value list, const Subscript *subscripts, size_t count) {
    const Term at = checked_index(tracer, subscripts->at, list.array->count, subscripts->place);
    Value found = {0};
    for (size_t i = 0; i < list.array->count; i++) {
        const Value item = usable(tracer, list.array->items[i], subscripts->place);
        const Value part = read_elements(tracer, item, subscripts + 1, count - 1);
        const Term later = APPLY(tracer->graph, OP_LESS, constant((double)i), at);
        found = i ? choose_value(tracer, later, part, found) : part;
    }
    return usable(tracer, found, subscripts->place);
}

typedef struct {
    Value array;
    const Subscript *subscripts;
    size_t count;
} Slice;

static Value slice_row(Tracer *tracer, Term row, const void *context) {
    const Slice *slice = context;
    Subscript single[MAX_RANK];
    memcpy(single, slice->subscripts, slice->count * sizeof *single);
    single->range = false;
    const double from = term_value(single->at);
    single->at = is_constant(row) ? constant(from + (term_value(row) - 1))
                                  : term_add(tracer->graph, row, constant(from - 1));
    return unpack(tracer, read_elements(tracer, slice->array, single, slice->count));
}

// After a range, an index works on each row, as in S[1:3][12]; on plain numbers, on the range.
static Value read_range(Tracer *tracer, Value array, const Subscript *subscripts, size_t count) {
    const size_t inner = rank_of(array) > 1 ? count : 1;
    const bool loops = array.kind != VALUE_ARRAY && is_long(tracer, length_of(array));
    const Value slice = (loops ? rows_from : listed_rows)(tracer, subscripts->count, slice_row,
                                                          &(Slice){array, subscripts, inner});
    return read_elements(tracer, slice, subscripts + inner, count - inner);
}

Value read_elements(Tracer *tracer, Value array, const Subscript *subscripts, size_t count) {
    if (!count)
        return array;
    const Place place = subscripts->place;
    if (!is_array(array))
        trace_refuse(tracer, place, "only an array takes an index, and this is %s",
                     describe(tracer, array));
    if (subscripts->range)
        return read_range(tracer, array, subscripts, count);
    if (array.kind == VALUE_ROWS) {
        const Term at = checked_index(tracer, subscripts->at, length_of(array), place);
        tracer->rows_read++;
        return read_elements(tracer, usable(tracer, element_at(tracer, array.rows, at), place),
                             subscripts + 1, count - 1);
    }
    if (!is_constant(subscripts->at) && has_rows(array))
        return read_by_choice(tracer, array, subscripts, count);
    if (array.kind == VALUE_STORED || !is_constant(subscripts->at))
        return read_at_random(tracer, array, subscripts, count);
    const Value element =
        array.array->items[known_index(tracer, subscripts->at, array.array->count, place)];
    return read_elements(tracer, usable(tracer, element, place), subscripts + 1, count - 1);
}
