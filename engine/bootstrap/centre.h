// Blocks that do not wrap around hold the rows near the ends of a series less often than the
// others. Their resamples so centre on the statistic of rows weighted that way, found here to first
// order.
#pragma once

#include "engine/bootstrap/jackknife.h"

// The single rows to leave out of a long series: a third at each end, and then a third between.
// Its count is 0 where all rows might as well be left out.
Omissions omissions_at_ends(Arena *arena, const Resampling *blocks);

// How far the centre lies from the statistic of the data. The jackknife is of all rows, or as
// above.
double centre_shift(const Resampling *blocks, const Jackknife *jackknife, size_t statistic,
                    double value);
