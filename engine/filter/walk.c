#include "engine/filter/walk.h"

#include <inttypes.h>

enum { MAX_STAGE_RUNS = 20000000 };

static bool is_true(const Walk *walk, uint32_t setting) {
    return fabs(walk->settings[setting]) > 0;
}

bool walk_begin_stage(Walk *walk, Worker *worker) {
    const Stage *stage = walk_stage(walk);
    if (stage->common && !worker_run(worker, stage->common, 2 * walk->at.stage + 1,
                                     (Batch){.count = 1, .settings = walk->settings}))
        return false;
    for (size_t k = 0; k < stage->setting_count; k++)
        walk->settings[stage->first_setting + k] = worker->outputs[k * ROW];
    return true;
}

bool walk_ends_step(const Walk *walk) {
    const Stage *stage = walk_stage(walk);
    return stage->ends_step && (stage->stepped == NO_SETTING || is_true(walk, stage->stepped));
}

bool walk_end_stage(Walk *walk, Worker *worker) {
    const Stage *stage = walk_stage(walk);
    const Jump *jump = &stage->jump;
    Milepost *at = &walk->at;
    at->steps += walk_ends_step(walk);
    at->observations += stage->weighs;
    at->stage_runs++;
    at->stage++;
    for (size_t i = 0; i < stage->moves.count; i++)
        walk->settings[stage->moves.items[i].to] = walk->settings[stage->moves.items[i].from];
    if (jump->kind == JUMP_NONE)
        return true;
    const bool turns = is_true(walk, jump->condition);
    if (turns == (jump->kind == JUMP_BACK))
        at->stage = jump->target;
    at->depth -= jump->kind == JUMP_BACK;
    if (!turns)
        return true;
    uint64_t *turn = &at->turns[at->depth];
    *turn = jump->kind == JUMP_BACK ? *turn + 1 : jump->turns.first_turn;
    at->nestings[at->depth++] = jump->turns.nesting;
    return *turn < jump->turns.max_turns ||
           error_set(&worker->error, STATUS_FAILED, jump->turns.place,
                     "the loop passed its limit of %" PRIu64
                     " turns; if it does end, raise max_turns in the job",
                     jump->turns.max_turns);
}

uint64_t walk_address(const Walk *walk) {
    uint64_t address = 0;
    for (size_t depth = 0; depth < walk->at.depth; depth++)
        address += turn_address(walk->at.nestings[depth], walk->at.turns[depth]);
    return address;
}

static bool walk_to_end(Walk *walk, Worker *worker) {
    while (!walk_is_over(walk)) {
        if (walk->at.stage_runs == MAX_STAGE_RUNS)
            return error_set(&worker->error, STATUS_REFUSED, walk->script->job->procedure_place,
                             "the series is too long: the limit is 20,000,000 observations");
        if (!walk_begin_stage(walk, worker) || !walk_end_stage(walk, worker))
            return false;
    }
    return true;
}

void walk_ahead(Script *script, Arena *arena) {
    Walk walk = {script, .settings = NEW(arena, double, script->setting_count + 1)};
    Worker *worker = NEW(arena, Worker, 1);
    const bool ok = worker_open(worker, script, kernels_find("auto"))
                        ? walk_to_end(&walk, worker)
                        : error_set(&worker->error, STATUS_FAILED, NOWHERE, "out of memory");
    if (!ok && worker->inputs)
        worker->error.status = STATUS_REFUSED;
    worker_close(worker);
    if (!ok) {
        *arena->error = worker->error;
        arena_escape(arena);
    }
    script->steps = walk.at.steps;
    script->observations = walk.at.observations;
    script->stage_runs = walk.at.stage_runs;
}
