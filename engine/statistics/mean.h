// The mean of a column of independent replications.
#pragma once

#include "engine/statistics/finding.h"
#include "engine/statistics/moments.h"

Finding mean_finding(const Moments *moments, size_t column, ColumnKind kind);
