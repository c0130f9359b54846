// Always go to the best neighbour, even a worse one. What has just changed is barred for a while,
// unless it gives a new best, or else the next move would only undo the last.
#include "engine/fit/search/seeker.h"

static const double STEP = 0.0625;

typedef struct {
    const Trail *at;
    const uint64_t *barred_until; // of each unknown
    double least;
    Move best;
} Choice;

static void note_neighbour(void *context, Move move, double score) {
    Choice *choice = context;
    const Trail *at = choice->at;
    const bool barred =
        choice->barred_until[move.i] > at->age || choice->barred_until[move.j] > at->age;
    if (score < choice->least && (!barred || clearly_better(score, at->best_score))) {
        choice->least = score;
        choice->best = move;
    }
}

static void advance(Desk *desk, Seeker *seeker) {
    Trail *at = seeker->at;
    uint64_t *barred_until = seeker->memory;
    if (at->age == 0) {
        seeker_set_out(desk, seeker);
        at->step = STEP;
    }
    Choice choice = {at, barred_until, .least = INFINITY};
    seeker_survey(desk, seeker, REACH_NEAR, note_neighbour, &choice);
    at->idle++;
    if (choice.least < INFINITY) {
        move_apply(choice.best, seeker->point);
        if (seeker_go_to(desk, seeker, seeker->point, choice.least))
            at->idle = 0;
        // A random term breaks longer cycles.
        const size_t longest = (size_t)sqrt((double)desk->space->count) + 1;
        barred_until[choice.best.i] = barred_until[choice.best.j] =
            at->age + 2 + dice_below(&seeker->dice, longest);
    }
    if (at->idle >= desk->request->patience)
        seeker_retire(desk, seeker);
}

static size_t memory(const SearchRequest *request) {
    return request->space.count;
}

const SearchRule MILDEST_DESCENT = {.memory = memory, .advance = advance, .starts = 16};
