// Stands in for engine/run/crew.c. It takes the same tickets and hands in subtrees of the same
// shape, but lets simulated time pass instead of running the blocks. All repeat the sums of the
// first, so errors shrink as they would, and stop rules work.
#include "engine/run/crew.h"

#include "bench/simulated/simulation.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LEVELS = 44 };

static const double RANK_SPREAD = 0.1, TICKET_SPREAD = 0.05;
static const double GOLDEN_RATIO = 1.618033988749895;

struct Crew {
    const Pass *pass;
    Executor *executor;
    Forest levels; // node k has the sums of 2^k blocks
    double speed, phase;
    Failure failure;
};

static bool sum_first_block(const Pass *pass, const Reducer *reducer, void *state) {
    const Simulator *simulator = &pass->simulator;
    void *machine = simulator->create(simulator);
    double *outputs =
        aligned_alloc(TILE_ALIGNMENT, simulator->output_count * BLOCK_SIZE * sizeof *outputs);
    const Batch batch = {
        .key = pass->key, .count = BLOCK_SIZE, .outputs = outputs, .stride = BLOCK_SIZE};
    const OutputBlock block = {0, BLOCK_SIZE, outputs, BLOCK_SIZE};
    Error error;
    reducer->clear(reducer, state);
    const bool ok = machine && outputs && simulator->run(machine, &batch, &error) == BLOCK_SIZE &&
                    reducer->add_block(reducer, state, &block, &error) == BLOCK_SIZE;
    if (machine)
        simulator->destroy(machine);
    free(outputs);
    return ok;
}

static bool sum_levels(const Pass *pass, Forest *levels) {
    const Reducer *reducer = levels->reducer;
    if (!forest_reserve(levels, LEVELS) ||
        !sum_first_block(pass, reducer, forest_node(levels, 0)->state))
        return false;
    for (size_t k = 1; k < LEVELS; k++) {
        const double *half = forest_node(levels, k - 1)->state;
        reducer->merge(reducer, memcpy(forest_node(levels, k)->state, half, reducer->size), half);
    }
    return true;
}

Crew *crew_create(const Pass *pass, const Team *team, const Reducer *reducer) {
    Crew *crew = malloc(sizeof *crew);
    if (!crew)
        return NULL;
    const double place = (team->executor->rank + 0.5) / team->executor->ranks;
    *crew = (Crew){.pass = pass,
                   .executor = team->executor,
                   .levels = {.reducer = reducer},
                   .speed = 1 + RANK_SPREAD * (2 * place - 1),
                   .phase = team->executor->rank * sqrt(2),
                   .failure.replication = NO_REPLICATION};
    if (sum_levels(pass, &crew->levels))
        return crew;
    crew_free(crew);
    return NULL;
}

void crew_free(Crew *crew) {
    if (crew)
        forest_free(&crew->levels);
    free(crew);
}

const Failure *crew_failure(const Crew *crew) {
    return &crew->failure;
}

static double next_block_seconds(Crew *crew) {
    crew->phase = fmod(crew->phase + GOLDEN_RATIO, 1);
    return simulation.block_seconds / crew->speed * (1 + TICKET_SPREAD * (2 * crew->phase - 1));
}

// As the largest subtrees that reach across no mark.
static bool hand_in(const Crew *crew, Range blocks, Forest *done) {
    const Marks marks = crew->pass->marks;
    for (uint64_t first = blocks.first, size = 0; first < blocks.end; first += size) {
        const uint64_t mark =
            marks.after ? marks.after(marks.context, first * BLOCK_SIZE) / BLOCK_SIZE : blocks.end;
        size = power_of_two_within((mark < blocks.end ? mark : blocks.end) - first);
        while (first % size != 0)
            size /= 2;
        Subtree *subtree = forest_node(&crew->levels, (size_t)__builtin_ctzll(size));
        *subtree = (Subtree){first * BLOCK_SIZE, size * BLOCK_SIZE};
        if (!forest_push(done, subtree))
            return false;
    }
    return true;
}

bool crew_work(Crew *crew, Range round, Forest *done) {
    Executor *executor = crew->executor;
    Tickets tickets = tickets_for(round, executor->ranks);
    while (tickets.rest.first < tickets.rest.end) {
        const Range blocks = tickets_look_up(&tickets, executor->take_ticket(executor));
        simulation_spend((double)(blocks.end - blocks.first) * next_block_seconds(crew));
        if (!hand_in(crew, blocks, done))
            return false;
    }
    return true;
}
