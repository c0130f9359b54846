// Small dense linear algebra, with the same bits everywhere. Matrices are n x n, by rows.
#pragma once

#include <stdbool.h>
#include <stddef.h>

double vector_dot(const double *a, const double *b, size_t n);

// out = A x, where `out` is not `x`.
void matrix_apply(const double *a, const double *x, size_t n, double *out);

// Replaces a symmetric A, of which the lower triangle is read, with the lower triangular L that has
// L L' = A. False, with A spoilt, unless every pivot is above `least` times its diagonal entry: 0
// asks only that A is positive definite.
bool cholesky_factor(double *a, size_t n, double least);

// These take that L. The first two replace b, with L^-1 b and with A^-1 b.
void cholesky_forward(const double *l, size_t n, double *b);
void cholesky_solve(const double *l, size_t n, double *b);
void cholesky_invert(const double *l, size_t n, double *inverse);
double cholesky_log_determinant(const double *l, size_t n); // of A

// The eigenvalues of a finite symmetric A, which is spoilt, in no order. Row k of `vectors` is the
// unit eigenvector of values[k].
void symmetric_eigen(double *a, size_t n, double *values, double *vectors);
