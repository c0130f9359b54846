// With X = h(y) and f the density of y, integration by parts gives the density of X at x as
//   E[1(X <= x) q'(y) / f(y)] + q(low) P(h(low) <= x) - q(high) P(h(high) <= x),  q = f / h'.
// That is glr. Under a shift h' = 1, and the terms of several draws add up; a scale is a shift of
// the logarithms. For a process, y is the coordinate along which its Brownian motions are moved.
#include "engine/density/trace.h"
#include "engine/graph/derivative.h"

// The samples of one scenario.
typedef struct {
    Planner *planner;
    Study *study;
    Graph *graph;
    Mover *mover;
    size_t scenario, count;
    Sample *samples;
} Unit;

static const Path *retrace(const Unit *unit, Move move) {
    Study *study = unit->study;
    unit->mover->move = move;
    const Path *paths =
        study_trace(study, scenario_params(study->tracer, study->job, unit->scenario));
    unit->mover->move = MOVE_TO_SCORE;
    return paths;
}

static const Term *slopes(const Unit *unit, const Term *terms) {
    return differentiate(unit->graph, &(Jacobian){terms, &unit->mover->nudge, unit->count, 1});
}

static const Term *variables(const Unit *unit, const Path *paths) {
    Term *terms = NEW(unit->study->arena, Term, unit->count);
    for (size_t p = 0; p < unit->count; p++)
        terms[p] = variable_in(unit->planner, &paths[p]);
    return terms;
}

static const Term *scores(const Unit *unit) {
    Term *logs = NEW(unit->study->arena, Term, unit->count);
    for (size_t p = 0; p < unit->count; p++)
        logs[p] = moved_tally(unit->mover, unit->samples[p].path, TALLY_LOG_DENSITY);
    return slopes(unit, logs);
}

static void add_step(const Unit *unit, size_t path, Term at, Term height) {
    PUSH(unit->study->arena, unit->samples[path].steps, (Step){at, height});
}

// Where it has no height, the model need not make sense at the edge.
static void add_boundary_step(const Unit *unit, size_t path, Term at, Term height) {
    add_step(unit, path, term_where(unit->graph, height, at, constant(0)), height);
}

static Term nearly_equal(Graph *graph, Term a, Term b, double size) {
    const Term slack =
        APPLY(graph, OP_FMA, APPLY(graph, OP_ABS, b), constant(1e-11), constant(1e-8 * size));
    return APPLY(graph, OP_OR, APPLY(graph, OP_EQUAL, a, b),
                 APPLY(graph, OP_LESS, APPLY(graph, OP_ABS, term_subtract(graph, a, b)), slack));
}

static const char WEIGHT_MOVES[] =
    "the replication's weight, from observe, factor or another draw's proposal, changes with this "
    "draw, and the score would miss that; use `method: conditional`, histogram or kernel";

static const char *unlike_move(const Unit *unit) {
    const Density *density = unit->mover->density;
    const char *verb = density->scales ? "scale" : "shift";
    if (unit->mover->moves_motions)
        return arena_format(
            unit->study->arena,
            "a pilot shows that moving the process's Brownian motion does not just %s '%s', so the "
            "estimate would be wrong; 'scale' suits prices of one asset, and 'shift' their "
            "logarithms and Gaussian processes; for any smooth variable that rises with the "
            "motion, "
            "write `method: glr, through: %s`",
            verb, density->of.text, density->draws.items->text);
    return arena_format(
        unit->study->arena,
        "a pilot shows that to %s these draws does not %s '%s' by the same amount in every "
        "replication, so the estimate would be wrong; name draws that do, or use another method",
        verb, verb, density->of.text);
}

static void vet_change_of_variable(const Unit *unit) {
    const Density *density = unit->mover->density;
    const char *message = unlike_move(unit);
    const Path *moved = retrace(unit, MOVE_TO_PROBE);
    for (size_t p = 0; p < unit->count; p++) {
        const Sample *sample = &unit->samples[p];
        insist_on(unit->study,
                  nearly_equal(unit->graph, variable_in(unit->planner, &moved[p]),
                               probe_move(unit->graph, density, sample->value), density->spread),
                  message);
        insist_on(unit->study,
                  nearly_equal(unit->graph, moved[p].log_weight, sample->path->log_weight, 1),
                  WEIGHT_MOVES);
    }
}

// How fast the motions shift the variable, or its logarithm, is found from the model. It may be
// random, as under a random volatility. A variable that is 0 stays so under a scale.
static const Term *scores_of_motions(const Unit *unit) {
    Graph *graph = unit->graph;
    const Density *density = unit->mover->density;
    const Term *value = variables(unit, unit->samples->path);
    const Term *slope = slopes(unit, value);
    Term *score = arena_copy(unit->study->arena, scores(unit), unit->count, sizeof(Term));
    for (size_t p = 0; p < unit->count; p++) {
        const Term rate = density->scales ? term_divide(graph, slope[p], value[p]) : slope[p];
        score[p] = term_where(graph, slope[p], term_divide(graph, score[p], rate), constant(0));
        unit->mover->probe = probe_of_motion(graph, density, rate); // a pilot has one path
    }
    return score;
}

static void find_lr_steps(const Unit *unit) {
    Mover *mover = unit->mover;
    const Term *score = mover->moves_motions ? scores_of_motions(unit) : scores(unit);
    for (size_t p = 0; p < unit->count; p++)
        add_step(unit, p, unit->samples[p].value, score[p]);
    if (mover->density->stage == STAGE_VETTING)
        vet_change_of_variable(unit);
    for (size_t i = 0; i < mover->edges.count; i++) {
        mover->edge = mover->edges.items[i];
        const Path *paths = retrace(unit, MOVE_TO_EDGE);
        for (size_t p = 0; p < unit->count; p++)
            add_boundary_step(unit, p, variable_in(unit->planner, &paths[p]),
                              moved_tally(mover, &paths[p], TALLY_EDGE));
    }
}

static Dependence dependence_of(const Unit *unit, Term term) {
    return *find_dependence(unit->graph, &(Jacobian){&term, &unit->mover->nudge, 1, 1});
}

static void refuse_unless(const Unit *unit, bool sound, const char *fault) {
    const Density *density = unit->mover->density;
    if (!sound)
        refuse(unit->study->arena, snippet_place(density->draws.items, 0),
               "'%s' %s this draw, but glr needs it smooth and strictly monotone; go through "
               "another draw, or use `method: lr`, conditional or kernel",
               density->of.text, fault);
}

// A tied-down process sheds a drift, but for rounding.
static void vet_drift(const Unit *unit, const Term *probed) {
    Graph *graph = unit->graph;
    const Term least = constant(1e-13 * unit->mover->density->spread);
    for (size_t p = 0; p < unit->count; p++) {
        const Term change = term_subtract(graph, probed[p], unit->samples[p].value);
        insist_on(unit->study, APPLY(graph, OP_LESS, least, APPLY(graph, OP_ABS, change)),
                  "a pilot shows that the variable does not always follow a drift of the process's "
                  "Brownian motion, as glr needs; use `method: lr` with 'shift' or 'scale'");
    }
}

static void vet_monotony(const Unit *unit, const Term *slope) {
    Graph *graph = unit->graph;
    const Term *probed = variables(unit, retrace(unit, MOVE_TO_PROBE));
    if (unit->mover->moves_motions)
        vet_drift(unit, probed);
    const Term *central = slopes(unit, probed);
    for (size_t p = 0; p < unit->count; p++)
        insist_on(unit->study,
                  APPLY(graph, OP_LESS, constant(0), term_divide(graph, central[p], slope[p])),
                  "a pilot shows that the variable's derivative in this draw vanishes or changes "
                  "its sign, but glr needs it strictly monotone; go through another draw");
}

static void add_glr_boundary(const Unit *unit) {
    Graph *graph = unit->graph;
    const Path *paths[] = {retrace(unit, MOVE_TO_EDGE), retrace(unit, MOVE_NEAR_EDGE)};
    const Term *at = variables(unit, paths[0]);
    const Term *slope[] = {slopes(unit, at), slopes(unit, variables(unit, paths[1]))};
    for (size_t p = 0; p < unit->count; p++) {
        EdgeFit fit = {.span = moved_tally(unit->mover, &paths[0][p], TALLY_EDGE)};
        for (size_t k = 0; k < 2; k++) {
            fit.log_f[k] = moved_tally(unit->mover, &paths[k][p], TALLY_LOG_DENSITY);
            fit.log_q[k] = term_subtract(graph, fit.log_f[k],
                                         APPLY(graph, OP_LOG, APPLY(graph, OP_ABS, slope[k][p])));
        }
        const Term counts = edge_counts(unit->study, &fit, &unit->samples[p].roughness);
        const Term q = term_divide(graph, APPLY(graph, OP_EXP, fit.log_f[0]), slope[0][p]);
        const Term height = unit->mover->edge.high ? APPLY(graph, OP_NEGATE, q) : q;
        add_boundary_step(unit, p, at[p], term_where(graph, counts, height, constant(0)));
    }
}

static void find_glr_steps(const Unit *unit) {
    Graph *graph = unit->graph;
    Mover *mover = unit->mover;
    const Term *value = variables(unit, unit->samples->path);
    refuse_unless(unit, dependence_of(unit, *value).moves, "does not depend on");
    refuse_unless(unit, !dependence_of(unit, *value).jumps, "may jump with");
    insist_on(unit->study, constant(!dependence_of(unit, unit->samples->path->log_weight).moves),
              WEIGHT_MOVES);
    const Term *slope = slopes(unit, value);
    refuse_unless(unit, !dependence_of(unit, *slope).jumps, "may have a kink in");
    const Term *bend = slopes(unit, slope);
    const Term *score = scores(unit);
    if (mover->density->stage == STAGE_VETTING)
        vet_monotony(unit, slope);
    for (size_t p = 0; p < unit->count; p++) {
        const Term turn = term_subtract(graph, score[p], term_divide(graph, bend[p], slope[p]));
        add_step(unit, p, value[p], term_divide(graph, turn, slope[p]));
    }
    for (size_t i = 0; i < mover->edges.count; i++) {
        mover->edge = mover->edges.items[i];
        add_glr_boundary(unit);
    }
}

static void refuse_unsound_sampling(const Study *study) {
    const Job *job = study->job;
    if (study->mover->edges.count && job->sampling.stratify.variable.text)
        refuse(study->arena, job->sampling.stratify.place,
               "a density's boundary terms move draws, and with them the variable out of its "
               "stratum; stratify a draw instead");
    for (size_t k = 0; k < job->importance.proposals.count; k++)
        for (size_t i = 0; i < job->importance.proposals.items[k].changes.count; i++)
            if (job->importance.proposals.items[k].changes.items[i].zero_outside)
                refuse(study->arena, job->density.place,
                       "lr and glr sum over a whole tail, and a proposal with 'zero_outside' "
                       "leaves part of the law out; use one or the other");
}

void find_steps(Planner *planner) {
    Study *study = planner->study;
    Mover *mover = study->mover;
    for (size_t i = 0; i < mover->names.count; i++)
        demand_found(study->arena, &mover->names.items[i], &study->seen);
    if (mover->moves_laws && mover->moves_motions)
        refuse(study->arena, snippet_place(mover->density->draws.items, 0),
               "a process cannot be moved together with draws from laws; name one or the other");
    refuse_unsound_sampling(study);
    const size_t paths = study->design.paths;
    for (size_t s = 0; s < planner->shown; s++) {
        Sample *samples = planner->plan->density->trace->samples + s * paths;
        const Unit unit = {planner, study, study->tracer->graph, mover, s, paths, samples};
        for (size_t p = 0; p < paths; p++)
            samples[p].roughness = moved_tally(mover, samples[p].path, TALLY_ROUGHNESS);
        (mover->density->method == DENSITY_LR ? find_lr_steps : find_glr_steps)(&unit);
    }
}
