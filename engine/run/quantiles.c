#include "engine/run/quantiles.h"

#include "engine/quantiles/report.h"
#include "engine/quantiles/survey.h"
#include "engine/run/clock.h"

#include <math.h>

typedef struct {
    const Monitor *monitor;
    Arena arena;
    Search search;
    Job job;
    Plan *plan;
    Surveyor *surveyor;
    Forest sums;
    unsigned full_passes;
    double pass_started;
    bool going;
} Replay;

static void start(void *context) {
    Replay *replay = context;
    const Plan *plan = replay->monitor->plan;
    const Design *design = &plan->design;
    replay->job = *plan->job;
    replay->job.quantiles.searching = true;
    search_start(&replay->arena, &replay->search,
                 (Goal){.variable_count = plan->tails->samples.count,
                        .level_count = plan->job->quantiles.levels.count,
                        .levels = plan->job->quantiles.levels.items,
                        .replications = replay->monitor->units,
                        .paths = design->paths,
                        .smooth = design->groups == GROUPS_NONE && design->mirrors == 1,
                        .normalized = design->normalised});
}

static void prepare_pass(void *context) {
    Replay *replay = context;
    const Survey *survey = &replay->search.survey;
    if (!replay->plan || survey->thresholds != replay->job.quantiles.thresholds) {
        plan_free(replay->plan);
        replay->job.quantiles.thresholds = survey->thresholds;
        replay->plan = plan_variant(replay->monitor->plan, &replay->job, replay->arena.error);
        if (!replay->plan)
            arena_escape(&replay->arena);
    }
    replay->surveyor =
        surveyor_create(&replay->arena, survey, replay->plan, replay->monitor->estimator);
    forest_free(&replay->sums);
    replay->sums.reducer = &replay->surveyor->reducer;
    replay->full_passes += survey->replications == replay->monitor->units;
    replay->pass_started = clock_seconds();
}

static void show_progress(void *context, const Forest *sums) {
    const Replay *replay = context;
    const Monitor *monitor = replay->monitor;
    const Survey *survey = &replay->search.survey;
    const uint64_t done = forest_end(sums, 0);
    const double now = clock_seconds();
    const double left = (double)(survey->replications - done) / (double)done;
    if (monitor->reports && survey->thresholds)
        monitor->options->report(
            monitor->options->context,
            &(Progress){.replications = done * monitor->plan->design.paths,
                        .cap = monitor->replications,
                        .seconds = now - monitor->started,
                        .seconds_left = (now - replay->pass_started) * left,
                        .label = monitor->plan->tails->report.targets.items[0].label,
                        .value = survey->thresholds[0],
                        .standard_error = NAN});
}

static bool run_pass(Replay *replay, const Team *team, Failure *failure) {
    const Plan *plan = replay->plan;
    const Pass pass = {.simulator = simulator_of_program(plan->program, plan->output_count,
                                                         replay->surveyor->kernels),
                       .key = plan->job->seed,
                       .end = replay->search.survey.replications,
                       .after_round = show_progress,
                       .context = replay};
    return pass_run(&pass, team, &replay->sums, failure);
}

static void advance(void *context) {
    Replay *replay = context;
    Arena *arena = &replay->arena;
    const size_t size = replay->sums.reducer->size;
    char *state = arena_allocate(arena, 2, size);
    forest_total(&replay->sums, state, state + size);
    replay->going = search_advance(arena, &replay->search, state,
                                   surveyor_errors(arena, replay->surveyor, state));
}

static void report(void *context) {
    const Replay *replay = context;
    Result *result = replay->monitor->result;
    report_quantiles(result, replay->monitor->plan, &replay->search);
    PUSH(&result->arena, result->notes,
         arena_format(&result->arena, "The quantiles took %u more pass%s over the replications.",
                      replay->full_passes, replay->full_passes == 1 ? "" : "es"));
}

// Collective.
static bool all_succeed(Replay *replay, const Team *team, Arena *arena, void (*step)(void *),
                        Failure *failure) {
    failure->replication = NO_REPLICATION;
    const bool ok = arena_guard(arena, &failure->error, step, replay);
    return executor_agree(team->executor, ok, &failure->error) && ok;
}

bool find_quantiles(const Monitor *monitor, const Team *team, Failure *failure) {
    Replay replay = {.monitor = monitor, .going = true};
    bool ok = all_succeed(&replay, team, &replay.arena, start, failure);
    while (ok && replay.going)
        ok = all_succeed(&replay, team, &replay.arena, prepare_pass, failure) &&
             run_pass(&replay, team, failure) &&
             all_succeed(&replay, team, &replay.arena, advance, failure);
    ok = ok && all_succeed(&replay, team, &monitor->result->arena, report, failure);
    forest_free(&replay.sums);
    plan_free(replay.plan);
    arena_free(&replay.arena);
    return ok;
}
