// The filters run in shifts of fixed time, between which the ranks meet for progress and
// checkpoints. Where a shift ends changes no result.
#include "engine/filter/fleet.h"

#include "engine/filter/stages.h"
#include "engine/run/clock.h"
#include "engine/run/sitting.h"

#include <omp.h>

static const double SHIFT_SECONDS = 0.5;
static const double GRACE_SECONDS = 1;     // for a stage to end, once the run is halted
static const double SIDE_BY_SIDE = 0x1p32; // bytes that a rank's filters may take at once
enum { PARTICLES_PER_THREAD = 4096 };      // at least, or meeting would cost more than it saves

typedef struct {
    Fleet *fleet;
    double end;
    _Atomic double halted; // when, or inf
    _Atomic bool failed;

    omp_lock_t lock; // guards the executor and the rest
    size_t next;     // to take: first those that have begun, and then, counting on, the others
    size_t first_failed;
    Error failure;
} Shift;

static bool hears_halt(Shift *shift) {
    if (shift->halted == INFINITY && omp_test_lock(&shift->lock)) {
        if (team_hears_halt(shift->fleet->proceeding->team))
            shift->halted = clock_seconds();
        omp_unset_lock(&shift->lock);
    }
    return shift->halted < INFINITY;
}

static bool is_past_grace(void *context) {
    Shift *shift = context;
    return hears_halt(shift) && clock_seconds() > shift->halted + GRACE_SECONDS;
}

static bool is_over(Shift *shift) {
    return shift->failed || hears_halt(shift) || clock_seconds() > shift->end;
}

static size_t take_filter(Shift *shift) {
    const Fleet *fleet = shift->fleet;
    const size_t filters = fleet->script->request->filters;
    size_t taken = NOT_FOUND;
    omp_set_lock(&shift->lock);
    for (; taken == NOT_FOUND && shift->next < 2 * filters; shift->next++) {
        const size_t filter = shift->next % filters;
        if (is_own(fleet, filter) &&
            fleet->members[filter].turn == (shift->next < filters ? TURN_FIRST : TURN_SECOND))
            taken = filter;
    }
    omp_unset_lock(&shift->lock);
    return taken;
}

static void note_failure(Shift *shift, size_t filter, const Error *error) {
    omp_set_lock(&shift->lock);
    if (error->status != STATUS_STOPPED && filter < shift->first_failed) {
        shift->first_failed = filter;
        shift->failure = *error;
        shift->failed = true;
    }
    omp_unset_lock(&shift->lock);
}

// A filter that is dropped within a stage falls back to its last checkpoint.
static void run_filter(Shift *shift, size_t filter, Gang gang) {
    const Fleet *fleet = shift->fleet;
    Member *member = &fleet->members[filter];
    if (!member->cloud)
        member->cloud = cloud_create(fleet->script, filter, record_of(fleet, filter));
    bool ok = member->cloud || error_set(&gang.workers->error, STATUS_FAILED, NOWHERE,
                                         "out of memory; use fewer particles, threads or ranks");
    if (member->cloud) {
        do {
            ok = cloud_advance(member->cloud, gang);
            member->finished = ok && walk_is_over(&member->cloud->walk);
        } while (ok && !member->finished && !is_over(shift));
    }
    if (!ok)
        note_failure(shift, filter, &gang.workers->error);
    if (!ok || member->finished) {
        cloud_free(member->cloud);
        member->cloud = NULL;
    }
}

static void work(Shift *shift, Gang gang) {
    for (size_t filter = 0; !is_over(shift) && (filter = take_filter(shift)) != NOT_FOUND;)
        run_filter(shift, filter, gang);
}

// Gives the number of filters that this rank has yet to finish.
static size_t give_turns(Fleet *fleet) {
    size_t left = 0;
    for (size_t filter = 0; filter < fleet->script->request->filters; filter++) {
        Member *member = &fleet->members[filter];
        member->turn = member->finished ? TURN_NONE : member->cloud ? TURN_FIRST : TURN_SECOND;
        left += is_own(fleet, filter) && !member->finished;
    }
    return left;
}

// The threads each take a filter, or all share one, whichever keeps more of them busy.
static void share_out(Shift *shift) {
    Fleet *fleet = shift->fleet;
    const double threads = fleet->proceeding->team->threads;
    const double fitting = fmax(1, SIDE_BY_SIDE / cloud_bytes(fleet->script));
    const int apart = (int)fmin(threads, fmin((double)give_turns(fleet), fitting));
    const int together = (int)fmax(
        1, fmin(threads, (double)fleet->script->request->particles / PARTICLES_PER_THREAD));
    if (together > apart || apart == 1) {
        work(shift, (Gang){fleet->workers, together});
        return;
    }
#pragma omp parallel num_threads(apart)
    work(shift, (Gang){&fleet->workers[omp_get_thread_num()], 1});
}

// Collective. False if a filter has failed.
static bool run_shift(Fleet *fleet, Error *error) {
    const Team *team = fleet->proceeding->team;
    Shift shift = {fleet, clock_seconds() + SHIFT_SECONDS, .first_failed = NOT_FOUND};
    atomic_init(&shift.halted, INFINITY);
    atomic_init(&shift.failed, false);
    omp_init_lock(&shift.lock);
    for (int i = 0; i < team->threads; i++)
        fleet->workers[i].watch = (Watch){is_past_grace, &shift};
    share_out(&shift);
    omp_destroy_lock(&shift.lock);
    team_carries_on(team, error);
    const uint64_t first = fleet->executor->least(fleet->executor, shift.first_failed);
    if (first == NOT_FOUND)
        return true;
    if (first == shift.first_failed)
        *error = shift.failure;
    return executor_agree(fleet->executor, first != shift.first_failed, error);
}

// Collective. Gives the stages that the filters have run.
static uint64_t report_progress(const Fleet *fleet) {
    const Script *script = fleet->script;
    uint64_t own = 0;
    for (size_t filter = 0; filter < script->request->filters; filter++) {
        const Member *member = &fleet->members[filter];
        if (is_own(fleet, filter))
            own += member->cloud ? member->cloud->walk.at.stage_runs
                                 : member->finished * script->stage_runs;
    }
    const uint64_t done = fleet->executor->total(fleet->executor, own);
    const size_t particles = script->request->particles;
    proceeding_report(
        fleet->proceeding,
        (Progress){(uint64_t)((double)done / (double)script->stage_runs * (double)particles),
                   particles * script->request->filters, .value = NAN});
    return done;
}

static bool run_shifts(Fleet *fleet, Error *error) {
    Sitting *sitting = fleet->proceeding->team->sitting;
    Executor *executor = fleet->executor;
    const uint64_t all = fleet->script->stage_runs * fleet->script->request->filters;
    for (bool over = false; !over;) {
        if (!run_shift(fleet, error))
            return false;
        over = report_progress(fleet) == all;
        bool due = !over && executor->rank == 0 && sitting_checkpoint_is_due(sitting);
        executor->broadcast(executor, 0, &due, sizeof due);
        if (!ledger_update(fleet, due || sitting->halted, error))
            return false;
        if (sitting->halted)
            return error_set(error, STATUS_STOPPED, NOWHERE, "the run was halted");
        if (due && executor->rank == 0)
            sitting_checkpoint(sitting);
    }
    return true;
}

const double *run_filters(Proceeding *proceeding, const Script *script) {
    const Team *team = proceeding->team;
    Arena *arena = &proceeding->arena;
    const size_t filters = script->request->filters;
    Fleet fleet = {proceeding,
                   script,
                   team->executor,
                   NEW(arena, Member, filters),
                   NEW(arena, double, (filters * script->record_size)),
                   .workers = NEW(arena, Worker, (size_t)team->threads)};
    bool had = true;
    for (int i = 0; had && i < team->threads; i++)
        had = worker_open(&fleet.workers[i], script, proceeding->options->kernels);
    Error error;
    const bool ok = team_had_memory(team, had, &error) && ledger_recall(&fleet, &error) &&
                    run_shifts(&fleet, &error);
    for (int i = 0; i < team->threads; i++)
        worker_close(&fleet.workers[i]);
    for (size_t filter = 0; filter < filters; filter++)
        cloud_free(fleet.members[filter].cloud);
    if (!ok)
        proceeding_abandon(proceeding, &error);
    fleet.executor->broadcast(fleet.executor, 0, fleet.records,
                              filters * script->record_size * sizeof(double));
    return fleet.records;
}
