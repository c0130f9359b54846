// The result file of one command: claimed before the work, and written once or many times.
#pragma once

#include "cli/command.h"
#include "engine/files/lock.h"
#include "engine/result/result.h"

// Starts as all zeros, and so saves nothing.
typedef struct {
    Destination destination; // without a path if nothing is to be saved
    char default_path[PATH_SIZE];
    Lock lock;
    bool written;
} ResultFile;

// Settles on -o, or else on the job's stem and the part.
void saving_choose(ResultFile *file, const Call *call, const char *job_path, Part part);

// Refuses a place that cannot be written, or that another run is writing.
bool saving_claim(ResultFile *file, Error *error);
void saving_release(ResultFile *file);

// An earlier result is kept by the first write alone.
bool saving_write(ResultFile *file, const Result *result, Error *error);

// Saves and prints. Each goes ahead if the other fails, so that the work is not lost.
bool saving_deliver(ResultFile *file, const Call *call, const Result *result, Error *error);

// Refuses a destination that one of the tables was read from.
bool saving_spares_data(const ResultFile *file, const DataTables *data, Error *error);
