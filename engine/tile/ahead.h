// What depends on nothing but a loop's counter, such as the data at it, is worked out for many
// turns at once, with the turns as lanes. Each turn then only picks up its scalars.
#pragma once

#include "engine/tile/flow.h"
#include "engine/tile/machine.h"

enum { AHEAD_TURNS = 128 };

// `homes` has the scalars of the loop's inputs, and gets those of the nodes that are ahead.
Ahead ahead_compile(const Flow *flow, const Loop *loop, uint32_t *homes, Program *program);

// Sets the scalars of a turn. The turns come in order, from 0.
void ahead_hand_over(Machine *machine, const Ahead *ahead, size_t turn);
