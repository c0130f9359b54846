// The variables that a loop of the graph changes, on their way in, round and out.
#include "engine/trace/long.h"

typedef struct {
    const Expression *name;
    bool whole;    // it is set other than element by element
    Value current; // at the start of a turn
} Carried;

struct Carries {
    LIST(Carried) variables;
    Term *tallies; // at the start of a turn
};

static void add_target(Tracer *tracer, Carries *carries, const Expression *target) {
    const Expression *name = target_name(target);
    uint32_t *mark = &tracer->frame->variables[name->variable].mark;
    if (*mark >= carries->variables.count ||
        carries->variables.items[*mark].name->variable != name->variable) {
        *mark = (uint32_t)carries->variables.count;
        PUSH(tracer->arena, carries->variables, (Carried){.name = name});
    }
    carries->variables.items[*mark].whole |= target == name;
}

static void find_targets(Tracer *tracer, Carries *carries, const Statement *statement) {
    spend(tracer, 1, NOWHERE);
    const bool sets = statement->kind <= STATEMENT_DRAW || statement->kind == STATEMENT_FOR;
    for (size_t i = 0; sets && i < statement->targets.count; i++)
        add_target(tracer, carries, statement->targets.items[i]);
    for (size_t i = 0; i < statement->body.count; i++)
        find_targets(tracer, carries, statement->body.items[i]);
    for (size_t i = 0; i < statement->otherwise.count; i++)
        find_targets(tracer, carries, statement->otherwise.items[i]);
}

static Carry *carry_of(const Tracer *tracer, Term current) {
    return (Carry *)graph_node(tracer->graph, term_node(current))->payload.pointer;
}

static Term start_carry(Tracer *tracer, Term initial) {
    return graph_carry(tracer->graph, initial)->current;
}

static Term finish_carry(Tracer *tracer, Term current) {
    return carry_of(tracer, current)->result;
}

// A number that is only ever written: it leaves the loop as its last turn set it.
static Term carry_out(Tracer *tracer, Term next) {
    Carry *carry = graph_carry(tracer->graph, constant(0));
    carry->next = next;
    return carry->current;
}

static Value map_numbers(Tracer *tracer, Value value, Term (*map)(Tracer *, Term)) {
    if (value.kind == VALUE_NUMBER)
        return number_value(map(tracer, value.number));
    if (value.kind == VALUE_STORED && map != carry_out)
        return stored_value(tracer, map(tracer, value.stored->node), &value.stored->shape);
    value =
        is_laws(value) && value.kind == VALUE_ROWS ? innermost(value) : written_out(tracer, value);
    if (value.kind == VALUE_UNUSABLE)
        return value;
    if (value.kind != VALUE_ARRAY && value.kind != VALUE_RESULTS)
        return unusable("is set inside a loop of random length; give it a number before the loop");
    Value mapped = new_array(tracer, value.array->count, NOWHERE);
    mapped.kind = value.kind;
    descend(tracer, NOWHERE);
    for (size_t i = 0; i < value.array->count; i++)
        mapped.array->items[i] = map_numbers(tracer, value.array->items[i], map);
    tracer->depth--;
    return mapped;
}

// Whether it has more than a small array's numbers, in rows as long as the first.
static bool is_large(Value value) {
    double count = 1;
    for (; value.kind == VALUE_ARRAY && value.array->count; value = value.array->items[0])
        count *= (double)value.array->count;
    return value.kind == VALUE_NUMBER && count > SMALL_ARRAY;
}

static Value in_best_form(Tracer *tracer, const Carried *variable, Value value) {
    const Value open = variable->whole ? unpack(tracer, value) : value;
    if (has_rows(open) && innermost(open).kind == VALUE_NUMBER)
        return pack(tracer, value, variable->name->place);
    if (variable->whole)
        return open;
    return is_large(value) ? pack(tracer, value, variable->name->place) : value;
}

Carries *carries_open(Tracer *tracer, const Statement *loop, Term entry, Turns turns) {
    Frame *frame = tracer->frame;
    Carries *carries = NEW(tracer->arena, Carries, 1);
    find_targets(tracer, carries, loop);
    graph_open_loop(tracer->graph, entry, turns);
    for (size_t i = 0; i < carries->variables.count; i++) {
        Carried *variable = &carries->variables.items[i];
        const Value before = variable_value(frame, variable->name);
        variable->current =
            map_numbers(tracer, in_best_form(tracer, variable, before), start_carry);
        set_variable(tracer, variable->name->variable,
                     before.kind == VALUE_UNSET ? before : variable->current);
    }
    set_value(tracer, &frame->result, frame->born, (Value){0});
    carries->tallies = NEW(tracer->arena, Term, tracer->tallies.count);
    for (size_t k = 0; k < tracer->tallies.count; k++)
        carries->tallies[k] = tracer->tallies.items[k] =
            start_carry(tracer, tracer->tallies.items[k]);
    return carries;
}

static bool set_next(Tracer *tracer, Value current, Value next, Place place) {
    if (current.kind == VALUE_UNUSABLE)
        return true;
    if (current.kind == VALUE_STORED && is_array(next)) {
        const Stored *stored = pack(tracer, next, place).stored;
        carry_of(tracer, current.stored->node)->next = stored->node;
        return memcmp(&stored->shape, &current.stored->shape, sizeof(Shape)) == 0;
    }
    next = written_out(tracer, next);
    if (next.kind == VALUE_UNUSABLE) // the counter of an inner loop
        next = constant_value(NAN);
    if (next.kind != current.kind)
        return false;
    if (current.kind == VALUE_NUMBER) {
        carry_of(tracer, current.number)->next = next.number;
        return true;
    }
    bool fits = current.array->count == next.array->count;
    for (size_t i = 0; fits && i < current.array->count; i++)
        fits = set_next(tracer, current.array->items[i], next.array->items[i], place);
    return fits;
}

static void end_turn(Tracer *tracer, Carried *variable, Value next) {
    if (!set_next(tracer, variable->current, next, variable->name->place))
        trace_refuse(tracer, variable->name->place,
                     "'%s' changes its size from turn to turn, which only a short loop of known "
                     "length allows",
                     variable->name->name);
    if (next.kind == VALUE_UNUSABLE && variable->current.kind != VALUE_UNUSABLE)
        variable->current = next;
}

void carries_close(Tracer *tracer, Carries *carries, Term again) {
    Frame *frame = tracer->frame;
    Carried *variables = carries->variables.items;
    for (size_t i = 0; i < carries->variables.count; i++)
        end_turn(tracer, &variables[i], frame->variables[variables[i].name->variable]);
    const bool returns = frame->result.kind != VALUE_UNSET;
    const Value result = map_numbers(tracer, frame->result, carry_out);
    const Term returned = carry_out(tracer, frame->returned.number);
    for (size_t k = 0; k < tracer->tallies.count; k++)
        carry_of(tracer, carries->tallies[k])->next = tracer->tallies.items[k];

    graph_close_loop(tracer->graph, again);

    for (size_t k = 0; k < tracer->tallies.count; k++)
        tracer->tallies.items[k] = finish_carry(tracer, carries->tallies[k]);
    for (size_t i = 0; i < carries->variables.count; i++)
        set_variable(tracer, variables[i].name->variable,
                     map_numbers(tracer, variables[i].current, finish_carry));
    if (returns) {
        set_value(tracer, &frame->result, frame->born, map_numbers(tracer, result, finish_carry));
        set_value(tracer, &frame->returned, frame->born,
                  number_value(finish_carry(tracer, returned)));
    }
}
