#include "engine/search/attempt.h"

#include "kernels/scalar_math.h"

static const double FEWEST_EFFECTIVE_HITS = 40;

static const char UNSUITED[] =
    "`auto` found no proposal that suits the event: a few weights "
    "dominated its last pilot, so the error may be far larger than shown";

void attempt_warn(Attempt *attempt, const char *warning) {
    names_add(attempt->arena, &attempt->warnings, warning);
}

void attempt_misses_way(Attempt *attempt) {
    attempt_warn(attempt, "`auto` never hit one of the ways in which the event can happen; unless "
                          "that one is impossible, the estimates may leave it out");
}

// As in "3.1e-20", even where a double would underflow.
static const char *spell_probability(Arena *arena, double log_probability) {
    if (!isfinite(log_probability))
        return "0";
    const double decades = log_probability / scalar_log(10);
    const int tenths = (int)(10 * scalar_pow(10, decades - floor(decades)));
    return arena_format(arena, "%d.%de%.0f", tenths / 10, tenths % 10, floor(decades));
}

void attempt_compare(Attempt *attempt, Finding a, Finding b) {
    const double error = sqrt(1 / fmax(a.effective_hits, 4) + 1 / fmax(b.effective_hits, 4));
    if (fabs(a.log_probability - b.log_probability) < 4.5 * error || attempt->disagrees)
        return;
    attempt->disagrees = true;
    attempt_warn(attempt,
                 arena_format(attempt->arena,
                              "independent pilots of `auto` disagree on the probability of the "
                              "event (%s and %s), so a region of it may have been missed, and the "
                              "error may be far larger than shown; try other seeds",
                              spell_probability(attempt->arena, a.log_probability),
                              spell_probability(attempt->arena, b.log_probability)));
}

void attempt_check(Attempt *attempt, Finding other) {
    if (other.log_probability > attempt->last.log_probability)
        attempt_compare(attempt, attempt->last, other);
}

void attempt_judge(Attempt *attempt, const Trial *trial) {
    const double ran = (double)trial->ran;
    attempt->last = trial_finding(trial);
    attempt->efficiency = fmin(attempt->efficiency, trial->effective_hits / ran);
    if (trial->effective_hits < FEWEST_EFFECTIVE_HITS * ran / CHECKED + 10)
        attempt_warn(attempt, UNSUITED);
}

void attempt_demand(Attempt *attempt, double efficiency) {
    if (attempt->text && attempt->efficiency < efficiency)
        attempt_warn(attempt, UNSUITED);
}
