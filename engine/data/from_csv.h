#pragma once

#include "engine/data/data.h"

// Reads CSV, TSV and their like.
void import_csv(Import *import);
