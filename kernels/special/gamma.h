// The parts of the gamma law that other laws build on.
#pragma once

#include "kernels/special/tails.h"

// For finite a >= 0 and any x but NaN.
Tails gamma_tails(double a, double x);

// A rough quantile, from which to start a search.
double gamma_guess(double a, Tails target);
