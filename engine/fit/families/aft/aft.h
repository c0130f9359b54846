// The accelerated failure time model log T = x'beta + error, by Gehan's rank loss with induced
// smoothing:
//
//   L = (1/n) sum over failures i and rows j of r H((e[j] - e[i]) / r),
//
// where e = log T - x'beta, r = |x[i] - x[j]| / sqrt n and H(z) = z Phi(z) + phi(z). As H'' is at
// most phi(0), a quadratic with one fixed matrix lies above L and touches it at any point.
#pragma once

#include "engine/fit/families/family.h"

// The sums are the gradient of L, and the objective is -L - penalty |beta|.
typedef struct {
    Family family;
    double *log_times, **covariates; // centred, and the latter divided by `scales`
    const double *observed, *scales;
    const double *units; // rough standard errors
    double penalty;
    const double *start;
    const double *bound; // the quadratic's matrix
} Aft;

enum { AFT_TILES = 6 }; // of scratch

// These are summed over blocks of the rows i.
void aft_gradient(Visit visit, double *sums);
void aft_bound(Visit visit, double *matrix);
void aft_hessian(Visit visit, double *matrix);
void aft_gradient_variance(Visit visit, double *matrix);

// The MM step: coordinate descent on the quadratic plus the penalty. Its detail is the Aft.
Piece lasso_piece(const Aft *aft, size_t count);
