#include "engine/filter/timing.h"

#include "engine/methods/scenario.h"
#include "engine/trace/follower.h"
#include "engine/trace/steps.h"

// What has happened within a statement that is running.
typedef struct {
    bool in_loop, observed, drew, counted_time;
} Course;

typedef struct {
    Follower follower;
    Arena *arena; // of the timing
    Arena scratch;
    const Job *job;
    const Model *model;
    Timing timing;
    Course course;
} Survey;

static Observing *find_observing(const Timing *timing, const Statement *statement) {
    for (size_t i = 0; i < timing->statements.count; i++)
        if (timing->statements.items[i].statement == statement)
            return &timing->statements.items[i];
    return NULL;
}

static void note_observing(Survey *survey, const Statement *statement, bool counts_time) {
    Timing *timing = &survey->timing;
    if (!find_observing(timing, statement))
        PUSH(survey->arena, timing->statements, (Observing){statement, false});
    find_observing(timing, statement)->counts_time |= counts_time;
    timing->has_time_loop |= counts_time;
}

static void survey_statement(Tracer *tracer, const Statement *statement, StatementRunner *plainly) {
    Survey *survey = (Survey *)tracer->follower;
    const Course outer = survey->course;
    const bool loops = is_loop_statement(statement);
    survey->course =
        (Course){.in_loop = outer.in_loop || loops, .drew = statement->kind == STATEMENT_DRAW};
    plainly(tracer, statement);
    const Course inner = survey->course;
    const bool counts_time =
        loops && inner.observed && !inner.counted_time && (inner.drew || !outer.in_loop);
    if (inner.observed)
        note_observing(survey, statement, counts_time);
    survey->course =
        (Course){outer.in_loop, outer.observed || inner.observed, outer.drew || inner.drew,
                 outer.counted_time || inner.counted_time || counts_time};
}

static void survey_weights(Tracer *tracer, const Statement *statement, Value logs) {
    (void)statement;
    (void)logs;
    ((Survey *)tracer->follower)->course.observed = true;
}

Frame *trace_whole_model(Tracer *tracer, const Job *job) {
    tracer->most_written = SIZE_MAX; // a loop over rows could not be cut at the observations
    Frame *params = scenario_params(tracer, job, UNSWEPT);
    Frame *frame = tracer->frame = frame_create(tracer, tracer->model->main, params, NOWHERE);
    run_block(tracer, &frame->definition->body);
    tracer->frame = NULL;
    return frame;
}

static void run_survey(void *context) {
    Survey *survey = context;
    Tracer *tracer = job_tracer(&survey->scratch, survey->job, survey->model);
    tracer->follower = &survey->follower;
    trace_whole_model(tracer, survey->job);
}

Timing timing_survey(Arena *arena, const Job *job, const Model *model) {
    Survey survey = {{survey_statement, survey_weights}, arena, .job = job, .model = model};
    const bool ok = arena_guard(&survey.scratch, arena->error, run_survey, &survey);
    arena_free(&survey.scratch);
    if (!ok)
        arena_escape(arena);
    return survey.timing;
}

size_t last_observing(const Timing *timing, const Statement *loop) {
    const Observing *observing = find_observing(timing, loop);
    for (size_t i = loop->body.count; observing && observing->counts_time && i-- > 0;)
        if (find_observing(timing, loop->body.items[i]))
            return i;
    return NOT_FOUND;
}

// Looks for `name`: anywhere if there is no counter, and else indexed by the counter, or by
// anything if that is empty.
typedef struct {
    const char *name, *counter;
} Sought;

static const Expression *find_in_expression(const Expression *expression, Sought sought);

static bool is_sought(const Expression *expression, Sought sought) {
    if (!sought.counter)
        return expression->kind == EXPRESSION_NAME && strcmp(expression->name, sought.name) == 0;
    const Expression *const *parts = expression->parts.items;
    return expression->kind == EXPRESSION_INDEX &&
           is_sought(parts[0], (Sought){sought.name, NULL}) && parts[1]->kind != EXPRESSION_RANGE &&
           (!*sought.counter || find_in_expression(parts[1], (Sought){sought.counter, NULL}));
}

static const Expression *find_in_expression(const Expression *expression, Sought sought) {
    if (is_sought(expression, sought))
        return expression;
    const Expression *found = NULL;
    for (size_t i = 0; !found && i < expression->parts.count; i++)
        found = find_in_expression(expression->parts.items[i], sought);
    return found;
}

// Goes backwards, through the statements from `first` up to `end`.
static const Expression *find_in_block(const Block *block, size_t first, size_t end,
                                       Sought sought) {
    const Expression *found = NULL;
    for (size_t at = end; !found && at-- > first;) {
        const Statement *statement = block->items[at];
        found = find_in_block(&statement->body, 0, statement->body.count, sought);
        if (!found)
            found = find_in_block(&statement->otherwise, 0, statement->otherwise.count, sought);
        for (size_t i = 0; !found && i < statement->targets.count; i++)
            found = find_in_expression(statement->targets.items[i], sought);
        if (!found && statement->value)
            found = find_in_expression(statement->value, sought);
    }
    return found;
}

Moment moment_of(const Definition *expression, const Statement *loop, size_t last_observing) {
    const Block *body = &loop->body;
    const size_t after = last_observing + 1;
    Moment moment = {0};
    for (size_t i = 0; i < expression->variables.list.count; i++) {
        const Sought sought = {expression->variables.list.items[i], NULL};
        moment.late |= !find_in_block(body, 0, after, sought) &&
                       find_in_block(body, after, body->count, sought);
    }
    const Expression *whole = returned_expression(expression);
    if (whole->kind == EXPRESSION_NAME && loop->kind == STATEMENT_FOR) {
        const Sought sought = {whole->name, loop->targets.items[0]->name};
        const Expression *element =
            find_in_block(body, 0, moment.late ? body->count : after, sought);
        moment.index = element ? element->parts.items[1] : NULL;
    }
    return moment;
}

const Expression *index_beside_loops(const Timing *timing, const Definition *expression,
                                     const Statement *statement) {
    bool is_path = false;
    for (size_t i = 0; i < timing->statements.count; i++) {
        const Statement *loop = timing->statements.items[i].statement;
        const size_t last = last_observing(timing, loop);
        is_path |= last != NOT_FOUND && moment_of(expression, loop, last).index;
    }
    if (!is_path || !statement->value)
        return NULL;
    const Sought sought = {returned_expression(expression)->name, ""};
    const Expression *element = find_in_expression(statement->value, sought);
    return element ? element->parts.items[1] : NULL;
}
