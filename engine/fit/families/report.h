// Reports stretches of a family's point, with intervals that stay in range.
#pragma once

#include "engine/fit/families/family.h"

typedef enum { RANGE_ANY, RANGE_POSITIVE, RANGE_PROBABILITY } Range;

// Intervals are normal in the number, its logarithm or its log odds.
void report_in_range(Proceeding *proceeding, const char *name, Shape shape, Range range,
                     const double *values, const double *errors);

// Probabilities or rates that start at `at` in the point. Each that accounts for next to nothing
// is given as 0.
void report_pieces(const Family *family, Fit fit, const char *name, Shape shape, size_t at);
