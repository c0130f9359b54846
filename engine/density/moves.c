#include "engine/density/moves.h"

enum { MAX_EDGES = 500 };

// A pilot moves by this share of the variable's size.
static const double PROBE = 0.0371;
static const double WILD_MOVE = 1e9;

// A power of the distance from an edge that is smaller than this counts as 0.
static const double FLAT = 1e-4;

// A named draw that is running.
typedef struct {
    Study *study;
    Mover *mover;
    Graph *graph;
    Value law;
    Place place;
    const DrawName *name;
} Draw;

Mover *mover_create(Study *study, Term nudge) {
    Tracer *tracer = study->tracer;
    Mover *mover = NEW(study->arena, Mover, 1);
    *mover = (Mover){
        .density = &study->job->density, .nudge = nudge, .first_tally = tracer->tallies.count};
    for (size_t i = 0; i < mover->density->draws.count; i++) {
        const DrawName name = draw_name_of(study->arena, &mover->density->draws.items[i]);
        PUSH(study->arena, mover->names, name);
    }
    for (size_t k = 0; k < TALLY_COUNT; k++)
        PUSH(study->arena, tracer->tallies, constant(0));
    tracer->rules = &study->rules;
    return mover;
}

void insist_on(Study *study, Term condition, const char *message) {
    const Check check = {.place = snippet_place(study->job->density.draws.items, 0),
                         .message = message,
                         .refuses = true};
    demand(study->tracer, condition, check, constant(0));
}

static _Noreturn void refuse_name(Arena *arena, const DrawName *name, const char *why) {
    refuse(arena, snippet_place(name->text, 0), "'%s' %s", name->text->text, why);
}

static Term moved_by(Graph *graph, const Density *density, Term x, Term step) {
    return density->scales ? APPLY(graph, OP_FMA, x, step, x) : term_add(graph, x, step);
}

Term probe_move(Graph *graph, const Density *density, Term x) {
    return moved_by(graph, density, x, constant(PROBE * (density->scales ? 1 : density->spread)));
}

Term probe_of_motion(Graph *graph, const Density *density, Term rate) {
    const Term change = density->scales ? APPLY(graph, OP_LOG, constant(1 + PROBE))
                                        : constant(PROBE * density->spread);
    const Term move = term_divide(graph, change, rate);
    // A variable that hardly follows fails the probe, and the model is spared a wild move.
    return term_where(graph, APPLY(graph, OP_LESS, APPLY(graph, OP_ABS, move), constant(WILD_MOVE)),
                      move, constant(0));
}

static Term field(Value law, const char *name, double otherwise) {
    const Value value = frame_find(law.law, name);
    return value.kind == VALUE_NUMBER ? value.number : constant(otherwise);
}

static Term ask(const Draw *draw, const char *member, Value x) {
    Tracer *tracer = draw->study->tracer;
    return number_of(tracer, call_on_law(tracer, member, (Value[]){draw->law, x}, 2, draw->place),
                     draw->place);
}

static Term log_density(const Draw *draw, Term y) {
    return ask(draw, "logpdf", number_value(y));
}

static void tally(const Draw *draw, MoveTally which, Term term) {
    add_to_tally(draw->study->tracer, draw->mover->first_tally + which, term);
}

static Term less(Graph *graph, Term a, Term b) {
    return APPLY(graph, OP_LESS, a, b);
}

// Two points just inside an edge.
typedef struct {
    Term edge, points[2], span;
} Approach;

static Approach approach(const Draw *draw, bool high, Term y) {
    static const double OF_ZERO[] = {0x1p-400, 0x1p-200};
    static const double RELATIVE[] = {0x1p-50, 0x1p-44};
    Graph *graph = draw->graph;
    const double inward = high ? -1 : 1;
    Approach found = {.edge = field(draw->law, high ? "high" : "low", -inward * INFINITY)};
    const Term size = APPLY(graph, OP_ABS, found.edge);
    Term present = less(graph, size, constant(INFINITY));
    if (draw->mover->density->scales)
        present = APPLY(graph, OP_AND, present, size);
    Term depths[2];
    for (size_t k = 0; k < 2; k++) {
        const Term step = term_where(graph, size, term_multiply(graph, size, constant(RELATIVE[k])),
                                     constant(OF_ZERO[k]));
        const Term point = APPLY(graph, OP_FMA, constant(inward), step, found.edge);
        found.points[k] = term_where(graph, present, point, y);
        depths[k] = term_subtract(graph, point, found.edge);
    }
    found.span =
        term_where(graph, present, APPLY(graph, OP_LOG, term_divide(graph, depths[1], depths[0])),
                   constant(0));
    return found;
}

// The p of c d^p, at the distance d from the edge.
static Term power_at_edge(Graph *graph, const EdgeFit *fit, const Term logs[2]) {
    const Term vanishes = APPLY(graph, OP_OR, term_not(graph, fit->span),
                                less(graph, fit->log_f[0], constant(-2000)));
    const Term power = term_divide(graph, term_subtract(graph, logs[1], logs[0]), fit->span);
    return term_where(graph, APPLY(graph, OP_OR, vanishes, less(graph, logs[0], constant(-2000))),
                      constant(INFINITY), power);
}

// The second moment holds the integral of q'^2 / f, which is finite if 2 p(q) > 1 + p(f).
Term edge_counts(Study *study, const EdgeFit *fit, Term *roughness) {
    Graph *graph = study->tracer->graph;
    const Term power = power_at_edge(graph, fit, fit->log_q);
    insist_on(study, less(graph, constant(-FLAT), power),
              study->job->density.method == DENSITY_LR
                  ? "the draw's density is infinite at the boundary of its support, and so is the "
                    "boundary term; move other draws, or use 'scale' where the boundary is 0"
                  : "the boundary term is infinite: at the edge of the draw's support its density "
                    "is infinite, or the variable's derivative vanishes; go through another draw");
    const Term counts = less(graph, power, constant(FLAT));
    const Term least = APPLY(graph, OP_FMA, power_at_edge(graph, fit, fit->log_f), constant(0.5),
                             constant(0.5 + FLAT));
    *roughness = term_add(graph, *roughness,
                          term_where(graph, counts, constant(0), less(graph, power, least)));
    return counts;
}

// The boundary term of lr: the density at the edge, times the speed at which the edge moves in.
static Term boundary_height(const Draw *draw, bool high, Term y) {
    Graph *graph = draw->graph;
    const Approach near = approach(draw, high, y);
    if (term_value(near.span) == 0)
        return constant(0);
    EdgeFit fit = {.span = near.span};
    for (size_t k = 0; k < 2; k++)
        fit.log_q[k] = fit.log_f[k] = log_density(draw, near.points[k]);
    Term roughness = constant(0);
    const Term counts = edge_counts(draw->study, &fit, &roughness);
    tally(draw, TALLY_ROUGHNESS, roughness);
    const Term speed = term_multiply(graph, constant(high ? -1 : 1),
                                     draw->mover->density->scales ? near.edge : constant(1));
    return term_where(graph, counts,
                      term_multiply(graph, speed, APPLY(graph, OP_EXP, fit.log_f[0])), constant(0));
}

static void note_edge(const Draw *draw, bool high, Term y) {
    Mover *mover = draw->mover;
    const Term needed = mover->density->method == DENSITY_LR ? boundary_height(draw, high, y)
                                                             : approach(draw, high, y).span;
    if (term_value(needed) == 0)
        return;
    if (draw->graph->current->parent) {
        insist_on(draw->study, term_not(draw->graph, needed),
                  "each turn of a loop of random length would need a boundary term of its own for "
                  "this draw; use 'scale' where the support's edge is 0, or move one draw outside "
                  "the loop");
        return;
    }
    const Edge edge = {draw->study->tracer->address, high};
    for (size_t i = 0; i < mover->edges.count; i++)
        if (mover->edges.items[i].address == edge.address && mover->edges.items[i].high == high)
            return;
    if (mover->edges.count == MAX_EDGES)
        refuse_name(draw->study->arena, draw->name,
                    "brings too many boundary terms: the limit is 500; move fewer draws");
    PUSH(draw->study->arena, mover->edges, edge);
}

// Looks at three steps that each hold a chance of 2^-11: a jump makes the middle one stand out.
static void insist_on_continuity(const Draw *draw, Term y, Term on_mass) {
    Graph *graph = draw->graph;
    const Term own = log_density(draw, y);
    const Term step = term_divide(graph, constant(0x1p-11), APPLY(graph, OP_EXP, own));
    const Term low = field(draw->law, "low", -INFINITY);
    const Term high = field(draw->law, "high", INFINITY);
    const Term inside = APPLY(graph, OP_AND, less(graph, low, term_subtract(graph, y, step)),
                              less(graph, APPLY(graph, OP_FMA, constant(2), step, y), high));
    Term changes[3];
    Term last = constant(0);
    for (int k = -1; k <= 2; k++) {
        const Term x = term_where(graph, inside, APPLY(graph, OP_FMA, constant(k), step, y), y);
        const Term next = APPLY(graph, OP_MAX, log_density(draw, x), constant(-1e4));
        if (k >= 0)
            changes[k] = APPLY(graph, OP_ABS, term_subtract(graph, next, last));
        last = next;
    }
    const Term around = term_add(graph, changes[0], changes[2]);
    const Term jumps =
        APPLY(graph, OP_AND, less(graph, around, constant(0.05)),
              less(graph, APPLY(graph, OP_FMA, constant(8), around, constant(0.005)), changes[1]));
    insist_on(draw->study, APPLY(graph, OP_OR, on_mass, term_not(graph, jumps)),
              "the draw's density jumps within its support, and the score would miss that; move "
              "another draw, or use `method: conditional`");
}

// A point mass at 0 stays put under 'scale', and so has no score. No other can be moved.
static Term is_on_mass(const Draw *draw, Term y) {
    Graph *graph = draw->graph;
    const Density *density = draw->mover->density;
    const Term on = less(graph, constant(-INFINITY), ask(draw, "_log_point_mass", number_value(y)));
    const bool spares_zero = density->scales && density->method == DENSITY_LR;
    insist_on(draw->study, term_not(graph, spares_zero ? APPLY(graph, OP_AND, on, y) : on),
              "the draw's law has a point mass, which has no density to move; move another draw, "
              "as Z in `Z ~ normal(); X = sqrt(N) * Z`, or use `method: lr` with 'scale' where the "
              "mass is at 0");
    return on;
}

static Term score(const Draw *draw, Term y) {
    const Mover *mover = draw->mover;
    const Term moved = moved_by(draw->graph, mover->density, y, mover->nudge);
    const Term stays = is_on_mass(draw, y);
    tally(draw, TALLY_LOG_DENSITY,
          term_where(draw->graph, stays, constant(0), log_density(draw, moved)));
    if (mover->density->scales)
        tally(draw, TALLY_LOG_DENSITY, term_where(draw->graph, stays, constant(0), mover->nudge));
    note_edge(draw, false, y);
    note_edge(draw, true, y);
    if (mover->density->stage == STAGE_VETTING)
        insist_on_continuity(draw, y, stays);
    return mover->density->method == DENSITY_GLR ? moved : y;
}

static Term to_edge(const Draw *draw, Term y) {
    const Mover *mover = draw->mover;
    if (draw->graph->current->parent || draw->study->tracer->address != mover->edge.address)
        return y;
    const Approach near = approach(draw, mover->edge.high, y);
    const Term point = near.points[mover->move == MOVE_NEAR_EDGE];
    if (mover->density->method == DENSITY_LR) {
        tally(draw, TALLY_EDGE, boundary_height(draw, mover->edge.high, y));
        return point;
    }
    tally(draw, TALLY_EDGE, near.span);
    tally(draw, TALLY_LOG_DENSITY, log_density(draw, point));
    return term_add(draw->graph, point, mover->nudge);
}

static Term probe(const Draw *draw, Term y) {
    const Mover *mover = draw->mover;
    if (mover->density->method == DENSITY_LR)
        return probe_move(draw->graph, mover->density, y);
    const Definition *law = draw->law.law->definition;
    const bool inverts = member_find(law, "from_unit") || member_find(law, "invert");
    return term_add(draw->graph, inverts ? ask(draw, "from_unit", constant_value(0.5)) : y,
                    mover->nudge);
}

// Only a normal vector is known to have no edges.
static Value move_vector(const Draw *draw, Value drawn) {
    Tracer *tracer = draw->study->tracer;
    const Mover *mover = draw->mover;
    if (mover->density->method != DENSITY_LR ||
        strcmp(draw->law.law->definition->name, "mvnormal") != 0)
        refuse_name(tracer->arena, draw->name,
                    "is a vector from one law, which only `method: lr` can move, and only for "
                    "mvnormal; draw its parts one by one");
    if (mover->move != MOVE_TO_SCORE && mover->move != MOVE_TO_PROBE)
        return drawn;
    const Terms y = flatten(tracer, drawn, draw->place);
    Term *moved = NEW(tracer->arena, Term, y.count);
    for (size_t i = 0; i < y.count; i++)
        moved[i] = mover->move == MOVE_TO_PROBE
                       ? probe_move(draw->graph, mover->density, y.items[i])
                       : moved_by(draw->graph, mover->density, y.items[i], mover->nudge);
    const Value vector = array_of(tracer, moved, y.count);
    if (mover->move == MOVE_TO_PROBE)
        return vector;
    tally(draw, TALLY_LOG_DENSITY, ask(draw, "logpdf", vector));
    if (mover->density->scales)
        tally(draw, TALLY_LOG_DENSITY,
              term_multiply(draw->graph, constant((double)y.count), mover->nudge));
    return drawn;
}

static void insist_on_one_draw(const Draw *draw) {
    const Tracer *tracer = draw->study->tracer;
    Mover *mover = draw->mover;
    if (draw->graph->current->parent || term_value(tracer->mask) != 1 ||
        (mover->found && mover->address != tracer->address))
        refuse_name(tracer->arena, draw->name,
                    "is not drawn exactly once in every replication, as 'through' needs; name one "
                    "element, as in \"Y[1]\", that is drawn outside random branches and loops");
    mover->found = true;
    mover->address = tracer->address;
}

Value move_draw(Study *study, Value law, Value drawn, Place place) {
    Mover *mover = study->mover;
    const Draw draw = {study, mover, study->tracer->graph,
                       law,   place, draw_names_match(study->tracer, &mover->names)};
    if (!draw.name)
        return drawn;
    mover->moves_laws = true;
    if (fabs(term_value(field(law, "discrete", 0))) > 0)
        refuse_name(study->arena, draw.name,
                    "is discrete, so it has no density to scale, shift or go through");
    if (drawn.kind != VALUE_NUMBER)
        return move_vector(&draw, drawn);
    if (mover->density->method == DENSITY_GLR)
        insist_on_one_draw(&draw);
    switch (mover->move) {
    case MOVE_TO_SCORE: return number_value(score(&draw, drawn.number));
    case MOVE_TO_PROBE: return number_value(probe(&draw, drawn.number));
    default: return number_value(to_edge(&draw, drawn.number));
    }
}
