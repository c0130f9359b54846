// Reads the forms of `over` that a search takes.
#pragma once

#include "engine/fit/read.h"

bool has_discrete_entry(const Job *job);
void read_search_space(Setting over);
