// The sizes of a number (rank 0) or of a rectangular array, whose last index runs fastest.
#pragma once

#include <stddef.h>

enum { MAX_RANK = 6 };

typedef struct {
    size_t rank;
    size_t sizes[MAX_RANK];
} Shape;

static inline size_t shape_count(const Shape *shape) {
    size_t count = 1;
    for (size_t axis = 0; axis < shape->rank; axis++)
        count *= shape->sizes[axis];
    return count;
}
