// The mathematical functions against MPFR.
#include "kernels/scalar_math.h"
#include "tests/kernels/samples.h"
#include "tests/testing.h"

#include <mpfr.h>

enum { PRECISION = 128 };

typedef int Reference(mpfr_ptr, mpfr_srcptr, mpfr_rnd_t);

static int reference_lgamma(mpfr_ptr y, mpfr_srcptr x, mpfr_rnd_t rounding) {
    int sign;
    return mpfr_lgamma(y, &sign, x, rounding);
}

// In units of the last place of the larger of |exact| and `least`. Overwrites `exact`.
static double ulps(double got, mpfr_t exact, double least) {
    const double wanted = mpfr_get_d(exact, MPFR_RNDN);
    if (!isfinite(wanted) || !isfinite(got))
        return canonical_bits(got) == canonical_bits(wanted) ? 0 : INFINITY;
    mpfr_sub_d(exact, exact, got, MPFR_RNDN);
    mpfr_mul_2si(exact, exact, 52 - ilogb(fmax(fabs(wanted), least)), MPFR_RNDN);
    return fabs(mpfr_get_d(exact, MPFR_RNDN));
}

static bool is_within(Operation operation, Reference *reference, double limit, unsigned tiles) {
    MPFR_DECL_INIT(exact, PRECISION);
    uint64_t seed = operation;
    double worst = 0;
    double worst_at = 0;
    for (unsigned kind = 0; kind < tiles; kind++) {
        const Tile in = random_tile(&seed, kind);
        for (const double *x = in.x; x < in.x + LANES; x++) {
            mpfr_set_d(exact, *x, MPFR_RNDN);
            reference(exact, exact, MPFR_RNDN);
            // Left of 0, log |Gamma| has endless roots, near which only the absolute error is
            // small.
            const double least = operation == OP_LGAMMA && *x < 0 ? 4 : DBL_MIN;
            const double error = ulps(operation_apply(operation, x), exact, least);
            worst_at = error > worst ? *x : worst_at;
            worst = fmax(worst, error);
        }
    }
    print_message("%s: %.2f ulp at %.17g\n", operation_name(operation), worst, worst_at);
    return worst <= limit;
}

static void functions_are_within_their_ulps(void **state) {
    (void)state;
    static const struct {
        Reference *reference;
        double limit;
        Operation operation;
        unsigned tiles;
    } cases[] = {
        {mpfr_exp, 1.5, OP_EXP, 400},     {mpfr_log, 2, OP_LOG, 400},
        {mpfr_expm1, 2.5, OP_EXPM1, 100}, {mpfr_log1p, 2.5, OP_LOG1P, 100},
        {mpfr_sin, 1, OP_SIN, 16},        {mpfr_cos, 1, OP_COS, 16},
        {mpfr_tan, 1.5, OP_TAN, 16},      {mpfr_asin, 1, OP_ASIN, 16},
        {mpfr_acos, 1, OP_ACOS, 16},      {mpfr_atan, 1, OP_ATAN, 16},
        {mpfr_tanh, 1, OP_TANH, 16},      {mpfr_erf, 1, OP_ERF, 16},
        {mpfr_erfc, 5, OP_ERFC, 40},      {reference_lgamma, 5, OP_LGAMMA, 40},
    };
    bool passed = true;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        passed &= is_within(cases[i].operation, cases[i].reference, cases[i].limit, cases[i].tiles);
    assert_true(passed);
}

static void pow_is_within_one_ulp(void **state) {
    (void)state;
    MPFR_DECL_INIT(exact, PRECISION);
    MPFR_DECL_INIT(exponent, PRECISION);
    uint64_t seed = 1;
    for (unsigned i = 0; i < 40000; i++) {
        const double x = random_sample(&seed, i % SAMPLE_KINDS);
        const double y = random_sample(&seed, i / SAMPLE_KINDS % SAMPLE_KINDS);
        mpfr_set_d(exact, x, MPFR_RNDN);
        mpfr_set_d(exponent, y, MPFR_RNDN);
        mpfr_pow(exact, exact, exponent, MPFR_RNDN);
        if (isunordered(x, y))
            mpfr_set_nan(exact);
        if (ulps(scalar_pow(x, y), exact, DBL_MIN) > 1)
            fail_msg("pow(%.17g, %.17g) is %.17g", x, y, scalar_pow(x, y));
    }
    assert_true(scalar_pow(10, 15) == 1e15 && scalar_pow(-3, 5) == -243 && scalar_pow(49, .5) == 7);
}

// (Phi(z) - u) / (z phi(z)), which is the relative error of z to first order.
static double quantile_error(double u) {
    MPFR_DECL_INIT(x, PRECISION);
    MPFR_DECL_INIT(gap, PRECISION);
    const double z = scalar_inverse_normal(u);
    mpfr_sqrt_ui(x, 2, MPFR_RNDN);
    mpfr_d_div(x, -z, x, MPFR_RNDN);
    mpfr_erfc(gap, x, MPFR_RNDN);
    mpfr_sub_d(gap, gap, 2 * u, MPFR_RNDN);
    mpfr_sqr(x, x, MPFR_RNDN);
    mpfr_exp(x, x, MPFR_RNDN);
    mpfr_mul(gap, gap, x, MPFR_RNDN);
    return fabs(mpfr_get_d(gap, MPFR_RNDN) * sqrt(acos(0)) / z);
}

static void inverse_normal_is_relatively_accurate(void **state) {
    (void)state;
    uint64_t seed = 2;
    double worst = quantile_error(0x1p-1074);
    for (unsigned i = 0; i < 2000; i++) {
        const double arguments[] = {
            random_between(&seed, 0, 1),       random_between(&seed, 0.2, 0.5),
            random_size(&seed, -1074, -1),     random_size(&seed, -30, -1),
            0.5 + random_size(&seed, -53, -2), 1 - random_size(&seed, -53, -2),
        };
        for (size_t k = 0; k < sizeof arguments / sizeof *arguments; k++) {
            const double error = quantile_error(arguments[k]);
            assert_true(isfinite(error));
            worst = fmax(worst, error);
        }
        assert_true(scalar_inverse_normal(arguments[5]) ==
                    -scalar_inverse_normal(1 - arguments[5]));
    }
    print_message("inverse_normal: %.3g\n", worst);
    assert_true(worst < 1e-14);
}

static void log_logistic_is_absolutely_accurate(void **state) {
    (void)state;
    for (int step = -4000; step <= 4000; step++) {
        const double z = step * 0.01;
        const double got = operation_apply(OP_LOG_LOGISTIC, (const double[]){z, 1, 0});
        assert_true(fabs(got + log1p(exp(-z))) < 1e-9);
    }
    assert_true(operation_apply(OP_LOG_LOGISTIC, (const double[]){1, 1, -INFINITY}) == -INFINITY);
    assert_true(isnan(operation_apply(OP_LOG_LOGISTIC, (const double[]){NAN, 1, 0})));
}

static void edges_are_exact(void **state) {
    (void)state;
    assert_true(scalar_exp(0) == 1 && scalar_exp(-INFINITY) == 0 && scalar_exp(-1e300) == 0);
    assert_true(scalar_exp(-745) == 0x1p-1074 && !signbit(scalar_exp(-1e20)));
    assert_true(scalar_log(1) == 0 && !signbit(scalar_log(1)));
    assert_true(signbit(scalar_expm1(-0.0)) && signbit(scalar_log1p(-0.0)));
    assert_true(scalar_lgamma(1) == 0 && scalar_lgamma(2) == 0 && scalar_erfc(0) == 1);
    assert_true(scalar_inverse_normal(0) == -INFINITY && scalar_inverse_normal(1) == INFINITY);
    assert_true(scalar_inverse_normal(0.5) == 0);
    const double outside[] = {-0x1p-1074, 1 + DBL_EPSILON, -1e300, INFINITY, -INFINITY, NAN};
    for (size_t i = 0; i < sizeof outside / sizeof *outside; i++)
        assert_true(isnan(scalar_inverse_normal(outside[i])));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(functions_are_within_their_ulps),
        cmocka_unit_test(pow_is_within_one_ulp),
        cmocka_unit_test(inverse_normal_is_relatively_accurate),
        cmocka_unit_test(log_logistic_is_absolutely_accurate),
        cmocka_unit_test(edges_are_exact),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    mpfr_free_cache();
    return failures;
}
