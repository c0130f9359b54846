#include "engine/base/components.h"
#include "tests/testing.h"

#include "engine/base/hash.h"

typedef struct {
    Arena arena;
    double times[MAX_COMPONENTS];
    size_t count;
    const double *a;
} Case;

static void factor(void *context) {
    Case *c = context;
    c->a = brownian_components(&c->arena, c->times, c->count);
}

// The columns factor the covariance, are orthogonal, and shrink: that defines them.
static void factor_and_check(Case *c) {
    Error error = {0};
    assert_true(arena_guard(&c->arena, &error, factor, c));
    const size_t n = c->count;
    const double scale = c->times[n - 1];
    double previous = INFINITY;
    for (size_t i = 0; i < n; i++) {
        assert_true(c->a[(n - 1) * n + i] >= 0);
        for (size_t j = i; j < n; j += 1 + n / 64) {
            double of_rows = 0;
            double of_columns = 0;
            for (size_t k = 0; k < n; k++) {
                of_rows += c->a[i * n + k] * c->a[j * n + k];
                of_columns += c->a[k * n + i] * c->a[k * n + j];
            }
            assert_near(of_rows, c->times[i], 1e-12 * c->times[i]);
            if (j > i) {
                assert_near(of_columns, 0, 1e-4 * scale * (double)n);
                continue;
            }
            assert_true(of_columns <= previous);
            previous = of_columns;
        }
    }
}

static void equal_steps_give_sines(void **state) {
    (void)state;
    static const size_t counts[] = {1, 2, 3, 12, MAX_COMPONENTS};
    for (size_t t = 0; t < COUNT_OF(counts); t++) {
        const size_t n = counts[t];
        Case c = {.count = n};
        for (size_t i = 0; i < n; i++)
            c.times[i] = (double)(i + 1) / 4;
        factor_and_check(&c);
        for (size_t k = 0; k < n; k++) {
            const double angle = acos(-1) * (double)(2 * k + 1) / (double)(2 * n + 1);
            const double size = (k % 2 ? -0.5 : 0.5) / sin(angle / 2) / sqrt((double)(2 * n + 1));
            for (size_t i = 0; i < n; i++)
                assert_near(c.a[i * n + k], size * sin(angle * (double)(i + 1)), 1e-9);
        }
        arena_free(&c.arena);
    }
}

static void any_times_are_factored(void **state) {
    (void)state;
    static const double steps[] = {1, 0, 0.3, 7, 1e-3, 1e-7, 1e-15};
    static const double units[] = {1, 1e-200, 1e200};
    for (uint64_t seed = 0; seed < 300; seed++) {
        Case c = {.count = 1 + seed % 41};
        double time = 0;
        for (size_t i = 0; i < c.count; i++) {
            time += steps[hash_pair(seed, i) % (2 + seed % 6)];
            c.times[i] = time * units[seed / 6 % 3];
        }
        factor_and_check(&c);
        arena_free(&c.arena);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(equal_steps_give_sines),
                                       cmocka_unit_test(any_times_are_factored)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
