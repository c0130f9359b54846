#include "engine/posterior/chains.h"

#include "engine/run/clock.h"

// Rounds grow until they take so long. Their ends change no number.
static const double ROUND_SECONDS = 0.25;
// The state is kept after so much work, and so much more for each of its numbers.
static const double KEEP_SECONDS = 0.02, KEEP_SECONDS_PER_NUMBER = 5e-8;

typedef struct {
    Proceeding *proceeding;
    Chains *chains;
    Rounds *rounds;
    PassName place;
    size_t bytes;
    uint64_t stride; // of a round, at most
    double kept_at;
} Driver;

// Gives the size of the block, and with one, each part its place.
static size_t lay_out(Chains *chains, double *block) {
    const Posterior *posterior = chains->posterior;
    chains->lanes = (posterior->chains + LANE_GROUP - 1) / LANE_GROUP * LANE_GROUP;
    const size_t segments = posterior->watched.count * posterior->segments * posterior->chains;
    const size_t shown = posterior->shown * posterior->chains;
    const struct {
        double **part;
        size_t size;
    } parts[] = {
        {&chains->settings, posterior->setting_count},
        {&chains->covariances, posterior->setting_count},
        {&chains->columns, posterior->row_count * chains->lanes},
        {&chains->means, segments},
        {&chains->squares, segments},
        {&chains->kept[KEPT_FOR_QUANTILES], shown * posterior->kept[KEPT_FOR_QUANTILES].count},
        {&chains->kept[KEPT_FOR_FILE], shown * posterior->kept[KEPT_FOR_FILE].count}};
    chains->course = (Course *)block;
    size_t size = sizeof(Course) / sizeof(double);
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        *parts[i].part = block ? block + size : NULL;
        size += parts[i].size;
    }
    return size;
}

size_t state_size(const Posterior *posterior) {
    return lay_out(&(Chains){.posterior = posterior}, NULL);
}

static void keep(Driver *driver) {
    proceeding_keep(driver->proceeding, driver->place, driver->chains->course, driver->bytes);
    driver->kept_at = clock_seconds();
}

static void run_or_abandon(Driver *driver, uint64_t until) {
    Error error;
    if (run_round(driver->rounds, until, &error))
        return;
    if (error.status == STATUS_STOPPED)
        keep(driver);
    proceeding_abandon(driver->proceeding, &error);
}

static _Noreturn void fail_to_start(const Driver *driver) {
    const Plan *plan = driver->proceeding->plan;
    size_t blamed = 0; // the furthest that a chain came
    for (size_t lane = 0; lane < driver->chains->lanes; lane++)
        blamed = (size_t)fmax((double)blamed, chains_row(driver->chains, ROW_BLAME)[lane]);
    Error error;
    error_set(&error, STATUS_FAILED,
              blamed ? plan->model->main->body.items[blamed - 1]->place
                     : plan->job->procedure_place,
              "no chain could start: at every point that was tried the density is 0, infinite or "
              "NaN, or an argument is invalid");
    error_add(&error, "Check that the observations can come from their laws, and give the draws "
                      "laws that keep to the region that is allowed.");
    proceeding_abandon(driver->proceeding, &error);
}

// A chain that found no point of its own takes another's.
static void start(Driver *driver) {
    const Chains *chains = driver->chains;
    double *densities = chains_row(chains, ROW_DENSITY);
    for (size_t lane = 0; lane < chains->lanes; lane++)
        densities[lane] = -INFINITY;
    run_or_abandon(driver, 0);
    Numbers started = {0};
    for (size_t lane = 0; lane < chains->lanes; lane++)
        if (densities[lane] > -INFINITY)
            PUSH(chains->arena, started, lane);
    if (!started.count)
        fail_to_start(driver);
    for (size_t lane = 0; lane < chains->lanes; lane++)
        if (densities[lane] == -INFINITY)
            copy_chain(chains, lane, started.items[lane % started.count]);
    begin_warmup(chains);
    chains->course->started = 1;
}

// The clock of rank 0 sets the pace for all.
static void pace(Driver *driver, double began, bool full_stride) {
    const Posterior *posterior = driver->chains->posterior;
    const double now = clock_seconds();
    const double numbers = (double)driver->bytes / sizeof(double);
    bool verdicts[] = {full_stride &&
                       now - began<ROUND_SECONDS / 2, now - driver->kept_at> KEEP_SECONDS +
                           KEEP_SECONDS_PER_NUMBER * numbers};
    Executor *executor = driver->proceeding->team->executor;
    executor->broadcast(executor, 0, verdicts, sizeof verdicts);
    driver->stride *= verdicts[0] ? 2 : 1;
    if (verdicts[1])
        keep(driver);
    proceeding_report(
        driver->proceeding,
        (Progress){.replications = driver->chains->course->iteration * posterior->chains,
                   .cap = (posterior->warmup + posterior->draws) * posterior->chains});
}

static void advance(Driver *driver, uint64_t goal) {
    Course *course = driver->chains->course;
    for (;;) {
        const double began = clock_seconds();
        const bool full_stride = goal - course->iteration > driver->stride;
        const uint64_t until = full_stride ? course->iteration + driver->stride : goal;
        run_or_abandon(driver, until);
        course->iteration = until;
        pace(driver, began, full_stride);
        if (!full_stride)
            return;
    }
}

static void clear_row(const Chains *chains, size_t row) {
    memset(chains_row(chains, row), 0, chains->lanes * sizeof(double));
}

static void close_segment(const Chains *chains, size_t segment) {
    const Posterior *posterior = chains->posterior;
    const double length =
        (double)(segment_start(posterior->draws, posterior->segments, segment + 1) -
                 segment_start(posterior->draws, posterior->segments, segment));
    for (size_t w = 0; w < posterior->watched.count; w++) {
        const size_t rows = posterior->watched.items[w].rows;
        const size_t first = (w * posterior->segments + segment) * posterior->chains;
        for (size_t c = 0; c < posterior->chains; c++) {
            const double sum = chains_row(chains, rows + WATCH_SUM)[c];
            chains->means[first + c] = chains_row(chains, rows + WATCH_ORIGIN)[c] + sum / length;
            const double squares =
                chains_row(chains, rows + WATCH_SQUARES)[c] - sum * (sum / length);
            chains->squares[first + c] = squares < 0 ? 0 : squares;
        }
        clear_row(chains, rows + WATCH_SUM);
        clear_row(chains, rows + WATCH_SQUARES);
    }
}

static void drive(void *context) {
    Driver *driver = context;
    Chains *chains = driver->chains;
    const Posterior *posterior = chains->posterior;
    Course *course = chains->course;
    if (!course->started)
        start(driver);
    while (course->round < WARMUP_ROUNDS) {
        const uint64_t end = warmup_round_end(posterior, course->round);
        if (posterior->warmup)
            advance(driver, end);
        course->round++;
        if (posterior->warmup)
            learn_from_round(chains);
        for (size_t i = 0; i < posterior->stages.count * STAGE_COUNTS; i++)
            clear_row(chains, posterior->stages.items[i / STAGE_COUNTS].counts + i % STAGE_COUNTS);
    }
    for (; course->segment < posterior->segments; course->segment++) {
        advance(driver, posterior->warmup + segment_start(posterior->draws, posterior->segments,
                                                          course->segment + 1));
        close_segment(chains, course->segment);
    }
}

const Chains *run_chains(Proceeding *proceeding) {
    Arena *arena = &proceeding->arena;
    Chains *chains = NEW(arena, Chains, 1);
    *chains = (Chains){.posterior = proceeding->plan->detail, .arena = arena};
    const size_t size = state_size(chains->posterior);
    lay_out(chains, NEW(arena, double, size));
    Driver driver = {proceeding, chains, .bytes = size * sizeof(double), .stride = 8,
                     .kept_at = clock_seconds()};
    proceeding_recall(proceeding, &driver.place, chains->course, driver.bytes);
    driver.rounds = rounds_create(proceeding, chains);
    const bool done = arena_guard(arena, arena->error, drive, &driver);
    rounds_free(driver.rounds);
    if (!done)
        arena_escape(arena);
    return chains;
}
