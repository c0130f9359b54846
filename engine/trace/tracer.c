// Frames, limits, and errors that point at the user's text.
#include "engine/base/nearest.h"
#include "engine/graph/tabulate.h"
#include "engine/language/advice.h"
#include "engine/trace/long.h"

#include <stdio.h>

enum { MAX_DEPTH = 3000, MAX_MEGABYTES = 500 };

Tracer *tracer_create(Graph *graph, const Model *model, uint64_t max_turns) {
    Tracer *tracer = NEW(graph->arena, Tracer, 1);
    *tracer = (Tracer){.arena = graph->arena,
                       .graph = graph,
                       .model = model,
                       .mask = constant(1),
                       .most_written = SHORT_DATA,
                       .max_turns = max_turns};
    for (size_t k = 0; k < FIXED_TALLIES; k++)
        PUSH(tracer->arena, tracer->tallies, constant(0));
    return tracer;
}

Frame *frame_create(Tracer *tracer, const Definition *definition, Frame *parent, Place call) {
    Frame *frame = NEW(tracer->arena, Frame, 1);
    *frame = (Frame){.definition = definition,
                     .variables = NEW(tracer->arena, Value, definition->variables.list.count),
                     .parent = parent,
                     .caller = tracer->frame,
                     .call = call,
                     .library = definition->place.source && definition->place.source->library,
                     .born = tracer->branch,
                     .mask = tracer->mask,
                     .loop = tracer->graph->current,
                     .returned = constant_value(0)};
    return frame;
}

Frame *frame_of_names(Tracer *tracer, const Names *names, Frame *parent) {
    Definition *definition = NEW(tracer->arena, Definition, 1);
    definition->variables = *names;
    return frame_create(tracer, definition, parent, NOWHERE);
}

Value frame_find(const Frame *frame, const char *name) {
    for (; frame; frame = frame->parent) {
        const size_t variable = names_find(&frame->definition->variables, name);
        if (variable != NOT_FOUND && frame->variables[variable].kind != VALUE_UNSET)
            return frame->variables[variable];
    }
    return (Value){0};
}

Value trace_expression(Tracer *tracer, const Definition *expression, Frame *parent) {
    Frame *frame = tracer->frame = frame_create(tracer, expression, parent, NOWHERE);
    const Value value = evaluate(tracer, returned_expression(expression));
    tracer->frame = frame->caller;
    return value;
}

// The library's frame that the user called, or NULL while the user's own text runs.
static const Frame *library_entry(const Tracer *tracer) {
    const Frame *entry = NULL;
    for (const Frame *frame = tracer->frame; frame && frame->library; frame = frame->caller)
        entry = frame;
    return entry;
}

Place user_place(const Tracer *tracer, Place place) {
    const Frame *entry = library_entry(tracer);
    return entry ? entry->call : place;
}

// What the user called: a member, and the default way of drawing, go by the name of their law.
static const char *name_of_entry(const Frame *entry) {
    const Frame *named = entry;
    if (entry->parent && entry->parent->definition->kind == DEFINITION_LAW)
        named = entry->parent;
    else if (strcmp(entry->definition->name, "sample") == 0 && entry->variables->kind == VALUE_LAW)
        named = entry->variables->law;
    return named->definition->name + (named->definition->name[0] == '_');
}

static Check blame(Tracer *tracer, Check check) {
    const Frame *entry = library_entry(tracer);
    if (entry) {
        check.message = arena_format(tracer->arena, "%s: %s", name_of_entry(entry), check.message);
        check.place = entry->call;
    }
    if (tracer->aside)
        check.message = arena_format(tracer->arena, "%s, %s", tracer->aside, check.message);
    return check;
}

void trace_refuse(Tracer *tracer, Place place, const char *format, ...) {
    char cause[ERROR_MESSAGE_SIZE / 2];
    va_list list;
    va_start(list, format);
    (void)vsnprintf(cause, sizeof cause, format, list);
    va_end(list);
    const Check blamed = blame(tracer, (Check){.place = place, .message = cause});
    refuse(tracer->arena, blamed.place, "%s", blamed.message);
}

static void offer_variables(Nearest *nearest, const Frame *frame) {
    for (; frame; frame = frame->parent)
        for (size_t i = 0; i < frame->definition->variables.list.count; i++)
            if (frame->variables[i].kind != VALUE_UNSET)
                nearest_offer(nearest, frame->definition->variables.list.items[i]);
}

void refuse_unset(Tracer *tracer, const Frame *frame, const char *name, Place place) {
    Nearest nearest = {.wanted = name};
    offer_variables(&nearest, frame);
    offer_variables(&nearest, tracer->hints);
    for (const Frame *caller = frame->caller; caller; caller = caller->caller)
        if (frame_find(caller, name).kind != VALUE_UNSET)
            trace_refuse(tracer, place, "'%s' is not set here: a def sees only its arguments",
                         name);
    trace_refuse(tracer, place, "'%s' is not set%s%s", name, advice_on_name(name),
                 nearest_hint(tracer->arena, &nearest));
}

// A bad argument of a law is a fault of the job even where the draw is seldom reached.
static bool is_sure_to_run(const Tracer *tracer) {
    const Frame *entry = library_entry(tracer);
    if (entry && same_term(entry->mask, tracer->mask) && entry->loop == tracer->graph->current)
        return true;
    const Loop *loop = tracer->graph->current;
    while (loop->kind == LOOP_PATTERN)
        loop = loop->parent;
    return term_value(tracer->mask) == 1 && !loop->parent;
}

static void find_breach(void *row, size_t first, const double *conditions, size_t count) {
    for (size_t i = 0; i < count && !*(size_t *)row; i++)
        if (!(fabs(conditions[i]) > 0))
            *(size_t *)row = first + i + 1;
}

// A condition on data alone is settled before the run. True if it holds in every row.
static bool holds_in_all_rows(Tracer *tracer, Term condition, Check check, Term shown) {
    const Loop *pattern = tracer->graph->current;
    size_t row = 0;
    if (pattern->kind != LOOP_PATTERN || is_constant(condition) ||
        !graph_tabulate(tracer->graph, pattern, condition, find_breach, &row))
        return false;
    if (!row || !is_sure_to_run(tracer))
        return !row;
    const double *values = check.shown ? graph_turn_values(tracer->graph, pattern, shown) : NULL;
    if (values)
        trace_refuse(tracer, check.place, "%s (%s is %.15g in row %zu)", check.message, check.shown,
                     values[row - 1], row);
    trace_refuse(tracer, check.place, "%s (in row %zu)", check.message, row);
}

static void check_at_run_time(Tracer *tracer, Check check, Term condition, Term shown) {
    Graph *graph = tracer->graph;
    if (!tracer->lenient) {
        graph_check(graph, blame(tracer, check), tracer->mask, condition, shown);
        return;
    }
    // NaN for a NaN, so the tally is 0 just where no check has failed.
    const Term breach = check.only_nan ? APPLY(graph, OP_NOT_EQUAL, condition, condition)
                                       : term_not(graph, condition);
    add_to_tally(tracer, TALLY_OF_FAULTS, breach);
}

void demand(Tracer *tracer, Term condition, Check check, Term shown) {
    if (fabs(term_value(condition)) > 0 || term_truth(tracer->graph, tracer->mask) == TRUTH_NEVER)
        return;
    if (tracer->tracking && tracer->tracking->asking) {
        if (is_constant(condition))
            tracer->tracking->unfit = blame(tracer, check).message;
        return;
    }
    if (is_constant(condition) && is_sure_to_run(tracer)) {
        if (check.shown && is_constant(shown))
            trace_refuse(tracer, check.place, "%s (%s is %.15g)", check.message, check.shown,
                         term_value(shown));
        trace_refuse(tracer, check.place, "%s", check.message);
    }
    if (!holds_in_all_rows(tracer, condition, check, shown))
        check_at_run_time(tracer, check, condition, shown);
}

void demand_not_nan(Tracer *tracer, Term condition, Place place) {
    const Check check = {.place = place, .message = "the condition is NaN", .only_nan = true};
    if (isnan(term_value(condition)))
        check_at_run_time(tracer, check, condition, constant(0));
}

void add_to_tally(Tracer *tracer, size_t tally, Term term) {
    Term *sum = &tracer->tallies.items[tally];
    if (tracer->tracking && tally >= FIXED_TALLIES) // a proposal's weight is never differentiated
        term = graph_hold(tracer->graph, term, constant(0));
    *sum =
        term_add(tracer->graph, *sum, term_where(tracer->graph, tracer->mask, term, constant(0)));
}

void spend(Tracer *tracer, size_t steps, Place place) {
    tracer->steps += steps;
    if (place.source && !place.source->library)
        tracer->graph->place = place;
    if (tracer->steps > MAX_STEPS || tracer->arena->size >> 20U > MAX_MEGABYTES)
        refuse(
            tracer->arena, tracer->graph->place,
            "the model is too large: writing out its arrays, loops and calls passes the limit of "
            "20,000,000 steps or %d MiB",
            MAX_MEGABYTES);
}

void descend(Tracer *tracer, Place place) {
    spend(tracer, 1, place);
    if (++tracer->depth > MAX_DEPTH)
        trace_refuse(tracer, place.source ? place : tracer->graph->place,
                     "calls or arrays nest beyond the limit of %d levels; a def may call itself "
                     "only as often "
                     "as is known before the run",
                     MAX_DEPTH);
}
