#include "engine/base/matrix.h"

#include "kernels/scalar_math.h"

#include <float.h>
#include <math.h>

enum { MAX_SWEEPS = 60 };

double vector_dot(const double *a, const double *b, size_t n) {
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += a[i] * b[i];
    return sum;
}

void matrix_apply(const double *a, const double *x, size_t n, double *out) {
    for (size_t i = 0; i < n; i++)
        out[i] = vector_dot(a + i * n, x, n);
}

bool cholesky_factor(double *a, size_t n, double least) {
    for (size_t i = 0; i < n; i++) {
        double *row = a + i * n;
        for (size_t j = 0; j < i; j++)
            row[j] = (row[j] - vector_dot(row, a + j * n, j)) / a[j * n + j];
        const double pivot = row[i] - vector_dot(row, row, i);
        if (!(pivot > 0 && pivot > least * row[i] && pivot <= DBL_MAX))
            return false;
        row[i] = sqrt(pivot);
        for (size_t j = i + 1; j < n; j++)
            row[j] = 0;
    }
    return true;
}

void cholesky_forward(const double *l, size_t n, double *b) {
    for (size_t i = 0; i < n; i++)
        b[i] = (b[i] - vector_dot(l + i * n, b, i)) / l[i * n + i];
}

void cholesky_solve(const double *l, size_t n, double *b) {
    cholesky_forward(l, n, b);
    for (size_t i = n; i-- > 0;) {
        b[i] /= l[i * n + i];
        for (size_t j = 0; j < i; j++)
            b[j] -= l[i * n + j] * b[i];
    }
}

void cholesky_invert(const double *l, size_t n, double *inverse) {
    for (size_t i = 0; i < n; i++) {
        double *row = inverse + i * n;
        for (size_t j = 0; j < n; j++)
            row[j] = i == j;
        cholesky_solve(l, n, row);
        for (size_t j = 0; j < i; j++)
            row[j] = inverse[j * n + i];
    }
}

double cholesky_log_determinant(const double *l, size_t n) {
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += 2 * scalar_log(l[i * n + i]);
    return sum;
}

static void rotate(double *x, double *y, size_t n, size_t stride, double c, double s) {
    for (size_t i = 0; i < n * stride; i += stride) {
        const double old = x[i];
        x[i] = c * old - s * y[i];
        y[i] = s * old + c * y[i];
    }
}

// Jacobi's rotation, which clears entry (p, q). False if that was negligible already.
static bool clear_entry(double *a, size_t n, size_t p, size_t q, double *vectors) {
    const double entry = a[p * n + q];
    if (!(fabs(entry) > DBL_EPSILON * sqrt(fabs(a[p * n + p])) * sqrt(fabs(a[q * n + q]))))
        return false;
    const double ratio = (a[q * n + q] - a[p * n + p]) / (2 * entry);
    const double t = copysign(1, ratio) / (fabs(ratio) + sqrt(ratio * ratio + 1));
    const double c = 1 / sqrt(t * t + 1);
    rotate(a + p * n, a + q * n, n, 1, c, t * c);
    rotate(a + p, a + q, n, n, c, t * c);
    rotate(vectors + p * n, vectors + q * n, n, 1, c, t * c);
    a[p * n + q] = a[q * n + p] = 0;
    return true;
}

void symmetric_eigen(double *a, size_t n, double *values, double *vectors) {
    for (size_t i = 0; i < n * n; i++)
        vectors[i] = i % (n + 1) == 0;
    bool turned = true;
    for (unsigned sweep = 0; turned && sweep < MAX_SWEEPS; sweep++) {
        turned = false;
        for (size_t p = 0; p < n; p++)
            for (size_t q = p + 1; q < n; q++)
                turned |= clear_entry(a, n, p, q, vectors);
    }
    for (size_t i = 0; i < n; i++)
        values[i] = a[i * n + i];
}
