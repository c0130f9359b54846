// The mean of a column of independent replications.
#pragma once

#include "engine/statistics/finding.h"
#include "engine/statistics/moments.h"

Finding scaled_mean_finding(const Moments *moments, size_t column, ColumnKind kind);

// Whether a few of n terms carry the sum m2 of their squares; m4 is the sum of their fourth powers.
bool is_dominated(double m2, double m4, double n);
