// Runs the solver from the job's start and from random ones, and picks the start that led to
// the best optimum. The fit then goes that way again, with its trace.
//
// An exact objective gives each start to one thread. A simulated one takes them in turn, and shares
// out the replications of each.
#include "engine/fit/fitting.h"
#include "engine/run/pilot.h"
#include "engine/run/tasks.h"

#include <inttypes.h>

enum { ROUND = 256, ATTEMPTS = 20 };

typedef struct {
    double value;
    uint64_t verdict; // VERDICT_GOING if no point to start from was found
    double x[];       // where it started
} Arrival;

typedef struct Helper {
    Arena arena;
    SoloExecutor solo;
    Team team;
    Fitter fitter;
} Helper;

// All that the rounds hand on. The best arrival follows it.
typedef struct {
    uint64_t agreeing, converged;
} Score;

typedef struct {
    Fitting *fitting;
    size_t round, first; // how many starts a round has, and the first of this one
    size_t arrival_size;
    char *arrivals;
    Score *score;
    Arrival *best;
} Starts;

// Uniform between two bounds, and else spread about the job's start by its own size.
static double random_start(const FitRequest *request, size_t i, double u) {
    const double low = request->low.items[i];
    const double high = request->high.items[i];
    const double start = request->start.items[i];
    if (isfinite(low) && isfinite(high))
        return low * (1 - u) + high * u;
    const double odds = u / (1 - u);
    if (isfinite(low) || isfinite(high)) {
        const double bound = isfinite(low) ? low : high;
        return bound + odds * (start != bound ? start - bound : isfinite(low) ? 1 : -1);
    }
    return start + fmax(fabs(start), 1) * (odds - 1 / odds) / 2;
}

typedef struct {
    const SmoothPlan *plan;
    Fitter *fitter;
    size_t number;
    Watch watch;
    Arrival *arrival;
} Journey;

static bool set_out(const Journey *journey) {
    const FitRequest *request = &journey->plan->request.common;
    const Workshop *workshop = &journey->fitter->workshop;
    memcpy(journey->arrival->x, request->start.items, request->count * sizeof(double));
    if (journey->number == 0)
        return solver_start(journey->fitter->solver, request->start.items);
    for (uint64_t attempt = 0; attempt < ATTEMPTS; attempt++) {
        for (size_t i = 0; i < request->count; i++) {
            _Alignas(TILE_ALIGNMENT) double u[LANE_GROUP];
            const Stream stream = {purpose_key(workshop->problem->job, PURPOSE_STARTS),
                                   attempt << 32U | i};
            workshop->kernels->uniform_run(u, stream, journey->number / LANE_GROUP * LANE_GROUP,
                                           LANE_GROUP);
            journey->arrival->x[i] = random_start(request, i, u[journey->number % LANE_GROUP]);
        }
        if (solver_start(journey->fitter->solver, journey->arrival->x))
            return true;
    }
    return false;
}

static void travel(void *context) {
    const Journey *journey = context;
    if (!journey->fitter->solver)
        fitter_open(journey->fitter, journey->plan);
    Solver *solver = journey->fitter->solver;
    *journey->arrival = (Arrival){INFINITY, VERDICT_GOING};
    if (!set_out(journey))
        return;
    const Stopping stopping = {.minimizes = true,
                               .iterations = journey->plan->request.common.iterations};
    Course course = {0};
    for (bool going = true; going;) {
        if (journey->watch.says_halt && journey->watch.says_halt(journey->watch.context))
            return;
        const Verdict verdict = solver_iterate(solver);
        going = course_continues(&course, &stopping,
                                 &(Iterate){solver->at->value, INFINITY, NULL, verdict});
    }
    *journey->arrival = (Arrival){solver->at->value, course.verdict};
}

static bool run_task(void *context, const Task *task) {
    const Starts *starts = context;
    Helper *helper = &starts->fitting->helpers[task->thread];
    Journey journey = {starts->fitting->plan, &helper->fitter, starts->first + task->number,
                       task->watch, task->result};
    return arena_guard(&helper->arena, task->error, travel, &journey);
}

// An optimum beats any point that is none, such as one on the way to a pole.
static void judge(const Starts *starts, const Arrival *arrival, bool first) {
    const bool converged = arrival->verdict == VERDICT_CONVERGED;
    const bool had = starts->score->converged > 0;
    const double gain = starts->best->value - arrival->value;
    const double same = starts->fitting->plan->simulated ? 1e-4 : 1e-8;
    const bool ties = had && converged && fabs(gain) <= same * fmax(fabs(arrival->value), 1e-4);
    starts->score->converged += converged;
    starts->score->agreeing += ties;
    if (first || (converged == had ? gain > 0 : converged)) {
        memcpy(starts->best, arrival, starts->arrival_size);
        starts->score->agreeing = ties ? starts->score->agreeing : converged;
    }
}

static Iterate run_round(void *context, const Course *course) {
    Starts *starts = context;
    Fitting *fitting = starts->fitting;
    starts->first = (size_t)course->iterations * starts->round;
    const size_t left = (size_t)fitting->plan->request.starts - starts->first;
    const Tasks tasks = {left < starts->round ? left : starts->round, starts->arrival_size,
                         run_task, starts};
    Error error;
    if (fitting->plan->simulated)
        travel(&(Journey){fitting->plan, &fitting->fitter, starts->first,
                          .arrival = (Arrival *)starts->arrivals});
    else if (!tasks_run(fitting->proceeding->team, &tasks, starts->arrivals, &error))
        proceeding_abandon(fitting->proceeding, &error);
    for (size_t k = 0; k < tasks.count; k++)
        judge(starts, (const Arrival *)(starts->arrivals + k * starts->arrival_size),
              starts->first + k == 0);
    return (Iterate){.objective = (fitting->request->minimizes ? 1 : -1) * starts->best->value};
}

static void open_helpers(Fitting *fitting) {
    const size_t threads = (size_t)fitting->proceeding->team->threads;
    fitting->helpers = NEW(&fitting->proceeding->arena, Helper, threads);
    for (size_t t = 0; t < threads; t++) {
        Helper *helper = &fitting->helpers[t];
        helper->team = (Team){executor_solo(&helper->solo), 1, NULL};
        helper->fitter.workshop = (Workshop){.arena = &helper->arena,
                                             .problem = &fitting->plan->problem,
                                             .team = &helper->team,
                                             .kernels = fitting->fitter.workshop.kernels};
    }
}

void close_helpers(Fitting *fitting) {
    for (int t = 0; fitting->helpers && t < fitting->proceeding->team->threads; t++) {
        workshop_close(&fitting->helpers[t].fitter.workshop);
        arena_free(&fitting->helpers[t].arena);
    }
    fitting->helpers = NULL;
}

const double *best_start(Fitting *fitting) {
    Proceeding *proceeding = fitting->proceeding;
    const uint64_t count = fitting->plan->request.starts;
    Starts starts = {.fitting = fitting,
                     .round = fitting->plan->simulated ? 1 : ROUND,
                     .arrival_size = sizeof(Arrival) + fitting->request->count * sizeof(double)};
    starts.arrivals = arena_allocate(&proceeding->arena, starts.round, starts.arrival_size);
    starts.score = arena_allocate(&proceeding->arena, 1, sizeof(Score) + starts.arrival_size);
    starts.best = (Arrival *)(starts.score + 1);
    open_helpers(fitting);
    fit_drive(proceeding, &(Drive){.stopping = {.rule = STOP_ON_BUDGET,
                                                .minimizes = fitting->request->minimizes,
                                                .iterations = (count - 1) / starts.round + 1},
                                   .step = run_round,
                                   .context = &starts,
                                   .state = starts.score,
                                   .state_size = sizeof(Score) + starts.arrival_size,
                                   .label = objective_name(fitting->request)});
    close_helpers(fitting);
    result_note(proceeding->result,
                "Of %" PRIu64 " starts, %" PRIu64 " converged, and %" PRIu64 " at the best value.",
                count, starts.score->converged, starts.score->agreeing);
    // Where none converged, the job's own start tells why.
    return starts.score->converged ? starts.best->x : fitting->request->start.items;
}
