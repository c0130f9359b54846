// A genetic algorithm. Each start is a population, kept in order from the best to the worst.
#include "engine/fit/search/methods/crossover.h"
#include "engine/fit/search/seeker.h"

#include <stdlib.h>

typedef struct {
    double score;
    uint64_t index;
} Standing;

static int by_score(const void *left, const void *right) {
    const Standing *a = left;
    const Standing *b = right;
    if (a->score != b->score)
        return a->score < b->score ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

// The memory holds the standings, and then the members.
static double *member(const Desk *desk, const Seeker *seeker, size_t place) {
    return (double *)((Standing *)seeker->memory + desk->request->population) +
           place * desk->space->count;
}

static void take_generation(const Desk *desk, Seeker *seeker) {
    const size_t size = desk->request->population;
    Standing *standings = seeker->memory;
    for (size_t k = 0; k < size; k++)
        standings[k] = (Standing){desk->scores[k], k};
    qsort(standings, size, sizeof *standings, by_score);
    for (size_t place = 0; place < size; place++)
        copy_point(desk, member(desk, seeker, place), desk_candidate(desk, standings[place].index));
    const bool gained = seeker_offer(desk, seeker, member(desk, seeker, 0), standings->score);
    seeker->at->idle = gained ? 0 : seeker->at->idle + 1;
}

static void breed(Desk *desk, Seeker *seeker, double *child) {
    const SearchRequest *request = desk->request;
    const Space *space = desk->space;
    Dice *dice = &seeker->dice;
    const double *mother = member(desk, seeker, select_by_rank(dice, request->population));
    const double *father = member(desk, seeker, select_by_rank(dice, request->population));
    const Mating whole = {mother, father, child, space->count, dice, desk->marks};
    cross_at_one_point(&whole);
    for (size_t k = 0; k < space->factors.count; k++) {
        const Factor factor = space->factors.items[k];
        const Mating part = {mother + factor.first,
                             father + factor.first,
                             child + factor.first,
                             factor.count,
                             dice,
                             desk->marks};
        if (factor.kind == FACTOR_PERMUTATION)
            (request->crossover == CROSSOVER_EDGE ? cross_by_edges : cross_by_order)(&part);
    }
    for (size_t i = 0; i < space->count; i++)
        if (dice_uniform(dice) < request->mutation)
            move_apply(move_at_random(space, child, i, dice), child);
}

static void advance(Desk *desk, Seeker *seeker) {
    const SearchRequest *request = desk->request;
    if (seeker->at->age == 0) {
        seeker_scatter(desk, seeker, request->population);
    } else {
        copy_point(desk, desk_candidate(desk, 0), member(desk, seeker, 0)); // the best lives on
        for (size_t k = 1; k < request->population; k++)
            breed(desk, seeker, desk_candidate(desk, k));
        seeker_score(desk, seeker, request->population);
    }
    take_generation(desk, seeker);
    if (seeker->at->idle >= request->patience || seeker->at->age >= request->generations)
        seeker_retire(desk, seeker);
}

static size_t memory(const SearchRequest *request) {
    return request->population * (sizeof(Standing) / sizeof(double) + request->space.count);
}

const SearchRule GENETIC = {.memory = memory, .advance = advance, .starts = 16};
