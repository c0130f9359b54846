#include "engine/bootstrap/bootstrap.h"

#include "engine/bootstrap/report.h"

#include <inttypes.h>

static void plan_bootstrap(Plan *plan) {
    plan->detail = design_bootstrap(plan);
}

static void run_bootstrap(Proceeding *proceeding) {
    const Workforce workforce = {&proceeding->arena, proceeding->team, proceeding->options->kernels,
                                 proceeding};
    const Preparation *preparation = prepare_resamples(&workforce, proceeding->plan->detail);
    const Inference *inferences = infer(&workforce, preparation);
    report_bootstrap(proceeding->result, preparation, inferences);
    warn_of_bootstrap(proceeding->result, &proceeding->arena, preparation, inferences);
}

typedef struct {
    Arena arena;
    const BootstrapDesign *design;
    const Kernels *kernels;
    uint64_t replication;
    ReplayListener *listen;
    void *context;
} Retelling;

static void tell_rows(Retelling *retelling, RowFinder *finder, size_t s, uint64_t replication) {
    const SampleTable *sample = &retelling->design->samples->items[s];
    const uint64_t lane = replication % LANE_GROUP;
    _Alignas(TILE_ALIGNMENT) double rows[LANE_GROUP];
    for (size_t position = 1; position <= sample->rows; position++) {
        find_rows(finder, &(RowQuery){s, (double)position, replication - lane, lane + 1}, rows);
        const char *label =
            arena_format(&retelling->arena, "(row of %s)[%zu]", sample->data->name, position);
        retelling->listen(retelling->context,
                          &(ReplayEvent){REPLAY_DRAW, label, NOWHERE, rows[lane]});
    }
}

// The rows that were drawn come first, and then all that the model makes of them.
static void retell(void *context) {
    Retelling *retelling = context;
    Arena *arena = &retelling->arena;
    const BootstrapDesign *design = retelling->design;
    const uint64_t each = design->job->replications;
    const uint64_t all = design->null ? 2 * each : each;
    if (retelling->replication >= all)
        refuse(arena, NOWHERE, "the job has only %" PRIu64 " resamples", all);
    SoloExecutor solo;
    Executor *executor = executor_solo(&solo);
    const Team team = {executor, run_threads(&(RunOptions){0}, executor), NULL};
    const Preparation *preparation =
        prepare_resamples(&(Workforce){arena, &team, retelling->kernels, NULL}, design);
    const bool under_null = retelling->replication >= each;
    const Resamples *resamples = under_null ? &preparation->null : &preparation->main;
    const Population *population =
        under_null ? &design->request->test.null : &design->request->population;
    const Program *program = design_recorded(arena, design, population);
    RowFinder finder = {resamples->evaluator.resamplings, retelling->kernels,
                        .key = resamples_key(resamples)};
    const Batch batch = {
        .key = finder.key, .first = retelling->replication % each, .rows = {find_rows, &finder}};
    for (size_t s = 0; s < design->samples->count && !population->drawn.count; s++)
        tell_rows(retelling, &finder, s, batch.first);
    if (!replay_program(program, retelling->kernels, batch, retelling->listen, retelling->context,
                        arena->error))
        arena_escape(arena);
}

static bool replay_bootstrap(const Plan *plan, const Kernels *kernels, uint64_t replication,
                             ReplayListener *listen, void *context, Error *error) {
    Retelling retelling = {.design = plan->detail,
                           .kernels = kernels,
                           .replication = replication,
                           .listen = listen,
                           .context = context};
    const bool ok = arena_guard(&retelling.arena, error, retell, &retelling);
    arena_free(&retelling.arena);
    return ok;
}

const Procedure BOOTSTRAP_PROCEDURE = {plan_bootstrap, run_bootstrap, replay_bootstrap};
