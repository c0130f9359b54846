// The special functions behind the probability laws and the confidence intervals.
//
// Every function gives the same bits on every machine, takes a short, bounded time at any
// argument, and returns NaN for a NaN or a parameter out of range.
//
// Probabilities travel as logarithms, so that tails reach far beyond the underflow of doubles. An
// `invert` function takes logp = log P(X <= x) and logq = log P(X > x), and trusts the smaller.
#pragma once

// Quantiles at a plain probability, for confidence intervals.
double special_student_t_quantile(double df, double p);
double special_beta_quantile(double a, double b, double p);
