#include "engine/run/executor.h"

#include <string.h>

static uint64_t own_value(Executor *executor, uint64_t value) {
    (void)executor;
    return value;
}

static void broadcast(Executor *executor, int root, void *bytes, size_t size) {
    (void)executor, (void)root, (void)bytes, (void)size;
}

static void gather(Executor *executor, const void *records, size_t count, size_t size, void *all) {
    (void)executor;
    if (count > 0)
        memcpy(all, records, count * size);
}

static void reset_tickets(Executor *executor) {
    ((SoloExecutor *)executor)->ticket = 0;
}

static uint64_t take_ticket(Executor *executor) {
    return ((SoloExecutor *)executor)->ticket++;
}

static void attend(Executor *executor) {
    (void)executor;
}

static bool meet(Executor *executor, const atomic_int *halt) {
    (void)executor;
    return *halt != 0;
}

static bool relay_halt(Executor *executor, bool own) {
    (void)executor;
    return own;
}

Executor *executor_solo(SoloExecutor *solo) {
    const CoreSet cores = cores_allowed();
    const double quota = cores_quota("");
    *solo = (SoloExecutor){.executor = {.ranks = 1,
                                        .cores = cores_share(&cores, 1, 0, quota),
                                        .node = cores_load(&cores, 1, quota),
                                        .least = own_value,
                                        .total = own_value,
                                        .broadcast = broadcast,
                                        .gather = gather,
                                        .reset_tickets = reset_tickets,
                                        .take_ticket = take_ticket,
                                        .attend = attend,
                                        .meet = meet,
                                        .relay_halt = relay_halt}};
    return &solo->executor;
}

bool executor_agree(Executor *executor, bool ok, Error *error) {
    const uint64_t culprit = executor->least(executor, ok ? UINT64_MAX : (uint64_t)executor->rank);
    if (ok && culprit == UINT64_MAX)
        return true;
    executor->broadcast(executor, (int)culprit, error, sizeof *error);
    return false;
}
