#include "engine/statistics/forest.h"

#include <stdlib.h>
#include <string.h>

void forest_free(Forest *forest) {
    free(forest->nodes);
    forest->nodes = NULL;
    forest->count = forest->capacity = 0;
}

size_t forest_node_size(const Forest *forest) {
    return sizeof(Subtree) + forest->reducer->size;
}

Subtree *forest_node(const Forest *forest, size_t index) {
    return (Subtree *)(forest->nodes + index * forest_node_size(forest));
}

uint64_t forest_end(const Forest *forest, uint64_t otherwise) {
    if (forest->count == 0)
        return otherwise;
    const Subtree *last = forest_node(forest, forest->count - 1);
    return last->first + last->count;
}

uint64_t forest_units(const Forest *forest) {
    uint64_t units = 0;
    for (size_t i = 0; i < forest->count; i++)
        units += forest_node(forest, i)->count;
    return units;
}

bool forest_reserve(Forest *forest, size_t nodes) {
    if (nodes <= forest->capacity)
        return true;
    const size_t capacity = nodes + nodes / 2;
    unsigned char *moved = realloc(forest->nodes, capacity * forest_node_size(forest));
    if (!moved)
        return false;
    // A state may leave bytes unused, and they go into checkpoints with the rest.
    memset(moved + forest->capacity * forest_node_size(forest), 0,
           (capacity - forest->capacity) * forest_node_size(forest));
    forest->nodes = moved;
    forest->capacity = capacity;
    return true;
}

static bool can_merge(const Forest *forest, const Subtree *left, const Subtree *right) {
    const bool siblings = left->count == right->count && (left->first & left->count) == 0 &&
                          left->first + left->count == right->first;
    const Marks *marks = &forest->marks;
    return siblings && !(marks->after && marks->after(marks->context, left->first) <= right->first);
}

void forest_keep_next(Forest *forest) {
    for (forest->count++; forest->count > 1; forest->count--) {
        Subtree *left = forest_node(forest, forest->count - 2);
        const Subtree *right = forest_node(forest, forest->count - 1);
        if (!can_merge(forest, left, right))
            return;
        forest->reducer->merge(forest->reducer, left->state, right->state);
        left->count += right->count;
    }
}

bool forest_push(Forest *forest, const Subtree *subtree) {
    if (!forest_reserve(forest, forest->count + 1))
        return false;
    memcpy(forest_node(forest, forest->count), subtree, forest_node_size(forest));
    forest_keep_next(forest);
    return true;
}

static int by_replication(const void *a, const void *b) {
    const uint64_t first_a = (*(const Subtree *const *)a)->first;
    const uint64_t first_b = (*(const Subtree *const *)b)->first;
    return (first_a > first_b) - (first_a < first_b);
}

bool forest_absorb(Forest *forest, const Forest *const *others, size_t count) {
    size_t total = 0;
    for (size_t k = 0; k < count; k++)
        total += others[k]->count;
    const Subtree **order = calloc(total + 1, sizeof *order);
    if (!order)
        return false;
    size_t listed = 0;
    for (size_t k = 0; k < count; k++)
        for (size_t i = 0; i < others[k]->count; i++)
            order[listed++] = forest_node(others[k], i);
    qsort(order, listed, sizeof *order, by_replication);
    bool ok = true;
    for (size_t i = 0; ok && i < listed; i++)
        ok = forest_push(forest, order[i]);
    free(order);
    return ok;
}

// From the right, as the tree would if the missing blocks were empty.
void forest_total(const Forest *forest, void *state, void *spare) {
    const Reducer *reducer = forest->reducer;
    if (forest->count == 0) {
        reducer->clear(reducer, state);
        return;
    }
    memcpy(state, forest_node(forest, forest->count - 1)->state, reducer->size);
    for (size_t i = forest->count - 1; i-- > 0;) {
        memcpy(spare, state, reducer->size);
        memcpy(state, forest_node(forest, i)->state, reducer->size);
        reducer->merge(reducer, state, spare);
    }
}
