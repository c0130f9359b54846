// The special functions at seeded arguments, against sums of positive terms in MPFR.
#include "tests/kernels/special/checks.h"

#include <mpfr.h>

// Enough to take a tail of 1e-100 from its complement.
enum { BITS = 448, CASES = 600 };
#define NEAR MPFR_RNDN
#define REAL(name, value)                                                                          \
    MPFR_DECL_INIT(name, BITS);                                                                    \
    mpfr_set_d(name, value, NEAR)

// total += factor log(x)
static void add_log(mpfr_t total, mpfr_t factor, mpfr_t x) {
    REAL(term, 0);
    mpfr_log(term, x, NEAR);
    mpfr_fma(total, factor, term, total, NEAR);
}

// total += sign log Gamma(x + y)
static void add_log_gamma(mpfr_t total, int sign, double x, double y) {
    REAL(term, x);
    mpfr_add_d(term, term, y, NEAR);
    mpfr_lngamma(term, term, NEAR);
    mpfr_mul_si(term, term, sign, NEAR);
    mpfr_add(total, total, term, NEAR);
}

// total += log(1 + sum over n >= 1 of the product over i <= n of x top(i) / (a + i)), where
// top(i) is a + b + i - 1 for the beta law, and 1 for the gamma law, which has b = 0.
static void add_log_series(mpfr_t total, double a, double b, double x) {
    REAL(sum, 1);
    REAL(term, 1);
    REAL(top, a);
    REAL(bottom, a);
    mpfr_add_d(top, top, b, NEAR);
    while (mpfr_get_exp(term) > mpfr_get_exp(sum) - BITS) {
        mpfr_add_ui(bottom, bottom, 1, NEAR);
        mpfr_mul_d(term, term, x, NEAR);
        mpfr_div(term, term, bottom, NEAR);
        if (b > 0)
            mpfr_mul(term, term, top, NEAR);
        mpfr_add_ui(top, top, 1, NEAR);
        mpfr_add(sum, sum, term, NEAR);
    }
    mpfr_log(sum, sum, NEAR);
    mpfr_add(total, total, sum, NEAR);
}

static void check_complement(Operation operation, const double *operands, mpfr_t log_tail) {
    REAL(other, 0);
    mpfr_exp(other, log_tail, NEAR);
    mpfr_neg(other, other, NEAR);
    mpfr_log1p(other, other, NEAR);
    check_log(operation, operands, mpfr_get_d(other, NEAR));
}

// A shape that is ordinary most of the time.
static double draw_shape(uint64_t *seed, double most) {
    return draw(seed) < 0.7 ? draw_scale(seed, 0.1, 300) : draw_scale(seed, 1e-50, most);
}

// A point of the gamma law of shape a whose upper tail is above 1e-100.
static double draw_point(uint64_t *seed, double a) {
    const double x = a + 2 + (16 * draw(seed) - 8) * sqrt(a + 1);
    return x > 0 ? x : draw_scale(seed, 1e-3, 3) * (draw(seed) < 0.8 ? 1 : 1e-80);
}

static void normal_matches(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int i = 0; i < CASES; i++) {
        const double z = draw_scale(&seed, 0.01, 2000);
        REAL(tail, 0.5);
        mpfr_sqrt(tail, tail, NEAR);
        mpfr_mul_d(tail, tail, z, NEAR);
        mpfr_erfc(tail, tail, NEAR);
        mpfr_div_ui(tail, tail, 2, NEAR);
        mpfr_log(tail, tail, NEAR);
        check_log(OP_LOG_NORMAL_CDF, OPERANDS(-z), mpfr_get_d(tail, NEAR));
        check_complement(OP_LOG_NORMAL_CDF, OPERANDS(z), tail);
        assert_near(special_normal_invert(0, mpfr_get_d(tail, NEAR)), z, 3e-14 * (1 + z));
    }
}

static void gamma_matches(void **state) {
    (void)state;
    uint64_t seed = 2;
    for (int i = 0; i < 2 * CASES; i++) {
        const double a = draw_shape(&seed, 1e5);
        const double x = draw_point(&seed, a);
        REAL(shape, a);
        REAL(point, x);
        REAL(truth, -x);
        add_log(truth, shape, point);
        add_log_gamma(truth, -1, a, 1);
        check_log(OP_LOG_POISSON_DENSITY, OPERANDS(a, x), mpfr_get_d(truth, NEAR));
        add_log_series(truth, a, 0, x);
        check_log(OP_LOG_GAMMA_P, OPERANDS(a, x), mpfr_get_d(truth, NEAR));
        check_complement(OP_LOG_GAMMA_Q, OPERANDS(a, x), truth);
    }
}

// total += a log(x) + b log(1 - x)
static void add_log_powers(mpfr_t total, double a, double b, double x) {
    REAL(power, a);
    REAL(base, x);
    add_log(total, power, base);
    mpfr_set_d(power, b, NEAR);
    mpfr_ui_sub(base, 1, base, NEAR);
    add_log(total, power, base);
}

static void check_beta(double a, double b, double x) {
    REAL(truth, 0);
    add_log_gamma(truth, 1, a, b);
    add_log_gamma(truth, -1, b, 0);
    add_log_gamma(truth, -1, a, 1);
    check_log(OP_LOG_BETA, OPERANDS(a, b), -mpfr_get_d(truth, NEAR) - log(a));
    add_log_powers(truth, a, b, x);
    add_log_series(truth, a, b, x);
    check_log(OP_LOG_BETA_P, OPERANDS(a, b, x, 1 - x), mpfr_get_d(truth, NEAR));
    check_complement(OP_LOG_BETA_P, OPERANDS(b, a, 1 - x, x), truth);
}

static void beta_matches(void **state) {
    (void)state;
    uint64_t seed = 3;
    check_beta(1e-4, 1e-4, 0.25);
    check_beta(1e-49, 1e-40, 0.25);
    for (int i = 0; i < 2 * CASES; i++) {
        const double a = draw_shape(&seed, 1e4);
        const double b = draw_shape(&seed, 1e15);
        const double x = draw_point(&seed, a) / (a + b + 1);
        check_beta(a, b, x < 0.5 ? x : 0.5 * draw(&seed));
    }
}

static void binomial_density_matches(void **state) {
    (void)state;
    uint64_t seed = 4;
    for (int i = 0; i < CASES; i++) {
        const double n = floor(draw_scale(&seed, 1, 1e15));
        const double p = draw_scale(&seed, 0.01 / n, 0.5);
        const double k = fmin(floor(draw_point(&seed, n * p)), n);
        REAL(truth, 0);
        add_log_gamma(truth, 1, n, 1);
        add_log_gamma(truth, -1, k, 1);
        add_log_gamma(truth, -1, n - k, 1);
        add_log_powers(truth, k, n - k, p);
        check_log(OP_LOG_BINOMIAL_DENSITY, OPERANDS(k, n, p, 1 - p), mpfr_get_d(truth, NEAR));
        check_log(OP_LOG_BINOMIAL_DENSITY, OPERANDS(n - k, n, 1 - p, p), mpfr_get_d(truth, NEAR));
    }
}

// The cdf at 2 y is the sum over j of Poisson(a + j; y) P(Poisson(mu) <= j).
static void check_noncentral(double a, double mu, double y) {
    REAL(shape, a);
    REAL(point, y);
    REAL(step, -y);
    REAL(weight, -mu);
    REAL(weights, 0);
    REAL(term, 0);
    REAL(cdf, 0);
    REAL(density, 0);
    add_log(step, shape, point);
    add_log_gamma(step, -1, a, 1);
    mpfr_exp(step, step, NEAR);
    mpfr_exp(weight, weight, NEAR);
    for (unsigned j = 1; j == 1 || mpfr_get_exp(step) > mpfr_get_exp(cdf) - BITS; j++) {
        mpfr_add(weights, weights, weight, NEAR);
        mpfr_fma(cdf, step, weights, cdf, NEAR);
        mpfr_mul(term, weight, shape, NEAR);
        mpfr_fma(density, step, term, density, NEAR);
        mpfr_add_ui(shape, shape, 1, NEAR);
        mpfr_mul_d(step, step, y, NEAR);
        mpfr_div(step, step, shape, NEAR);
        mpfr_mul_d(weight, weight, mu, NEAR);
        mpfr_div_ui(weight, weight, j, NEAR);
    }
    mpfr_div_d(density, density, 2 * y, NEAR);
    mpfr_log(density, density, NEAR);
    mpfr_log(cdf, cdf, NEAR);
    const double *operands = OPERANDS(2 * a, 2 * mu, 2 * y);
    check_log(OP_LOG_NONCENTRAL_CHISQ_DENSITY, operands, mpfr_get_d(density, NEAR));
    check_log(OP_LOG_NONCENTRAL_CHISQ_CDF, operands, mpfr_get_d(cdf, NEAR));
    check_complement(OP_LOG_NONCENTRAL_CHISQ_SF, operands, cdf);
}

static void noncentral_chisq_matches(void **state) {
    (void)state;
    uint64_t seed = 5;
    for (int i = 0; i < CASES; i++) {
        const double a = i % 10 ? draw_shape(&seed, 1e3) : 0;
        const double mu = draw_shape(&seed, 1e4);
        check_noncentral(a, mu, draw_point(&seed, a + mu));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(normal_matches),
        cmocka_unit_test(gamma_matches),
        cmocka_unit_test(beta_matches),
        cmocka_unit_test(noncentral_chisq_matches),
        cmocka_unit_test(binomial_density_matches),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
