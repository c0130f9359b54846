#include "engine/statistics/estimator.h"

#include "engine/statistics/density_findings.h"
#include "engine/statistics/regression.h"
#include "kernels/scalar_math.h"

#include <math.h>

static const double LOG_OF_TWO = 0.69314718055994530942;

// An honest control is called wrong in one run in so many.
static const double CONTRADICTION_LEVEL = 1 - 1e-5;
static const double NEVER_CONTRADICTORY = 4; // standard errors; it spares finding the quantile

// With fewer effective units than this, or one weight above this share, intervals cover too seldom.
static const double ENOUGH_EFFECTIVE = 50, LARGEST_SHARE = 0.1;

// Beyond this power of two, a log weight is rounded by some hundredths.
static const double COARSE_EXPONENT = 0x1p48;

Estimator *estimator_create(Arena *arena, const Plan *plan, const Kernels *kernels) {
    size_t widest = 1;
    for (size_t t = 0; t < plan->targets.count; t++) {
        const Target *target = &plan->targets.items[t];
        if (target->column_count + target->controls.count > widest)
            widest = target->column_count + target->controls.count;
    }
    Estimator *estimator = NEW(arena, Estimator, 1);
    estimator->plan = plan;
    estimator->reducer = plan_reducer(plan, kernels);
    estimator->summary = summary_create(arena, &estimator->reducer);
    estimator->binned = binned_points_create(arena, &estimator->reducer);
    estimator->inputs = (DeltaInputs){.findings = NEW(arena, Finding, widest),
                                      .correlations = NEW(arena, double, (widest * widest)),
                                      .scratch = NEW(arena, double, (DELTA_SCRATCH * widest))};
    estimator->slopes = NEW(arena, double, widest);
    return estimator;
}

void estimator_look(Estimator *estimator, const void *sums) {
    summary_update(&estimator->summary, sums);
    if (estimator->binned)
        binned_points_look(estimator->binned, &estimator->reducer, sums);
}

static double rounding_within(const Estimator *estimator, size_t size_column, double exponent) {
    const Finding *size = &estimator->summary.means[size_column];
    return 1e-10 * times_power_of_two(size->value, size->exponent - exponent);
}

// What is left of a control that an antithetic pair or a derivative cancels is rounding, whose mean
// is not known.
static Finding less_known(const Estimator *estimator, KnownMean known) {
    Finding finding = estimator->summary.means[known.column];
    double rounding = 0x1p-46 * fabs(finding.value);
    if (known.size != NO_COLUMN)
        rounding = rounding_within(estimator, known.size, finding.exponent);
    if (known.inferred)
        rounding = fmax(rounding, rounding_within(estimator, known.source_size, finding.exponent));
    if (finding.standard_error * sqrt(estimator->summary.pooled->count) < rounding)
        finding.doubt = DOUBT_NEVER_VARIED;
    finding.value -= times_power_of_two(known.mean, -finding.exponent);
    return finding;
}

// The user vouches for a mean that is given, but not for its derivative.
static Finding control_finding(const Estimator *estimator, KnownMean known) {
    Finding finding = less_known(estimator, known);
    if (known.inferred && estimator_contradiction(estimator, known) > 0)
        finding.standard_error = 0;
    return finding;
}

static void gather_inputs(Estimator *estimator, const Target *target) {
    DeltaInputs *in = &estimator->inputs;
    const size_t n = in->count = target->column_count + target->controls.count;
    for (size_t i = 0; i < n; i++) {
        const size_t column = target_column(target, i);
        in->findings[i] =
            i < target->column_count
                ? estimator->summary.means[column]
                : control_finding(estimator, target->controls.items[i - target->column_count]);
        for (size_t j = 0; j <= i; j++)
            in->correlations[i * n + j] = in->correlations[j * n + i] =
                summary_correlation(&estimator->summary, target_column(target, j), column);
    }
}

static void apply_controls(Estimator *estimator, const Target *target) {
    const Finding *means = estimator->summary.means;
    regress_on_controls(&estimator->inputs, target->controls.count, estimator->slopes);
    const Finding *y = &means[target->columns[0]];
    for (size_t k = 0; k < target->controls.count; k++) {
        const Finding *x = &means[target->controls.items[k].column];
        if (estimator->slopes[k] != 0)
            estimator->slopes[k] =
                times_power_of_two(estimator->slopes[k] * y->standard_error / x->standard_error,
                                   y->exponent - x->exponent);
    }
}

static double evaluate(const void *formula, const double *means, double *gradient) {
    return formula_evaluate(formula, means, gradient);
}

static double evaluate_scaled(const Target *target, const DeltaInputs *in, double exponent) {
    for (size_t i = 0; i < in->count; i++)
        in->scratch[i] =
            times_power_of_two(in->findings[i].value, in->findings[i].exponent + exponent);
    return formula_evaluate(target->formula, in->scratch, in->scratch + in->count);
}

// Means that are too small for a double can be scaled up together, if the formula is like a ratio
// or a sum: one that ignores the scale, or follows it. Gives the exponent of the formula's value.
static double rescue_from_underflow(const Target *target, DeltaInputs *in) {
    enum { TINY = -800 };
    double top = -INFINITY;
    for (size_t i = 0; i < in->count; i++)
        top = in->findings[i].value != 0 ? fmax(top, in->findings[i].exponent) : top;
    if (!isfinite(top) || top > TINY)
        return 0;
    const double large = evaluate_scaled(target, in, -top);
    const double small = evaluate_scaled(target, in, TINY - top);
    if (small != large && small != times_power_of_two(large, TINY))
        return 0;
    for (size_t i = 0; i < in->count; i++)
        in->findings[i].exponent -= top;
    return small == large ? 0 : top;
}

static Finding find_formula(Estimator *estimator, const Target *target) {
    DeltaInputs *in = &estimator->inputs;
    for (size_t i = 0; i < in->count; i++) {
        const Column *column = &estimator->plan->columns.items[target->columns[i]];
        if (column->relative)
            in->findings[i].exponent -= estimator->summary.means[column->weights].exponent;
    }
    const double exponent = rescue_from_underflow(target, in);
    double freedom = INFINITY;
    for (size_t i = 0; i < in->count; i++) {
        Finding *input = &in->findings[i];
        const bool varied = input->standard_error > 0;
        *input = finding_unscaled(*input);
        if (varied && !isnormal(input->standard_error))
            return (Finding){.value = NAN, .standard_error = NAN, .doubt = DOUBT_NOT_FINITE};
        freedom = varied ? fmin(freedom, input->freedom) : freedom;
    }
    Finding finding = delta_finding((SmoothFunction){evaluate, target->formula}, in);
    finding.freedom = freedom;
    finding.exponent = exponent;
    return finding;
}

static Finding logarithm_of(Finding mean) {
    if (!(mean.value > 0))
        return (Finding){.value = NAN, .standard_error = NAN, .doubt = DOUBT_NO_WEIGHT};
    const double value = scalar_log(mean.value) + mean.exponent * LOG_OF_TWO;
    return (Finding){.value = value,
                     .standard_error = mean.standard_error / mean.value,
                     .rounding = (fabs(value) + 1) * 0x1p-51,
                     .freedom = mean.freedom,
                     .doubt = mean.doubt};
}

WeightSpread estimator_weights(const Estimator *estimator, size_t column) {
    const Moments *pooled = estimator->summary.pooled;
    const ColumnMoments *w = &pooled->columns[column];
    const double sum = pooled->count * w->mean;
    if (!(sum > 0))
        return (WeightSpread){0, NAN};
    return (WeightSpread){sum * sum / (w->m2 + sum * w->mean), fmin(w->peak / sum, 1)};
}

static Doubt doubt_of_weights(const Estimator *estimator, size_t column, Doubt doubt) {
    const WeightSpread spread = estimator_weights(estimator, column);
    const double count = estimator->summary.pooled->count;
    if (spread.effective_size == 0)
        return estimator->plan->design.normalised ? DOUBT_NO_WEIGHT : doubt;
    if (fabs(estimator->summary.pooled->columns[column].exponent) > COARSE_EXPONENT)
        return DOUBT_COARSE_WEIGHTS;
    const bool uneven =
        spread.effective_size < count / 2 &&
        (spread.effective_size < ENOUGH_EFFECTIVE || spread.largest_share > LARGEST_SHARE);
    return uneven ? DOUBT_FEW_WEIGHTS : doubt;
}

// Under the target's own controls, so that it is seen as sharply as the value is.
static Finding find_bias(Estimator *estimator, const Target *target) {
    const Target bias = bias_target(target);
    gather_inputs(estimator, &bias);
    if (bias.controls.count)
        apply_controls(estimator, &bias);
    return estimator->inputs.findings[0];
}

// An output that follows its controls shares their bias, which is known.
static void remove_shared_bias(const Estimator *estimator, const Target *target, Finding *finding,
                               Finding *bias) {
    double shared = 0;
    for (size_t k = 0; k < target->controls.count; k++)
        if (target->controls.items[k].bias != 0)
            shared += estimator->slopes[k] * target->controls.items[k].bias;
    finding->value -= times_power_of_two(shared, -finding->exponent);
    bias->value -= times_power_of_two(shared, -bias->exponent);
}

// A bias that stands clear of its own noise widens the interval.
static void allow_for_bias(Finding *finding, const Finding *bias) {
    finding->bias = finding_unscaled(*bias).value;
    const double size = times_power_of_two(fabs(bias->value), bias->exponent - finding->exponent);
    if (!(fabs(bias->value) > 3.5 * bias->standard_error))
        return;
    finding->rounding += size;
    if (finding->doubt == DOUBT_NONE &&
        size > fmax(finding->standard_error / 2, 1e-6 * fabs(finding->value)))
        finding->doubt = DOUBT_STEP_BIAS;
}

// A score has the mean 0 only once all that it rests on has been drawn.
Doubt estimator_doubt_of_score(const Estimator *estimator, size_t column) {
    const size_t score = estimator->plan->columns.items[column].score;
    if (!score)
        return DOUBT_NONE;
    const ColumnMoments *sums = &estimator->summary.pooled->columns[score];
    const Finding *mean = &estimator->summary.means[score];
    const double spread = sqrt(sums->m2) / estimator->summary.pooled->count;
    const bool astray = !estimator->plan->design.weighted && mean->doubt == DOUBT_NONE &&
                        fabs(mean->value) > 6 * mean->standard_error &&
                        fabs(sums->mean) > 6 * spread;
    if (astray || (sums->min == sums->max && sums->max != 0))
        return DOUBT_UNSEEN_DRAW;
    return mean->doubt == DOUBT_DOMINATED ? DOUBT_DOMINATED : DOUBT_NONE;
}

// Half the gap between the slopes on the two sides, on the scale of their mean; 0 if it is slight.
static double half_gap(const Estimator *estimator, size_t column, double error) {
    const size_t which = estimator->plan->columns.items[column].gap;
    const Finding *slope = &estimator->summary.means[column];
    const Finding *gap = &estimator->summary.means[which];
    if (!which || !(fabs(gap->value) > 4 * gap->standard_error))
        return 0;
    const double half = times_power_of_two(fabs(gap->value) / 2, gap->exponent - slope->exponent);
    return half > fmax(error / 2, 1e-4 * fabs(slope->value)) ? half : 0;
}

// A formula's interval is widened in proportion to its input's.
static void doubt_derivative(const Estimator *estimator, const Target *target, size_t column,
                             Finding *finding) {
    const double error = estimator->summary.means[column].standard_error;
    const double half =
        half_gap(estimator, column, target->formula ? error : finding->standard_error);
    const Doubt of_score = estimator_doubt_of_score(estimator, column);
    if (half > 0) {
        finding->rounding +=
            target->formula && error > 0 ? half / error * finding->standard_error : half;
        finding->doubt = DOUBT_KINK;
    }
    if (of_score == DOUBT_UNSEEN_DRAW || finding->doubt == DOUBT_NONE)
        finding->doubt = of_score;
}

static Doubt doubt_of_residual(const Estimator *estimator, const Target *target, Doubt doubt) {
    const Doubt own = estimator->summary.means[target->residual].doubt;
    if (doubt != DOUBT_NONE && doubt != DOUBT_CANCELLED)
        return doubt;
    if (own == DOUBT_NEVER_VARIED && target->formula)
        return own;
    return own == DOUBT_DOMINATED ? own : doubt;
}

static bool replications_varied(const Estimator *estimator, const Target *target) {
    if (target->crude_count != 1)
        return false;
    const double mean = finding_unscaled(estimator->summary.means[target->crude->mean]).value;
    const double square = finding_unscaled(estimator->summary.means[target->crude->square]).value;
    return square - mean * mean > 1e-10 * square;
}

static void allow_for_unseen_jump(const Estimator *estimator, const Target *target,
                                  Finding *finding) {
    if (target->formula || target->logarithm)
        return;
    const bool rest = target->controls.count && target->residual != NO_COLUMN;
    summary_allow_for_jump(&estimator->summary, rest ? target->residual : target->columns[0],
                           finding);
}

Finding estimator_find(Estimator *estimator, const Target *target) {
    if (target->kind != TARGET_OF_COLUMNS)
        return density_finding(estimator, target);
    Finding bias = target->bias != NO_COLUMN ? find_bias(estimator, target) : (Finding){0};
    gather_inputs(estimator, target);
    if (target->controls.count)
        apply_controls(estimator, target);
    Finding finding = target->formula     ? find_formula(estimator, target)
                      : target->logarithm ? logarithm_of(estimator->inputs.findings[0])
                                          : estimator->inputs.findings[0];
    if (finding.doubt == DOUBT_NEVER_VARIED && replications_varied(estimator, target))
        finding.doubt = DOUBT_NONE_LEFT;
    if (target->residual != NO_COLUMN)
        finding.doubt = doubt_of_residual(estimator, target, finding.doubt);
    allow_for_unseen_jump(estimator, target, &finding);
    if (target->bias != NO_COLUMN) {
        remove_shared_bias(estimator, target, &finding, &bias);
        allow_for_bias(&finding, &bias);
    }
    for (size_t k = 0; k < target->column_count && isfinite(finding.value); k++)
        doubt_derivative(estimator, target, target->columns[k], &finding);
    if (target->weights != NO_COLUMN)
        finding.doubt = doubt_of_weights(estimator, target->weights, finding.doubt);
    return finding;
}

double estimator_contradiction(const Estimator *estimator, KnownMean known) {
    const Finding gap = less_known(estimator, known);
    const double slack = fabs(estimator->summary.means[known.column].value) * 1e-13;
    if (gap.doubt != DOUBT_NONE || fabs(gap.value) <= slack)
        return 0;
    const double distance = fabs(gap.value) / gap.standard_error;
    if (distance < NEVER_CONTRADICTORY)
        return 0;
    return distance > confidence_at(CONTRADICTION_LEVEL, gap.freedom).multiplier ? distance : 0;
}

double estimator_variance_ratio(const Estimator *estimator, const Target *target,
                                const Finding *finding) {
    const double error = finding->standard_error;
    if (!target->crude_count || finding->doubt != DOUBT_NONE || !(error > 0))
        return NAN;
    double variance = 0; // in units of the finding's
    for (size_t k = 0; k < target->crude_count; k++) {
        const Finding *mean = &estimator->summary.means[target->crude[k].mean];
        const Finding *square = &estimator->summary.means[target->crude[k].square];
        const double first =
            times_power_of_two(mean->value / error, mean->exponent - finding->exponent);
        const double second = times_power_of_two(square->value / error / error,
                                                 square->exponent - 2 * finding->exponent);
        // The difference means nothing unless it stands clear of rounding and of its own error.
        const double noise = fmax(1e-10, square->standard_error / square->value / 2) * second;
        if (!(second - first * first > (estimator->plan->design.weighted ? noise : 1e-10 * second)))
            return NAN;
        variance += second - first * first;
    }
    const double ratio =
        variance / (estimator->summary.pooled->count * (double)estimator->plan->design.paths);
    return isfinite(ratio) ? ratio : NAN;
}
