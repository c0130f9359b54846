#include "engine/run/schedule.h"

#include <math.h>

// Workers wait about one ticket's time at the end of a round, so it should hold many.
enum { FINEST_CUT = 128, WANTED_TURNS = 32, MAX_GROWTH = 8 };

static const double SHORTEST_ROUND = 0.25, LONGEST_ROUND = 8; // seconds

Tickets tickets_for(Range round, int ranks) {
    const uint64_t share = (round.end - round.first) / (uint64_t)ranks;
    return (Tickets){.rest = round, .ranks = (uint64_t)ranks, .least_size = share / FINEST_CUT};
}

static Range cut(Tickets *tickets) {
    const uint64_t first = tickets->rest.first;
    const uint64_t left = tickets->rest.end - first;
    const uint64_t guided = left / (2 * tickets->ranks);
    uint64_t size =
        power_of_two_within(guided > tickets->least_size ? guided : tickets->least_size);
    while (size > left || (first & (size - 1)) != 0)
        size /= 2;
    tickets->rest.first += size;
    return (Range){first, first + size};
}

Range tickets_look_up(Tickets *tickets, uint64_t ticket) {
    while (tickets->rest.first < tickets->rest.end) {
        const Range range = cut(tickets);
        if (tickets->next_ticket++ == ticket)
            return range;
    }
    return tickets->rest;
}

// A turn is one block for every worker.
uint64_t schedule_next_round(uint64_t workers, uint64_t last_blocks, double last_seconds,
                             double seconds_left) {
    const double last_turns = ceil((double)last_blocks / (double)workers);
    const double turn_seconds = last_seconds / last_turns;
    const double wanted = fmax(SHORTEST_ROUND, fmin(WANTED_TURNS * turn_seconds, LONGEST_ROUND));
    // Half of the time left, so that a round that runs slow does not overshoot by much.
    const double turns = fmin(wanted, seconds_left / 2) / turn_seconds;
    return workers * (uint64_t)fmax(1, fmin(turns, MAX_GROWTH * last_turns));
}
