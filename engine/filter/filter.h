// Particle filters: the key `filter`.
#pragma once

#include "engine/run/procedure.h"

extern const Procedure FILTER_PROCEDURE;
