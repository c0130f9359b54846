// How blocks are cut into rounds, and rounds into tickets. No result depends on either.
#pragma once

#include <stdint.h>

// Of block numbers; `end` is the one after the last.
typedef struct {
    uint64_t first, end;
} Range;

// The greatest power of two that is at most `limit`, and 1 for 0.
static inline uint64_t power_of_two_within(uint64_t limit) {
    return UINT64_C(1) << (63 - __builtin_clzll(limit | 1));
}

// Every rank cuts a round alike: into aligned ranges, which shrink so that all finish together.
typedef struct {
    Range rest;
    uint64_t next_ticket, ranks, least_size;
} Tickets;

Tickets tickets_for(Range round, int ranks);

// Tickets must be looked up in increasing order. The range is empty once the round is used up.
Range tickets_look_up(Tickets *tickets, uint64_t ticket);

// The seconds that a round should last at least, in a pass that has run for `pass_seconds`.
double schedule_shortest_round(int ranks, double pass_seconds);

// The blocks for the next round, given how long the last took. `seconds_left` may be infinite.
uint64_t schedule_next_round(uint64_t workers, uint64_t last_blocks, double last_seconds,
                             double shortest, double seconds_left);
