#include "engine/run/saved_sums.h"

#include <string.h>

const SavedArray *saved_array(const Result *result, const char *name) {
    for (size_t i = 0; i < result->accumulators.count; i++)
        if (strcmp(result->accumulators.items[i].name, name) == 0)
            return &result->accumulators.items[i];
    return NULL;
}

uint64_t saved_units(const Result *result) {
    const SavedArray *spans = saved_array(result, "spans");
    uint64_t units = 0;
    for (size_t i = 1; spans && spans->integers && i < shape_count(&spans->shape); i += 2)
        units += (uint64_t)spans->integers[i];
    return units;
}

// Each subtree's first unit and count, and its state.
void save_sums(Result *result, const char *prefix, const Forest *sums) {
    Arena *arena = &result->arena;
    const size_t size = sums->reducer->size;
    const size_t width = size / sizeof(double);
    int64_t *spans = arena_allocate(arena, sums->count, 2 * sizeof *spans);
    double *states = arena_allocate(arena, sums->count, size);
    for (size_t i = 0; i < sums->count; i++) {
        const Subtree *subtree = forest_node(sums, i);
        spans[2 * i] = (int64_t)subtree->first;
        spans[2 * i + 1] = (int64_t)subtree->count;
        memcpy(states + i * width, subtree->state, size);
    }
    PUSH(arena, result->accumulators,
         (SavedArray){
             arena_format(arena, "%sspans", prefix), {2, {sums->count, 2}}, .integers = spans});
    PUSH(arena, result->accumulators,
         (SavedArray){
             arena_format(arena, "%ssums", prefix), {2, {sums->count, width}}, .reals = states});
}

void refuse_misfit(Arena *arena) {
    refuse(arena, NOWHERE,
           "the saved sums do not fit the job as this program compiles it; use the version of "
           "Buffon that wrote them");
}

void load_sums(Arena *arena, const Result *result, const char *prefix, Forest *sums) {
    const SavedArray *spans = saved_array(result, arena_format(arena, "%sspans", prefix));
    const SavedArray *states = saved_array(result, arena_format(arena, "%ssums", prefix));
    const size_t count = spans ? shape_count(&spans->shape) / 2 : 0;
    if (count == 0)
        return;
    const size_t width = sums->reducer->size / sizeof(double);
    expect_fit(arena, spans->integers && states && states->reals &&
                          shape_count(&states->shape) == count * width);
    Subtree *subtree = arena_allocate(arena, 1, forest_node_size(sums));
    for (size_t i = 0; i < count; i++) {
        subtree->first = (uint64_t)spans->integers[2 * i];
        subtree->count = (uint64_t)spans->integers[2 * i + 1];
        expect_fit(arena, subtree->first >= forest_end(sums, 0));
        memcpy(subtree->state, states->reals + i * width, sums->reducer->size);
        if (!forest_push(sums, subtree))
            refuse(arena, NOWHERE, "out of memory");
    }
}
