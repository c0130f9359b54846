// Results as HDF5 files, laid out as docs/results.md tells.
#pragma once

#include "engine/files/destination.h"
#include "engine/result/result.h"

enum { FORMAT_VERSION = 1 };

// A failure leaves whatever was at the destination as it was.
bool result_save(const Result *result, Destination *destination, Error *error);

// NULL, with `error` set, if the file is foreign, damaged or too new.
Result *result_load(const char *path, Error *error);

// Of the job's tables it takes only the names and digests.
Result *result_load_without_data(const char *path, Error *error);
