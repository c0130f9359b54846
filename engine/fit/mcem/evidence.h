// What an E step says of the likelihood near its point, and how far that can be trusted.
#pragma once

#include "engine/fit/mcem/chains.h"

// Vectors and matrices over the p parameters. One that is held on a bound is cut off from the rest.
typedef struct {
    size_t p;
    double *gradient;
    double *noise;              // the gradient's Monte Carlo covariance
    double *complete, *missing; // the observed information is their difference
    bool *held;
    double *work; // a matrix and a vector

    // The parameter whose score misses most, or p if the model is smooth in all.
    size_t rough;
    double memory; // the largest correlation between a chain's halves

    // The rest is set only at a peak, where the observed information is positive definite.
    bool peak;
    double *newton, *errors, *mc_errors;
    double distance;       // the length of Newton's step, in standard errors
    double noise_distance; // its root mean square from noise alone
    double mc_share;       // the largest Monte Carlo error over its standard error
    double error_share;    // the largest relative Monte Carlo error of a standard error
} Evidence;

Evidence evidence_create(Arena *arena, size_t p);
void evidence_weigh(Evidence *evidence, const GroupFindings *groups, const FitRequest *request,
                    const double *point);

// Replaces a gradient with (complete - share missing + ridge |diagonal|)^-1 times it. False unless
// that matrix is positive definite. Its factor is left in `work`.
bool evidence_solve(const Evidence *evidence, double share, double ridge, double *step);

// x'A x, for a p x p matrix.
double evidence_form(const Evidence *evidence, const double *matrix, const double *x);
