// What `fit` asks of a search.
#pragma once

#include "engine/fit/search/space.h"

enum { MAX_SEARCHED = 10000 };

typedef enum {
    SEARCH_AUTO,
    SEARCH_LOCAL,
    SEARCH_MILDEST_DESCENT,
    SEARCH_ANNEALING,
    SEARCH_GENETIC,
    SEARCH_EXHAUSTIVE,
} SearchMethod;

extern const char *const SEARCH_METHOD_NAMES[];

typedef enum { CROSSOVER_ORDER, CROSSOVER_EDGE, CROSSOVER_ONE_POINT } Crossover;

// A number that the job leaves out is 0, or NaN where 0 may be given.
typedef struct {
    FitRequest common;
    bool start_is_given;
    Space space;
    SearchMethod method;
    Place method_place;
    uint64_t starts, patience;
    bool polishes, polish_is_given;

    double temperature, cooling, growth, reheats;
    uint64_t steps;

    uint64_t population, generations;
    double mutation;
    Crossover crossover;
} SearchRequest;

// Whether `over` has a discrete entry, or `method` names a search.
bool asks_for_search(const Job *job);

void read_search_request(Arena *arena, const Job *job, SearchRequest *request);
