#include "engine/fit/search/podium.h"

#include <string.h>

enum { ENTRY_SCORE, ENTRY_ERROR, ENTRY_VALUES };

static size_t entry_length(const Space *space) {
    return ENTRY_VALUES + space->count;
}

size_t podium_size(const Space *space) {
    return sizeof(Podium) + PODIUM_PLACES * entry_length(space) * sizeof(double);
}

const double *podium_values(const Podium *podium, const Space *space, size_t place) {
    return podium->entries + place * entry_length(space) + ENTRY_VALUES;
}

bool same_choices(const Space *space, const double *a, const double *b) {
    for (size_t i = 0; i < space->count; i++)
        if (a[i] != b[i] && space_factor(space, i)->kind != FACTOR_REAL)
            return false;
    return true;
}

static bool ranks_before(const Space *space, const double *values, double score,
                         const double *entry) {
    if (score != entry[ENTRY_SCORE])
        return score < entry[ENTRY_SCORE];
    for (size_t i = 0; i < space->count; i++)
        if (values[i] != entry[ENTRY_VALUES + i])
            return values[i] < entry[ENTRY_VALUES + i];
    return false;
}

void podium_offer(Podium *podium, const Space *space, const double *values, double score,
                  double error) {
    const size_t length = entry_length(space);
    // Equal in score and error, two points are the same to the model, and would only fill places.
    const bool merges_twins = !space_has(space, FACTOR_REAL);
    size_t place = 0;
    size_t freed = 0;
    for (; freed < podium->count; freed++) {
        const double *entry = podium->entries + freed * length;
        place += !ranks_before(space, values, score, entry);
        if (same_choices(space, values, entry + ENTRY_VALUES) ||
            (merges_twins && score == entry[ENTRY_SCORE] && error == entry[ENTRY_ERROR]))
            break;
    }
    freed -= freed == PODIUM_PLACES;
    if (place > freed)
        return;
    podium->count += freed == podium->count;
    double *entry = podium->entries + place * length;
    memmove(entry + length, entry, (freed - place) * length * sizeof *entry);
    entry[ENTRY_SCORE] = score;
    entry[ENTRY_ERROR] = error;
    memcpy(entry + ENTRY_VALUES, values, space->count * sizeof *values);
}
