// The bootstrap: lanes are resamples of the job's tables.
#pragma once

#include "engine/run/procedure.h"

extern const Procedure BOOTSTRAP_PROCEDURE;
