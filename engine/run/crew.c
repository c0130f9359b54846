#include "engine/run/crew.h"

#include "engine/run/clock.h"

#include <omp.h>
#include <stdatomic.h>
#include <stdlib.h>

// Two cache lines, which processors fetch together.
enum { WORKER_ALIGNMENT = 128 };

// The last blocks of a round are simulated in slices, so that idle threads can help.
enum { SLICE_SIZE = 256 };

static const double ATTEND_EVERY = 1e-4; // seconds

// All of it is allocated by its own thread, so that it lies near that thread's core.
typedef struct {
    _Alignas(WORKER_ALIGNMENT) void *machine;
    double *outputs;
    Forest sums;
    double attended;
    Error error;
} Worker;

struct Crew {
    const Pass *pass;
    Team team;
    size_t stride;
    Worker *workers;
    const Forest **forests; // of the workers
    uint64_t first_sliced_block;
    _Atomic uint64_t end_block; // no block from here on is needed
    _Atomic bool halted;

    omp_lock_t lock; // guards the executor and the rest
    Tickets tickets;
    Range held; // what is left of this rank's last ticket
    uint64_t piece_size;
    bool out_of_memory;
    Failure failure;
};

static size_t row_stride(const Pass *pass) {
    const uint64_t count = pass->end - pass->first;
    const size_t lanes = count < BLOCK_SIZE ? (size_t)count : BLOCK_SIZE;
    // The spare group keeps rows from all falling in the same cache sets.
    return ((lanes + LANE_GROUP - 1) / LANE_GROUP + 1) * LANE_GROUP;
}

Crew *crew_create(const Pass *pass, const Team *team, const Reducer *reducer) {
    const size_t threads = (size_t)team->threads;
    Crew *crew = malloc(sizeof *crew);
    Worker *workers = aligned_alloc(WORKER_ALIGNMENT, threads * sizeof *workers);
    const Forest **forests = calloc(threads, sizeof *forests);
    if (!crew || !workers || !forests) {
        free(crew);
        free(workers);
        free(forests);
        return NULL;
    }
    *crew = (Crew){.pass = pass,
                   .team = *team,
                   .stride = row_stride(pass),
                   .workers = workers,
                   .forests = forests,
                   .failure.replication = NO_REPLICATION};
    atomic_init(&crew->end_block, UINT64_MAX);
    atomic_init(&crew->halted, false);
    omp_init_lock(&crew->lock);
    for (size_t i = 0; i < threads; i++) {
        workers[i] = (Worker){.sums = {.reducer = reducer, .marks = pass->marks}};
        forests[i] = &workers[i].sums;
    }
    return crew;
}

void crew_free(Crew *crew) {
    if (!crew)
        return;
    for (int i = 0; i < crew->team.threads; i++) {
        Worker *worker = &crew->workers[i];
        if (worker->machine)
            crew->pass->simulator.destroy(worker->machine);
        free(worker->outputs);
        forest_free(&worker->sums);
    }
    omp_destroy_lock(&crew->lock);
    free(crew->workers);
    free(crew->forests);
    free(crew);
}

const Failure *crew_failure(const Crew *crew) {
    return &crew->failure;
}

static Range take_piece(Crew *crew) {
    Executor *executor = crew->team.executor;
    omp_set_lock(&crew->lock);
    Range *held = &crew->held;
    if (held->first == held->end && crew->tickets.rest.first < crew->tickets.rest.end) {
        *held = tickets_look_up(&crew->tickets, executor->take_ticket(executor));
        crew->piece_size =
            power_of_two_within((held->end - held->first) / (uint64_t)crew->team.threads);
    }
    Range piece = *held;
    if (held->first < held->end)
        piece.end = held->first += crew->piece_size;
    omp_unset_lock(&crew->lock);
    return piece;
}

static void attend_to_other_ranks(Crew *crew, Worker *worker) {
    const double now = clock_seconds();
    if (now - worker->attended < ATTEND_EVERY || !omp_test_lock(&crew->lock))
        return;
    crew->team.executor->attend(crew->team.executor);
    omp_unset_lock(&crew->lock);
    worker->attended = now;
}

static bool says_halt(void *context) {
    Crew *crew = context;
    if (!crew->halted && omp_test_lock(&crew->lock)) {
        crew->halted = team_hears_halt(&crew->team);
        omp_unset_lock(&crew->lock);
    }
    return crew->halted;
}

static void note_failure(Crew *crew, uint64_t replication, const Error *error) {
    omp_set_lock(&crew->lock);
    if (replication < crew->failure.replication && !crew->out_of_memory) {
        crew->failure = (Failure){replication, *error};
        crew->end_block = replication / BLOCK_SIZE;
    }
    omp_unset_lock(&crew->lock);
}

static void note_out_of_memory(Crew *crew) {
    omp_set_lock(&crew->lock);
    crew->out_of_memory = true;
    crew->end_block = 0;
    omp_unset_lock(&crew->lock);
}

static bool has_machine(const Crew *crew, Worker *worker) {
    const Simulator *simulator = &crew->pass->simulator;
    if (!worker->machine)
        worker->machine = simulator->create(simulator);
    return worker->machine != NULL;
}

static bool equip(const Crew *crew, Worker *worker) {
    const size_t rows = crew->pass->simulator.output_count;
    if (!worker->outputs)
        worker->outputs =
            aligned_alloc(TILE_ALIGNMENT, (rows ? rows : 1) * crew->stride * sizeof(double));
    return worker->outputs && has_machine(crew, worker) &&
           forest_reserve(&worker->sums, worker->sums.count + 1);
}

typedef struct {
    const Batch *whole;
    Error *error; // of the replication after the good ones
    _Atomic size_t taken, good;
} Slices;

static void run_slices(Crew *crew, Slices *slices) {
    Worker *worker = &crew->workers[omp_get_thread_num()];
    while (slices->taken < slices->good && has_machine(crew, worker)) {
        const size_t offset = atomic_fetch_add(&slices->taken, SLICE_SIZE);
        if (offset >= slices->good)
            return;
        Batch slice = *slices->whole;
        slice.first += offset;
        slice.outputs += offset;
        slice.count = slice.count - offset < SLICE_SIZE ? slice.count - offset : SLICE_SIZE;
        Error error;
        const size_t good = crew->pass->simulator.run(worker->machine, &slice, &error);
        omp_set_lock(&crew->lock);
        if (good < slice.count && offset + good < slices->good) {
            slices->good = offset + good;
            *slices->error = error;
        }
        omp_unset_lock(&crew->lock);
    }
}

// Threads that have run out of blocks pick up the tasks while they wait for the round to end.
static size_t simulate_with_help(Crew *crew, const Batch *batch, Error *error) {
    Slices slices = {.whole = batch, .error = error, .good = batch->count};
    for (size_t offset = SLICE_SIZE; offset < batch->count; offset += SLICE_SIZE) {
#pragma omp task shared(slices)
        run_slices(crew, &slices);
    }
    run_slices(crew, &slices);
#pragma omp taskwait
    return slices.good;
}

static void run_block(Crew *crew, Worker *worker, uint64_t number) {
    if (!equip(crew, worker)) {
        note_out_of_memory(crew);
        return;
    }
    const Pass *pass = crew->pass;
    const uint64_t first = number * BLOCK_SIZE;
    const size_t count = pass->end - first < BLOCK_SIZE ? (size_t)(pass->end - first) : BLOCK_SIZE;
    const Batch batch = {.key = pass->key,
                         .first = first,
                         .count = count,
                         .outputs = worker->outputs,
                         .stride = crew->stride,
                         .watch = {says_halt, crew}};
    size_t good = number < crew->first_sliced_block
                      ? pass->simulator.run(worker->machine, &batch, &worker->error)
                      : simulate_with_help(crew, &batch, &worker->error);
    if (good < count && crew->halted)
        return;

    // Even if one replication failed, an earlier one may have given what cannot be summed.
    const Reducer *reducer = worker->sums.reducer;
    Subtree *leaf = forest_node(&worker->sums, worker->sums.count);
    const OutputBlock block = {first, good, worker->outputs, crew->stride};
    reducer->clear(reducer, leaf->state);
    if (good > 0)
        good = reducer->add_block(reducer, leaf->state, &block, &worker->error);
    if (good < count) {
        note_failure(crew, first + good, &worker->error);
        return;
    }
    leaf->first = first;
    leaf->count = count;
    forest_keep_next(&worker->sums);
}

// After a failure it still takes tickets, without running them, which spares the other ranks.
static void work(Crew *crew, Worker *worker) {
    const Executor *executor = crew->team.executor;
    const bool attends = executor->rank == 0 && executor->ranks > 1 && worker == crew->workers;
    for (Range piece = take_piece(crew); piece.first < piece.end; piece = take_piece(crew))
        for (uint64_t block = piece.first;
             block < piece.end && block < crew->end_block && !crew->halted; block++) {
            run_block(crew, worker, block);
            if (attends)
                attend_to_other_ranks(crew, worker);
        }
}

bool crew_work(Crew *crew, Range round, Forest *done) {
    const int threads = crew->team.threads;
    const int ranks = crew->team.executor->ranks;
    const uint64_t sliced = threads > 1 ? (uint64_t)threads * (uint64_t)ranks : 0;
    crew->first_sliced_block = round.end > sliced ? round.end - sliced : 0;
    crew->tickets = tickets_for(round, ranks);
    for (int i = 0; i < threads; i++)
        crew->workers[i].sums.count = 0;
#pragma omp parallel num_threads(threads) if (crew->pass->end - crew->pass->first > SLICE_SIZE)
    work(crew, &crew->workers[omp_get_thread_num()]);
    return !crew->out_of_memory && forest_absorb(done, crew->forests, (size_t)threads);
}
