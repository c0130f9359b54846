// Functions of one value, with the bits of the vector operations of the same names.
#pragma once

double scalar_exp(double x);
double scalar_log(double x);
double scalar_expm1(double x);
double scalar_log1p(double x);
double scalar_erf(double x);
double scalar_erfc(double x);
double scalar_lgamma(double x);
double scalar_sin(double x);
double scalar_cos(double x);
double scalar_atan(double x);
double scalar_inverse_normal(double x);
double scalar_pow(double x, double y);
