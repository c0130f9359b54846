// At fixed parameters, a law's quantile, log tail or log density is a curve in one variable.
// Polynomials are fitted to it piece by piece as lanes need them, and are many times faster.
//
// A piece depends on the curve and its place alone, so the order of the calls changes no bit. Where
// no polynomial is as accurate as the function itself, that function is called.
#pragma once

#include "kernels/kernels.h"

enum { CURVE_TERMS = 12, CURVE_PIECES = 384 };

// For t from -1 to 1, the curve is the polynomial in t times exp(growth t).
typedef struct {
    double terms[CURVE_TERMS];
    double growth, least, greatest;
    uint32_t curve; // the number of the one that it was made for, or 0
    bool fits;
} Piece;

typedef struct {
    Operation operation;
    uint32_t number; // from 1; the same number means the same operation and parameters
    Piece *pieces;   // CURVE_PIECES of them, at first all zeros; curves may take turns with these
} Curve;

// Whether the operation is a curve if just the operands with these bits are fixed.
bool is_curve(Operation operation, unsigned fixed);

// Stands in for the operation's kernel, where the fixed operands are scalars and the others tiles.
void curve_apply(const Kernels *kernels, Curve curve, double *out, const double *const *in,
                 size_t lanes);
