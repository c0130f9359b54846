#include "engine/base/hash.h"
#include "engine/base/matrix.h"
#include "tests/testing.h"

#include <math.h>
#include <string.h>

enum { N = 7 };

// B B', of the given rank.
static void random_matrix(uint64_t seed, size_t rank, double a[N * N]) {
    double b[N * N] = {0};
    for (size_t k = 0; k < N * N; k++)
        b[k] = k % N < rank ? (double)(hash_pair(seed, k) >> 11U) * 0x1p-52 - 1 : 0;
    for (size_t k = 0; k < N * N; k++)
        a[k] = vector_dot(b + k / N * N, b + k % N * N, N);
}

static void the_inverse_and_the_spectrum_agree_with_the_matrix(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 50; seed++) {
        double a[N * N];
        double work[N * N];
        double inverse[N * N];
        random_matrix(seed, N, a);
        memcpy(work, a, sizeof a);
        assert_true(cholesky_factor(work, N, 0));
        cholesky_invert(work, N, inverse);
        for (size_t k = 0; k < N * N; k++)
            assert_true(fabs(vector_dot(a + k / N * N, inverse + k % N * N, N) - (k / N == k % N)) <
                        1e-6);
        double log_determinant = cholesky_log_determinant(work, N);
        double values[N];
        double vectors[N * N];
        memcpy(work, a, sizeof a);
        symmetric_eigen(work, N, values, vectors);
        for (size_t k = 0; k < N; k++) {
            double image[N];
            matrix_apply(a, vectors + k * N, N, image);
            for (size_t i = 0; i < N; i++)
                assert_true(fabs(image[i] - values[k] * vectors[k * N + i]) < 1e-13);
            log_determinant -= log(values[k]);
        }
        assert_true(fabs(log_determinant) < 1e-7);
    }
}

static void what_is_not_positive_definite_has_no_factor(void **state) {
    (void)state;
    double a[N * N];
    random_matrix(1, N - 1, a);
    assert_false(cholesky_factor(a, N, 1e-10));
    assert_false(cholesky_factor((double[]){1, 2, 2, 1}, 2, 0));
    assert_false(cholesky_factor((double[]){1, NAN, NAN, 1}, 2, 0));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_inverse_and_the_spectrum_agree_with_the_matrix),
        cmocka_unit_test(what_is_not_positive_definite_has_no_factor),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
