// Unrolls a loop while its condition is known and its cost modest; the remaining turns become a
// loop of the graph. Either way each turn draws the same numbers.
#include "engine/trace/long.h"

// What one loop may spend on being unrolled: operations in the graph, and steps of the tracer.
enum { FOR_WORK = 300000, FOR_STEPS = 8000000, WHILE_WORK = 10000, WHILE_STEPS = 1000000 };

typedef struct {
    const Statement *statement;
    Term counter, last; // of a `for`
    Turns turns;
    uint64_t address;
    size_t work, steps, rows_read, draws; // when it began
    uint64_t sizes[2];                    // what the last two turns added to the tracer's
} Looping;

static bool is_counted(const Looping *loop) {
    return loop->statement->kind == STATEMENT_FOR;
}

static Term condition_of(Tracer *tracer, const Looping *loop, Term counter) {
    return is_counted(loop) ? APPLY(tracer->graph, OP_LESS_EQUAL, counter, loop->last)
                            : evaluate_condition(tracer, loop->statement->value);
}

static void run_body(Tracer *tracer, const Looping *loop, Term counter) {
    if (is_counted(loop)) {
        const Subscripts name = {.name = loop->statement->targets.items[0]};
        assign(tracer, &name, number_value(counter));
        record_target(tracer, RECORD_ASSIGNMENT, &name);
    }
    run_block(tracer, &loop->statement->body);
}

// No loop takes more than half of what the model has left, so many long loops fit as well as one.
static double allowance(double most, double limit, size_t spent) {
    return fmax(most / 100, fmin(most, (limit - (double)spent) / 2));
}

// Such a loop is better kept: its sums can then be shared out, and its derivatives stay small.
static bool goes_through_rows(const Tracer *tracer, const Looping *loop, double turns) {
    return tracer->rows_read > loop->rows_read && tracer->draws == loop->draws &&
           tracer->graph->work > loop->work &&
           (turns > SHORT_DATA || is_long(tracer, (size_t)fmax(turns, 0)));
}

// Known elements are worth keeping known for much longer.
static void foresee_growth(Tracer *tracer, const Looping *loop) {
    const double left = floor(term_value(loop->last) - term_value(loop->counter));
    const double most = tracer->graph->work > loop->work ? SHORT_RULED_DRAWS : 5 * SHORT_ARRAY;
    if (!tracer->unrolls && tracer->rows_read > loop->rows_read && left > 0 && left < MAX_CELLS &&
        term_value(tracer->frame->returned.number) == 0 &&
        (left > most || goes_through_rows(tracer, loop, left + 1)))
        finish_growing(tracer, loop->statement, (size_t)left);
}

static bool within_budget(const Tracer *tracer, const Looping *loop) {
    const double done = (double)loop->turns.first_turn;
    // Sizes that change from turn to turn, as in a[1:i] or a growing array, need a known counter.
    if (done == 0 || loop->sizes[0] != loop->sizes[1] || tracer->unrolls)
        return true;
    const bool counted = is_counted(loop);
    if (counted && tracer->unrolls_all)
        return true;
    const double left = counted ? term_value(loop->last) - term_value(loop->counter) + 1 : 0;
    if (counted && goes_through_rows(tracer, loop, done + left))
        return false;
    const double whole = (done + left) / done;
    return (double)(tracer->graph->work - loop->work) * whole <=
               allowance(counted ? FOR_WORK : WHILE_WORK, MAX_NODES, loop->work) &&
           (double)(tracer->steps - loop->steps) * whole <=
               allowance(counted ? FOR_STEPS : WHILE_STEPS, MAX_STEPS, loop->steps);
}

static bool can_unroll(Tracer *tracer, const Looping *loop) {
    const double returned = term_value(tracer->frame->returned.number);
    if (returned == 1 || (!is_counted(loop) && returned != 0))
        return false;
    return loop->turns.first_turn < loop->turns.max_turns && within_budget(tracer, loop) &&
           term_truth(tracer->graph, condition_of(tracer, loop, loop->counter)) == TRUTH_ALWAYS;
}

static void run_one_turn(Tracer *tracer, const void *context) {
    const Looping *loop = context;
    tracer->address = loop->address + turn_address(loop->turns.nesting, loop->turns.first_turn);
    tracer->rank += loop->turns.first_turn;
    run_body(tracer, loop, loop->counter);
    tracer->rank -= loop->turns.first_turn;
    tracer->address = loop->address;
}

static void note_bounds(const Looping *loop, Carry *counter) {
    const double first = term_value(loop->counter);
    const double count = floor(term_value(loop->last)) - first + 1;
    if (!is_counted(loop) || first != floor(first) || !(fabs(first) + count < 0x1p50))
        return;
    counter->loop->counter = counter;
    counter->loop->first = first;
    counter->loop->count = (size_t)count;
}

static void run_remaining_turns(Tracer *tracer, const void *context) {
    const Looping *loop = context;
    Graph *graph = tracer->graph;
    const Term first = condition_of(tracer, loop, loop->counter);
    if (term_truth(graph, first) == TRUTH_NEVER)
        return;
    const Term mask = tracer->mask;
    Carries *carries =
        carries_open(tracer, loop->statement, APPLY(graph, OP_AND, mask, first), loop->turns);
    tracer->mask = constant(1);
    Carry *counter = graph_carry(graph, loop->counter);
    note_bounds(loop, counter);
    run_body(tracer, loop, counter->current);
    counter->next = term_add(graph, counter->current, constant(1));

    Frame *frame = tracer->frame;
    const Term staying = tracer->mask = term_not(graph, frame->returned.number);
    if (term_value(staying) != 1) // some lanes leave early
        counter->loop->counter = NULL;
    const Term next = condition_of(tracer, loop, counter->next);
    carries_close(tracer, carries, APPLY(graph, OP_AND, staying, next));
    tracer->mask = mask;
    if (term_value(first) == 1 && term_value(next) == 1 && frame->result.kind != VALUE_UNSET)
        set_value(tracer, &frame->returned, frame->born, constant_value(1)); // the only way out
}

static bool is_tracked_count(const Graph *graph, Term bound) {
    double value = 0;
    return graph_tracks(graph, bound) && graph_known(graph, bound, &value) && value == floor(value);
}

static void read_bounds(Tracer *tracer, Looping *loop) {
    const Expression *range = loop->statement->value;
    loop->counter = evaluate_number(tracer, range->parts.items[0]);
    loop->last = evaluate_number(tracer, range->parts.items[1]);
    if (is_tracked_count(tracer->graph, loop->counter) ||
        is_tracked_count(tracer->graph, loop->last))
        trace_refuse(tracer, range->place,
                     "the number of this loop's turns moves with a parameter");
    demand_not_nan(tracer, condition_of(tracer, loop, loop->counter), range->place);
    if (fabs(term_value(loop->last)) < 0x1p53 && fabs(term_value(loop->counter)) < 0x1p53)
        loop->turns.max_turns = UINT64_MAX;
}

void run_loop_statement(Tracer *tracer, const Statement *statement) {
    Looping loop = {
        .statement = statement,
        .turns = {user_place(tracer, statement->place), ++tracer->nesting, 0, tracer->max_turns},
        .address = tracer->address,
        .work = tracer->graph->work,
        .steps = tracer->steps,
        .rows_read = tracer->rows_read,
        .draws = tracer->draws};
    if (is_counted(&loop))
        read_bounds(tracer, &loop);
    for (; can_unroll(tracer, &loop); loop.turns.first_turn++) {
        spend(tracer, 1, statement->place);
        const uint64_t sizes = tracer->sizes;
        unless_returned(tracer, (Arm){run_one_turn, &loop});
        loop.sizes[loop.turns.first_turn % 2] = tracer->sizes - sizes;
        if (is_counted(&loop) && loop.turns.first_turn == 0)
            foresee_growth(tracer, &loop);
        loop.counter = term_add(tracer->graph, loop.counter, constant(1));
    }
    unless_returned(tracer, (Arm){run_remaining_turns, &loop});
    if (is_counted(&loop))
        set_variable(tracer, statement->targets.items[0]->variable,
                     unusable("is the counter of a loop that has ended"));
    tracer->nesting--;
}
