// Reads the names of columns, as in `trial.time`.
#pragma once

#include "engine/fit/families/request.h"
#include "engine/job/read.h"

Series read_series(Setting setting);

// One or a list, all equally long. The name of a table stands for all its columns.
SeriesList read_series_list(Setting setting, size_t most);
