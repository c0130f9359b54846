#include "engine/bootstrap/inference.h"

#include "engine/run/pilot.h"
#include "kernels/special/special.h"

uint64_t resamples_key(const Resamples *resamples) {
    return purpose_key(resamples->design->job, resamples->under_null ? PURPOSE_NULL : 0);
}

// The test's resamples are numbered after the others.
static void blame_resample(const void *context, uint64_t replication, Error *error) {
    const Resamples *resamples = context;
    const Job *job = resamples->design->job;
    error->status = STATUS_FAILED;
    point_to_replay(job, replication + (resamples->under_null ? job->replications : 0), error);
}

static Distribution draw_resamples(const Workforce *workforce, const Resamples *resamples) {
    return distribution_of(workforce,
                           (Replications){simulator_of_resamples(resamples, workforce->kernels),
                                          resamples_key(resamples),
                                          resamples->design->job->replications,
                                          resample_cost(resamples), .shown = true,
                                          .blame = blame_resample, .context = resamples},
                           MOST_KEPT_NUMBERS);
}

static Spread spread_of(const Preparation *preparation, const Tally *tallies, size_t k) {
    const Resamples *main = &preparation->main;
    const double all = (double)preparation->design->job->replications;
    const Tally *tally = &tallies[k];
    const Tally *steadied = &tallies[steadied_output(main, k)];
    // The halves of a pair are far from the centre together, and so may count as one resample.
    const double inflation = main->paired ? sqrt(2) : 1;
    const double ties = (all - tally->below - tally->above) / all;
    // The linear part has the centre's shift as its mean.
    const double origin = main->influences ? preparation->values[k] : preparation->centres[k];
    return (Spread){
        .value = preparation->values[k],
        .centre = preparation->centres[k],
        .standard_error = tally->deviation,
        .bias = steadied->mean - origin,
        .stderr_error = inflation * tally->deviation *
                        sqrt(fmax(tally->kurtosis - (all - 3) / (all - 1), 0) / (4 * all)),
        .bias_error = inflation * steadied->deviation / sqrt(all),
        .resamples = all,
        .inflation = inflation,
        .below = tally->below / all + ties / 2,
        .ties = ties,
        .acceleration = preparation->summaries ? preparation->summaries[k].acceleration : 0,
        .own_error = preparation->own_errors ? preparation->own_errors[k] : NAN,
        .output = k,
        .pivots = pivot_output(main, k)};
}

static void find_intervals(const Distribution *distribution, const BootstrapDesign *design,
                           Inference *inferences) {
    Arena *arena = distribution->workforce->arena;
    const size_t kinds = design->intervals.count;
    const size_t count = design->labels.count * kinds;
    IntervalPlan *plans = NEW(arena, IntervalPlan, count);
    OrderStatistics wanted = {0};
    for (size_t i = 0; i < count; i++)
        if (!inferences[i / kinds].under_null)
            plans[i] =
                interval_plan(arena, design->intervals.items[i % kinds], design->job->confidence,
                              &inferences[i / kinds].spread, &wanted);
    distribution_select(distribution, wanted.items, wanted.count);
    BootstrapInterval *intervals = NEW(arena, BootstrapInterval, count);
    for (size_t i = 0; i < count; i++) {
        Inference *inference = &inferences[i / kinds];
        inference->intervals = intervals + i / kinds * kinds;
        intervals[i] = inference->under_null
                           ? (BootstrapInterval){NAN, NAN, .error = NAN}
                           : interval_finish(&plans[i], &inference->spread, wanted.items);
    }
}

// The data count as one more resample, so the p-value is never 0. Ties count as extreme.
static PValue p_value_of(const Tally *tally, Side side, double all, double confidence) {
    const double upper = all - tally->below;
    const double lower = all - tally->above;
    const double hits = side == SIDE_UPPER   ? upper
                        : side == SIDE_LOWER ? lower
                                             : fmin(upper, lower);
    const double sides = side == SIDE_BOTH ? 2 : 1;
    const double tail = (1 - confidence) / 2;
    const double share = (hits + 1) / (all + 1);
    const double low = hits > 0 ? special_beta_quantile(hits, all - hits + 1, tail) : 0;
    const double high = hits < all ? special_beta_quantile(hits + 1, all - hits, 1 - tail) : 1;
    return (PValue){fmin(sides * share, 1), sides * sqrt(share * (1 - share) / all),
                    fmin(sides * low, 1), fmin(sides * high, 1)};
}

static void find_p_values(const Workforce *workforce, const Preparation *preparation,
                          const Tally *tallies, Inference *inferences) {
    const BootstrapDesign *design = preparation->design;
    const size_t count = design->labels.count;
    if (design->null) {
        const Distribution null = draw_resamples(workforce, &preparation->null);
        tallies = distribution_tally(&null, count, preparation->values, count);
    }
    for (size_t k = 0; k < count; k++)
        if (inferences[k].tested)
            inferences[k].p =
                p_value_of(&tallies[k], design->request->test.side,
                           (double)design->job->replications, design->job->confidence);
}

const Inference *infer(const Workforce *workforce, const Preparation *preparation) {
    const BootstrapDesign *design = preparation->design;
    const Distribution main = draw_resamples(workforce, &preparation->main);
    const Tally *tallies = distribution_tally(&main, main.replications.simulator.output_count,
                                              preparation->centres, design->labels.count);
    Inference *inferences = NEW(workforce->arena, Inference, design->labels.count);
    for (size_t g = 0; g < design->groups.count; g++) {
        const StatisticGroup *group = &design->groups.items[g];
        for (size_t k = group->first; k < group->first + shape_count(&group->shape); k++)
            inferences[k] =
                (Inference){spread_of(preparation, tallies, k), tallies[k], .tested = group->tested,
                            .under_null = group->tested && !design->null};
    }
    find_intervals(&main, design, inferences);
    find_p_values(workforce, preparation, tallies, inferences);
    return inferences;
}
