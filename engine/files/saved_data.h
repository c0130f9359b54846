// A job's tables within its result file.
#pragma once

#include "engine/data/table.h"
#include "engine/files/archive.h"

// Writes or reads the group "data", which a job without tables lacks.
void transfer_data(Archive *archive, DataTables *tables, bool with_values);
