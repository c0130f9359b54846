// Scores candidates: the lower the better, and infinity where the objective is undefined.
#pragma once

#include "engine/fit/objective/simulated.h"
#include "engine/fit/search/podium.h"
#include "engine/run/tasks.h"

// What one thread needs to score a tile's worth of candidates, each in a lane.
typedef struct Bench Bench;

typedef struct {
    const Space *space;
    const Team *team;
    Bench *benches;       // one for each thread
    Simulated *simulated; // instead, where each candidate takes replications
    Podium *podium;       // of those candidates; the caller sets it
    double *values;
    double *shared_scores;
} Court;

// For at most so many candidates at a time.
Court court_open(Workshop *workshop, const Space *space, bool simulated, size_t most);

// Within a task it works alone. Outside of one it is collective, and shares out the candidates.
typedef struct {
    const Court *court;
    const Task *task; // or NULL
    Error *error;
    bool failed; // or was halted; every score is then infinite
} Judge;

// The points lie one after another.
void judge_score(Judge *judge, const double *points, size_t count, double *scores);
