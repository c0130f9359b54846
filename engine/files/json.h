#pragma once

#include "engine/result/result.h"

// One JSON object, for the caller to free. NULL, with `error` set, if memory runs out.
char *result_to_json(const Result *result, Error *error);
