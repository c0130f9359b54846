// Adds what a finished search found to a result.
#pragma once

#include "engine/methods/tails.h"
#include "engine/quantiles/search.h"
#include "engine/result/result.h"

// Call it under a guard of the result's arena, once the other estimates and the history are there.
void report_quantiles(Result *result, const Plan *plan, const Search *search);
