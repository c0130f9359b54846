// Each iteration advances every start that is not done. Groups of starts are the tasks; a single
// start, or a simulated objective, has the whole team score its candidates instead.
#include "engine/base/hash.h"
#include "engine/fit/search/methods/crossover.h"
#include "engine/fit/search/search.h"
#include "engine/run/pilot.h"

typedef struct {
    Searching *searching;
    bool shares_starts;
    size_t workers; // the same on every rank
    Desk *desks;    // one for each thread
    size_t *active, active_count;
    size_t group; // starts in a task
    char *results;
} Round;

static Seeker seeker_at(const Searching *searching, size_t number, Trail *at) {
    const size_t count = searching->plan->request.space.count;
    const Stream stream = {purpose_key(searching->plan->problem.job, PURPOSE_SEEKERS),
                           hash_pair(number, at->age)};
    return (Seeker){.dice = {.kernels = searching->workshop.kernels, .stream = stream},
                    .number = number,
                    .at = at,
                    .point = at->numbers,
                    .best = at->numbers + count,
                    .anchor = at->numbers + 2 * count,
                    .memory = at->numbers + 3 * count};
}

// Works on copies of the trails, so that a round which is halted leaves no trace.
static bool advance_group(const Round *round, Desk *desk, size_t group, char *trails) {
    const SearchPlan *plan = round->searching->plan;
    Seeker seekers[MOST_TOGETHER];
    Seeker *together[MOST_TOGETHER];
    size_t count = 0;
    size_t together_count = 0;
    for (size_t k = group * round->group; k < round->active_count && count < round->group; k++) {
        Trail *at = memcpy(trails + count * plan->trail_size,
                           search_trail(round->searching, round->active[k]), plan->trail_size);
        Seeker *seeker = &seekers[count++];
        *seeker = seeker_at(round->searching, round->active[k], at);
        if (at->phase == PHASE_DESCENDING)
            seeker_descend(desk, seeker);
        else if (plan->rule->advance)
            plan->rule->advance(desk, seeker);
        else
            together[together_count++] = seeker;
    }
    if (together_count)
        plan->rule->advance_together(desk, together, together_count);
    for (size_t k = 0; k < count; k++)
        seekers[k].at->age++;
    return !desk->judge.failed;
}

static bool run_group(void *context, const Task *task) {
    const Round *round = context;
    Desk *desk = &round->desks[task->thread];
    desk->judge = (Judge){&round->searching->court, task, task->error, false};
    return advance_group(round, desk, task->number, task->result);
}

static bool advance_all(Round *round, Error *error) {
    const Searching *searching = round->searching;
    const size_t share = (round->active_count + round->workers - 1) / round->workers;
    round->group = searching->plan->rule->advance ? 1
                   : share < MOST_TOGETHER        ? share
                                                  : MOST_TOGETHER;
    const Tasks tasks = {(round->active_count + round->group - 1) / round->group,
                         round->group * searching->plan->trail_size, run_group, round};
    if (round->shares_starts)
        return tasks_run(searching->proceeding->team, &tasks, round->results, error);
    round->desks->judge = (Judge){&searching->court, NULL, error, false};
    for (size_t k = 0; k < tasks.count; k++)
        if (!advance_group(round, round->desks, k, round->results + k * tasks.result_size))
            return false;
    return true;
}

static size_t find_active(Round *round) {
    round->active_count = 0;
    for (size_t start = 0; start < round->searching->plan->request.starts; start++)
        if (search_trail(round->searching, start)->phase != PHASE_DONE)
            round->active[round->active_count++] = start;
    return round->active_count;
}

const Trail *search_leader(const Searching *searching) {
    const SearchRequest *request = &searching->plan->request;
    const Trail *leader = search_trail(searching, 0);
    for (size_t start = 1; start < request->starts; start++)
        if (search_trail(searching, start)->best_score < leader->best_score)
            leader = search_trail(searching, start);
    space_decode(&request->space, leader->numbers + request->space.count, searching->values, 1);
    return leader;
}

static Iterate iterate(void *context, const Course *course) {
    (void)course;
    Round *round = context;
    const Searching *searching = round->searching;
    const size_t size = searching->plan->trail_size;
    Error error;
    find_active(round);
    if (!advance_all(round, &error))
        proceeding_abandon(searching->proceeding, &error);
    for (size_t k = 0; k < round->active_count; k++)
        memcpy(search_trail(searching, round->active[k]), round->results + k * size, size);
    const double score = search_leader(searching)->best_score;
    return (Iterate){searching->plan->request.common.minimizes ? score : -score, INFINITY,
                     searching->values,
                     find_active(round) || score == -INFINITY ? VERDICT_GOING : VERDICT_CONVERGED};
}

static size_t desk_room(const SearchRequest *request, bool shares_starts) {
    enum { TILE = 256, SHARED_NUMBERS = 1 << 20 };
    size_t room = TILE;
    if (!shares_starts && SHARED_NUMBERS / request->space.count > TILE)
        room = SHARED_NUMBERS / request->space.count / TILE * TILE;
    return request->method == SEARCH_GENETIC && request->population > room ? request->population
                                                                           : room;
}

static size_t state_size(const SearchPlan *plan) {
    return plan->request.starts * plan->trail_size +
           (plan->simulated ? podium_size(&plan->request.space) : 0);
}

static Round prepare(Searching *searching) {
    Arena *arena = searching->workshop.arena;
    const SearchPlan *plan = searching->plan;
    const SearchRequest *request = &plan->request;
    const Team *team = searching->proceeding->team;
    const size_t count = request->space.count;
    const size_t fewest_threads = team->executor->least(team->executor, (uint64_t)team->threads);
    Round round = {
        .searching = searching,
        .shares_starts = request->starts > 1 && !plan->simulated,
        .workers = fewest_threads * (size_t)team->executor->ranks,
        .desks = NEW(arena, Desk, (size_t)team->threads),
        .active = NEW(arena, size_t, request->starts),
        .results = arena_allocate(
            arena, request->starts + (plan->rule->advance ? 0 : MOST_TOGETHER), plan->trail_size)};
    const size_t room = desk_room(request, round.shares_starts);
    for (int thread = 0; thread < (round.shares_starts ? team->threads : 1); thread++)
        round.desks[thread] = (Desk){.request = request,
                                     .space = &request->space,
                                     .room = room,
                                     .candidates = NEW(arena, double, (room * count)),
                                     .scores = NEW(arena, double, room),
                                     .moves = NEW(arena, Move, room),
                                     .spare = NEW(arena, double, count),
                                     .marks = NEW(arena, uint32_t, (MARKS_EACH * count))};
    searching->court = court_open(&searching->workshop, &request->space, plan->simulated, room);
    searching->values = NEW(arena, double, count);
    searching->trails = arena_allocate(arena, 1, state_size(plan));
    if (plan->simulated)
        searching->court.podium = (Podium *)search_trail(searching, request->starts);
    for (size_t start = 0; start < request->starts; start++) {
        Trail *at = search_trail(searching, start);
        at->best_score = INFINITY;
        space_given_point(&request->space, at->numbers + count);
    }
    return round;
}

static void check_start(Searching *searching) {
    const Job *job = searching->plan->problem.job;
    const FitRequest *request = &searching->plan->request.common;
    Arena *arena = searching->workshop.arena;
    Judge judge = {&searching->court, NULL, arena->error, false};
    double score = 0;
    judge_score(&judge, search_trail(searching, 0)->numbers + request->count, 1, &score);
    if (judge.failed)
        arena_escape(arena);
    if (isfinite(score))
        return;
    workshop_explain(&searching->workshop, request->start.items, purpose_key(job, PURPOSE_FIT),
                     searching->plan->simulated ? job->replications : 1, STATUS_REFUSED);
    refuse(arena, job->params.items[request->over.items[0].parameter].place,
           "'%s' is not finite at the start (%s); give a start in 'params' where it is",
           objective_name(request), fit_spell_point(arena, request, request->start.items));
}

static void search_and_report(void *context) {
    Searching *searching = context;
    const SearchRequest *request = &searching->plan->request;
    Round round = prepare(searching);
    if (request->start_is_given)
        check_start(searching);
    const Course course = fit_drive(searching->proceeding,
                                    &(Drive){.stopping = {.rule = STOP_ON_DISTANCE,
                                                          .minimizes = request->common.minimizes,
                                                          .iterations = request->common.iterations},
                                             .step = iterate,
                                             .context = &round,
                                             .state = searching->trails,
                                             .state_size = state_size(searching->plan),
                                             .label = objective_name(&request->common),
                                             .trace = "trace",
                                             .point_size = request->space.count});
    report_search(searching, &course);
}

void run_search(Proceeding *proceeding) {
    const SearchPlan *plan = proceeding->plan->detail;
    Searching searching = {.proceeding = proceeding,
                           .plan = plan,
                           .workshop = {.arena = &proceeding->arena,
                                        .problem = &plan->problem,
                                        .team = proceeding->team,
                                        .kernels = proceeding->options->kernels}};
    Error error;
    const bool ok = arena_guard(&proceeding->arena, &error, search_and_report, &searching);
    workshop_close(&searching.workshop);
    if (!ok)
        proceeding_abandon(proceeding, &error);
}
