// The contracts of kernels/kernels.h, on every instruction set that this processor has.
#include "tests/kernels/samples.h"
#include "tests/testing.h"

#include <Random123/philox.h>

#define assert_same_bits(got, wanted) assert_int_equal(canonical_bits(got), canonical_bits(wanted))

static const double UNTOUCHED = 12345;

static void assert_padding_ends(const Tile *tile, size_t lanes) {
    for (size_t lane = (lanes + LANE_GROUP - 1) / LANE_GROUP * LANE_GROUP; lane < LANES; lane++)
        assert_true(tile->x[lane] == UNTOUCHED);
}

static Tile untouched_tile(void) {
    Tile tile;
    for (size_t lane = 0; lane < LANES; lane++)
        tile.x[lane] = UNTOUCHED;
    return tile;
}

static void check_operation(const Kernels *kernels, Operation operation, unsigned round,
                            uint64_t *seed) {
    const bool is_special = (int)operation >= VECTOR_OPERATION_COUNT;
    const unsigned operands = operation_operands(operation);
    const unsigned aliased = round % operands;
    const unsigned scalars = round % 2 ? round / 2 % (1U << operands) : 0;
    const size_t lanes = 1 + random_bits(seed) % (is_special ? 3 : LANES);
    Tile given[MAX_OPERANDS];
    const double *in[MAX_OPERANDS];
    for (unsigned k = 0; k < operands; k++) {
        given[k] = random_tile(seed, is_special ? 1 : round / 2 + k * (round / 16));
        in[k] = given[k].x;
    }
    Tile apart = untouched_tile();
    kernels->operation[operation](apart.x, in, scalars, lanes);
    assert_padding_ends(&apart, lanes);
    Tile in_place = given[aliased];
    in[aliased] = in_place.x;
    kernels->operation[operation](in_place.x, in, scalars, lanes);
    for (size_t lane = 0; lane < lanes; lane++) {
        double x[MAX_OPERANDS] = {0};
        for (unsigned k = 0; k < operands; k++)
            x[k] = given[k].x[scalars >> k & 1 ? 0 : lane];
        const double wanted = operation_apply(operation, x);
        if (canonical_bits(apart.x[lane]) != canonical_bits(wanted))
            fail_msg("%s %s(%a, %a, ...) is %a, wanted %a", kernels->name,
                     operation_name(operation), x[0], x[1], apart.x[lane], wanted);
        assert_same_bits(in_place.x[lane], wanted);
    }
}

#define AS_OPERATION(ID, name, operands) OP_##ID,

static void relays_have_the_bits_of_their_legs(void **state) {
    static const Operation operations[] = {RELAYED_OPERATIONS(AS_OPERATION)};
    const Kernels *kernels = *state;
    uint64_t seed = 7;
    if (!kernels->relay)
        skip();
    for (unsigned round = 0; round < 1500; round++) {
        const Tile given[] = {random_tile(&seed, 2), random_tile(&seed, round),
                              random_tile(&seed, 1)};
        const size_t lanes = 1 + random_bits(&seed) % LANES;
        Tile got = given[0];
        Tile wanted = given[0];
        Leg legs[3];
        for (Leg *leg = legs; leg < legs + 3; leg++) {
            leg->relayed = (uint8_t)(random_bits(&seed) % RELAYED_COUNT);
            const unsigned operands = operation_operands(operations[leg->relayed]);
            leg->place = (uint8_t)(random_bits(&seed) % operands);
            leg->scalars = (uint8_t)(random_bits(&seed) % (1U << operands) & ~(1U << leg->place));
            const double *in[3];
            for (unsigned k = 0; k < 3; k++)
                in[k] = leg->in[k] = given[random_bits(&seed) % 3].x;
            in[leg->place] = wanted.x;
            leg->in[leg->place] = got.x;
            kernels->operation[operations[leg->relayed]](wanted.x, in, leg->scalars, lanes);
        }
        kernels->relay(got.x, legs, 3, lanes);
        for (size_t lane = 0; lane < lanes; lane++)
            assert_same_bits(got.x[lane], wanted.x[lane]);
    }
}

// Next to a power of two, every other root lies all but halfway between two doubles.
static void hard_square_roots_are_rounded_rightly(void **state) {
    const Kernels *kernels = *state;
    for (int exponent = -1074; exponent < 1024; exponent++) {
        Tile x;
        Tile roots;
        for (size_t lane = 0; lane < LANES; lane++) {
            const double step = (double)lane * 0x1p-52;
            x.x[lane] = ldexp(exponent % 3 ? 1 + step : 1 - step / 2, exponent);
        }
        kernels->operation[OP_SQRT](roots.x, &(const double *){x.x}, 0, LANES);
        for (size_t lane = 0; lane < LANES; lane++)
            assert_same_bits(roots.x[lane], sqrt(x.x[lane]));
    }
}

static void operations_have_the_bits_of_one_lane(void **state) {
    uint64_t seed = 1;
    for (Operation operation = 0; operation < OPERATION_COUNT; operation++)
        for (unsigned round = 0; round < 96; round++)
            check_operation(*state, operation, round, &seed);
}

static double where(double a, double b, double c) {
    return isnan(a) ? NAN : a != 0 ? b : c;
}

static void arithmetic_is_as_the_table_says(void **state) {
    (void)state;
    uint64_t seed = 2;
    for (unsigned round = 0; round < 3000; round++) {
        const Tile x = random_tile(&seed, round % 3);
        const double a = x.x[0];
        const double b = x.x[1];
        const double c = x.x[2];
        const double nan = isunordered(a, b) ? NAN : -0.0; // adding -0 changes nothing
        const double b_is_true = where(b, 1, 0);
        const struct {
            Operation operation;
            double wanted;
        } cases[] = {
            {OP_ADD, a + b},
            {OP_SUBTRACT, a - b},
            {OP_MULTIPLY, a * b},
            {OP_DIVIDE, a / b},
            {OP_NEGATE, -a},
            {OP_FMA, fma(a, b, c)},
            {OP_ABS, fabs(a)},
            {OP_FLOOR, floor(a)},
            {OP_CEIL, ceil(a)},
            {OP_SQRT, sqrt(a)},
            {OP_MIN, nan + (a < b ? a : b)},
            {OP_MAX, nan + (a > b ? a : b)},
            {OP_LESS, nan + (a < b)},
            {OP_LESS_EQUAL, nan + (a <= b)},
            {OP_EQUAL, nan + (a == b)},
            {OP_NOT_EQUAL, nan + (a != b)},
            {OP_IS_NAN, isnan(a) != 0},
            {OP_AND, where(a, b_is_true, 0)},
            {OP_OR, where(a, 1, b_is_true)},
            {OP_WHERE, where(a, b, c)},
            {OP_MULTIPLY_ADD, a * b + c},
            {OP_MULTIPLY_SUBTRACT, a * b - c},
            {OP_SUBTRACT_PRODUCT, c - a * b},
            {OP_ADD_MULTIPLY, (a + b) * c},
            {OP_MULTIPLY_MULTIPLY, a * b * c},
            {OP_SUBTRACT_MULTIPLY, (a - b) * c},
            {OP_DIVIDE_ADD, a / b + c},
            {OP_DIVIDE_MULTIPLY, a / b * c},
            {OP_SQRT_FMA, fma(sqrt(a), b, c)},
            {OP_LOG_DIVIDE, operation_apply(OP_LOG, &(double){a / b})},
            {OP_LOG_SUBTRACT, operation_apply(OP_LOG, &(double){a - b})},
            {OP_LOG_SUBTRACT_MULTIPLY, operation_apply(OP_LOG, &(double){a - b}) * c},
            {OP_EXP_ADD, operation_apply(OP_EXP, &(double){a + b})},
            {OP_EXP_FMA, operation_apply(OP_EXP, &(double){fma(a, b, c)})},
            {OP_LOG_LOGISTIC_ADD, operation_apply(OP_LOG_LOGISTIC, x.x) + x.x[3]},
            {OP_EXP_FMA_ADD, operation_apply(OP_EXP, &(double){fma(a, b, c)}) + x.x[3]},
            {OP_INVERSE_NORMAL_FMA, fma(operation_apply(OP_INVERSE_NORMAL, &a), b, c)},
            {OP_INVERSE_NORMAL_ADD, operation_apply(OP_INVERSE_NORMAL, &a) + b},
            {OP_FMA_MIN, operation_apply(OP_MIN, (double[]){x.x[3], fma(a, b, c)})},
            {OP_FMA_MAX, operation_apply(OP_MAX, (double[]){x.x[3], fma(a, b, c)})},
            {OP_WHERE_LESS, nan + (a < b ? c : x.x[3])},
            {OP_WHERE_LESS_EQUAL, nan + (a <= b ? c : x.x[3])},
        };
        for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
            assert_same_bits(operation_apply(cases[i].operation, x.x), cases[i].wanted);
    }
}

static double uniform_of_words(uint64_t low, uint64_t high) {
    return ((double)((low | high << 32) % (UINT64_C(1) << 52)) + 0.5) * 0x1p-52;
}

static philox4x32_ctr_t reference_block(Stream stream, uint64_t number) {
    return philox4x32_R(
        10,
        (philox4x32_ctr_t){{(uint32_t)number, (uint32_t)(number >> 32), (uint32_t)stream.address,
                            (uint32_t)(stream.address >> 32)}},
        (philox4x32_key_t){{(uint32_t)stream.key, (uint32_t)(stream.key >> 32)}});
}

static double reference_uniform(Stream stream, uint64_t r) {
    const philox4x32_ctr_t block = reference_block(stream, r / 16 * 8 + r % 8);
    const uint32_t *words = block.v + (r % 16 < 8 ? 0 : 2);
    return uniform_of_words(words[0], words[1]);
}

// The published vector whose counter a replication can reach.
static void philox_gives_the_known_answer(void **state) {
    const Kernels *kernels = *state;
    Tile u;
    kernels->uniform_run(u.x, (Stream){0, 0}, 0, 16);
    assert_same_bits(u.x[0], uniform_of_words(0x6627e8d5, 0xe169c58d));
    assert_same_bits(u.x[8], uniform_of_words(0xbc57ac4c, 0x9b00dbd8));
}

static void draws_follow_random123(void **state) {
    const Kernels *kernels = *state;
    uint64_t seed = 3;
    for (size_t lanes = 1; lanes <= LANES; lanes++) {
        const Stream stream = {random_bits(&seed), random_bits(&seed)};
        // Close to where the counter's low word carries.
        const uint64_t first = (random_bits(&seed) << 33) - LANE_GROUP * (lanes % 9);
        _Alignas(TILE_ALIGNMENT) uint64_t list[LANES];
        for (size_t lane = 0; lane < LANES; lane++)
            list[lane] = random_bits(&seed);
        Tile out[] = {untouched_tile(), untouched_tile(), untouched_tile(), untouched_tile()};
        kernels->uniform_run(out[0].x, stream, first, lanes);
        kernels->uniform_list(out[1].x, stream, list, lanes);
        kernels->normal_run(out[2].x, stream, first, lanes);
        kernels->normal_list(out[3].x, stream, list, lanes);
        for (size_t k = 0; k < 4; k++) {
            assert_padding_ends(&out[k], lanes);
            for (size_t lane = 0; lane < lanes; lane++) {
                const double u = reference_uniform(stream, k % 2 ? list[lane] : first + lane);
                assert_same_bits(out[k].x[lane],
                                 k < 2 ? u : operation_apply(OP_INVERSE_NORMAL, &u));
            }
        }
    }
}

static void indices_follow_random123(void **state) {
    const Kernels *kernels = *state;
    uint64_t seed = 7;
    for (size_t lanes = 1; lanes <= LANES; lanes++) {
        const Stream stream = {random_bits(&seed), random_bits(&seed)};
        const uint64_t first = (random_bits(&seed) << 34) - LANE_GROUP * (lanes % 9);
        const uint32_t size = (uint32_t)random_bits(&seed) >> lanes % 32 | 1;
        Tile out = untouched_tile();
        kernels->index_run(out.x, stream, first, lanes, size);
        assert_padding_ends(&out, lanes);
        for (size_t lane = 0; lane < lanes; lane++) {
            const uint64_t r = first + lane;
            const uint64_t word = reference_block(stream, r / 32 * 8 + r % 8).v[r / 8 % 4];
            assert_same_bits(out.x[lane], (double)(1 + (word * size >> 32)));
        }
    }
}

static void selections_follow_their_definitions(void **state) {
    const Kernels *kernels = *state;
    const double table[] = {10, 20, 30, 40, 50};
    uint64_t seed = 4;
    for (unsigned lanes = 1; lanes <= LANES; lanes++) {
        const Tile in = random_tile(&seed, lanes % 3);
        uint64_t truths[LANES / 64];
        uint64_t nans[LANES / 64];
        Tile found;
        kernels->classify(in.x, lanes, truths, nans);
        kernels->look_up(found.x, table, 5, in.x, lanes);
        for (unsigned i = 0; i < (lanes + 63) / 64 * 64; i++) {
            assert_int_equal(truths[i / 64] >> i % 64 & 1, i < lanes && fabs(in.x[i]) > 0);
            assert_int_equal(nans[i / 64] >> i % 64 & 1, i < lanes && isnan(in.x[i]));
            assert_true(i >= lanes || found.x[i] == 10 * floor(fmin(fmax(in.x[i], 1), 5)));
        }
    }
}

// Small integers, whose sums are exact in any order, followed by a NaN that must not be read.
static void reductions_are_exact_on_integers(void **state) {
    const Kernels *kernels = *state;
    uint64_t seed = 5;
    for (size_t count = 1; count < LANES - 1; count++) {
        Tile tile;
        double *x = tile.x + 1;
        Extent wanted = {.min = INFINITY, .max = -INFINITY};
        double powers[4] = {0};
        double products = 0;
        for (size_t i = 0; i < count; i++) {
            x[i] = floor(random_between(&seed, -40, 40));
            wanted = (Extent){fmin(wanted.min, x[i]), fmax(wanted.max, x[i]), wanted.sum + x[i],
                              wanted.nonzero + (x[i] != 0), true};
            for (int k = 0; k < 4; k++)
                powers[k] += pow(2 * x[i] - 3, k + 1);
            products += (2 * x[i] - 3) * (x[i] / 2 + 1);
        }
        x[count] = NAN;
        const Extent got = kernels->extent(x, count);
        assert_true(got.finite && got.min == wanted.min && got.max == wanted.max);
        assert_true(got.sum == wanted.sum && got.nonzero == wanted.nonzero);
        const Deviations d = {x, 2, 3};
        double sums[4];
        kernels->sum_powers(d, count, sums);
        assert_memory_equal(sums, powers, sizeof sums);
        assert_true(kernels->sum_products(d, (Deviations){x, 0.5, -1}, count) == products);
        x[0] = x[count - 1] = DBL_MAX;
        assert_true(kernels->extent(x, count).finite);
        x[random_bits(&seed) % count] = count % 2 ? NAN : -INFINITY;
        assert_false(kernels->extent(x, count).finite);
    }
}

static void reductions_add_in_one_order(void **state) {
    const Kernels *pair[] = {*state, &build_scalar.kernels};
    uint64_t seed = 6;
    for (size_t count = 1; count <= LANES; count++) {
        const Tile in = random_tile(&seed, 2);
        const Deviations d = {in.x, 0.5, 0.1};
        double sums[2][6];
        for (size_t k = 0; k < 2; k++) {
            pair[k]->sum_powers(d, count, sums[k]);
            sums[k][4] = pair[k]->extent(in.x, count).sum;
            sums[k][5] = pair[k]->sum_products(d, (Deviations){in.x, 1, 7}, count);
        }
        assert_memory_equal(sums[0], sums[1], sizeof sums[0]);
    }
}

static void kernels_are_found_by_name(void **state) {
    const Kernels *kernels = *state;
    assert_string_equal(kernels_find(kernels->name)->name, kernels->name);
    assert_non_null(kernels_find("auto"));
    assert_null(kernels_find("mmx"));
}

int main(void) {
    const Kernels *builds[MAX_BUILDS];
    const size_t count = usable_builds(builds);
    const struct CMUnitTest once[] = {cmocka_unit_test(arithmetic_is_as_the_table_says)};
    int failures = cmocka_run_group_tests(once, NULL, NULL);
    for (size_t i = 0; i < count; i++) {
        void *kernels = (void *)builds[i];
        const struct CMUnitTest tests[] = {
            cmocka_unit_test_prestate(operations_have_the_bits_of_one_lane, kernels),
            cmocka_unit_test_prestate(relays_have_the_bits_of_their_legs, kernels),
            cmocka_unit_test_prestate(hard_square_roots_are_rounded_rightly, kernels),
            cmocka_unit_test_prestate(philox_gives_the_known_answer, kernels),
            cmocka_unit_test_prestate(draws_follow_random123, kernels),
            cmocka_unit_test_prestate(indices_follow_random123, kernels),
            cmocka_unit_test_prestate(selections_follow_their_definitions, kernels),
            cmocka_unit_test_prestate(reductions_are_exact_on_integers, kernels),
            cmocka_unit_test_prestate(reductions_add_in_one_order, kernels),
            cmocka_unit_test_prestate(kernels_are_found_by_name, kernels),
        };
        failures += cmocka_run_group_tests_name(builds[i]->name, tests, NULL, NULL);
    }
    return failures;
}
