// Control variates: corrects means by their regression on others whose true values are known.
#pragma once

#include "engine/statistics/delta.h"

// The first `inputs->count - control_count` findings are the means to correct, and the rest are the
// controls, each less its known mean. Leaves the corrected means alone in `inputs`.
//
// Gives each control's slope for the first mean, in units of their standard errors. A control that
// the others explain, or whose error is in doubt, gets no slope.
void regress_on_controls(DeltaInputs *inputs, size_t control_count, double *slopes);
