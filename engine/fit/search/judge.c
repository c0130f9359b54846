#include "engine/fit/search/judge.h"

#include "engine/run/pilot.h"
#include "engine/tile/program.h"

// The gap keeps the rows of inputs from falling on the same lines of the cache.
enum { LANES = 256, STRIDE = LANES + LANE_GROUP };
enum { OUTPUT_SCORE, OUTPUT_FAULT, OUTPUT_COUNT };

struct Bench {
    Machine *machine;
    double *inputs, *outputs;
};

static const Program *compile_objective(Workshop *workshop) {
    const Tracing *tracing = trace_problem(workshop->arena, workshop->problem, WANT_OBJECTIVE);
    // Without draws the graph has no inputs, so the unknowns can become those: each lane's own.
    for (size_t i = 0; i < workshop->problem->request->count; i++)
        graph_node(tracing->graph, term_node(tracing->unknowns[i]))->kind = NODE_INPUT;
    tracing->graph->optional = false;
    graph_output(tracing->graph, tracing->values.items[0]);
    graph_output(tracing->graph, tracing->fault);
    return program_compile(tracing->graph, ORDER_FOR_SPEED);
}

Court court_open(Workshop *workshop, const Space *space, bool simulated, size_t most) {
    Arena *arena = workshop->arena;
    Court court = {.space = space,
                   .team = workshop->team,
                   .values = NEW(arena, double, space->count),
                   .shared_scores = NEW(arena, double, most + LANES)};
    if (simulated) {
        court.simulated =
            simulated_create(workshop, trace_problem(arena, workshop->problem, WANT_OBJECTIVE),
                             WANT_OBJECTIVE, purpose_key(workshop->problem->job, PURPOSE_FIT));
        return court;
    }
    const Program *program = compile_objective(workshop);
    court.benches = NEW(arena, Bench, (size_t)court.team->threads);
    for (int thread = 0; thread < court.team->threads; thread++)
        court.benches[thread] = (Bench){workshop_machine(workshop, program),
                                        workshop_tiles(workshop, space->count * STRIDE),
                                        workshop_tiles(workshop, OUTPUT_COUNT * STRIDE)};
    return court;
}

typedef struct {
    const Court *court;
    const double *points;
    size_t count;
} Docket;

// Scores the candidates of one tile, which the task numbers.
static bool score_tile(void *context, const Task *task) {
    const Docket *docket = context;
    const Space *space = docket->court->space;
    const Bench *bench = &docket->court->benches[task->thread];
    const size_t first = task->number * LANES;
    const size_t count = docket->count - first < LANES ? docket->count - first : LANES;
    for (size_t k = 0; k < count; k++)
        space_decode(space, docket->points + (first + k) * space->count, bench->inputs + k, STRIDE);
    const Batch batch = {.count = count,
                         .outputs = bench->outputs,
                         .stride = STRIDE,
                         .watch = task->watch,
                         .inputs = bench->inputs};
    if (machine_run(bench->machine, &batch, task->error) < count)
        return false;
    double *scores = task->result;
    for (size_t k = 0; k < count; k++) {
        const double score = bench->outputs[OUTPUT_SCORE * STRIDE + k];
        scores[k] =
            isnan(score) || bench->outputs[OUTPUT_FAULT * STRIDE + k] != 0 ? INFINITY : score;
    }
    return true;
}

static bool score_in_lanes(const Judge *judge, Docket docket, double *scores) {
    const Court *court = judge->court;
    const size_t tiles = (docket.count + LANES - 1) / LANES;
    if (!judge->task && tiles > 1) {
        const Tasks tasks = {tiles, LANES * sizeof(double), score_tile, &docket};
        const bool done = tasks_run(court->team, &tasks, court->shared_scores, judge->error);
        memcpy(scores, court->shared_scores, docket.count * sizeof *scores);
        return done;
    }
    Task task = judge->task ? *judge->task : (Task){.error = judge->error};
    for (task.number = 0; task.number < tiles; task.number++) {
        task.result = scores + task.number * LANES;
        if (!score_tile(&docket, &task))
            return false;
    }
    return true;
}

static double simulate(const Court *court, const double *point) {
    double score = NAN;
    double error = NAN;
    space_decode(court->space, point, court->values, 1);
    if (!simulated_values(court->simulated, court->values, &score, &error) || isnan(score))
        return INFINITY;
    if (isfinite(score))
        podium_offer(court->podium, court->space, court->values, score, error);
    return score;
}

void judge_score(Judge *judge, const double *points, size_t count, double *scores) {
    const Court *court = judge->court;
    for (size_t k = 0; court->simulated && k < count; k++)
        scores[k] = simulate(court, points + k * court->space->count);
    if (!court->simulated && !judge->failed)
        judge->failed = !score_in_lanes(judge, (Docket){court, points, count}, scores);
    for (size_t k = 0; judge->failed && k < count; k++)
        scores[k] = INFINITY;
}
