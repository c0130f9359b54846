// Puts what a fit found into the result.
#pragma once

#include "engine/fit/request.h"
#include "engine/run/procedure.h"

// Copies the numbers. The interval is the normal one. `stderrs` may be NULL, or NaN in places,
// where there is no error. The pointer lasts until the next estimate is added.
Estimate *fit_report(Proceeding *proceeding, const char *name, Shape shape, const double *values,
                     const double *stderrs);

// One number, with an error or NaN.
void fit_report_number(Proceeding *proceeding, const char *name, double value, double error);

// Saves a parameter for jobs that take their `params` from this result.
void fit_keep_parameter(Proceeding *proceeding, const char *name, Shape shape,
                        const double *values);

// An estimate for each entry of `over`, with intervals cut at the bounds. It also keeps all the
// job's parameters.
void fit_report_point(Proceeding *proceeding, const FitRequest *request, const double *point,
                      const double *stderrs);

// Call it last, after reporting the best point. It takes away every error and interval, puts the
// reason first among the warnings, and has the program end with status 1.
void fit_report_unconverged(Proceeding *proceeding, const char *reason);
