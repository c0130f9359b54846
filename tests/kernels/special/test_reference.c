// The special functions against high-precision tables, closed forms and their edge values.
#include "tests/kernels/special/checks.h"

static const struct {
    Operation operation;
    double operands[MAX_OPERANDS];
    double value;
} REFERENCE[] = {
#include "tests/kernels/special/reference.inc"
};

static void logs_match_the_table(void **state) {
    (void)state;
    for (size_t i = 0; i < sizeof REFERENCE / sizeof *REFERENCE; i++)
        check_log(REFERENCE[i].operation, REFERENCE[i].operands, REFERENCE[i].value);
}

static void quantiles_match_closed_forms(void **state) {
    (void)state;
    const double pi = acos(-1);
    const double levels[] = {1e-200, 1e-9, 0.025, 0.4, 0.75, 0.995};
    for (size_t i = 0; i < sizeof levels / sizeof *levels; i++) {
        const double p = levels[i];
        const double two_df = (2 * p - 1) / sqrt(2 * p * (1 - p));
        assert_near(special_student_t_quantile(1, p) * tan(pi * p), -1, 2e-13);
        assert_near(special_student_t_quantile(2, p) / two_df, 1, 2e-13);
        assert_near(special_beta_quantile(7, 1, p) / pow(p, 1.0 / 7), 1, 2e-13);
        assert_near(special_beta_quantile(1, 1e12, p) / expm1(log1p(-p) / 1e12), -1, 2e-13);
        assert_near(special_gamma_invert(1, log(p), log1p(-p)) / log1p(-p), -1, 2e-13);
    }
    assert_near(special_student_t_quantile(INFINITY, 0.975), 1.959963984540054, 1e-14);
    assert_near(special_student_t_quantile(1e18, 0.975), 1.959963984540054, 1e-14);
}

static void ends_of_the_support(void **state) {
    (void)state;
    assert_near(special_student_t_quantile(3, 0), -INFINITY, 0);
    assert_near(special_student_t_quantile(3, 0.5), 0, 0);
    assert_near(special_student_t_quantile(3, 1), INFINITY, 0);
    assert_near(special_beta_quantile(2, 3, 0), 0, 0);
    assert_near(special_beta_quantile(2, 3, 1), 1, 0);
    assert_near(special_beta_quantile(1e-49, 1e-40, 0.5), 0, 0);
    assert_near(special_beta_quantile(1e-49, 1e-40, 1 - 1e-10), 1, 0);
    assert_near(special_log_beta_p(2, 3, -INFINITY, INFINITY), -INFINITY, 0);
    assert_near(special_log_beta_p(2, 3, 5, -4), 0, 0);
    assert_near(special_log_beta_density(1, 3, 0, 1), log(3), 1e-15);
    assert_near(special_log_gamma_density(1, 0), 0, 0);
    assert_near(special_log_gamma_density(0.5, 0), INFINITY, 0);
    assert_near(special_log_gamma_q(2, -1), 0, 0);
    assert_near(special_log_poisson_density(0, 0), 0, 0);
    assert_near(special_log_binomial_density(4, 4, 1, 0), 0, 0);
    assert_near(special_log_noncentral_chisq_cdf(0, 3, 0), -1.5, 0);
    assert_near(special_noncentral_chisq_invert(0, 3, -1.6, -0.2), 0, 0);
    assert_near(special_binomial_invert(9, 0.5, 0, -INFINITY), 9, 0);
    assert_near(special_poisson_invert(9, 0, -INFINITY), INFINITY, 0);
}

static void rare_counts_and_ties(void **state) {
    (void)state;
    assert_near(special_binomial_invert(5e10, 5e-17, -2.6e-6, log(2.6e-6)), 0, 0);
    assert_near(special_binomial_invert(5e10, 5e-17, -2.4e-6, log(2.4e-6)), 1, 0);
    assert_near(special_poisson_invert(1e15, log(0.5), log(0.5)), 1e15, 0);
    assert_near(special_binomial_invert(2, 0.5, log(0.25), log(0.75)), 0, 0);
    assert_near(special_binomial_invert(2, 0.5, log(0.75), log(0.25)), 1, 0);
    assert_true(special_binomial_invert(2e17, 0.003, 0, -5e17) < 1.2e17);
    for (int half = 0; half < 400; half++)
        assert_near(special_binomial_invert(2 * half + 1, 0.5, log(0.5), log(0.5)), half, 0);
    for (int k = 0; k < 60; k++) {
        const double tail = ldexp(1, -k - 1);
        assert_near(special_negative_binomial_invert(1, 0.5, log1p(-tail), log(tail)), k, 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(logs_match_the_table),
        cmocka_unit_test(quantiles_match_closed_forms),
        cmocka_unit_test(ends_of_the_support),
        cmocka_unit_test(rare_counts_and_ties),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
