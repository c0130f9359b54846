// The one table of operations that work lane by lane: ROW(ID, name, operands).
//
// Truth is 1, falsehood is 0, and a test of a NaN is NaN. Where a result is NaN, its sign and
// payload are unspecified, and no other result depends on them.
#pragma once

// clang-format off
#define VECTOR_OPERATIONS(ROW)                                                                     \
    ROW(ADD, add, 2)                                                                               \
    ROW(SUBTRACT, subtract, 2)                                                                     \
    ROW(MULTIPLY, multiply, 2)                                                                     \
    ROW(DIVIDE, divide, 2)                                                                         \
    ROW(NEGATE, negate, 1)                                                                         \
    ROW(FMA, fma, 3)               /* a b + c, rounded once */                                     \
    ROW(ABS, abs, 1)                                                                               \
    ROW(FLOOR, floor, 1)                                                                           \
    ROW(CEIL, ceil, 1)                                                                             \
    ROW(SQRT, sqrt, 1)                                                                             \
    ROW(MIN, min, 2)               /* NaN if either is; else a < b ? a : b */                      \
    ROW(MAX, max, 2)               /* NaN if either is; else a > b ? a : b */                      \
    ROW(LESS, less, 2)                                                                             \
    ROW(LESS_EQUAL, less_equal, 2)                                                                 \
    ROW(EQUAL, equal, 2)                                                                           \
    ROW(NOT_EQUAL, not_equal, 2)                                                                   \
    ROW(IS_NAN, is_nan, 1)         /* the one test that is never NaN */                            \
    ROW(AND, and, 2)               /* where(a, b != 0, 0) */                                       \
    ROW(OR, or, 2)                 /* where(a, 1, b != 0) */                                       \
    ROW(WHERE, where, 3)           /* NaN if a is; else a != 0 ? b : c */                          \
    ROW(CHAIN, chain, 3)           /* c if a or b is 0, even beside a NaN; else fma(a, b, c) */    \
    ROW(EXP, exp, 1)                                                                               \
    ROW(LOG, log, 1)                                                                               \
    ROW(EXPM1, expm1, 1)                                                                           \
    ROW(LOG1P, log1p, 1)                                                                           \
    ROW(POW, pow, 2)               /* as C's, but NaN if either is */                              \
    ROW(SIN, sin, 1)                                                                               \
    ROW(COS, cos, 1)                                                                               \
    ROW(TAN, tan, 1)                                                                               \
    ROW(ASIN, asin, 1)                                                                             \
    ROW(ACOS, acos, 1)                                                                             \
    ROW(ATAN, atan, 1)                                                                             \
    ROW(TANH, tanh, 1)                                                                             \
    ROW(ERF, erf, 1)                                                                               \
    ROW(ERFC, erfc, 1)                                                                             \
    ROW(LGAMMA, lgamma, 1)                                                                         \
    ROW(LOG_LOGISTIC, log_logistic, 3)     /* of fma(a, b, c), within 1e-9 */                      \
    ROW(INVERSE_NORMAL, inverse_normal, 1) /* odd about 1/2 wherever 1 - a is exact */             \
    /* Fused pairs save a trip through memory, and keep the bits of their parts. */                \
    ROW(MULTIPLY_ADD, multiply_add, 3)           /* (a b) + c */                                   \
    ROW(MULTIPLY_SUBTRACT, multiply_subtract, 3) /* (a b) - c */                                   \
    ROW(SUBTRACT_PRODUCT, subtract_product, 3)   /* c - (a b) */                                   \
    ROW(ADD_MULTIPLY, add_multiply, 3)           /* (a + b) c */                                   \
    ROW(MULTIPLY_MULTIPLY, multiply_multiply, 3) /* (a b) c */                                     \
    ROW(SUBTRACT_MULTIPLY, subtract_multiply, 3) /* (a - b) c */                                   \
    ROW(DIVIDE_ADD, divide_add, 3)               /* (a / b) + c */                                 \
    ROW(DIVIDE_MULTIPLY, divide_multiply, 3)     /* (a / b) c */                                   \
    ROW(SQRT_FMA, sqrt_fma, 3)                   /* fma(sqrt(a), b, c) */                          \
    ROW(LOG_DIVIDE, log_divide, 2)               /* log(a / b) */                                  \
    ROW(LOG_SUBTRACT, log_subtract, 2)           /* log(a - b) */                                  \
    ROW(LOG_SUBTRACT_MULTIPLY, log_subtract_multiply, 3) /* log(a - b) c */                        \
    ROW(EXP_ADD, exp_add, 2)                     /* exp(a + b) */                                  \
    ROW(EXP_FMA, exp_fma, 3)                     /* exp(fma(a, b, c)) */                           \
    ROW(LOG_LOGISTIC_ADD, log_logistic_add, 4)   /* log_logistic(a, b, c) + d */                   \
    ROW(EXP_FMA_ADD, exp_fma_add, 4)             /* exp(fma(a, b, c)) + d */                       \
    ROW(INVERSE_NORMAL_FMA, inverse_normal_fma, 3) /* fma(inverse_normal(a), b, c) */              \
    ROW(INVERSE_NORMAL_ADD, inverse_normal_add, 2) /* inverse_normal(a) + b */                     \
    ROW(FMA_MIN, fma_min, 4)                     /* min(d, fma(a, b, c)) */                        \
    ROW(FMA_MAX, fma_max, 4)                     /* max(d, fma(a, b, c)) */                        \
    ROW(WHERE_LESS, where_less, 4)               /* where(a < b, c, d) */                          \
    ROW(WHERE_LESS_EQUAL, where_less_equal, 4)   /* where(a <= b, c, d) */

// Those of the above that can be legs of a relay.
#define RELAYED_OPERATIONS(ROW)                                                                    \
    ROW(ADD, add, 2) ROW(SUBTRACT, subtract, 2) ROW(MULTIPLY, multiply, 2) ROW(NEGATE, negate, 1)  \
    ROW(FMA, fma, 3) ROW(ABS, abs, 1) ROW(MIN, min, 2) ROW(MAX, max, 2) ROW(LESS, less, 2)         \
    ROW(LESS_EQUAL, less_equal, 2) ROW(WHERE, where, 3) ROW(CHAIN, chain, 3)                       \
    ROW(MULTIPLY_ADD, multiply_add, 3) ROW(MULTIPLY_SUBTRACT, multiply_subtract, 3)                \
    ROW(SUBTRACT_PRODUCT, subtract_product, 3) ROW(ADD_MULTIPLY, add_multiply, 3)                  \
    ROW(MULTIPLY_MULTIPLY, multiply_multiply, 3) ROW(SUBTRACT_MULTIPLY, subtract_multiply, 3)

// Scalar functions of kernels/special/special.h, which run on one lane at a time.
#define SPECIAL_OPERATIONS(ROW)                                                                    \
    ROW(LOG1MEXP, log1mexp, 1)                                                                     \
    ROW(LOG_NORMAL_CDF, log_normal_cdf, 1)                                                         \
    ROW(NORMAL_INVERT, normal_invert, 2)                                                           \
    ROW(LOG_POISSON_DENSITY, log_poisson_density, 2)                                               \
    ROW(LOG_GAMMA_DENSITY, log_gamma_density, 2)                                                   \
    ROW(LOG_GAMMA_P, log_gamma_p, 2)                                                               \
    ROW(LOG_GAMMA_Q, log_gamma_q, 2)                                                               \
    ROW(GAMMA_INVERT, gamma_invert, 3)                                                             \
    ROW(LOG_BINOMIAL_DENSITY, log_binomial_density, 4)                                             \
    ROW(LOG_BETA, log_beta, 2)                                                                     \
    ROW(LOG_BETA_DENSITY, log_beta_density, 4)                                                     \
    ROW(LOG_BETA_P, log_beta_p, 4)                                                                 \
    ROW(BETA_INVERT, beta_invert, 4)                                                               \
    ROW(LOG_STUDENT_T_DENSITY, log_student_t_density, 2)                                           \
    ROW(LOG_STUDENT_T_CDF, log_student_t_cdf, 2)                                                   \
    ROW(STUDENT_T_INVERT, student_t_invert, 3)                                                     \
    ROW(LOG_NONCENTRAL_CHISQ_DENSITY, log_noncentral_chisq_density, 3)                             \
    ROW(LOG_NONCENTRAL_CHISQ_CDF, log_noncentral_chisq_cdf, 3)                                     \
    ROW(LOG_NONCENTRAL_CHISQ_SF, log_noncentral_chisq_sf, 3)                                       \
    ROW(NONCENTRAL_CHISQ_INVERT, noncentral_chisq_invert, 4)                                       \
    ROW(LOG_INVERSE_GAUSSIAN_CDF, log_inverse_gaussian_cdf, 3)                                     \
    ROW(LOG_INVERSE_GAUSSIAN_SF, log_inverse_gaussian_sf, 3)                                       \
    ROW(INVERSE_GAUSSIAN_INVERT, inverse_gaussian_invert, 4)                                       \
    ROW(POISSON_INVERT, poisson_invert, 3)                                                         \
    ROW(BINOMIAL_INVERT, binomial_invert, 4)                                                       \
    ROW(NEGATIVE_BINOMIAL_INVERT, negative_binomial_invert, 4)
// clang-format on

#define OPERATIONS(ROW) VECTOR_OPERATIONS(ROW) SPECIAL_OPERATIONS(ROW)

#define AS_ENUMERATOR(ID, name, operands) OP_##ID,
typedef enum { OPERATIONS(AS_ENUMERATOR) OPERATION_COUNT } Operation;
#undef AS_ENUMERATOR

#define AS_ONE(ID, name, operands) +1 // NOLINT(bugprone-macro-parentheses)
enum { FIRST_SPECIAL_OPERATION = 0 VECTOR_OPERATIONS(AS_ONE), MAX_OPERANDS = 4 };
#undef AS_ONE

const char *operation_name(Operation operation);
unsigned operation_operands(Operation operation);

// One lane's result, with the bits that every instruction set gives.
double operation_apply(Operation operation, const double *operands);
