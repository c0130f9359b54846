// Moves a process by way of its Brownian motions, whose law is known whatever the process is.
#include "engine/density/moves.h"

// A motion that the named process has drawn. Only the first of several at these times is shifted.
typedef struct {
    Graph *graph;
    const Term *times;
    Term *points; // [step][motion]
    size_t steps, motions;
} Motion;

static bool is_bare_motion(const Call *call) {
    const Function *function = &call->function;
    return function->builtin ? function->builtin->run == draw_wiener
                             : strcmp(function->definition->name, "brownian") == 0;
}

Process mover_enter_call(Study *study, const Call *call) {
    Mover *mover = study->mover;
    const Process outer = mover->process;
    const DrawName *name = outer.name ? NULL : draw_names_match(study->tracer, &mover->names);
    if (name)
        mover->process =
            (Process){.name = name, .stretched = mover->density->scales && is_bare_motion(call)};
    return outer;
}

void mover_leave_call(Study *study, Process outer, Value drawn) {
    const Process own = study->mover->process;
    if (outer.name)
        return;
    study->mover->process = outer;
    if (own.name && !own.moved && !is_laws(drawn))
        refuse(study->arena, snippet_place(own.name->text, 0),
               "'%s' is drawn by a process or a def that has no Brownian motion to move; name a "
               "continuous draw inside it, or use `method: conditional` or kernel\n%s.",
               own.name->text->text, list_draws(study->arena, &study->seen));
}

static Term point_of(const Motion *motion, size_t step) {
    return motion->points[step * motion->motions];
}

// -W(t) / t, and 0 at the time 0.
static Term pull_at(const Motion *motion, size_t step) {
    Graph *graph = motion->graph;
    const Term time = motion->times[step];
    return term_where(graph, time,
                      term_divide(graph, APPLY(graph, OP_NEGATE, point_of(motion, step)), time),
                      constant(0));
}

// The three moves give their scores. This one changes the first step alone.
static Term shift(const Motion *motion, Term by) {
    const Term score = pull_at(motion, 0);
    for (size_t step = 0; step < motion->steps; step++)
        motion->points[step * motion->motions] =
            term_add(motion->graph, point_of(motion, step), by);
    return score;
}

// Spreads the move over all the steps, so the score's variance does not grow with their number.
static Term add_drift(const Motion *motion, Term drift) {
    const Term score = APPLY(motion->graph, OP_NEGATE, point_of(motion, motion->steps - 1));
    for (size_t step = 0; step < motion->steps; step++)
        motion->points[step * motion->motions] =
            APPLY(motion->graph, OP_FMA, drift, motion->times[step], point_of(motion, step));
    return score;
}

static Term stretch(const Motion *motion, Term log_factor) {
    Graph *graph = motion->graph;
    const Term factor = APPLY(graph, OP_EXP, log_factor);
    Term score = constant(0);
    for (size_t i = motion->steps * motion->motions; i-- > 0;) {
        const size_t step = i / motion->motions;
        const Term span =
            term_subtract(graph, motion->times[step], step ? motion->times[step - 1] : constant(0));
        const Term rise = term_subtract(graph, motion->points[i],
                                        step ? motion->points[i - motion->motions] : constant(0));
        const Term square = term_divide(graph, term_multiply(graph, rise, rise), span);
        score = term_add(
            graph, score,
            term_where(graph, span, term_subtract(graph, constant(1), square), constant(0)));
        motion->points[i] = term_multiply(graph, motion->points[i], factor);
    }
    return score;
}

// A probe of glr ties the motion's end to its median.
static Term apply_move(Study *study, const Motion *motion) {
    const Mover *mover = study->mover;
    const bool probing = mover->move == MOVE_TO_PROBE;
    if (mover->density->method == DENSITY_GLR)
        return add_drift(
            motion, probing
                        ? term_add(motion->graph, pull_at(motion, motion->steps - 1), mover->nudge)
                        : mover->nudge);
    const Term by = probing ? mover->probe : mover->nudge;
    if (mover->process.stretched)
        return stretch(motion, by);
    insist_on(study, motion->times[0],
              "the process's first step may take no time, and then cannot be moved; use `method: "
              "glr` with 'through'");
    return shift(motion, by);
}

Value move_motion(Study *study, const Call *wiener, Value path) {
    Mover *mover = study->mover;
    Tracer *tracer = study->tracer;
    if (!mover->process.name)
        return path;
    mover->process.moved = mover->moves_motions = true;
    const Shape shape = shape_of(tracer, path, wiener->place);
    const Terms points = flatten(tracer, path, wiener->place);
    const Motion motion = {tracer->graph, flatten(tracer, wiener->values[0], wiener->place).items,
                           points.items, shape.sizes[0], points.count / shape.sizes[0]};
    add_to_tally(tracer, mover->first_tally + TALLY_LOG_DENSITY,
                 term_multiply(tracer->graph, apply_move(study, &motion), mover->nudge));
    return unflatten(tracer, &shape, points.items);
}
