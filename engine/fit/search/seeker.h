// One start of a search, and what the methods that advance it have in common.
//
// A start's course depends on its number alone, never on the starts that share its task.
#pragma once

#include "engine/fit/search/judge.h"
#include "engine/fit/search/moves.h"
#include "engine/fit/search/request.h"

typedef enum { PHASE_SEARCHING, PHASE_DESCENDING, PHASE_DONE } Phase;

// What one iteration hands to the next. The seeker's arrays follow it.
typedef struct {
    uint64_t phase;
    uint64_t age, idle; // its iterations, and those since the last gain
    uint64_t tried;     // candidates
    double score, best_score, first_score;
    double step;
    double numbers[];
} Trail;

typedef struct {
    Dice dice;
    size_t number;
    Trail *at;
    double *point, *best, *anchor; // within `at`
    void *memory;                  // likewise; the method's own
} Seeker;

// One thread's means.
typedef struct {
    const SearchRequest *request;
    const Space *space;
    Judge judge;
    size_t room; // for candidates
    double *candidates, *scores;
    Move *moves;
    double *spare;   // a point
    uint32_t *marks; // for crossovers
} Desk;

enum { MOST_TOGETHER = 64 }; // the desk has room for at least so many

typedef struct {
    size_t (*memory)(const SearchRequest *request); // in words of 8 bytes; may be NULL
    // One iteration, which ends with seeker_retire if it is the last. Exactly one of these is set:
    void (*advance)(Desk *desk, Seeker *seeker);
    void (*advance_together)(Desk *desk, Seeker **seekers, size_t count);
    uint64_t starts; // by default
} SearchRule;

extern const SearchRule LOCAL_SEARCH, MILDEST_DESCENT, ANNEALING, GENETIC, EXHAUSTIVE;

static inline double *desk_candidate(const Desk *desk, size_t k) {
    return desk->candidates + k * desk->space->count;
}

static inline void copy_point(const Desk *desk, double *to, const double *from) {
    memcpy(to, from, desk->space->count * sizeof *to);
}

// Scores so many of the desk's candidates, on this seeker's account.
void seeker_score(Desk *desk, Seeker *seeker, size_t count);

// Keeps the point if it is the seeker's best so far, and says so.
bool seeker_offer(const Desk *desk, Seeker *seeker, const double *point, double score);
bool seeker_go_to(const Desk *desk, Seeker *seeker, const double *point, double score);

// Fills the desk with scored random points; the first start's first is the job's own.
void seeker_scatter(Desk *desk, Seeker *seeker, size_t count);

// Scatters one point, and goes there.
void seeker_set_out(Desk *desk, Seeker *seeker);

// Hears of each neighbour of the seeker's point, in a fixed order.
typedef void NeighbourVisitor(void *context, Move move, double score);
void seeker_survey(Desk *desk, Seeker *seeker, MoveReach reach, NeighbourVisitor *visit,
                   void *context);

// Ends the method's own work. A descent from the best point follows, if the job polishes.
void seeker_retire(const Desk *desk, Seeker *seeker);

// methods/local.c: one step of that descent.
void seeker_descend(Desk *desk, Seeker *seeker);

// Whether the first score is better by more than rounding.
static inline bool clearly_better(double a, double b) {
    return a < b && (isinf(b) || b - a > 1e-12 * fabs(b));
}
