// The result file of one run: claimed before the work, and written once or many times.
#pragma once

#include "engine/files/lock.h"
#include "engine/result/result.h"

// Starts as all zeros, and so saves nothing.
typedef struct {
    Destination destination; // without a path if nothing is to be saved
    Lock lock;
    bool written;
} Claim;

// Refuses a place that cannot be written, that another run is writing, or that one of the tables
// was read from.
bool claim_take(Claim *claim, const DataTables *data, Error *error);
void claim_release(Claim *claim);

// An earlier result is kept by the first write alone.
bool claim_write(Claim *claim, const Result *result, Error *error);
