#include "engine/search/trial.h"

#include "engine/methods/importance.h"
#include "engine/search/loops.h"
#include "engine/tile/program.h"
#include "kernels/scalar_math.h"

#include <stdlib.h>

enum { BATCH = 256, FEWEST_REPLICATIONS = 2048, PURPOSES = 1024 };

// In additions. Counted, not timed, so that every machine stops alike.
static const uint64_t MOST_EFFORT = 400000000;

// The sums follow these, and then the margins.
enum { OUT_GAP, OUT_EVENT, OUT_CUT, OUT_COMPONENT, OUT_HIT_WEIGHT, OUT_WEIGHT, OUT_SUMS };

typedef struct {
    Ground *ground;
    Sampler sampler;
    Request request;
    Trial *trial;
    size_t margin_count;
    double *outputs;          // of a batch
    double top, sum, squares; // of the hits' weights, in units of exp(top)
} Running;

void ground_clear(Ground *ground) {
    const Arena guard = ground->scratch;
    if (ground->machine)
        machine_free(ground->machine);
    ground->machine = NULL;
    arena_free(&ground->scratch);
    ground->scratch = (Arena){.escape = guard.escape, .error = guard.error};
}

// Neighbouring ways share a goal if there are too many for one each. But the many ways of a chain
// that is written out are its turns, which one proposal serves.
static Term gap_of_ways(Ground *ground, Levels *levels, Term event, size_t goal) {
    const Claims ways = ways_of(levels, event);
    const size_t most = ground->follows ? 1 : MAX_GOALS;
    const size_t goals = ground->goal_count = ways.count <= MAX_GOALS ? ways.count : most;
    Term gap = constant(INFINITY);
    for (size_t i = 0; i < ways.count; i++)
        if (i * goals / ways.count == goal)
            gap = APPLY(levels->graph, OP_MIN, gap, gap_of(levels, ways.items[i]));
    return gap;
}

static Term gap_of_goal(Ground *ground, Levels *levels, Term event, size_t goal) {
    Graph *graph = levels->graph;
    const Turn turn = ground->follows ? turn_of(levels, event) : (Turn){0};
    const size_t count = turn.gaps.count;
    if (count == 0)
        return gap_of_ways(ground, levels, event, goal);
    const size_t goals = ground->goal_count = count < MAX_GOALS ? count : MAX_GOALS;
    Term own = constant(INFINITY);
    Term any = constant(INFINITY);
    for (size_t i = 0; i < count; i++) {
        any = APPLY(graph, OP_MIN, any, turn.gaps.items[i]);
        if (i * goals / count == goal)
            own = APPLY(graph, OP_MIN, own, turn.gaps.items[i]);
    }
    // A hit in the first turns, which are written out before the loop, counts for every way.
    const Term early = APPLY(graph, OP_LESS, constant(0), least_gap(levels, turn.loop, any));
    const Term gap = least_gap(levels, turn.loop, own);
    if (ground->climbs && goals > 1)
        return gap;
    return term_where(graph, APPLY(graph, OP_AND, event, early), constant(0), gap);
}

static const Program *compile(Running *running) {
    const Sampler *sampler = &running->sampler;
    Ground *ground = running->ground;
    Arena *arena = &ground->scratch;
    const size_t goal = running->request.goal;
    Job *job = arena_copy(arena, &ground->job, 1, sizeof(Job));
    job_set_importance(job, arena, sampler->spell(arena, sampler->context));
    Study *study = study_create(arena, job, ground->model);
    Graph *graph = study->tracer->graph;
    const size_t count = OUT_SUMS + sampler->size * SUM_COUNT;
    Term *outputs = NEW(arena, Term, count);
    Terms drawn = {0};
    const Path *path =
        sampler->trace(sampler->context, study, ground->scenario, outputs + OUT_SUMS, &drawn);
    const Term event = outputs[OUT_EVENT] = event_of(study, &ground->event, path);
    Levels levels = levels_begin(graph, &drawn, ground->scales[goal % MAX_GOALS]);
    const Cuts cuts = cut_loops(graph, ground->turns);
    const Term aim =
        ground->endless && is_constant(event) ? term_not(graph, cuts.unfinished) : event;
    outputs[OUT_GAP] =
        goal == WHOLE_EVENT ? term_not(graph, event) : gap_of_goal(ground, &levels, aim, goal);
    outputs[OUT_CUT] = cuts.any;
    outputs[OUT_COMPONENT] = study->changes->chosen;
    outputs[OUT_HIT_WEIGHT] = outputs[OUT_WEIGHT] = path->log_weight;
    // What a path does after its closest approach says nothing about how to get closer.
    if (levels.least && !running->request.calibrates)
        at_least_turn(graph, levels.least, outputs + OUT_WEIGHT, count - OUT_WEIGHT);
    for (size_t i = 0; i < count; i++)
        graph_output(graph, outputs[i]);
    running->margin_count = running->request.calibrates ? levels.margins.count : 0;
    for (size_t i = 0; i < running->margin_count; i++)
        graph_output(graph, levels.margins.items[i]);
    char *room = arena_allocate(arena, graph->output_count + 1, BATCH * sizeof(double));
    running->outputs = (double *)(room + (TILE_ALIGNMENT - (uintptr_t)room % TILE_ALIGNMENT));
    return program_compile(graph, ground->follows ? ORDER_AS_WRITTEN : ORDER_FOR_SPEED);
}

static double output(const Running *running, size_t which, size_t i) {
    return running->outputs[which * BATCH + i];
}

static int compare_kept(const void *left, const void *right) {
    const Kept *x = left;
    const Kept *y = right;
    return x->gap != y->gap ? (x->gap > y->gap) - (x->gap < y->gap)
                            : (x->number > y->number) - (x->number < y->number);
}

static int compare_numbers(const void *left, const void *right) {
    const double x = *(const double *)left;
    const double y = *(const double *)right;
    return (x > y) - (x < y);
}

static void settle(Running *running) {
    Trial *trial = running->trial;
    qsort(trial->kept, trial->kept_count, sizeof(Kept), compare_kept);
    if (trial->kept_count > running->request.room)
        trial->kept_count = running->request.room;
}

static void keep(Running *running, size_t i, double gap) {
    Trial *trial = running->trial;
    const size_t size = running->sampler.size;
    const size_t weight = gap == 0 && running->ground->follows ? OUT_HIT_WEIGHT : OUT_WEIGHT;
    Kept *kept = &trial->kept[trial->kept_count];
    *kept = (Kept){gap, output(running, weight, i), trial->ran + i,
                   kept->sums ? kept->sums : NEW(&running->ground->scratch, Sums, size)};
    bool finite = isfinite(kept->log_weight);
    for (size_t j = 0, at = OUT_SUMS; j < size; j++, at += SUM_COUNT) {
        kept->sums[j] =
            (Sums){output(running, at, i), output(running, at + 1, i), output(running, at + 2, i)};
        finite &= isfinite(kept->sums[j].s + kept->sums[j].a + kept->sums[j].b);
    }
    trial->kept_count += finite;
}

static void add_hit(Running *running, double log_weight) {
    if (!isfinite(log_weight))
        return;
    const double top = fmax(running->top, log_weight);
    const double old = scalar_exp(running->top - top);
    const double weight = scalar_exp(log_weight - top);
    running->top = top;
    running->sum = running->sum * old + weight;
    running->squares = running->squares * old * old + weight * weight;
    running->trial->hits++;
}

static void take_batch(Running *running, size_t count) {
    Trial *trial = running->trial;
    const size_t room = running->request.room;
    const double worst = room && trial->kept_count >= room ? trial->kept[room - 1].gap : INFINITY;
    for (size_t i = 0; i < count; i++) {
        const double event = output(running, OUT_EVENT, i);
        const bool cut = output(running, OUT_CUT, i) != 0;
        double gap = output(running, OUT_GAP, i);
        if (event != 0 && event != 1 && !isnan(event))
            refuse(&running->ground->scratch, snippet_place(&running->ground->event, 0), "%s",
                   NOT_A_CONDITION);
        trial->cuts += cut;
        trial->cuts_of[(size_t)output(running, OUT_COMPONENT, i)] += cut;
        if (gap == 0 && (cut || event != 1))
            gap = 1e-12;
        if (gap == 0)
            add_hit(running, output(running, OUT_HIT_WEIGHT, i));
        if (room && gap < worst && (gap == 0 || running->request.goal != WHOLE_EVENT))
            keep(running, i, gap);
    }
    if (trial->kept_count >= room + (isinf(worst) ? 0 : BATCH))
        settle(running);
}

// A margin's scale is the width of its middle half, or else its whole range.
static void calibrate(Running *running, size_t count) {
    Ground *ground = running->ground;
    for (size_t j = 0, at = OUT_SUMS; j < ground->space.size; j++, at += SUM_COUNT) {
        Sums *usual = memset(&ground->space.usual[j], 0, sizeof *usual);
        for (size_t i = 0; i < count; i++) {
            usual->a += output(running, at + 1, i) / (double)count;
            usual->b += output(running, at + 2, i) / (double)count;
        }
    }
    for (size_t m = 0; m < running->margin_count && count; m++) {
        double *margins =
            running->outputs + (OUT_SUMS + ground->space.size * SUM_COUNT + m) * BATCH;
        for (size_t i = 0; i < count; i++)
            margins[i] = isfinite(margins[i]) ? margins[i] : 0;
        qsort(margins, count, sizeof *margins, compare_numbers);
        const double middle = margins[count * 3 / 4] - margins[count / 4];
        const double scale = middle > 0 ? middle : margins[count - 1] - margins[0];
        ground->scales[running->request.goal][m] =
            scale > 0 ? scale : fmax(fabs(margins[0]), 1e-100);
    }
}

static void heed_halt(Ground *ground) {
    if (!ground->watch.says_halt(ground->watch.context))
        return;
    error_set(ground->scratch.error, STATUS_STOPPED, NOWHERE, "the run was halted");
    arena_escape(&ground->scratch);
}

static void count_waste(Ground *ground, const Trial *trial) {
    const uint64_t effort = machine_effort(ground->machine);
    ground->usual = ground->usual ? ground->usual : effort / trial->ran + 1;
    ground->waste += effort / trial->ran > 100 * ground->usual ? effort : 0;
    if (ground->allowance && ground->waste > ground->allowance)
        refuse(&ground->scratch, NOWHERE, "the search takes too long");
}

Trial *trial_sample(Ground *ground, Sampler sampler, Request request) {
    ground_clear(ground);
    Trial *trial = NEW(&ground->scratch, Trial, 1);
    trial->kept = NEW(&ground->scratch, Kept, request.room + 2 * (size_t)BATCH);
    Running running = {
        .ground = ground, .sampler = sampler, .request = request, .trial = trial, .top = -INFINITY};
    ground->machine = machine_create(compile(&running), ground->kernels);
    if (!ground->machine)
        refuse(&ground->scratch, NOWHERE, "out of memory");
    // Trials that share a purpose lie far apart in its stream.
    trial->batch = (Batch){.key = ground->key + (ground->trials % PURPOSES << 53U),
                           .first = ground->trials / PURPOSES << 24U,
                           .count = BATCH,
                           .outputs = running.outputs,
                           .stride = BATCH,
                           .watch = ground->watch};
    ground->trials++;
    for (uint64_t first = 0; first < request.replications; first += BATCH) {
        Error error;
        Batch batch = trial->batch;
        batch.first += first;
        const size_t count = machine_run(ground->machine, &batch, &error);
        heed_halt(ground);
        if (count < BATCH && trial->failed++ == 0)
            trial->failure = error;
        take_batch(&running, count);
        if (request.calibrates)
            calibrate(&running, count);
        trial->ran += count + (count < BATCH);
        if ((first + BATCH >= FEWEST_REPLICATIONS || trial_runs_away(trial)) &&
            machine_effort(ground->machine) > MOST_EFFORT)
            break;
    }
    count_waste(ground, trial);
    settle(&running);
    trial->log_probability = running.top + scalar_log(running.sum / (double)trial->ran);
    trial->effective_hits = trial->hits ? running.sum * running.sum / running.squares : 0;
    return trial;
}

static const char *spell_for_pilot(Arena *arena, const void *mixture) {
    return spell_mixture(arena, mixture, true);
}

static const Path *trace_space(const void *mixture, Study *study, size_t scenario, Term *sums,
                               Terms *drawn) {
    return space_trace(((const Mixture *)mixture)->space, study, scenario, sums, drawn);
}

Trial *trial_run(Ground *ground, const Mixture *mixture, Request request) {
    return trial_sample(
        ground, (Sampler){spell_for_pilot, trace_space, mixture, ground->space.size}, request);
}

void trial_replay(Ground *ground, const Trial *trial, size_t number, RecordListener *listen,
                  void *context) {
    Error error;
    Batch batch = trial->batch;
    batch.first += number;
    batch.count = 1;
    machine_listen(ground->machine, listen, context);
    machine_run(ground->machine, &batch, &error);
    heed_halt(ground);
}

Elite trial_elite(Ground *ground, const Trial *trial, size_t count, size_t rank) {
    const Elite elite = {count, NEW(&ground->scratch, const Sums *, count),
                         NEW(&ground->scratch, double, count)};
    for (size_t i = 0; i < count; i++)
        elite.weights[i] = trial->kept[i].log_weight;
    qsort(elite.weights, count, sizeof(double), compare_numbers);
    const double top = elite.weights[count - 1 - (rank < count ? rank : count - 1)];
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        elite.sums[i] = trial->kept[i].sums;
        total += elite.weights[i] = scalar_exp(fmin(trial->kept[i].log_weight - top, 0));
    }
    for (size_t i = 0; i < count; i++)
        elite.weights[i] /= total;
    return elite;
}

double trial_log_probability(const Trial *trial, size_t count) {
    double top = -INFINITY;
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        top = fmax(top, trial->kept[i].log_weight);
    for (size_t i = 0; i < count; i++)
        sum += scalar_exp(trial->kept[i].log_weight - top);
    return top + scalar_log(sum / (double)trial->ran);
}
