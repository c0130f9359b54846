#include "engine/fit/search/methods/crossover.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>
#include <math.h>

enum { SIZE = 12, TRIALS = 2000 };

typedef struct {
    Dice dice;
    double mother[SIZE], father[SIZE], child[SIZE];
    uint32_t marks[MARKS_EACH * SIZE];
} Family;

static void shuffle(Dice *dice, double *order) {
    for (size_t i = 0; i < SIZE; i++) {
        const size_t j = dice_below(dice, i + 1);
        order[i] = order[j];
        order[j] = (double)i;
    }
}

static void mate(Family *family, void (*cross)(const Mating *)) {
    family->dice.kernels = kernels_find("auto");
    shuffle(&family->dice, family->mother);
    shuffle(&family->dice, family->father);
    cross(&(Mating){family->mother, family->father, family->child, SIZE, &family->dice,
                    family->marks});
}

static size_t place_of(const double *order, double element) {
    size_t place = 0;
    while (place < SIZE && order[place] != element)
        place++;
    return place;
}

static void assert_permutation(const double *order) {
    for (size_t element = 0; element < SIZE; element++)
        assert_true(place_of(order, (double)element) < SIZE);
}

static void one_point_joins_a_head_and_a_tail(void **state) {
    (void)state;
    Family family = {0};
    for (size_t trial = 0; trial < TRIALS; trial++) {
        mate(&family, cross_at_one_point);
        size_t i = 0;
        while (i < SIZE && family.child[i] == family.mother[i])
            i++;
        assert_true(i > 0 && family.child[SIZE - 1] == family.father[SIZE - 1]);
        for (; i < SIZE; i++)
            assert_true(family.child[i] == family.father[i]);
    }
}

static void order_puts_a_stretch_in_the_fathers_order(void **state) {
    (void)state;
    Family family = {0};
    size_t changed = 0;
    for (size_t trial = 0; trial < TRIALS; trial++) {
        mate(&family, cross_by_order);
        assert_permutation(family.child);
        size_t first = SIZE;
        size_t last = 0;
        for (size_t i = 0; i < SIZE; i++) {
            if (family.child[i] != family.mother[i]) {
                first = first < i ? first : i;
                last = i;
            }
        }
        changed += first < last;
        for (size_t i = first; i < last; i++)
            assert_true(place_of(family.father, family.child[i]) <
                        place_of(family.father, family.child[i + 1]));
    }
    assert_true(changed > TRIALS / 2);
}

static bool links(const double *tour, double a, double b) {
    const size_t gap = (place_of(tour, a) + SIZE - place_of(tour, b)) % SIZE;
    return gap == 1 || gap == SIZE - 1;
}

// A link chosen at random would be a parent's a third of the time.
static void edges_come_from_the_parents(void **state) {
    (void)state;
    Family family = {0};
    size_t foreign = 0;
    for (size_t trial = 0; trial < TRIALS; trial++) {
        mate(&family, cross_by_edges);
        assert_permutation(family.child);
        for (const double *at = family.child; at + 1 < family.child + SIZE; at++)
            foreign += !links(family.mother, at[0], at[1]) && !links(family.father, at[0], at[1]);
    }
    assert_true(foreign < TRIALS * SIZE / 25);
}

static void selection_is_in_proportion_to_rank(void **state) {
    (void)state;
    enum { DRAWS = 100000 };
    Dice dice = {.kernels = kernels_find("auto")};
    double counts[SIZE] = {0};
    for (size_t draw = 0; draw < DRAWS; draw++)
        counts[select_by_rank(&dice, SIZE)]++;
    for (size_t place = 0; place < SIZE; place++) {
        const double expected = DRAWS * 2.0 * (double)(SIZE - place) / (SIZE * (SIZE + 1));
        assert_true(fabs(counts[place] - expected) < 4 * sqrt(expected));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(one_point_joins_a_head_and_a_tail),
                                       cmocka_unit_test(order_puts_a_stretch_in_the_fathers_order),
                                       cmocka_unit_test(edges_come_from_the_parents),
                                       cmocka_unit_test(selection_is_in_proportion_to_rank)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
