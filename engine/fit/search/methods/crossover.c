#include "engine/fit/search/methods/crossover.h"

#include <string.h>

// Of the pairs among n + 1 places, n - p have p for their lesser.
size_t select_by_rank(Dice *dice, size_t count) {
    const size_t a = dice_below(dice, count + 1);
    const size_t b = dice_other(dice, count + 1, a);
    return a < b ? a : b;
}

void cross_at_one_point(const Mating *mating) {
    const size_t cut = 1 + dice_below(mating->dice, mating->count - 1);
    memcpy(mating->child, mating->mother, cut * sizeof(double));
    memcpy(mating->child + cut, mating->father + cut, (mating->count - cut) * sizeof(double));
}

void cross_by_order(const Mating *mating) {
    const size_t a = dice_below(mating->dice, mating->count);
    const size_t b = dice_other(mating->dice, mating->count, a);
    size_t place = a < b ? a : b;
    for (size_t i = 0; i < mating->count; i++) {
        mating->child[i] = mating->mother[i];
        mating->marks[(size_t)mating->mother[i]] = i >= place && i <= a + b - place;
    }
    for (size_t i = 0; i < mating->count; i++)
        if (mating->marks[(size_t)mating->father[i]])
            mating->child[place++] = mating->father[i];
}

// An element's links in either parent to those that are not yet in the child.
typedef struct {
    uint32_t count, to[4];
    uint32_t shared[2]; // those in both parents, plus 1
    uint32_t taken;
} Links;

_Static_assert(sizeof(Links) <= MARKS_EACH * sizeof(uint32_t), "the marks hold the links");

static void link_to(Links *links, uint32_t other) {
    for (uint32_t k = 0; k < links->count; k++) {
        if (links->to[k] == other) {
            links->shared[links->shared[0] != 0] = other + 1;
            return;
        }
    }
    links->to[links->count++] = other;
}

static void add_links(Links *all, const double *tour, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const uint32_t a = (uint32_t)tour[i];
        const uint32_t b = (uint32_t)tour[(i + 1) % count];
        link_to(&all[a], b);
        link_to(&all[b], a);
    }
}

static void take(Links *all, uint32_t element) {
    all[element].taken = true;
    for (uint32_t k = 0; k < all[element].count; k++) {
        Links *other = &all[all[element].to[k]];
        for (uint32_t m = 0; m < other->count; m++)
            if (other->to[m] == element)
                other->to[m] = other->to[--other->count];
    }
}

// A link of both parents; else that to the element with the fewest links left, which might
// otherwise be cut off; else any element.
static uint32_t follow(const Links *all, const Links *from, size_t count, Dice *dice) {
    uint32_t next = 0;
    double least = 5;
    for (uint32_t k = 0; k < from->count; k++) {
        const uint32_t to = from->to[k];
        const bool shared = from->shared[0] == to + 1 || from->shared[1] == to + 1;
        const double cost = (shared ? -1.0 : all[to].count) + dice_uniform(dice);
        if (cost < least) {
            least = cost;
            next = to;
        }
    }
    if (!from->count)
        for (next = (uint32_t)dice_below(dice, count); all[next].taken;)
            next = (next + 1) % (uint32_t)count;
    return next;
}

void cross_by_edges(const Mating *mating) {
    Links *all = memset(mating->marks, 0, mating->count * sizeof *all);
    add_links(all, mating->mother, mating->count);
    add_links(all, mating->father, mating->count);
    uint32_t element = (uint32_t)mating->mother[0];
    for (size_t i = 0; i < mating->count; i++) {
        mating->child[i] = element;
        take(all, element);
        if (i + 1 < mating->count)
            element = follow(all, &all[element], mating->count, mating->dice);
    }
}
