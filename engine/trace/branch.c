// Runs both arms of a random choice. What the first changes is undone for the second, and then
// each place that either changed gets a choice between their values.
#include "engine/trace/steps.h"

typedef struct {
    Value *location;
    unsigned born;
    Value outcomes[2];
} Change;

typedef struct {
    LIST(Write) writes; // the last comes first
    bool returned;
} Outcome;

static Outcome run_arm(Tracer *tracer, Term condition, Arm arm) {
    const Term mask = tracer->mask;
    const unsigned outer = tracer->branch;
    const size_t start = tracer->trail.count;
    tracer->mask = APPLY(tracer->graph, OP_AND, mask, condition);
    tracer->branch = ++tracer->branch_count;
    arm.run(tracer, arm.context);
    Outcome outcome = {.returned = term_value(tracer->frame->returned.number) == 1};
    while (tracer->trail.count > start) {
        const Write old = tracer->trail.items[--tracer->trail.count];
        PUSH(tracer->arena, outcome.writes, (Write){old.location, old.born, *old.location});
        *old.location = old.value;
    }
    tracer->revision++;
    tracer->branch = outer;
    tracer->mask = mask;
    return outcome;
}

static Value choose_items(Tracer *tracer, Term condition, Value a, Value b) {
    Value chosen = new_array(tracer, a.array->count, NOWHERE);
    descend(tracer, NOWHERE);
    for (size_t i = 0; i < a.array->count; i++)
        chosen.array->items[i] =
            share(choose_value(tracer, condition, a.array->items[i], b.array->items[i]));
    tracer->depth--;
    chosen.kind = a.kind;
    chosen.array->growing = a.array->growing && b.array->growing;
    return chosen;
}

static Value choose_row(Tracer *tracer, const Value *rows, Place place, const void *condition) {
    (void)place;
    return choose_value(tracer, *(const Term *)condition, rows[0], rows[1]);
}

static Value choose_rows(Tracer *tracer, Term condition, Value a, Value b) {
    const size_t ranks[] = {rank_of(a) - 1, rank_of(b) - 1};
    return broadcast(tracer, &(Broadcast){choose_row, &condition, ranks, 2, tracer->graph->place},
                     (Value[]){a, b});
}

Value choose_value(Tracer *tracer, Term condition, Value a, Value b) {
    if (a.kind == b.kind && same_term(a.number, b.number))
        return a;
    if (a.kind == VALUE_UNUSABLE || b.kind == VALUE_UNUSABLE)
        return a.kind == VALUE_UNUSABLE ? a : b;
    if (a.kind == VALUE_UNSET || b.kind == VALUE_UNSET)
        return unusable("is set on only one branch of an if; set it before the if, or in both");
    a = unpack(tracer, a);
    b = unpack(tracer, b);
    if (a.kind == VALUE_NUMBER && b.kind == VALUE_NUMBER)
        return number_value(term_where(tracer->graph, condition, a.number, b.number));
    if ((a.kind == VALUE_ROWS || b.kind == VALUE_ROWS) && is_array(a) && is_array(b) &&
        length_of(a) == length_of(b))
        return choose_rows(tracer, condition, a, b);
    if (a.kind == b.kind && (a.kind == VALUE_ARRAY || a.kind == VALUE_RESULTS) &&
        a.array->count == b.array->count)
        return choose_items(tracer, condition, a, b);
    return unusable("differs between the branches of a random if in more than its numbers");
}

static Value merge(Tracer *tracer, Term condition, const Change *change,
                   const Outcome outcomes[2]) {
    const Frame *frame = tracer->frame;
    for (size_t arm = 0; arm < 2; arm++) {
        const bool irrelevant =
            change->location == &frame->result
                ? change->outcomes[arm].kind == VALUE_UNSET
                : outcomes[arm].returned && change->location != &frame->returned;
        if (irrelevant)
            return change->outcomes[1 - arm];
    }
    return choose_value(tracer, condition, change->outcomes[0], change->outcomes[1]);
}

typedef LIST(Change) Changes;

static void list_changes(Tracer *tracer, const Outcome *outcome, size_t arm, Changes *changes) {
    for (size_t i = outcome->writes.count; i-- > 0;) {
        Value *location = outcome->writes.items[i].location;
        if (location->mark >= changes->count ||
            changes->items[location->mark].location != location) {
            location->mark = (uint32_t)changes->count;
            PUSH(tracer->arena, *changes,
                 (Change){location, outcome->writes.items[i].born, {*location, *location}});
        }
        changes->items[location->mark].outcomes[arm] = outcome->writes.items[i].value;
    }
}

static size_t depth_of(const Change *change) {
    const size_t a = rank_of(change->outcomes[0]);
    const size_t b = rank_of(change->outcomes[1]);
    return a > b ? a : b;
}

static void merge_changes(Tracer *tracer, Term condition, const Outcome outcomes[2]) {
    Changes changes = {0};
    list_changes(tracer, &outcomes[0], 0, &changes);
    list_changes(tracer, &outcomes[1], 1, &changes);
    // Elements come before the arrays that hold them.
    for (size_t depth = 0, left = changes.count; left; depth++) {
        for (size_t i = 0; i < changes.count; i++) {
            Change *change = &changes.items[i];
            if (!change->location || depth_of(change) > depth)
                continue;
            set_value(tracer, change->location, change->born,
                      merge(tracer, condition, change, outcomes));
            change->location = NULL;
            left--;
        }
    }
    tracer->revision++;
}

void branch(Tracer *tracer, Term condition, Arm then, Arm otherwise) {
    const Truth truth = term_truth(tracer->graph, condition);
    if (truth != TRUTH_VARIES) {
        const Arm taken = truth == TRUTH_ALWAYS ? then : otherwise;
        taken.run(tracer, taken.context);
        return;
    }
    Outcome outcomes[2];
    outcomes[0] = run_arm(tracer, condition, then);
    outcomes[1] = run_arm(tracer, term_not(tracer->graph, condition), otherwise);
    merge_changes(tracer, condition, outcomes);
}

static void stay_returned(Tracer *tracer, const void *context) {
    (void)context;
    set_value(tracer, &tracer->frame->returned, tracer->frame->born, constant_value(1));
}

static void go_on(Tracer *tracer, const void *context) {
    const Arm *arm = context;
    set_value(tracer, &tracer->frame->returned, tracer->frame->born, constant_value(0));
    arm->run(tracer, arm->context);
}

void unless_returned(Tracer *tracer, Arm arm) {
    branch(tracer, tracer->frame->returned.number, (Arm){stay_returned, NULL}, (Arm){go_on, &arm});
}
