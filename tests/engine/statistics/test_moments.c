#include "engine/statistics/forest.h"
#include "engine/statistics/mean.h"
#include "tests/engine/statistics/samples.h"
#include "tests/testing.h"

#include <float.h>
#include <stdlib.h>

enum { BLOCKS = 21, COUNT = BLOCKS * BLOCK_SIZE - 300 };

static const Column COLUMNS[] = {{.label = "x"}, {.label = "y"}};
static const ColumnPair PAIR = {0, 1};

typedef struct {
    double data[2][COUNT];
    MomentReducer reducer;
    Moments *total, *spare;
} Fixture;

static int set_up(void **state) {
    Fixture *f = *state = malloc(sizeof *f);
    f->reducer = moments_reducer(kernels_find("auto"), COLUMNS, 2, &PAIR, 1);
    f->total = malloc(f->reducer.reducer.size);
    f->spare = malloc(f->reducer.reducer.size);
    return 0;
}

static int tear_down(void **state) {
    Fixture *f = *state;
    free(f->total);
    free(f->spare);
    free(f);
    return 0;
}

static void add_leaf(Fixture *f, Forest *forest, size_t number) {
    const size_t first = number * BLOCK_SIZE;
    const OutputBlock block = {first, COUNT - first < BLOCK_SIZE ? COUNT - first : BLOCK_SIZE,
                               &f->data[0][first], COUNT};
    Error error;
    assert_true(forest_reserve(forest, forest->count + 1));
    Subtree *leaf = forest_node(forest, forest->count);
    leaf->first = first;
    leaf->count = block.count;
    forest->reducer->clear(forest->reducer, leaf->state);
    assert_int_equal(forest->reducer->add_block(forest->reducer, leaf->state, &block, &error),
                     block.count);
    forest_keep_next(forest);
}

// Deals the blocks at random to so many forests, and joins those.
static void sum_in_hands(Fixture *f, size_t hand_count, uint64_t seed) {
    enum { MAX_HANDS = 8 };
    Forest all = {.reducer = &f->reducer.reducer};
    Forest hands[MAX_HANDS];
    const Forest *list[MAX_HANDS];
    for (size_t h = 0; h < MAX_HANDS; h++) {
        hands[h] = all;
        list[h] = &hands[h];
    }
    for (size_t b = 0; b < BLOCKS; b++)
        add_leaf(f, &hands[(size_t)(sample_uniform(seed, b) * (double)hand_count)], b);
    assert_true(forest_absorb(&all, list, hand_count));
    assert_int_equal(all.count, 3); // 16 + 4 blocks, and the short one
    forest_total(&all, f->total, f->spare);
    forest_free(&all);
    for (size_t h = 0; h < MAX_HANDS; h++)
        forest_free(&hands[h]);
}

// The truth: two passes in long double, over data less its first value, which is exact for offsets.
static long double deviation_sum(const Fixture *f, const int powers[2], long double means[2]) {
    for (int k = 0; k < 2; k++) {
        means[k] = 0;
        for (size_t i = 0; i < COUNT; i++)
            means[k] += ((long double)f->data[k][i] - f->data[k][0]) / COUNT;
    }
    long double sum = 0;
    for (size_t i = 0; i < COUNT; i++) {
        long double term = 1;
        for (int k = 0; k < 2; k++)
            for (int p = 0; p < powers[k]; p++)
                term *= (long double)f->data[k][i] - f->data[k][0] - means[k];
        sum += term;
    }
    return sum;
}

static void check_against_truth(Fixture *f) {
    sum_in_hands(f, 1, 0);
    const ColumnMoments *x = &f->total->columns[0];
    const double moments[] = {x->m2, x->m3, x->m4};
    long double means[2];
    for (int p = 2; p <= 4; p++) {
        const long double truth = deviation_sum(f, (int[]){p, 0}, means);
        assert_near((double)(ldexpl(moments[p - 2], p * (int)x->exponent) / truth), 1, 1e-12);
    }
    const long double xx = deviation_sum(f, (int[]){2, 0}, means);
    const long double yy = deviation_sum(f, (int[]){0, 2}, means);
    const long double xy = deviation_sum(f, (int[]){1, 1}, means);
    assert_near(moments_correlation(&f->reducer, f->total, 0, 1), (double)(xy / sqrtl(xx * yy)),
                1e-13);
    const long double error = sqrtl(xx / (COUNT - 1) / COUNT);
    assert_near((double)(moments_standard_error(f->total, 0) / error), 1, 1e-13);
    const long double mean =
        ldexpl(x->mean, (int)x->exponent) - f->data[0][0] + ldexpl(x->mean_rest, (int)x->exponent);
    assert_near((double)((mean - means[0]) / error), 0, 1e-11);
}

static void fill(Fixture *f, double offset, double scale) {
    for (size_t i = 0; i < COUNT; i++) {
        const double e = -log(sample_uniform(1, i));
        f->data[0][i] = offset + scale * e;
        f->data[1][i] = offset + scale * (e / 2 - sample_uniform(2, i));
    }
}

static void moments_hold_at_any_offset_and_scale(void **state) {
    const double cases[][2] = {{0, 1},      {1e12, 1},  {-1e15, 1},     {0, 1e-300},
                               {0, -1e300}, {0, 1e307}, {1e308, 1e300}, {0, 1e-306}};
    for (size_t c = 0; c < COUNT_OF(cases); c++) {
        fill(*state, cases[c][0], cases[c][1]);
        check_against_truth(*state);
    }
}

static void blocks_of_very_different_scales_merge(void **state) {
    Fixture *f = *state;
    const double scales[] = {0, 1e-200, 1e250, 1, 3e251, 0, 1e249};
    fill(f, 0, 1);
    for (size_t i = 0; i < COUNT; i++) {
        f->data[0][i] *= scales[i / BLOCK_SIZE % COUNT_OF(scales)];
        f->data[1][i] *= (double)i;
    }
    check_against_truth(f);
}

static void a_constant_is_exact(void **state) {
    Fixture *f = *state;
    const double constants[] = {0, 0.1, -1e12 / 3, DBL_MAX, DBL_TRUE_MIN};
    for (size_t c = 0; c < COUNT_OF(constants); c++) {
        fill(f, constants[c], 0);
        sum_in_hands(f, 1, 0);
        const Finding finding = finding_unscaled(scaled_mean_finding(f->total, 0, COLUMN_REAL));
        assert_near(finding.value, constants[c], 0);
        assert_near(finding.standard_error, 0, 0);
        assert_int_equal(finding.doubt, DOUBT_NEVER_VARIED);
    }
}

static void extremes_and_hits_are_counted(void **state) {
    Fixture *f = *state;
    fill(f, 0, 0);
    f->data[0][5] = -2;
    f->data[0][9000] = 1e-320;
    f->data[0][COUNT - 1] = 7;
    sum_in_hands(f, 1, 0);
    const ColumnMoments *x = &f->total->columns[0];
    assert_true(x->min == -2 && x->max == 7 && x->nonzero == 3 && f->total->count == COUNT);
}

static void the_order_of_work_changes_no_bit(void **state) {
    Fixture *f = *state;
    const size_t size = f->reducer.reducer.size;
    fill(f, 3, 1);
    sum_in_hands(f, 1, 0);
    void *wanted = memcpy(test_malloc(size), f->total, size);
    for (uint64_t seed = 0; seed < 50; seed++) {
        sum_in_hands(f, 2 + seed % 7, seed);
        assert_memory_equal(f->total, wanted, size);
    }
    test_free(wanted);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(moments_hold_at_any_offset_and_scale),
        cmocka_unit_test(blocks_of_very_different_scales_merge),
        cmocka_unit_test(a_constant_is_exact),
        cmocka_unit_test(extremes_and_hits_are_counted),
        cmocka_unit_test(the_order_of_work_changes_no_bit),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
