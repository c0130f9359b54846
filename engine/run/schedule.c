#include "engine/run/schedule.h"

#include <math.h>

// Workers wait about one ticket's time at the end of a round, so it should hold many.
enum { FINEST_CUT = 128, WANTED_TURNS = 32, MAX_GROWTH = 8 };

static const double SHORTEST_ROUND = 0.25, LONGEST_ROUND = 8; // seconds
static const double ROUND_FOR_EACH_RANK = 1.0 / 32;           // seconds
static const double GREATEST_WASTE = 1.0 / 8;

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

// Rank 0 serves and merges some tickets for every rank in each round, so many ranks need long
// rounds. But a stop rule may waste the last one, which must be a small part of the whole.
double schedule_shortest_round(int ranks, double pass_seconds) {
    const double wanted = fmin(ranks * ROUND_FOR_EACH_RANK, pass_seconds * GREATEST_WASTE);
    return fmax(SHORTEST_ROUND, fmin(wanted, LONGEST_ROUND));
}

// A turn is one block for every worker.
uint64_t schedule_next_round(uint64_t workers, uint64_t last_blocks, double last_seconds,
                             double shortest, double seconds_left) {
    const double last_turns = ceil((double)last_blocks / (double)workers);
    const double turn_seconds = last_seconds / last_turns;
    const double wanted = fmax(shortest, fmin(WANTED_TURNS * turn_seconds, LONGEST_ROUND));
    // Half of the time left, so that a round that runs slow does not overshoot by much.
    const double turns = fmin(wanted, seconds_left / 2) / turn_seconds;
    return workers * (uint64_t)fmax(1, fmin(turns, MAX_GROWTH * last_turns));
}
