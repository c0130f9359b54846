// The derivatives of log Gamma that the gamma law needs, for a > 0.
#pragma once

double log_less_digamma(double a); // log a - digamma(a)
double trigamma(double a);
