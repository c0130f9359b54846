// Searches over binary vectors, whole numbers, permutations and boxes.
#pragma once

#include "engine/fit/driver.h"
#include "engine/fit/search/seeker.h"

// plan.c
extern const Procedure SEARCH_PROCEDURE;

typedef struct {
    SearchRequest request; // with every default filled in
    Problem problem;
    const SearchRule *rule;
    bool simulated;
    size_t trail_size; // in bytes
} SearchPlan;

typedef struct {
    Proceeding *proceeding;
    const SearchPlan *plan;
    Workshop workshop;
    Court court;
    char *trails;   // of all the starts, and then the podium if there is one
    double *values; // the parameters at the best point so far
} Searching;

static inline Trail *search_trail(const Searching *searching, size_t start) {
    return (Trail *)(searching->trails + start * searching->plan->trail_size);
}

// run.c
void run_search(Proceeding *proceeding);
const Trail *search_leader(const Searching *searching); // and sets `values`

// rivals.c: for a simulated objective, whose best point had this score
void warn_of_rivals(const Searching *searching, double score);

// report.c
void report_search(Searching *searching, const Course *course);
