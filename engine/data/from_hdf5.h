#pragma once

#include "engine/data/data.h"

bool is_hdf5_file(const char *path);

// Reads a group of vectors, a vector of records or numbers, or a matrix.
void import_hdf5(Import *import);
