// Tries every point. Each start has a stretch of them.
#include "engine/fit/search/seeker.h"

static void advance(Desk *desk, Seeker *seeker) {
    enum { POINTS_AN_ITERATION = 1 << 14 };
    const uint64_t size = (uint64_t)space_size(desk->space);
    const uint64_t starts = desk->request->starts;
    const uint64_t last = size * (seeker->number + 1) / starts;
    uint64_t next = size * seeker->number / starts + seeker->at->tried;
    const uint64_t end = last - next < POINTS_AN_ITERATION ? last : next + POINTS_AN_ITERATION;
    while (next < end && !desk->judge.failed) {
        size_t count = 0;
        for (; count < desk->room && next < end; count++)
            space_point_at(desk->space, next++, desk_candidate(desk, count));
        seeker_score(desk, seeker, count);
        for (size_t k = 0; k < count; k++)
            seeker_offer(desk, seeker, desk_candidate(desk, k), desk->scores[k]);
    }
    if (next == last)
        seeker->at->phase = PHASE_DONE;
}

const SearchRule EXHAUSTIVE = {.advance = advance, .starts = 256};
