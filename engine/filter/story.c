// Traces a model, and notes a pause at each observation and at the end of each step.
#include "engine/filter/story.h"

#include "engine/filter/timing.h"
#include "engine/job/filter.h"
#include "engine/methods/scenario.h"
#include "engine/trace/follower.h"
#include "engine/trace/steps.h"

enum { MAX_FOLLOWED_NUMBERS = 1000, MAX_STEPS_TO_READ = 2000 };

// A subject's numbers at some point of the trace; none if it is not set there.
typedef struct {
    Shape shape;
    Terms terms;
} Sight;

typedef struct Running {
    struct Running *parent;
    const Statement *statement;
    const Frame *frame;
    bool in_loop;
    // Of a time loop:
    size_t last_observing;
    Moment *moments; // by subject; NULL for any other statement
    Sight *sights;
} Running;

typedef struct {
    Follower follower;
    Story *story;
    Timing timing;
    bool each_step;
    Running *running;
    size_t first_row, row_count; // the pauses of the last array that made steps
} Teller;

void story_leave_out(Story *story, size_t subject, const char *reason) {
    story->subjects.items[subject].left_out = reason;
    story->subjects.items[subject].followed = false;
    for (size_t i = 0; i < story->pauses.count; i++)
        if (story->pauses.items[i].ends_step)
            story->pauses.items[i].values[subject].count = 0;
}

typedef struct {
    Tracer *tracer;
    const Subject *subject;
    const Expression *index;
    Frame *variables;
    Sight sight;
} Look;

static void look(void *context) {
    Look *self = context;
    Tracer *tracer = self->tracer;
    const Place place = snippet_place(self->subject->text, 0);
    Value value;
    if (self->index) {
        const Subscript at = {.at = evaluate_number(tracer, self->index), .place = place};
        const char *name = returned_expression(self->subject->expression)->name;
        value =
            read_elements(tracer, usable(tracer, frame_find(self->variables, name), place), &at, 1);
    } else {
        value = trace_expression(tracer, self->subject->expression, self->variables);
    }
    if (value.kind == VALUE_FUNCTION)
        refuse_unset(tracer, self->variables, self->subject->text->text, place);
    self->sight.shape = shape_of(tracer, value, place);
    self->sight.terms = flatten(tracer, value, place);
}

static bool is_unset_name(const Subject *subject, const Frame *frame) {
    const Expression *whole = returned_expression(subject->expression);
    return whole->kind == EXPRESSION_NAME && frame_find(frame, whole->name).kind <= VALUE_UNUSABLE;
}

// A subject that cannot be read yet is no fault. Looking costs the model none of its allowances, so
// the same loops are unrolled as without it.
static Sight glance(Tracer *tracer, size_t number, const Expression *index) {
    Teller *teller = (Teller *)tracer->follower;
    const Subject *subject = &teller->story->subjects.items[number];
    if (!teller->each_step || subject->left_out || is_unset_name(subject, tracer->frame))
        return (Sight){0};
    const Tracer before = *tracer;
    const size_t work = tracer->graph->work;
    Loop *const loop = tracer->graph->current;
    Look attempt = {tracer, subject, index, tracer->frame, {{0}, {0}}};
    Error ignored;
    tracer->follower = NULL;
    if (!arena_guard(tracer->arena, &ignored, look, &attempt))
        attempt.sight = (Sight){0};
    if (tracer->steps - before.steps > MAX_STEPS_TO_READ + 20 * attempt.sight.terms.count ||
        tracer->graph->current != loop)
        story_leave_out(teller->story, number, "it takes too long to work out at every step");
    const Tracer after = *tracer;
    *tracer = before;
    tracer->revision = after.revision;
    tracer->branch_count = after.branch_count;
    tracer->graph->work = work;
    tracer->graph->current = loop;
    return attempt.sight;
}

static Pause *add_pause(Tracer *tracer, Story *story, Place place) {
    PUSH(tracer->arena, story->pauses,
         (Pause){.loop = tracer->graph->current, .place = user_place(tracer, place)});
    return &story->pauses.items[story->pauses.count - 1];
}

static Term as_seen_here(Tracer *tracer, Term term) {
    return graph_import(tracer->graph, term, tracer->graph->current);
}

static bool same_shape(const Shape *a, const Shape *b) {
    return a->rank == b->rank && memcmp(a->sizes, b->sizes, a->rank * sizeof *a->sizes) == 0;
}

// Whether the sight may be reported at this step.
static bool follow(Story *story, size_t number, const Sight *sight) {
    Subject *subject = &story->subjects.items[number];
    if (subject->left_out || !sight->terms.count)
        return false;
    if (subject->followed && !same_shape(&subject->step_shape, &sight->shape))
        story_leave_out(story, number, "its size changes from step to step");
    else if (sight->terms.count > MAX_FOLLOWED_NUMBERS || sight->shape.rank + 2 > MAX_RANK)
        story_leave_out(story, number, "it has more than 1,000 elements or 4 indices");
    else
        subject->followed = true;
    subject->step_shape = sight->shape;
    return subject->followed;
}

static void end_step(Tracer *tracer, Story *story, const Sight *sights, Place place) {
    Pause *pause = story->pauses.count ? &story->pauses.items[story->pauses.count - 1] : NULL;
    if (!pause || pause->loop != tracer->graph->current || pause->ends_step)
        pause = add_pause(tracer, story, place);
    pause->ends_step = true;
    pause->stepped = as_seen_here(tracer, tracer->mask);
    pause->values = NEW(tracer->arena, Terms, story->subjects.count);
    for (size_t k = 0; k < story->subjects.count; k++) {
        if (!follow(story, k, &sights[k]))
            continue;
        for (size_t i = 0; i < sights[k].terms.count; i++) {
            const Term term = as_seen_here(tracer, sights[k].terms.items[i]);
            PUSH(tracer->arena, pause->values[k], term);
        }
    }
}

static void begin_time_loop(Tracer *tracer, const Teller *teller, Running *loop) {
    const Story *story = teller->story;
    loop->last_observing = last_observing(&teller->timing, loop->statement);
    if (loop->last_observing == NOT_FOUND)
        return;
    loop->moments = NEW(tracer->arena, Moment, story->subjects.count + 1);
    loop->sights = NEW(tracer->arena, Sight, story->subjects.count);
    for (size_t k = 0; k < story->subjects.count; k++)
        loop->moments[k] =
            moment_of(story->subjects.items[k].expression, loop->statement, loop->last_observing);
}

static void follow_turn(Tracer *tracer, Story *story, const Running *loop, const Statement *done) {
    const Block *body = &loop->statement->body;
    const bool observed = done == body->items[loop->last_observing];
    const bool ended = done == body->items[body->count - 1];
    for (size_t k = 0; k < story->subjects.count; k++)
        if (loop->moments[k].late ? ended : observed)
            loop->sights[k] = glance(tracer, k, loop->moments[k].index);
    if (ended)
        end_step(tracer, story, loop->sights, loop->statement->place);
}

static void follow_statement(Tracer *tracer, const Statement *statement, StatementRunner *plainly) {
    Teller *teller = (Teller *)tracer->follower;
    Running *parent = teller->running;
    Running running = {parent, statement, tracer->frame,
                       .in_loop = is_loop_statement(statement) || (parent && parent->in_loop)};
    if (is_loop_statement(statement))
        begin_time_loop(tracer, teller, &running);
    teller->running = &running;
    plainly(tracer, statement);
    teller->running = parent;
    if (parent && parent->moments && parent->frame == tracer->frame)
        follow_turn(tracer, teller->story, parent, statement);
}

// The elements whose index along the axis is `at`; all of them if there is no such axis.
static Sight slice(Arena *arena, const Sight *whole, size_t axis, size_t at) {
    if (axis >= whole->shape.rank)
        return *whole;
    Sight part = {0};
    size_t run = 1;
    for (size_t k = 0; k < whole->shape.rank; k++) {
        if (k != axis)
            part.shape.sizes[part.shape.rank++] = whole->shape.sizes[k];
        run *= k > axis ? whole->shape.sizes[k] : 1;
    }
    for (size_t first = at * run; first < whole->terms.count;
         first += run * whole->shape.sizes[axis])
        for (size_t i = 0; i < run; i++)
            PUSH(arena, part.terms, whole->terms.items[first + i]);
    return part;
}

static size_t axis_of_length(const Shape *shape, size_t length) {
    size_t axis = 0;
    while (axis < shape->rank && shape->sizes[axis] != length)
        axis++;
    return axis;
}

static void add_weight(Tracer *tracer, Pause *pause, const Statement *statement,
                       const Terms *logs) {
    Graph *graph = tracer->graph;
    Term sum = constant(0);
    for (size_t i = 0; i < logs->count; i++)
        sum = term_add(graph, sum, logs->items[i]);
    sum = term_where(graph, tracer->mask, sum, constant(0));
    pause->weighs = true;
    pause->log_weight = as_seen_here(tracer, term_add(graph, pause->log_weight, sum));
    if (statement->kind == STATEMENT_OBSERVE)
        pause->observed = as_seen_here(tracer, tracer->mask);
}

// Outside every loop, each row is a step. An array that follows one as long joins its steps.
static void weigh_steps(Tracer *tracer, const Statement *statement, const Sight *logs,
                        size_t rows) {
    Teller *teller = (Teller *)tracer->follower;
    Story *story = teller->story;
    const bool joins = rows > 1 && rows == teller->row_count && is_constant(tracer->mask) &&
                       teller->first_row + rows == story->pauses.count;
    teller->first_row = story->pauses.count - (joins ? rows : 0);
    teller->row_count = is_constant(tracer->mask) ? rows : 0;
    Sight *wholes = NEW(tracer->arena, Sight, story->subjects.count);
    Sight *parts = NEW(tracer->arena, Sight, story->subjects.count);
    for (size_t k = 0; k < story->subjects.count; k++) {
        const Definition *expression = story->subjects.items[k].expression;
        wholes[k] =
            glance(tracer, k,
                   rows > 1 ? NULL : index_beside_loops(&teller->timing, expression, statement));
    }
    for (size_t row = 0; row < rows; row++) {
        const Sight part = slice(tracer->arena, logs, axis_of_length(&logs->shape, rows), row);
        if (!joins)
            add_pause(tracer, story, statement->place);
        add_weight(tracer, &story->pauses.items[teller->first_row + row], statement, &part.terms);
        for (size_t k = 0; !joins && k < story->subjects.count; k++) {
            const size_t axis = rows > 1 ? axis_of_length(&wholes[k].shape, rows) : MAX_RANK;
            parts[k] = slice(tracer->arena, &wholes[k], axis, row);
        }
        if (!joins)
            end_step(tracer, story, parts, statement->place);
    }
}

static size_t longest_axis(const Shape *shape) {
    size_t length = 1;
    for (size_t axis = 0; axis < shape->rank; axis++)
        length = shape->sizes[axis] > length ? shape->sizes[axis] : length;
    return length;
}

// A short array beside a time loop is one observation of several numbers. Others run through time.
static void follow_weights(Tracer *tracer, const Statement *statement, Value value) {
    Teller *teller = (Teller *)tracer->follower;
    const Sight logs = {shape_of(tracer, value, statement->place),
                        flatten(tracer, value, statement->place)};
    const bool timed = teller->timing.has_time_loop;
    const size_t length = longest_axis(&logs.shape);
    const size_t rows = timed && length <= SMALL_ARRAY ? 1 : length;
    if (!teller->running->in_loop &&
        (statement->kind == STATEMENT_OBSERVE || (!timed && is_constant(tracer->mask)))) {
        weigh_steps(tracer, statement, &logs, rows);
        return;
    }
    for (size_t row = 0; row < rows; row++) {
        const Sight part = slice(tracer->arena, &logs, axis_of_length(&logs.shape, rows), row);
        add_weight(tracer, add_pause(tracer, teller->story, statement->place), statement,
                   &part.terms);
    }
}

static void add_subjects(Arena *arena, Story *story, const Snippets *texts, bool for_quantiles) {
    for (size_t i = 0; i < texts->count; i++) {
        const Definition *expression = parse_expression(arena, &texts->items[i]);
        PUSH(arena, story->subjects,
             (Subject){&texts->items[i], expression, .for_quantiles = for_quantiles});
    }
}

static void end_model(Tracer *tracer, Story *story, Frame *variables, Place place) {
    Terms *values = NEW(tracer->arena, Terms, story->subjects.count + 1);
    for (size_t k = 0; k < story->subjects.count; k++) {
        Look last = {
            .tracer = tracer, .subject = &story->subjects.items[k], .variables = variables};
        look(&last);
        story->subjects.items[k].shape = last.sight.shape;
        values[k] = last.sight.terms;
    }
    Pause *pause = add_pause(tracer, story, place);
    pause->ends_model = true;
    pause->values = values;
}

Story *story_trace(Arena *arena, const Job *job, const Model *model, bool written_out) {
    Story *story = NEW(arena, Story, 1);
    add_subjects(arena, story, &job->estimate, false);
    add_subjects(arena, story, &job->quantiles.of, true);
    Teller teller = {{follow_statement, follow_weights},
                     story,
                     timing_survey(arena, job, model),
                     .each_step = ((const FilterRequest *)job->request)->each_step};
    if (!teller.timing.statements.count)
        refuse(arena, job->procedure_place,
               "a filter needs observations, but the model runs no `observe` or `factor`");
    Tracer *tracer = job_tracer(arena, job, model);
    story->graph = tracer->graph;
    tracer->unrolls_all = written_out;
    tracer->follower = &teller.follower;
    Frame *variables = trace_whole_model(tracer, job);
    tracer->follower = NULL;
    end_model(tracer, story, variables, job->procedure_place);
    story->warnings = tracer->warnings;
    return story;
}
