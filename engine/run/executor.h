// All that the engine asks of a group of ranks.
#pragma once

#include "engine/base/error.h"
#include "engine/run/cores.h"

#include <stdatomic.h>

typedef struct Executor Executor;

struct Executor {
    int rank, ranks;
    int cores; // this rank's share of its node
    NodeLoad node;

    // Collective: every rank calls these in the same order, outside its parallel regions.
    uint64_t (*least)(Executor *executor, uint64_t value);
    uint64_t (*total)(Executor *executor, uint64_t value);
    void (*broadcast)(Executor *executor, int root, void *bytes, size_t size);
    // Joins every rank's records in `all`, on rank 0, which has room for them.
    void (*gather)(Executor *executor, const void *records, size_t count, size_t size, void *all);
    // Starts the tickets again from 0.
    void (*reset_tickets)(Executor *executor);
    // Waits for all, and relays halts meanwhile, its own too. True if any rank came wishing to
    // halt.
    bool (*meet)(Executor *executor, const atomic_int *halt);

    // Any thread may call these, one at a time.
    // Each number goes to one rank, and a rank's numbers increase.
    uint64_t (*take_ticket)(Executor *executor);
    // Called between blocks on rank 0, for networks on which it must answer the other ranks itself.
    void (*attend)(Executor *executor);
    // Passes on a wish to halt, whether its own or another rank's, and says if there is one.
    bool (*relay_halt)(Executor *executor, bool own);
};

// The executor of a process that is alone.
typedef struct {
    Executor executor;
    uint64_t ticket;
} SoloExecutor;

Executor *executor_solo(SoloExecutor *solo);

// Collective. True if every rank is `ok`; otherwise all get the error of the lowest that is not.
bool executor_agree(Executor *executor, bool ok, Error *error);
