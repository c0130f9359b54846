// How the parts of a posterior's report call each other.
#pragma once

#include "engine/posterior/chains.h"
#include "engine/posterior/diagnosis.h"

// The numbers that have one complaint, of which the first few are named.
typedef struct {
    const char *names;
    size_t count;
} Culprits;

typedef enum {
    COMPLAINT_DISAGREES,
    COMPLAINT_DRIFTS,
    COMPLAINT_FEW_DRAWS,
    COMPLAINT_SHORT_WARMUP,
    COMPLAINT_DOMINATED,
    COMPLAINT_HEAVY_TAIL,
    COMPLAINT_NEVER_VARIED,
    COMPLAINT_THIN_TAIL,
    COMPLAINT_NOT_LINEAR,
    COMPLAINT_TOO_LARGE,
    COMPLAINT_COUNT
} Complaint;

typedef struct {
    const Chains *chains;
    const Posterior *posterior;
    Result *result;
    Arena *arena;
    Diagnosis *diagnoses; // of each watched number
    double most_ess;      // where the chains disagree on one number, no other may claim more
    Culprits culprits[COMPLAINT_COUNT];
    double *scratch; // for the kept draws of one number
    double *sums;    // for their segments
} Report;

// report.c
Segments segments_of(const Chains *chains, size_t watched);
void set_mean(const Report *report, Estimate *estimate, size_t i, const Diagnosis *diagnosis);

// report_quantiles.c
size_t kept_count(const Report *report);                                      // of each number
Diagnosis diagnose_below(const Report *report, size_t watched, double limit); // the share there
double kept_quantile(const Report *report, size_t watched, double level);
void report_kept_quantiles(Report *report);

// tails.c
bool has_heavy_tail(const Report *report, size_t watched); // of a number that is shown

// report_doubts.c
void complain(Report *report, Complaint complaint, const char *label);
void judge_watched(Report *report);
void report_steps(Report *report); // acceptance rates, and what the counts warn of
void report_complaints(const Report *report);
