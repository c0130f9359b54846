#include "cluster/mpi_executor.h"

#include "cluster/mpi_alarm.h"
#include "engine/run/cores.h"

#include <stdlib.h>

enum { MAX_MESSAGE = 1 << 30 };

typedef struct {
    Executor executor;
    MPI_Comm ranks;
    // The ticket counter lies on rank 0. Where MPI cannot share it, tickets are dealt in turn.
    MPI_Win counter;
    uint64_t tickets_dealt;
    Alarm alarm;
    bool any_thread;       // may call MPI
    int *counts, *offsets; // of each rank's records
} MpiExecutor;

static uint64_t reduce(MPI_Comm ranks, uint64_t value, MPI_Op operation) {
    uint64_t result = 0;
    MPI_Allreduce(&value, &result, 1, MPI_UINT64_T, operation, ranks);
    return result;
}

static bool all_of(MPI_Comm ranks, bool ok) {
    return reduce(ranks, !ok, MPI_SUM) == 0 && ok;
}

static uint64_t least(Executor *executor, uint64_t value) {
    // Some MPI libraries compare unsigned numbers as signed, so send them as signed.
    const uint64_t sign = UINT64_C(1) << 63;
    uint64_t shifted = value ^ sign;
    MPI_Allreduce(MPI_IN_PLACE, &shifted, 1, MPI_INT64_T, MPI_MIN,
                  ((MpiExecutor *)executor)->ranks);
    return shifted ^ sign;
}

static uint64_t total(Executor *executor, uint64_t value) {
    return reduce(((MpiExecutor *)executor)->ranks, value, MPI_SUM);
}

static void broadcast(Executor *executor, int root, void *bytes, size_t size) {
    for (size_t sent = 0; sent < size; sent += MAX_MESSAGE) {
        const int part = size - sent < MAX_MESSAGE ? (int)(size - sent) : MAX_MESSAGE;
        MPI_Bcast((char *)bytes + sent, part, MPI_BYTE, root, ((MpiExecutor *)executor)->ranks);
    }
}

static void gather(Executor *executor, const void *records, size_t count, size_t size, void *all) {
    MpiExecutor *self = (MpiExecutor *)executor;
    const int own = (int)count;
    MPI_Gather(&own, 1, MPI_INT, self->counts, 1, MPI_INT, 0, self->ranks);
    if (executor->rank == 0)
        for (int rank = 1; rank < executor->ranks; rank++)
            self->offsets[rank] = self->offsets[rank - 1] + self->counts[rank - 1];
    MPI_Datatype record;
    MPI_Type_contiguous((int)size, MPI_BYTE, &record);
    MPI_Type_commit(&record);
    MPI_Gatherv(records, own, record, all, self->counts, self->offsets, record, 0, self->ranks);
    MPI_Type_free(&record);
}

static uint64_t update_counter(MpiExecutor *self, uint64_t operand, MPI_Op operation) {
    uint64_t before = 0;
    MPI_Fetch_and_op(&operand, &before, MPI_UINT64_T, 0, 0, operation, self->counter);
    MPI_Win_flush(0, self->counter);
    return before;
}

static void reset_tickets(Executor *executor) {
    MpiExecutor *self = (MpiExecutor *)executor;
    self->tickets_dealt = 0;
    if (self->counter == MPI_WIN_NULL)
        return;
    MPI_Barrier(self->ranks);
    if (executor->rank == 0)
        update_counter(self, (uint64_t)executor->ranks, MPI_REPLACE);
    MPI_Barrier(self->ranks);
}

// A rank's first ticket is always dealt, so that a round does not start with a queue at rank 0.
static uint64_t take_ticket(Executor *executor) {
    MpiExecutor *self = (MpiExecutor *)executor;
    if (self->counter != MPI_WIN_NULL && self->tickets_dealt > 0)
        return update_counter(self, 1, MPI_SUM);
    return self->tickets_dealt++ * (uint64_t)executor->ranks + (uint64_t)executor->rank;
}

static void attend(Executor *executor) {
    const MpiExecutor *self = (MpiExecutor *)executor;
    int waiting = 0;
    if (self->counter != MPI_WIN_NULL)
        MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, self->ranks, &waiting, MPI_STATUS_IGNORE);
}

static bool meet(Executor *executor, const atomic_int *halt) {
    return alarm_meet(&((MpiExecutor *)executor)->alarm, halt);
}

static bool relay_halt(Executor *executor, bool own) {
    MpiExecutor *self = (MpiExecutor *)executor;
    return self->any_thread ? alarm_relay(&self->alarm, own) : own;
}

static bool any_thread_may_call(MPI_Comm ranks) {
    int threading = MPI_THREAD_SINGLE;
    MPI_Query_thread(&threading);
    return all_of(ranks, threading >= MPI_THREAD_SERIALIZED);
}

static MPI_Win open_counter(MPI_Comm ranks) {
    MPI_Win counter = MPI_WIN_NULL;
    uint64_t *memory = NULL;
    MPI_Comm_set_errhandler(ranks, MPI_ERRORS_RETURN);
    const int status =
        MPI_Win_allocate(sizeof *memory, sizeof *memory, MPI_INFO_NULL, ranks, &memory, &counter);
    MPI_Comm_set_errhandler(ranks, MPI_ERRORS_ARE_FATAL);
    if (!all_of(ranks, status == MPI_SUCCESS))
        return MPI_WIN_NULL;
    MPI_Win_lock_all(MPI_MODE_NOCHECK, counter);
    return counter;
}

// 0 if memory runs out.
static int share_of_node(MPI_Comm ranks, NodeLoad *load) {
    MPI_Comm node;
    int own = 0;
    int count = 0;
    MPI_Comm_split_type(ranks, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_rank(node, &own);
    MPI_Comm_size(node, &count);
    CoreSet *allowed = calloc((size_t)count, sizeof *allowed);
    int share = 0;
    if (all_of(node, allowed != NULL)) {
        const CoreSet mine = cores_allowed();
        MPI_Allgather(&mine, sizeof mine, MPI_BYTE, allowed, sizeof mine, MPI_BYTE, node);
        const double quota = cores_quota("");
        share = cores_share(allowed, (size_t)count, (size_t)own, quota);
        *load = cores_load(allowed, (size_t)count, quota);
    }
    free(allowed);
    MPI_Comm_free(&node);
    return share;
}

Executor *mpi_executor_create(MPI_Comm ranks, Error *error) {
    Executor executor = {.least = least,
                         .total = total,
                         .broadcast = broadcast,
                         .gather = gather,
                         .reset_tickets = reset_tickets,
                         .take_ticket = take_ticket,
                         .attend = attend,
                         .meet = meet,
                         .relay_halt = relay_halt};
    executor.cores = share_of_node(ranks, &executor.node);
    MPI_Comm_rank(ranks, &executor.rank);
    MPI_Comm_size(ranks, &executor.ranks);
    MpiExecutor *self = malloc(sizeof *self);
    int *table = calloc(2 * (size_t)executor.ranks, sizeof *table);
    if (!all_of(ranks, self && table && executor.cores > 0)) {
        free(self);
        free(table);
        error_set(error, STATUS_FAILED, NOWHERE, "out of memory");
        return NULL;
    }
    *self = (MpiExecutor){.executor = executor, .counts = table, .offsets = table + executor.ranks};
    MPI_Comm_dup(ranks, &self->ranks);
    self->alarm = alarm_among(self->ranks);
    self->any_thread = any_thread_may_call(self->ranks);
    self->counter = self->any_thread ? open_counter(self->ranks) : MPI_WIN_NULL;
    return &self->executor;
}

void mpi_executor_free(Executor *executor) {
    MpiExecutor *self = (MpiExecutor *)executor;
    if (!self)
        return;
    alarm_close(&self->alarm);
    if (self->counter != MPI_WIN_NULL) {
        MPI_Win_unlock_all(self->counter);
        MPI_Win_free(&self->counter);
    }
    MPI_Comm_free(&self->ranks);
    free(self->counts);
    free(self);
}
