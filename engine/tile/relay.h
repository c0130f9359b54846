#pragma once

#include "engine/tile/program.h"

// The last instruction's operand at `place` is the result of the one before, and has no other use.
// Makes one relay of the two, if both can be legs.
void relay_join(Code *code, unsigned place);
