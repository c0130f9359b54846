// Seeded properties of every law, from ordinary parameters to absurd ones.
#include "tests/kernels/special/checks.h"

#include <stdbool.h>

enum { CASES = 20000 };

typedef enum {
    GAMMA,
    BETA,
    STUDENT,
    NONCENTRAL,
    INVERSE_GAUSSIAN,
    POISSON,
    BINOMIAL,
    NEGATIVE_BINOMIAL,
    FAMILY_COUNT
} Family;

typedef struct {
    Family family;
    double a;
    double b;
} Law;

static double log_beta_tail(double a, double b, double x, bool lower) {
    return lower ? special_log_beta_p(a, b, x, 1 - x) : special_log_beta_p(b, a, 1 - x, x);
}

static double log_tail(Law law, double x, bool lower) {
    const double a = law.a;
    const double b = law.b;
    if (law.family >= POISSON && (x < 0 || isinf(x) || (law.family == BINOMIAL && x >= a)))
        return (x < 0) == lower ? -INFINITY : 0;
    switch (law.family) {
    case GAMMA: return (lower ? special_log_gamma_p : special_log_gamma_q)(a, x);
    case BETA: return log_beta_tail(a, b, x, lower);
    case STUDENT: return special_log_student_t_cdf(a, lower ? x : -x);
    case NONCENTRAL:
        return (lower ? special_log_noncentral_chisq_cdf : special_log_noncentral_chisq_sf)(a, b,
                                                                                            x);
    case INVERSE_GAUSSIAN:
        return (lower ? special_log_inverse_gaussian_cdf : special_log_inverse_gaussian_sf)(a, b,
                                                                                            x);
    case POISSON: return (lower ? special_log_gamma_q : special_log_gamma_p)(x + 1, a);
    case BINOMIAL: return log_beta_tail(x + 1, a - x, b, !lower);
    default: return log_beta_tail(a, x + 1, b, lower);
    }
}

static double invert(Law law, double logp, double logq) {
    switch (law.family) {
    case GAMMA: return special_gamma_invert(law.a, logp, logq);
    case BETA: return special_beta_invert(law.a, law.b, logp, logq);
    case STUDENT: return special_student_t_invert(law.a, logp, logq);
    case NONCENTRAL: return special_noncentral_chisq_invert(law.a, law.b, logp, logq);
    case INVERSE_GAUSSIAN: return special_inverse_gaussian_invert(law.a, law.b, logp, logq);
    case POISSON: return special_poisson_invert(law.a, logp, logq);
    case BINOMIAL: return special_binomial_invert(law.a, law.b, logp, logq);
    default: return special_negative_binomial_invert(law.a, law.b, logp, logq);
    }
}

static double draw_parameter(uint64_t *seed) {
    const double kind = draw(seed);
    if (kind < 0.5)
        return draw_scale(seed, 0.05, 500);
    return kind < 0.8 ? draw_scale(seed, 1e-4, 1e15) : draw_scale(seed, 1e-50, 1e50);
}

static Law draw_law(uint64_t *seed, Family family) {
    Law law = {family, draw_parameter(seed), 0};
    law.b = draw_parameter(seed);
    if (family == BINOMIAL)
        law.a = ceil(law.a);
    if (family >= BINOMIAL)
        law.b = fmin(1 / (1 + law.b), 1 - DBL_EPSILON);
    if (family == NONCENTRAL && draw(seed) < 0.1)
        law.a = 0;
    return law;
}

// The points just below and above a quantile must have tails on either side of its target.
static void check_quantile(Law law, double target, bool lower) {
    const double other = special_log1mexp(target);
    const double x = lower ? invert(law, target, other) : invert(law, other, target);
    const bool whole = law.family >= POISSON && x < 0x1p52;
    const double finite = fmax(fmin(x, DBL_MAX), -DBL_MAX);
    const double gap = 2e-15 * fabs(finite) + DBL_MIN;
    const double below = log_tail(law, whole ? x - 1 : finite - gap, lower);
    const double above = log_tail(law, whole ? x : finite + gap, lower);
    const double least = lower ? below : above;
    const double most = lower ? above : below;
    if (isnan(x) || !(least <= target * (1 - 3e-13) && most >= target * (1 + 3e-13)))
        fail_msg("law %d (%.17g, %.17g), side %d: %.17g gives %.17g, between %.17g and %.17g",
                 law.family, law.a, law.b, lower, target, x, least, most);
}

static void quantiles_invert_the_tails(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int i = 0; i < FAMILY_COUNT * CASES; i++) {
        const Law law = draw_law(&seed, (Family)(i % FAMILY_COUNT));
        const double target = -draw_scale(&seed, 0.7, draw(&seed) < 0.8 ? 40 : 1e18);
        check_quantile(law, target, draw(&seed) < 0.5);
    }
}

static void tails_are_monotone_and_add_to_one(void **state) {
    (void)state;
    uint64_t seed = 2;
    for (int i = 0; i < FAMILY_COUNT * CASES / 4; i++) {
        const Law law = draw_law(&seed, (Family)(i % FAMILY_COUNT));
        const double p = draw(&seed);
        const double x = invert(law, log(p), log1p(-p));
        const double lower = log_tail(law, x, true);
        const double further = x + fmin(fabs(x), 1e300) * draw_scale(&seed, 1e-12, 1);
        assert_near(exp(lower) + exp(log_tail(law, x, false)), 1, 1e-14);
        assert_true(log_tail(law, further, true) >= lower * (1 + 3e-13) - 1e-15);
    }
}

static void counts_come_back_from_their_own_tails(void **state) {
    (void)state;
    uint64_t seed = 3;
    for (int i = 0; i < CASES; i++) {
        const Law law = draw_law(&seed, (Family)(POISSON + i % 3));
        const double p = draw(&seed);
        const double k = invert(law, log(p), log1p(-p));
        if (k < 1e9)
            assert_near(invert(law, log_tail(law, k, true), log_tail(law, k, false)), k, 0);
    }
}

#define AS_OPERATION(ID, name, operands) OP_##ID,
static const Operation SPECIAL[] = {SPECIAL_OPERATIONS(AS_OPERATION)};

static double draw_garbage(uint64_t *seed) {
    static const double EDGES[] = {0, 1, 0.5, 2, INFINITY, NAN, DBL_MAX, DBL_MIN, DBL_TRUE_MIN};
    const double sign = draw(seed) < 0.3 ? -1 : 1;
    const double size = draw_scale(seed, 1e-320, 1e308);
    return sign * (draw(seed) < 0.4 ? EDGES[(int)(9 * draw(seed))] : size);
}

static void garbage_ends_and_nan_spreads(void **state) {
    (void)state;
    uint64_t seed = 4;
    for (size_t i = 0; i < CASES * (sizeof SPECIAL / sizeof *SPECIAL); i++) {
        const Operation operation = SPECIAL[i / CASES];
        double operands[MAX_OPERANDS] = {0};
        bool any_nan = false;
        for (unsigned j = 0; j < operation_operands(operation); j++) {
            operands[j] = draw_garbage(&seed);
            any_nan = any_nan || isnan(operands[j]);
        }
        const double result = operation_apply(operation, operands);
        if (any_nan && !isnan(result))
            fail_msg("%s of a NaN is %g", operation_name(operation), result);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quantiles_invert_the_tails),
        cmocka_unit_test(tails_are_monotone_and_add_to_one),
        cmocka_unit_test(counts_come_back_from_their_own_tails),
        cmocka_unit_test(garbage_ends_and_nan_spreads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
