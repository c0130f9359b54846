#include "engine/run/stop.h"

#include "engine/run/schedule.h"

#include <math.h>

enum { TESTS_PER_DOUBLING = 8 };

bool stop_has_error_rule(const StopRules *rules) {
    return rules->abs_error > 0 || rules->rel_error > 0;
}

static uint64_t mark_after(const void *rules, uint64_t count) {
    const uint64_t blocks = count / BLOCK_SIZE;
    const uint64_t step =
        power_of_two_within(stop_has_error_rule(rules) ? blocks / TESTS_PER_DOUBLING : blocks);
    return ((blocks & ~(step - 1)) + step) * BLOCK_SIZE;
}

static uint64_t whole_nets_after(const void *design, uint64_t count) {
    uint64_t mark = ((const Design *)design)->group_count;
    while (mark <= count || mark % BLOCK_SIZE)
        mark *= 2;
    return mark;
}

Marks stop_marks(const Plan *plan) {
    if (plan->design.groups == GROUPS_RANDOMIZATIONS)
        return (Marks){whole_nets_after, &plan->design};
    return (Marks){mark_after, &plan->job->stop};
}

double stop_excess(const StopRules *rules, const Finding *finding, Confidence confidence) {
    if (!finding_is_settled(finding))
        return INFINITY;
    const Interval interval = finding_interval(finding, confidence);
    const double half_width = fmax(interval.high - finding->value, finding->value - interval.low);
    const double allowed = fmax(times_power_of_two(rules->abs_error, -finding->exponent),
                                rules->rel_error * fabs(finding->value));
    return half_width == 0 ? 0 : half_width / allowed;
}
