// Monte Carlo EM: maximum likelihood for a model whose observations depend on latent draws.
#pragma once

#include "engine/fit/mcem/request.h"
#include "engine/run/procedure.h"

extern const Procedure MCEM_PROCEDURE;
