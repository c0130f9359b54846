#include "engine/bootstrap/intervals.h"

#include "engine/bootstrap/resamples.h"
#include "kernels/scalar_math.h"

enum { FEWEST_BEYOND = 10 };

// A share of the resamples, with the variance of its error times their number.
typedef struct {
    double level, variance;
} Level;

static Level plain_level(double level) {
    return (Level){level, level * (1 - level)};
}

static double normal_cdf(double z) {
    return scalar_erfc(-z / sqrt(2)) / 2;
}

// Efron's level for the limit that a normal statistic would have at z; NaN where there is none.
// The share below the centre is itself a count of resamples, and adds its error.
static Level accelerated_level(const Spread *spread, double z) {
    const double p = spread->below;
    const double z0 = scalar_inverse_normal(p);
    const double a = isnan(spread->acceleration) ? 0 : spread->acceleration;
    const double stretch = 1 - a * (z0 + z);
    if (!(p > 0 && p < 1 && stretch > 0))
        return (Level){NAN, NAN};
    const double adjusted = z0 + (z0 + z) / stretch;
    const double level = normal_cdf(adjusted);
    const double slope =
        scalar_exp((z0 * z0 - adjusted * adjusted) / 2) * (1 + 1 / (stretch * stretch));
    const double covariance = fmin(level, p) - level * p;
    return (Level){level, level * (1 - level) + slope * (slope * p * (1 - p) - 2 * covariance)};
}

// The rank is (B + 1) times the level, rounded away from the middle.
static Limit ask_for(Arena *arena, OrderStatistics *wanted, size_t output, const Spread *spread,
                     Level at) {
    const double all = spread->resamples;
    const double beyond = floor((all + 1) * fmin(at.level, 1 - at.level) * (1 + 0x1p-40));
    const double rank = at.level < 0.5 ? fmax(beyond, 1) : all + 1 - fmax(beyond, 1);
    const double error = fmax(spread->inflation * sqrt(all * fmax(at.variance, 0)), 1);
    const double ranks[] = {rank, fmax(rank - ceil(error), 1), fmin(rank + ceil(error), all)};
    const Limit limit = {wanted->count, (ranks[2] - ranks[1]) / error, beyond < FEWEST_BEYOND};
    for (size_t i = 0; i < COUNT_OF(ranks); i++)
        PUSH(arena, *wanted, (OrderStatistic){output, (uint64_t)ranks[i], NAN});
    return limit;
}

IntervalPlan interval_plan(Arena *arena, IntervalKind kind, double confidence, const Spread *spread,
                           OrderStatistics *wanted) {
    IntervalPlan plan = {.kind = kind, .confidence = confidence};
    const double tail = (1 - confidence) / 2;
    Level levels[] = {plain_level(tail), plain_level(1 - tail)};
    if (kind == INTERVAL_BCA) {
        const double z = scalar_inverse_normal(tail);
        const Level moved[] = {accelerated_level(spread, z), accelerated_level(spread, -z)};
        plan.fell_back = isnan(moved[0].level) || isnan(moved[1].level);
        if (!plan.fell_back)
            memcpy(levels, moved, sizeof levels);
    }
    for (size_t side = 0; side < 2 && kind != INTERVAL_NORMAL; side++)
        plan.limits[side] = plan.fallback[side] =
            ask_for(arena, wanted, spread->output, spread, levels[side]);
    for (size_t side = 0; side < 2 && kind == INTERVAL_STUDENTIZED; side++)
        plan.limits[side] = ask_for(arena, wanted, spread->pivots, spread, levels[side]);
    return plan;
}

static double error_of(Limit limit, const OrderStatistic *found) {
    return (found[limit.first + 2].value - found[limit.first + 1].value) / limit.ranks;
}

// The value, plus `scale` times each quantile's distance from `origin`.
static BootstrapInterval between(const Limit *limits, const OrderStatistic *found, double value,
                                 double origin, double scale) {
    double ends[2];
    for (size_t side = 0; side < 2; side++) {
        const double quantile = found[limits[side].first].value;
        ends[side] = scale == 1 ? quantile + (value - origin) : value + scale * (quantile - origin);
    }
    return (BootstrapInterval){
        .low = fmin(ends[0], ends[1]),
        .high = fmax(ends[0], ends[1]),
        .error = fabs(scale) * fmax(error_of(limits[0], found), error_of(limits[1], found)),
        .thin = limits[0].thin || limits[1].thin};
}

static BootstrapInterval normal_interval(const Spread *spread, double confidence) {
    const double z = -scalar_inverse_normal((1 - confidence) / 2);
    const double middle = spread->value - spread->bias;
    const double wobble = z * spread->stderr_error;
    const double scale = fmax(wobble, spread->bias_error);
    const double ratio = scale > 0 ? fmin(wobble, spread->bias_error) / scale : 0;
    return (BootstrapInterval){middle - z * spread->standard_error,
                               middle + z * spread->standard_error,
                               .error = scale * sqrt(1 + ratio * ratio)};
}

static bool pivots_serve(const IntervalPlan *plan, const Spread *spread,
                         const OrderStatistic *found) {
    return fabs(spread->own_error) > 0 && found[plan->limits[0].first].value > -UNBOUNDED_PIVOT &&
           found[plan->limits[1].first].value < UNBOUNDED_PIVOT;
}

BootstrapInterval interval_finish(const IntervalPlan *plan, const Spread *spread,
                                  const OrderStatistic *found) {
    if (plan->kind == INTERVAL_NORMAL)
        return normal_interval(spread, plan->confidence);
    if (plan->kind == INTERVAL_BASIC)
        return between(plan->limits, found, spread->value, spread->centre, -1);
    if (plan->kind == INTERVAL_STUDENTIZED && pivots_serve(plan, spread, found))
        return between(plan->limits, found, spread->value, 0, -fabs(spread->own_error));
    BootstrapInterval interval = between(plan->fallback, found, spread->value, spread->centre, 1);
    interval.fell_back = plan->fell_back || plan->kind == INTERVAL_STUDENTIZED;
    return interval;
}
