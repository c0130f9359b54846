// Simulated annealing. An iteration is a stage at one temperature, with a lane for each chain.
#include "engine/fit/search/seeker.h"
#include "kernels/scalar_math.h"

// Shares of the moves uphill that are taken.
static const double HOT = 0.7, FROZEN = 0.002;

typedef struct {
    double temperature;
    double warm; // the temperature of the first stage that was not hot
    uint64_t reheats;
} Furnace;

typedef struct {
    double offered, taken; // moves uphill
    bool gained;
} Stage;

static void propose(Desk *desk, Seeker *seeker, size_t k) {
    const size_t unknown = dice_below(&seeker->dice, desk->space->count);
    copy_point(desk, desk_candidate(desk, k), seeker->point);
    move_apply(move_at_random(desk->space, seeker->point, unknown, &seeker->dice),
               desk_candidate(desk, k));
}

// The greatest change among some moves from the start.
static double first_temperature(Desk *desk, Seeker *seeker) {
    for (size_t k = 0; k < MOST_TOGETHER; k++)
        propose(desk, seeker, k);
    seeker_score(desk, seeker, MOST_TOGETHER);
    double greatest = 0;
    for (size_t k = 0; k < MOST_TOGETHER; k++)
        if (isfinite(desk->scores[k] - seeker->at->score))
            greatest = fmax(greatest, fabs(desk->scores[k] - seeker->at->score));
    return greatest > 0 ? greatest : 1;
}

static void light(Desk *desk, Seeker *seeker) {
    const double given = desk->request->temperature;
    seeker_set_out(desk, seeker);
    ((Furnace *)seeker->memory)->temperature = given > 0 ? given : first_temperature(desk, seeker);
}

// Metropolis's rule. From a point where the objective is undefined, any move is taken.
static void decide(const Desk *desk, Seeker *seeker, size_t k, Stage *stage) {
    const double score = desk->scores[k];
    const bool uphill = clearly_better(seeker->at->score, score);
    const double rise =
        (score - seeker->at->score) / ((const Furnace *)seeker->memory)->temperature;
    const bool taken = !uphill || (rise < 40 && dice_uniform(&seeker->dice) < scalar_exp(-rise));
    stage->offered += uphill && score < INFINITY;
    stage->taken += uphill && taken;
    if (taken)
        stage->gained |= seeker_go_to(desk, seeker, desk_candidate(desk, k), score);
}

// A frozen chain starts again from its best point, two thirds of the way back up, in logarithms.
static void cool(const Desk *desk, Seeker *seeker, Stage stage) {
    enum { FROZEN_STAGES = 3 };
    const SearchRequest *request = desk->request;
    Furnace *furnace = seeker->memory;
    const bool hot = stage.taken > HOT * stage.offered && request->temperature == 0;
    if (furnace->warm == 0 && !hot)
        furnace->warm = furnace->temperature;
    furnace->temperature *= furnace->warm == 0 ? request->cooling / 2 : request->cooling;
    const bool frozen = !stage.gained && stage.taken <= FROZEN * stage.offered;
    seeker->at->idle = frozen ? seeker->at->idle + 1 : 0;
    if (seeker->at->idle < FROZEN_STAGES)
        return;
    if ((double)furnace->reheats++ == request->reheats) {
        seeker_retire(desk, seeker);
        return;
    }
    furnace->temperature =
        furnace->warm * scalar_pow(furnace->temperature / furnace->warm, 1.0 / 3);
    seeker->at->idle = 0;
    if (seeker->at->best_score < INFINITY)
        seeker_go_to(desk, seeker, seeker->best, seeker->at->best_score);
}

static void advance(Desk *desk, Seeker **seekers, size_t count) {
    const SearchRequest *request = desk->request;
    const uint64_t age = seekers[0]->at->age; // that of all
    for (size_t k = 0; age == 0 && k < count; k++)
        light(desk, seekers[k]);
    const uint64_t steps =
        (uint64_t)((double)request->steps * fmin(scalar_pow(request->growth, (double)age), 100));
    Stage stages[MOST_TOGETHER] = {0};
    for (uint64_t step = 0; step < steps && !desk->judge.failed; step++) {
        for (size_t k = 0; k < count; k++)
            propose(desk, seekers[k], k);
        judge_score(&desk->judge, desk->candidates, count, desk->scores);
        for (size_t k = 0; k < count; k++)
            decide(desk, seekers[k], k, &stages[k]);
    }
    for (size_t k = 0; k < count; k++) {
        seekers[k]->at->tried += steps;
        cool(desk, seekers[k], stages[k]);
    }
}

static size_t memory(const SearchRequest *request) {
    (void)request;
    return sizeof(Furnace) / sizeof(double);
}

const SearchRule ANNEALING = {.memory = memory, .advance_together = advance, .starts = 32};
