// The parts of the beta law that other laws build on.
#pragma once

#include "kernels/special/tails.h"

// The beta law, with the part of its density that a search need compute only once.
typedef struct {
    double a;
    double b;
    double log_peak; // the greatest value of log(x^a y^b / B(a, b))
} Beta;

// For a, b > 0 with a finite sum.
Beta beta_law(double a, double b);

// The law of the odds X / (1 - X), seen from x / y, where x > 0 and y = 1 - x > 0.
LawPoint beta_odds_point(const Beta *law, double x, double y);

// log(a B(a, b)), with an error in proportion to a however small.
double log_a_beta(double a, double b);
