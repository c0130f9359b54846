#include "engine/statistics/delta.h"
#include "tests/testing.h"

static Interval binomial_interval(double hits, double trials) {
    const Finding finding = {.value = hits / trials, .hits = hits, .trials = trials};
    return finding_interval(&finding, confidence_at(0.95, trials - 1));
}

static double binomial_cdf(int hits, int trials, double p) {
    double term = pow(1 - p, trials);
    double sum = term;
    for (int k = 1; k <= hits; k++) {
        term *= (trials - k + 1) * p / (k * (1 - p));
        sum += term;
    }
    return sum;
}

static void few_hits_get_the_interval_that_inverts_the_binomial_law(void **state) {
    (void)state;
    for (int hits = 1; hits < 100; hits += 7) {
        const Interval interval = binomial_interval(hits, 1000);
        assert_near(binomial_cdf(hits, 1000, interval.high), 0.025, 1e-9);
        assert_near(binomial_cdf(hits - 1, 1000, interval.low), 0.975, 1e-9);
        assert_near(binomial_interval(1000 - hits, 1000).low, 1 - interval.high, 1e-15);
    }
    const Interval none = binomial_interval(0, 1e15);
    assert_near(none.low, 0, 0);
    assert_near(none.high * 1e15, -log(0.025), 1e-8);
    assert_near(binomial_interval(50, 50).low, pow(0.025, 1.0 / 50), 1e-12);
    assert_near(binomial_interval(50, 50).high, 1, 0);
}

static void intervals_use_students_t_and_never_collapse(void **state) {
    (void)state;
    const Finding unit = {.value = 10, .standard_error = 1};
    assert_near(finding_interval(&unit, confidence_at(0.95, 4)).high, 12.776, 5e-4);
    assert_near(finding_interval(&unit, confidence_at(0.99, 1e15)).low, 10 - 2.5758, 5e-5);
    const Finding fine = {.value = 1e12, .standard_error = 1e-9};
    const Interval interval = finding_interval(&fine, confidence_at(0.95, 1e6));
    assert_true(interval.low < 1e12 && 1e12 < interval.high);
}

typedef enum { RATIO, PRODUCT, DIFFERENCE, SQUARE, ROOT } Form;

static double evaluate(const void *form, const double *x, double *gradient) {
    const double a = x[0];
    const double b = x[1];
    const double table[][3] = {[RATIO] = {a / b, 1 / b, -a / b / b},
                               [PRODUCT] = {a * b, b, a},
                               [DIFFERENCE] = {a - b, 1, -1},
                               [SQUARE] = {a * a, 2 * a, 0},
                               [ROOT] = {sqrt(a), 0.5 / sqrt(a), 0}};
    const double *row = table[*(const Form *)form];
    gradient[0] = row[1];
    gradient[1] = row[2];
    return row[0];
}

static Finding derive(Form form, double a, double b, double error, double correlation) {
    Finding findings[] = {{.value = a, .standard_error = error},
                          {.value = b, .standard_error = error}};
    double correlations[] = {1, correlation, correlation, 1};
    double scratch[2 * DELTA_SCRATCH];
    const DeltaInputs inputs = {2, findings, correlations, scratch};
    return delta_finding((SmoothFunction){evaluate, &form}, &inputs);
}

static void the_delta_method_holds_at_any_scale(void **state) {
    (void)state;
    const double scales[] = {1, 1e-300, 1e300};
    for (int i = 0; i < 3; i++) {
        const double s = scales[i];
        const Finding ratio = derive(RATIO, 6 * s, 2 * s, 0.01 * s, 0.5);
        assert_int_equal(ratio.doubt, DOUBT_NONE);
        assert_near(ratio.standard_error, 0.01 * sqrt(0.25 + 2.25 - 0.75), 1e-15);
        assert_near(derive(DIFFERENCE, s, s, s, -0.5).standard_error / s, sqrt(3), 1e-14);
    }
    assert_int_equal(derive(RATIO, 0, 100, 1, 0).doubt, DOUBT_NONE);
    assert_int_equal(derive(PRODUCT, 0, 100, 1, 0).doubt, DOUBT_NONE);
}

static void no_error_is_given_where_the_function_is_far_from_linear(void **state) {
    (void)state;
    for (int quarters = -11; quarters <= 11; quarters++) {
        const double z = quarters / 4.0;
        const Finding findings[] = {derive(RATIO, 50, z, 1, 0), derive(RATIO, 0.1, z, 1, 0.3),
                                    derive(SQUARE, z, 1, 1, 0), derive(ROOT, z, 1, 1, 0),
                                    derive(PRODUCT, z, z / 4, 1, 0)};
        for (int i = 0; i < 5; i++) {
            assert_true(isnan(findings[i].standard_error));
            assert_false(finding_is_settled(&findings[i]));
        }
    }
}

static void errors_that_cancel_leave_an_upper_bound(void **state) {
    (void)state;
    const Finding finding = derive(DIFFERENCE, 1, 1, 0.01, 1);
    assert_int_equal(finding.doubt, DOUBT_CANCELLED);
    assert_true(finding.standard_error > 1e-10 && finding.standard_error < 1e-8);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(few_hits_get_the_interval_that_inverts_the_binomial_law),
        cmocka_unit_test(intervals_use_students_t_and_never_collapse),
        cmocka_unit_test(the_delta_method_holds_at_any_scale),
        cmocka_unit_test(no_error_is_given_where_the_function_is_far_from_linear),
        cmocka_unit_test(errors_that_cancel_leave_an_upper_bound),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
