// Reads the files that a job's `data` names.
#pragma once

#include "engine/job/job.h"

// Fills the table's rows and columns. Refuses at the table's place if it cannot.
void data_read_table(Arena *arena, DataTable *table, const char *path);
