#include "engine/run/team.h"

#include "engine/run/clock.h"
#include "engine/run/sitting.h"

static const double LISTEN_EVERY = 0.005; // seconds

bool team_had_memory(const Team *team, bool had, Error *error) {
    if (!had)
        error_set(error, STATUS_FAILED, NOWHERE,
                  "out of memory; fewer threads or ranks on each node would need less");
    return executor_agree(team->executor, had, error) && had;
}

bool team_share(const Team *team, Forest *forest, bool had, Error *error) {
    Executor *executor = team->executor;
    size_t count = forest->count;
    executor->broadcast(executor, 0, &count, sizeof count);
    if (!team_had_memory(team, had && forest_reserve(forest, count), error))
        return false;
    forest->count = count;
    executor->broadcast(executor, 0, forest->nodes, count * forest_node_size(forest));
    return true;
}

bool team_hears_halt(const Team *team) {
    Sitting *sitting = team->sitting;
    if (!sitting || !sitting->halt)
        return false;
    const double now = clock_seconds();
    if (!sitting->halted && (*sitting->halt || now - sitting->listened >= LISTEN_EVERY)) {
        sitting->halted = team->executor->relay_halt(team->executor, *sitting->halt != 0);
        sitting->listened = now;
    }
    return sitting->halted;
}

bool team_carries_on(const Team *team, Error *error) {
    Sitting *sitting = team->sitting;
    if (!sitting || !sitting->halt)
        return true;
    sitting->halted |= team->executor->meet(team->executor, sitting->halt);
    return !sitting->halted || error_set(error, STATUS_STOPPED, NOWHERE, "the run was halted");
}
