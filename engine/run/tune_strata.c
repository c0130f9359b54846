#include "engine/run/tuning.h"

#include <math.h>

enum { SHARE_UNITS = 65536, ALLOCATION_UNITS = 16384, UNITS_PER_STRATUM = 64 };

// So much of the effort stays proportional, lest the pilot has missed something: more, if in some
// stratum it saw nothing happen at all.
static const double DEFENSIVE_SHARE = 0.05, BLIND_SHARE = 0.25;

void check_shares(Pilots *pilots) {
    Job *variant = arena_copy(&pilots->arena, &pilots->job, 1, sizeof(Job));
    variant->sampling.stratify.allocation = ALLOCATION_POST;
    variant->sampling.antithetic = false;
    const Estimator *estimator = pilot_run(pilots, variant, PURPOSE_SHARES, SHARE_UNITS);
    if (!estimator)
        pilot_warn(pilots, "the strata's probabilities are unchecked");
    else if (summary_contradicts_shares(&estimator->summary))
        refuse(&pilots->arena, variant->sampling.stratify.probabilities.place,
               "in a pilot run the variable fell in its strata at other rates than these, so the "
               "estimates would be wrong");
}

// Adds each stratum's variance, as a multiple of the mean over the strata.
static void add_variances(const Summary *summary, size_t column, double *variances) {
    const Design *design = &summary->reducer->plan->design;
    double mean = 0;
    for (size_t g = 0; g < design->group_count; g++)
        mean += design->shares[g] * summary_spread(summary, column, g);
    for (size_t g = 0; mean > 0 && g < design->group_count; g++)
        variances[g] += summary_spread(summary, column, g) / mean;
}

// Neyman's allocation: effort in proportion to probability times standard deviation.
static void allocate(const Estimator *estimator, double *effort) {
    const Plan *plan = estimator->plan;
    const double *shares = plan->design.shares;
    const size_t strata = plan->design.group_count;
    for (size_t t = 0; t < plan->targets.count; t++)
        for (size_t k = 0; k < plan->targets.items[t].column_count; k++)
            add_variances(&estimator->summary, plan->targets.items[t].columns[k], effort);
    double total = 0;
    double kept = DEFENSIVE_SHARE;
    for (size_t g = 0; g < strata; g++) {
        kept = effort[g] == 0 ? BLIND_SHARE : kept;
        total += effort[g] = shares[g] * sqrt(effort[g]);
    }
    for (size_t g = 0; g < strata; g++)
        effort[g] = total > 0 ? (1 - kept) * effort[g] / total + kept * shares[g] : shares[g];
}

void tune_allocation(Pilots *pilots, size_t strata) {
    Job *variant = arena_copy(&pilots->arena, &pilots->job, 1, sizeof(Job));
    double *even = NEW(&pilots->arena, double, strata);
    for (size_t g = 0; g < strata; g++)
        even[g] = 1 / (double)strata;
    variant->sampling.stratify.effort = even;
    const Estimator *estimator = pilot_run(pilots, variant, PURPOSE_ALLOCATION,
                                           ALLOCATION_UNITS + UNITS_PER_STRATUM * strata);
    if (!estimator) {
        pilot_warn(pilots, "the allocation is proportional");
        return;
    }
    double *effort = NEW(&pilots->arena, double, strata);
    allocate(estimator, effort);
    pilots->job.sampling.stratify.effort = effort;
    pilots->tuned = true;
}
