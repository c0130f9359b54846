// Where a command's result goes, and how the user hears of it.
#pragma once

#include "cli/command.h"
#include "engine/files/claim.h"

// Settles on -o, or else on the job's stem and the part, which it spells in `default_path`.
void saving_choose(Destination *destination, const Call *call, const char *job_path, Part part,
                   char default_path[PATH_SIZE]);

void saving_tell(const Destination *destination);

// Saves and prints. Each goes ahead if the other fails, so that the work is not lost.
bool saving_deliver(Claim *claim, const Call *call, const Result *result, Error *error);
