#include "engine/trace/draw.h"
#include "engine/trace/follower.h"
#include "engine/trace/long.h"

void assign_results(Tracer *tracer, const Statement *statement, const Subscripts *first,
                    Value value) {
    const bool several = value.kind == VALUE_RESULTS;
    const size_t count = several ? value.array->count : 1;
    if (statement->targets.count > count)
        trace_refuse(tracer, statement->targets.items[count]->place,
                     "there are %zu names on the left, but the right side gives %zu result%s",
                     statement->targets.count, count, count == 1 ? "" : "s");
    for (size_t i = 0; i < statement->targets.count; i++) {
        const Subscripts target =
            i ? evaluate_subscripts(tracer, statement->targets.items[i]) : *first;
        assign(tracer, &target, several ? value.array->items[i] : value);
        record_target(tracer, statement->kind == STATEMENT_DRAW ? RECORD_DRAW : RECORD_ASSIGNMENT,
                      &target);
    }
}

static Value evaluate_update(Tracer *tracer, const Statement *statement) {
    const Expression *target = statement->targets.items[0];
    Value operands[2];
    operands[0] = evaluate(tracer, target);
    if (operands[0].kind == VALUE_FUNCTION)
        refuse_unset(tracer, tracer->frame, target_name(target)->name, target->place);
    operands[1] = evaluate(tracer, statement->value);
    return apply_operation(tracer, statement->operation, operands, statement->value->place);
}

static void run_assignment(Tracer *tracer, const Statement *statement) {
    const Value value = statement->kind == STATEMENT_UPDATE
                            ? evaluate_update(tracer, statement)
                            : evaluate_lazily(tracer, statement->value);
    const Subscripts target = evaluate_subscripts(tracer, statement->targets.items[0]);
    assign_results(tracer, statement, &target, value);
}

static void run_arm(Tracer *tracer, const void *block) {
    run_block(tracer, block);
}

static void run_if(Tracer *tracer, const Statement *statement) {
    branch(tracer, evaluate_condition(tracer, statement->value), (Arm){run_arm, &statement->body},
           (Arm){run_arm, &statement->otherwise});
}

static Value deep_copy(Tracer *tracer, Value value) {
    if (value.kind != VALUE_ARRAY)
        return value;
    const Value copy = new_array(tracer, value.array->count, NOWHERE);
    descend(tracer, NOWHERE);
    for (size_t i = 0; i < value.array->count; i++)
        copy.array->items[i] = deep_copy(tracer, value.array->items[i]);
    tracer->depth--;
    return copy;
}

static void run_return(Tracer *tracer, const Statement *statement) {
    Frame *frame = tracer->frame;
    Value results = new_array(tracer, statement->targets.count, statement->place);
    results.kind = VALUE_RESULTS;
    for (size_t i = 0; i < statement->targets.count; i++) {
        const Value value = evaluate_lazily(tracer, statement->targets.items[i]);
        // Leaving a branch undoes its writes, which the result must keep.
        results.array->items[i] =
            share(tracer->branch == frame->born ? value : deep_copy(tracer, value));
    }
    set_value(tracer, &frame->result, frame->born,
              results.array->count == 1 ? results.array->items[0] : results);
    set_value(tracer, &frame->returned, frame->born, constant_value(1));
}

// The first variable in a comparison, as it was written; `a > b` is kept as `b < a`.
static const Expression *subject_of(const Tracer *tracer, const Expression *condition) {
    if (condition->kind == EXPRESSION_NAME)
        return variable_value(tracer->frame, condition).kind == VALUE_NUMBER ? condition : NULL;
    const Expression *first = NULL;
    for (size_t i = 0; condition->kind == EXPRESSION_OPERATION && i < condition->parts.count; i++) {
        const Expression *subject = subject_of(tracer, condition->parts.items[i]);
        if (subject && (!first || subject->place.offset < first->place.offset))
            first = subject;
    }
    return first;
}

typedef struct {
    Check check;
    Term shown;
} Requirement;

static Value require_one(Tracer *tracer, const Value *condition, Place place, const void *context) {
    const Requirement *requirement = context;
    demand(tracer, number_of(tracer, *condition, place), requirement->check, requirement->shown);
    return *condition;
}

static void run_require(Tracer *tracer, const Statement *statement) {
    const Value conditions = evaluate(tracer, statement->value);
    const Expression *subject = subject_of(tracer, statement->value);
    const bool shown =
        subject && (!tracer->frame->library || strstr(statement->text, subject->name));
    const Requirement requirement = {
        {statement->place, statement->text, .shown = shown ? subject->name : NULL},
        shown ? variable_value(tracer->frame, subject).number : constant(0)};
    broadcast(tracer, &(Broadcast){require_one, &requirement, NULL, 1, statement->value->place},
              &conditions);
}

static void weigh(Tracer *tracer, Value logs, const Statement *statement) {
    if (tracer->follower) {
        tracer->follower->weigh(tracer, statement, logs);
        return;
    }
    add_to_tally(tracer, TALLY_OF_FACTORS, rows_reduce(tracer, OP_ADD, logs, statement->place));
    tracer->weighs = true;
}

static bool may_hold_mass(Value laws) {
    if (laws.kind == VALUE_ROWS)
        return may_hold_mass(laws.rows->element);
    for (size_t i = 0; laws.kind == VALUE_ARRAY && i < laws.array->count; i++)
        if (may_hold_mass(laws.array->items[i]))
            return true;
    return laws.kind == VALUE_LAW && member_find(laws.law->definition, "_log_observed");
}

static Value observe_one(Tracer *tracer, const Value *values, Place place, const void *member) {
    return call_on_law(tracer, tracer->informs ? "_scoring_logpdf" : member,
                       (Value[]){values[0], values[1]}, 2, place);
}

static void run_observe(Tracer *tracer, const Statement *statement) {
    Value arguments[2];
    tracer->graph->rough = tracer->rough;
    arguments[0] = evaluate(tracer, statement->value);
    arguments[1] = evaluate(tracer, statement->targets.items[0]);
    if (!is_laws(arguments[0]))
        trace_refuse(tracer, statement->value->place, "observe needs a law, but this is %s",
                     describe(tracer, arguments[0]));
    tracer->observes = true;
    if (tracer->rules && tracer->rules->observe)
        tracer->rules->observe(tracer, arguments[0], statement->value->place);
    const Place place = statement->value->place;
    weigh(tracer,
          may_hold_mass(arguments[0])
              ? broadcast(tracer, &(Broadcast){observe_one, "_log_observed", NULL, 2, place},
                          arguments)
              : observe_one(tracer, arguments, place, "logpdf"),
          statement);
    tracer->graph->rough = false;
}

static void run_statement(Tracer *tracer, const Statement *statement) {
    switch (statement->kind) {
    case STATEMENT_ASSIGN:
    case STATEMENT_UPDATE: run_assignment(tracer, statement); break;
    case STATEMENT_DRAW: run_draw_statement(tracer, statement); break;
    case STATEMENT_IF: run_if(tracer, statement); break;
    case STATEMENT_FOR:
    case STATEMENT_WHILE: run_loop_statement(tracer, statement); break;
    case STATEMENT_RETURN: run_return(tracer, statement); break;
    case STATEMENT_REQUIRE: run_require(tracer, statement); break;
    case STATEMENT_WARN:
        if (!tracer->tracking && !tracer->aside)
            names_add(tracer->arena, &tracer->warnings, statement->text);
        break;
    case STATEMENT_OBSERVE: run_observe(tracer, statement); break;
    case STATEMENT_FACTOR: weigh(tracer, evaluate(tracer, statement->value), statement); break;
    }
}

void run_block(Tracer *tracer, const Block *block) {
    for (size_t i = 0; i < block->count; i++) {
        const Statement *statement = block->items[i];
        descend(tracer, statement->place);
        const bool may_have_returned = term_value(tracer->frame->returned.number) != 0;
        const Block rest = {.items = block->items + i, .count = block->count - i};
        if (may_have_returned)
            unless_returned(tracer, (Arm){run_arm, &rest});
        else if (tracer->follower && !tracer->frame->library)
            tracer->follower->run(tracer, statement, run_statement);
        else
            run_statement(tracer, statement);
        tracer->depth--;
        if (may_have_returned)
            return;
    }
}
