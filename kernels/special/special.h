// The special functions behind the probability laws and the confidence intervals.
//
// Every function gives the same bits on every machine, takes a short, bounded time at any
// argument, and returns NaN for a NaN or a parameter out of range. Parameters are finite unless
// stated; a point x may lie anywhere, inside the support or not.
//
// Probabilities travel as logarithms, so that tails reach far beyond the underflow of doubles. An
// `invert` function takes logp = log P(X <= x) and logq = log P(X > x), and trusts the smaller.
#pragma once

// log(1 - exp(x)) for x <= 0.
double special_log1mexp(double x);

// The standard normal law.
double special_log_normal_cdf(double z);
double special_normal_invert(double logp, double logq);

// log(mean^x exp(-mean) / Gamma(x + 1)) for real x >= 0, and -inf below.
double special_log_poisson_density(double x, double mean);

// The gamma law of shape a > 0 and scale 1. The tails and the inverse also take a = 0, the mass
// at zero.
double special_log_gamma_density(double a, double x);
double special_log_gamma_p(double a, double x);
double special_log_gamma_q(double a, double x);
double special_gamma_invert(double a, double logp, double logq);

// log(choose(n, x) p^x q^(n - x)) for real x in [0, n], and -inf outside. Of p and q = 1 - p, the
// smaller is trusted.
double special_log_binomial_density(double x, double n, double p, double q);

// The beta law, for a, b > 0. Of x and y = 1 - x, the smaller is trusted. The upper tail is
// log_beta_p(b, a, y, x), and y is beta_invert(b, a, logq, logp).
double special_log_beta(double a, double b);
double special_log_beta_density(double a, double b, double x, double y);
double special_log_beta_p(double a, double b, double x, double y);
double special_beta_invert(double a, double b, double logp, double logq);

// Student's law, for 0 < df <= inf.
double special_log_student_t_density(double df, double t);
double special_log_student_t_cdf(double df, double t);
double special_student_t_invert(double df, double logp, double logq);

// The non-central chi-square law, for df, ncp >= 0. With df = 0 it has a mass exp(-ncp / 2) at
// zero, which the density leaves out.
double special_log_noncentral_chisq_density(double df, double ncp, double x);
double special_log_noncentral_chisq_cdf(double df, double ncp, double x);
double special_log_noncentral_chisq_sf(double df, double ncp, double x);
double special_noncentral_chisq_invert(double df, double ncp, double logp, double logq);

// The inverse Gaussian law, of variance mean^3 / shape. An infinite mean gives Levy's law.
double special_log_inverse_gaussian_cdf(double mean, double shape, double x);
double special_log_inverse_gaussian_sf(double mean, double shape, double x);
double special_inverse_gaussian_invert(double mean, double shape, double logp, double logq);

// The least whole k >= 0 with P(X <= k) >= exp(logp), where a tie within rounding counts. The
// negative binomial counts the failures before success number r > 0, at a chance 0 < p <= 1 each.
double special_poisson_invert(double mean, double logp, double logq);
double special_binomial_invert(double n, double p, double logp, double logq);
double special_negative_binomial_invert(double r, double p, double logp, double logq);

// Quantiles at a plain probability, for confidence intervals.
double special_student_t_quantile(double df, double p);
double special_beta_quantile(double a, double b, double p);
