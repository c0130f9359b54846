// The chains as they run. Every rank holds all of them, and takes them on in rounds.
#pragma once

#include "engine/posterior/posterior.h"
#include "engine/run/procedure.h"

// The warm-up has so many rounds, after each of which the chains learn from each other.
enum { WARMUP_ROUNDS = 50 };

typedef struct {
    uint64_t started;
    uint64_t round;     // of the warm-up
    uint64_t iteration; // the warm-up's come first
    uint64_t segment;
    uint64_t restarts;
} Course;

typedef struct {
    const Posterior *posterior;
    Arena *arena;
    size_t lanes;    // the chains, and those that fill up their last vector in the warm-up
    double *scratch; // for the warm-up
    size_t *lane_list;

    // The rest lies in one block, which is the checkpoint.
    Course *course;
    double *settings;
    double *covariances;      // laid out like the settings
    double *columns;          // [row][lane]
    double *means, *squares;  // of the segments: [watched][segment][chain]
    double *kept[KINDS_KEPT]; // [shown][draw][chain]
} Chains;

static inline double *chains_row(const Chains *chains, size_t row) {
    return chains->columns + row * chains->lanes;
}

// So many draws of a chain lie before this segment.
static inline uint64_t segment_start(uint64_t draws, size_t segments, size_t segment) {
    return draws * segment / segments;
}

// chains.c
size_t state_size(const Posterior *posterior); // in numbers
const Chains *run_chains(Proceeding *proceeding);

// round.c
typedef struct Rounds Rounds;

// Collective. What it makes must be freed, even after an escape.
Rounds *rounds_create(Proceeding *proceeding, Chains *chains);
void rounds_free(Rounds *rounds);

// Collective. Starts the chains, or else takes them on to this iteration, which is not beyond the
// end of a round of the warm-up or of a segment. If it fails, they stay as they were.
bool run_round(Rounds *rounds, uint64_t until, Error *error);

// warmup.c
uint64_t warmup_round_end(const Posterior *posterior, uint64_t round);
bool is_sweeping(const Chains *chains); // the walks move one coordinate at a time
double warmup_gain(const Chains *chains);
void copy_chain(const Chains *chains, size_t to, size_t from);
void begin_warmup(const Chains *chains);
void learn_from_round(Chains *chains); // the one that course->round has just counted

// report.c
void report_posterior(Proceeding *proceeding, const Chains *chains);
