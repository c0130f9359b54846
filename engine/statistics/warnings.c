#include "engine/statistics/warnings.h"

enum { MAX_NAMED = 8, MAX_NAMED_ELEMENTS = 3 };

static const char *const EXPLANATIONS[DOUBT_COUNT] = {
    [DOUBT_ONE_REPLICATION] = "one replication gives no standard error or interval",
    [DOUBT_NO_HITS] = "no hits in any replication, so the standard error of 0 means nothing; the "
                      "interval is the exact binomial one",
    [DOUBT_NO_MISSES] = "1 in every replication, so the standard error of 0 means nothing; the "
                        "interval is the exact binomial one",
    [DOUBT_FEW_HITS] = "so few hits, or so few misses, dominate the variance that the standard "
                       "error is rough; the interval is the exact binomial one",
    [DOUBT_NEVER_VARIED] = "random, but never varied: there were no hits of whatever would change "
                           "it, so the standard error of 0 means nothing and no interval is given",
    [DOUBT_NONE_LEFT] = "the method left no variance in the sample, so no interval is given; the "
                        "value is exact unless something rare was missed",
    [DOUBT_DOMINATED] = "a few replications dominate the variance, so the error may be far larger "
                        "than shown; the tail is heavy or the event rare, and more replications "
                        "help only if the variance is finite",
    [DOUBT_INPUT_NEVER_VARIED] = "derived from a random output that never varied, whose error is "
                                 "unknown and left out",
    [DOUBT_INPUT_DOMINATED] = "derived from an output whose variance a few replications dominate, "
                              "so the error may be far larger than shown",
    [DOUBT_NOT_FINITE] = "the formula is NaN or infinite at the estimated means, so no value is "
                         "given",
    [DOUBT_NOT_LINEAR] =
        "no error is given, since the delta method does not hold: within a few "
        "standard errors of the means the value jumps, or the gradient vanishes, is not finite or "
        "changes greatly, as when a denominator is not clear of zero",
    [DOUBT_THIN_GROUP] = "no error is given, since a stratum, or the fit of the controls, has too "
                         "few replications to tell one",
    [DOUBT_FULLY_EXPLAINED] = "the controls explain every replication, so the error shown holds "
                              "only if they always do",
    [DOUBT_FEW_WEIGHTS] = "a few weights dominate (see the effective sample size and the largest "
                          "share), so the estimate may be far off, and its interval cannot be "
                          "trusted; use a better proposal",
    [DOUBT_NO_WEIGHT] = "every replication had a weight of 0, so there is no estimate",
    [DOUBT_COARSE_WEIGHTS] =
        "the log weights are so large that rounding hides their differences, so the value may be "
        "far off; leave out any huge term that all replications share",
    [DOUBT_LEVEL_NOT_REACHED] =
        "the weights of all replications add up to less than the tail's probability, so no value "
        "is given; the proposal must cover the quantile and all that lies beyond it",
    [DOUBT_BEYOND_SAMPLE] =
        "too few replications lie beyond this level to bound it, so no interval is given and the "
        "value may be far off; run more, or aim 'importance' at the tail",
    [DOUBT_THIN_TAIL] = "a few replications carry the tail beyond this level, so the interval is "
                        "rough; run more, or aim 'importance' at the tail",
    [DOUBT_NO_EXCESS] = "nothing that lay above the quantile varied, so no error can be given; "
                        "larger values may be too rare to have been seen",
    [DOUBT_ONE_DOMINATES] =
        "one or two replications dominate the shortfall, so no interval is given; the tail is "
        "heavy or too thinly sampled, and the true value may be far larger, or infinite",
    [DOUBT_ABOVE_STOP] = "the error is more than 'stop' asks for, whose rules test only what is "
                         "under 'estimate' and 'derive'",
    [DOUBT_STEP_BIAS] = "the bias of the finite difference is not small beside its error, and the "
                        "interval is widened by it; give a smaller 'step'",
    [DOUBT_KINK] =
        "the slopes from above and from below differ, as a kink or a jump is hit with positive "
        "probability at or near this value; their mean is given, with a wider interval; move the "
        "parameter a little, or use {method: fd, formula: forward} for the slope from above",
    [DOUBT_UNSEEN_DRAW] =
        "the score misses an outcome too rare to have been drawn, so its effect is left out and no "
        "interval is given; make it common with 'importance', or use `fd` with a larger 'step'",
    [DOUBT_CANCELLED] = "the errors of the means cancel to within rounding, so the error shown is "
                        "an upper bound",
};

// As in "a, c[2], c[3], c[5] and 40 more"; NULL if no finding has the doubt.
static const char *name_those_with(Arena *arena, const Plan *plan, const Finding *findings,
                                   Doubt doubt) {
    const char *names = NULL;
    size_t named = 0;
    size_t unnamed = 0;
    for (size_t q = 0; q < plan->quantities.count; q++) {
        const Quantity *quantity = &plan->quantities.items[q];
        const size_t end = quantity->first_target + shape_count(&quantity->shape);
        size_t elements = 0;
        for (size_t t = quantity->first_target; t < end; t++) {
            if (findings[t].doubt != doubt)
                continue;
            if (named == MAX_NAMED || ++elements > MAX_NAMED_ELEMENTS) {
                unnamed++;
                continue;
            }
            const char *label = plan->targets.items[t].label;
            names = named++ ? arena_format(arena, "%s, %s", names, label) : label;
        }
    }
    return unnamed ? arena_format(arena, "%s and %zu more", names, unnamed) : names;
}

void warn_of_doubts(Result *result, const Plan *plan, const Finding *findings) {
    Arena *arena = &result->arena;
    for (Doubt doubt = DOUBT_NONE + 1; doubt < DOUBT_COUNT; doubt++) {
        const char *names = name_those_with(arena, plan, findings, doubt);
        if (names)
            PUSH(arena, result->warnings,
                 arena_format(arena, "%s: %s", names, EXPLANATIONS[doubt]));
    }
}
