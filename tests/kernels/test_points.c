// Sobol points and Latin hypercubes.
#include "kernels/points/directions.h"
#include "tests/kernels/samples.h"
#include "tests/testing.h"

#include <stdlib.h>

static PointKernel *kernel_of(const Kernels *kernels, bool latin) {
    return latin ? kernels->latin : kernels->sobol;
}

// All replications of `size` points. The caller frees them.
static double *points(bool latin, Coordinate c) {
    const size_t count = c.size * c.randomizations;
    double *u = aligned_alloc(TILE_ALIGNMENT, (count / LANES + 1) * sizeof(Tile));
    for (size_t first = 0; first < count; first += LANES)
        kernel_of(kernels_find("auto"), latin)(u + first, &c, first, LANES);
    return u;
}

static double unscrambled(uint32_t dimension, uint32_t point) {
    const uint32_t digits = sobol_digits(dimension, point);
    double u = 0;
    for (int k = 0; k < SOBOL_DIGITS; k++)
        u += ldexp(digits >> k & 1, -k - 1);
    return u;
}

static void unscrambled_points_are_boosts(void **state) {
    (void)state;
    // From boost::random::sobol_engine<uint32_t, 32>, in units of 2^-32.
    static const uint32_t known[][3] = {
        {0, 5, 3758096384},    {0, 1000003, 1187450880},    {0, 4000000001, 2151512729},
        {1, 5, 3758096384},    {1, 1000003, 2413424640},    {1, 4000000001, 3740054791},
        {2, 5, 536870912},     {2, 1000003, 334991360},     {2, 4000000001, 1206339117},
        {7, 5, 1610612736},    {7, 1000003, 1145868288},    {7, 4000000001, 4020136313},
        {100, 5, 536870912},   {100, 1000003, 3390533632},  {100, 4000000001, 585824415},
        {1111, 5, 3758096384}, {1111, 1000003, 3232649216}, {1111, 4000000001, 3276167093},
        {3666, 5, 536870912},  {3666, 1000003, 3367563264}, {3666, 4000000001, 699819031},
    };
    for (size_t i = 0; i < sizeof known / sizeof *known; i++)
        assert_near(0x1p32 * unscrambled(known[i][0], known[i][1]), known[i][2], 0);
}

static void every_build_and_tiling_gives_the_same_bits(void **state) {
    (void)state;
    const Kernels *builds[MAX_BUILDS];
    const size_t count = usable_builds(builds);
    uint64_t seed = 1;
    for (unsigned round = 0; round < 400; round++) {
        const Coordinate c = random_coordinate(&seed);
        const uint64_t first = random_bits(&seed) % (c.size * c.randomizations);
        const size_t lanes = 1 + random_bits(&seed) % MAX_TILE_LANES;
        _Alignas(TILE_ALIGNMENT) double wanted[MAX_TILE_LANES];
        _Alignas(TILE_ALIGNMENT) double got[MAX_TILE_LANES];
        kernel_of(builds[0], round % 2)(wanted, &c, first, lanes);
        for (size_t b = 1; b < count; b++) {
            kernel_of(builds[b], round % 2)(got, &c, first, lanes);
            assert_memory_equal(got, wanted, lanes * sizeof *got);
        }
        // Alone, and among another number of randomizations.
        Coordinate wider = c;
        wider.randomizations += round % 3;
        for (size_t lane = 0; lane < lanes; lane += 1 + lane / 8) {
            const uint64_t r = first + lane;
            kernel_of(builds[count - 1], round % 2)(got, &wider,
                                                    r + r / c.randomizations * (round % 3), 1);
            assert_near(got[0], wanted[lane], 0);
            assert_true(got[0] > 0 && got[0] < 1 && fmod(got[0] * 0x1p53, 2) == 1);
        }
    }
}

static void assert_one_in_each_box(const double *u, const double *v, Coordinate c, size_t across) {
    const size_t down = c.size / across;
    for (size_t r = 0; r < c.randomizations; r++) {
        bool *taken = calloc(c.size, sizeof *taken);
        for (size_t i = r; i < c.size * c.randomizations; i += c.randomizations) {
            const size_t box =
                (size_t)(u[i] * (double)across) * down + (size_t)(v[i] * (double)down);
            assert_false(taken[box]);
            taken[box] = true;
        }
        free(taken);
    }
}

static void scrambled_points_form_nets(void **state) {
    (void)state;
    Coordinate c = {.key = 7, .randomizations = 5, .size = 4096};
    double *u = points(false, c);
    for (c.dimension = 1; c.dimension < SOBOL_DIMENSIONS; c.dimension += 733) {
        double *v = points(false, c);
        for (size_t across = 1; across <= (c.dimension == 1 ? c.size : 1); across *= 2)
            assert_one_in_each_box(u, v, c, across);
        free(v);
    }
    free(u);
}

static void hypercubes_fill_every_cell(void **state) {
    (void)state;
    for (uint64_t size = 1; size < 300000; size += 1 + size / 70 * size / 2 % 99991) {
        const Coordinate c = {size, 3, size, UINT32_MAX - (uint32_t)size};
        double *u = points(true, c);
        assert_one_in_each_box(u, u, c, 1);
        free(u);
    }
}

static void the_largest_hypercubes_spread_their_last_points(void **state) {
    (void)state;
    for (uint64_t size = (UINT64_C(1) << 32) - 2; size <= UINT64_C(1) << 32; size++) {
        Tile u;
        kernels_find("auto")->latin(u.x, &(Coordinate){1, 2, size, 0}, 2 * size - LANES, LANES);
        double mean = 0;
        for (size_t i = 0; i < LANES; i++) {
            mean += u.x[i] / LANES;
            for (size_t j = i % 2; j < i; j += 2)
                assert_true(floor(u.x[i] * (double)size) != floor(u.x[j] * (double)size));
        }
        assert_near(mean, 0.5, 4 / sqrt(12 * LANES));
    }
}

enum { TRIALS = 4096 };

// Pearson's test of equal chances.
static void assert_even(const unsigned *counts, size_t cells) {
    double total = 0;
    double squares = 0;
    for (size_t i = 0; i < cells; i++) {
        total += counts[i];
        squares += (double)counts[i] * counts[i];
    }
    const double freedom = (double)cells - 1;
    assert_near(squares * (double)cells / total - total, freedom, 5 * sqrt(2 * freedom));
}

static size_t nibble(double u, unsigned shift) {
    return (uint64_t)(u * 0x1p52) >> shift & 15;
}

// Every four bits of a point, against its other bits and those of its neighbours in randomization,
// dimension and key.
static void points_are_uniform_and_independent(void **state) {
    (void)state;
    for (unsigned round = 0; round < 8; round++) {
        const uint64_t size = 1 + round / 2 * 3;
        double *u = points(round % 2, (Coordinate){round, TRIALS, size, 1});
        double *v = points(round % 2, (Coordinate){round, TRIALS, size, 2});
        double *w = points(round % 2, (Coordinate){round + 1, TRIALS, size, 1});
        for (unsigned shift = 0; shift < 52; shift += 4) {
            unsigned counts[4][256] = {{0}};
            for (size_t i = (size - 1) * TRIALS; i + 1 < size * TRIALS; i++) {
                const size_t row = 16 * nibble(u[i], shift);
                counts[0][row + nibble(u[i], (shift + 20) % 52)]++;
                counts[1][row + nibble(u[i + 1], shift)]++;
                counts[2][row + nibble(v[i], shift)]++;
                counts[3][row + nibble(w[i], shift)]++;
            }
            for (size_t k = 0; k < 4; k++)
                assert_even(counts[k], 256);
        }
        free(u);
        free(v);
        free(w);
    }
}

static void small_hypercubes_take_every_order_alike(void **state) {
    (void)state;
    for (size_t size = 3, orders = 6; size <= 6; orders *= ++size) {
        unsigned counts[720] = {0};
        for (uint64_t key = 0; key < 8; key++) {
            double *u = points(true, (Coordinate){key, TRIALS, size, 0});
            for (size_t r = 0; r < TRIALS; r++) {
                size_t order = 0;
                for (size_t i = 0; i < size; i++) {
                    order *= i + 1;
                    for (size_t j = 0; j < i; j++)
                        order += u[j * TRIALS + r] < u[i * TRIALS + r];
                }
                counts[order]++;
            }
            free(u);
        }
        assert_even(counts, orders);
    }
}

typedef struct {
    double variance, kurtosis;
} Errors;

// Of the mean of f, whose integral is 0.
static Errors errors_of(bool latin, uint64_t size, double (*f)(double, double)) {
    enum { RUNS = 500 };
    double *u = points(latin, (Coordinate){size, RUNS, size, 0});
    double *v = points(latin, (Coordinate){size, RUNS, size, 1});
    double means[RUNS] = {0};
    for (size_t i = 0; i < size * RUNS; i++)
        means[i % RUNS] += f(u[i], v[i]) / (double)size;
    double moments[3] = {0};
    for (size_t r = 0; r < RUNS; r++)
        for (unsigned k = 0; k < 3; k++)
            moments[k] += pow(means[r], 1 << k) / RUNS;
    assert_near(moments[0], 0, 4 * sqrt(moments[1] / RUNS));
    free(u);
    free(v);
    return (Errors){moments[1], moments[2] / (moments[1] * moments[1])};
}

static double sum(double u, double v) {
    return u + v - 1;
}

static double interaction(double u, double v) {
    return 12 * (u - 0.5) * (v - 0.5);
}

static void assert_errors(Errors errors, double variance) {
    assert_near(errors.variance / variance, 1, 0.25);
    assert_near(errors.kurtosis, 3, 1);
}

// Owen's scramble jitters the cells independently. In a (0, m, 2)-net, the product of two centred
// coordinates has the variance 9/16 sum gain(j + k) 4^-(j + k) / n over the digits j, k >= 0, with
// a gain of 0 below m - 1, 2 there, and 1 above.
static void sobol_errors_fall_as_the_power_three_halves(void **state) {
    (void)state;
    for (unsigned m = 4; m <= 13; m += 3) {
        const double n = 1 << m;
        assert_errors(errors_of(false, 1U << m, sum), 1 / (6 * n * n * n));
        double variance = 0;
        for (unsigned s = m - 1; s < 40; s++)
            variance += 9.0 / 16 * (s == m - 1 ? 2 : 1) * (s + 1) * pow(4, -(double)s) / n;
        assert_near(errors_of(false, 1U << m, interaction).variance / variance, 1, 0.25);
    }
}

static void hypercubes_remove_main_effects_and_keep_interactions(void **state) {
    (void)state;
    static const uint64_t sizes[] = {10, 65, 1000, 16385};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        const double n = (double)sizes[i];
        assert_errors(errors_of(true, sizes[i], sum), 1 / (6 * n * n * n));
        assert_errors(errors_of(true, sizes[i], interaction), 1 / (n - 1));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unscrambled_points_are_boosts),
        cmocka_unit_test(every_build_and_tiling_gives_the_same_bits),
        cmocka_unit_test(scrambled_points_form_nets),
        cmocka_unit_test(hypercubes_fill_every_cell),
        cmocka_unit_test(the_largest_hypercubes_spread_their_last_points),
        cmocka_unit_test(points_are_uniform_and_independent),
        cmocka_unit_test(small_hypercubes_take_every_order_alike),
        cmocka_unit_test(sobol_errors_fall_as_the_power_three_halves),
        cmocka_unit_test(hypercubes_remove_main_effects_and_keep_interactions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
