// The key `posterior`: Markov chains, and sampling importance resampling.
#pragma once

#include "engine/run/procedure.h"

extern const Procedure POSTERIOR_PROCEDURE;
