#include "engine/posterior/order.h"

#include "engine/base/hash.h"

#include <math.h>
#include <stdbool.h>

// Moves those below the pivot, or at it too, to the front, with no branch to mispredict.
static size_t partition(double *numbers, size_t count, double pivot, bool ties) {
    size_t front = 0;
    for (size_t i = 0; i < count; i++) {
        const double x = numbers[i];
        numbers[i] = numbers[front];
        numbers[front] = x;
        front += ties ? x <= pivot : x < pivot;
    }
    return front;
}

double select_quantile(double *numbers, size_t count, double level) {
    size_t rank = (size_t)fmin(fmax(ceil(level * (double)count), 1), (double)count) - 1;
    for (;;) {
        const double pivot = numbers[hash_pair(count, rank) % count];
        size_t passed = partition(numbers, count, pivot, false);
        if (rank < passed) {
            count = passed;
            continue;
        }
        if (!passed && rank < (passed = partition(numbers, count, pivot, true)))
            return pivot;
        numbers += passed;
        count -= passed;
        rank -= passed;
    }
}
