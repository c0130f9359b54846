#include "engine/search/mixture.h"

// The share of the sampling that the components divide equally.
static const double EVEN_SHARE = 0.2;

Mixture *mixture_create(Arena *arena, const Space *space) {
    Mixture *mixture = NEW(arena, Mixture, 1);
    mixture->space = space;
    mixture->moves = NEW(arena, Move, (MAX_COMPONENTS_HELD * space->size));
    return mixture;
}

Move *mixture_add(Mixture *mixture, double chance) {
    mixture->chances[mixture->count] = chance;
    return memset(component(mixture, mixture->count++), 0, mixture->space->size * sizeof(Move));
}

void mixture_remove(Mixture *mixture, size_t k) {
    const size_t last = --mixture->count;
    mixture->chances[k] = mixture->chances[last];
    memmove(component(mixture, k), component(mixture, last), mixture->space->size * sizeof(Move));
}

void mixture_normalise(Mixture *mixture) {
    double total = 0;
    for (size_t k = 0; k < mixture->count; k++)
        total += mixture->chances[k];
    for (size_t k = 0; k < mixture->count; k++)
        mixture->chances[k] /= total;
}

size_t mixture_heaviest(const Mixture *mixture) {
    size_t heaviest = 0;
    for (size_t k = 1; k < mixture->count; k++)
        if (mixture->chances[k] > mixture->chances[heaviest])
            heaviest = k;
    return heaviest;
}

double sampling_chance(const Mixture *mixture, size_t k) {
    return (1 - EVEN_SHARE) * mixture->chances[k] + EVEN_SHARE / (double)mixture->count;
}

void mixture_include(Mixture *mixture, const Mixture *other, double share) {
    for (size_t k = 0; k < other->count && mixture->count < MAX_COMPONENTS_HELD; k++)
        memcpy(mixture_add(mixture, share * sampling_chance(other, k)), component(other, k),
               mixture->space->size * sizeof(Move));
}
