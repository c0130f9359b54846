// The key `fit`, and the kinds of fit that it hands over to.
#pragma once

#include "engine/run/procedure.h"

extern const Procedure FIT_PROCEDURE;
