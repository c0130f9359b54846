#include "engine/statistics/delta.h"

#include <math.h>

// The linear approximation is tried this many standard errors away, along at most so many inputs.
enum { PROBE_DISTANCE = 4, MAX_PROBES = 16 };

// It fails if the gradient changes by this share: for 1/m, when m is within 7 standard errors of 0.
static const double MAX_GRADIENT_CHANGE = 0.8;

// Or if the function jumps on the way by so many standard errors, which no gradient shows.
static const double MAX_JUMP = 2;

// Correlations are rounded, so a sum of errors cannot be told below this share of its terms.
static const double RESOLUTION = 0x1p-23;

// An input that gives less than this share of the error cannot spoil it.
static const double NEGLIGIBLE_SHARE = 0.1;

// Evaluates the function, and gives each input's effect: the slope times its standard error.
static double linearise(SmoothFunction function, const DeltaInputs *in, const double *point,
                        double *effects) {
    const double value = function.evaluate(function.context, point, effects);
    for (size_t i = 0; i < in->count; i++) {
        const double error = in->findings[i].standard_error;
        effects[i] = error > 0 ? effects[i] * error : 0;
    }
    return value;
}

static double sum_of_sizes(const double *effects, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += fabs(effects[i]);
    return sum;
}

// The standard deviation of the sum of correlated effects, whose squares may be out of range.
static double combine(const DeltaInputs *in, const double *effects) {
    const double unit = sum_of_sizes(effects, in->count);
    if (unit == 0)
        return 0;
    double variance = 0;
    for (size_t i = 0; i < in->count; i++) {
        double row = 0;
        for (size_t j = 0; j < in->count; j++)
            row += in->correlations[i * in->count + j] * effects[j];
        variance += (effects[i] / unit) * (row / unit);
    }
    return variance < 0 ? 0 : unit * sqrt(variance);
}

// The function at the estimates.
typedef struct {
    double value, error;
    const double *effects;
} Tangent;

// What the mean of the slopes at both ends leaves of a change, beyond its rounding.
static double unexplained(const DeltaInputs *in, const Tangent *here, const Tangent *there,
                          size_t moved, double distance) {
    double change = there->value - here->value;
    double size = fabs(here->value);
    for (size_t i = 0; i < in->count; i++) {
        const double effect = here->effects[i] / 2 + there->effects[i] / 2;
        change -= effect * distance * in->correlations[moved * in->count + i];
        if (effect != 0)
            size += fabs(effect * (in->findings[i].value / in->findings[i].standard_error));
    }
    return fabs(change) - 0x1p-46 * size;
}

// Moves one input by `distance` standard errors, and the others as they tend to move with it.
static bool holds_at(SmoothFunction function, const DeltaInputs *in, const Tangent *here,
                     size_t moved, double distance) {
    double *point = in->scratch + 2 * in->count;
    double *effects = in->scratch + 3 * in->count;
    for (size_t i = 0; i < in->count; i++) {
        const double shift = distance * in->correlations[moved * in->count + i];
        point[i] = in->findings[i].value + shift * in->findings[i].standard_error;
    }
    const double value = linearise(function, in, point, effects);
    const Tangent there = {value, combine(in, effects), effects};
    const double error = fmax(here->error, there.error);
    if (!isfinite(value) || !isfinite(there.error) ||
        unexplained(in, here, &there, moved, distance) > MAX_JUMP * error)
        return false;
    for (size_t i = 0; i < in->count; i++)
        effects[i] -= here->effects[i];
    return combine(in, effects) <= MAX_GRADIENT_CHANGE * error;
}

static bool is_nearly_linear(SmoothFunction function, const DeltaInputs *in, const Tangent *here) {
    // Of each run of inputs, the one with the greatest effect is moved.
    const size_t run = (in->count + MAX_PROBES - 1) / MAX_PROBES;
    for (size_t first = 0; first < in->count; first += run) {
        size_t moved = first;
        for (size_t i = first; i < first + run && i < in->count; i++)
            if (fabs(here->effects[i]) > fabs(here->effects[moved]))
                moved = i;
        if (!holds_at(function, in, here, moved, -PROBE_DISTANCE) ||
            !holds_at(function, in, here, moved, PROBE_DISTANCE))
            return false;
    }
    return true;
}

static Doubt inherited_doubt(const DeltaInputs *in, const double *effects, double error) {
    Doubt doubt = DOUBT_NONE;
    for (size_t i = 0; i < in->count; i++) {
        const Finding *input = &in->findings[i];
        if (input->doubt == DOUBT_ONE_REPLICATION)
            return DOUBT_ONE_REPLICATION;
        if (input->doubt != DOUBT_NONE && input->standard_error == 0)
            return DOUBT_INPUT_NEVER_VARIED;
        if (input->doubt != DOUBT_NONE && fabs(effects[i]) > NEGLIGIBLE_SHARE * error)
            doubt = DOUBT_INPUT_DOMINATED;
    }
    return doubt;
}

static Finding without_error(double value, Doubt doubt) {
    return (Finding){.value = value, .standard_error = NAN, .doubt = doubt};
}

Finding delta_finding(SmoothFunction function, const DeltaInputs *inputs) {
    double *point = inputs->scratch;
    double *effects = inputs->scratch + inputs->count;
    bool varied = false;
    for (size_t i = 0; i < inputs->count; i++) {
        point[i] = inputs->findings[i].value;
        varied |= inputs->findings[i].standard_error > 0;
    }
    const double value = linearise(function, inputs, point, effects);
    if (!isfinite(value))
        return without_error(NAN, DOUBT_NOT_FINITE);

    const double error = combine(inputs, effects);
    Finding finding = {value, error, .doubt = inherited_doubt(inputs, effects, error)};
    if (!varied)
        return finding.doubt == DOUBT_NONE ? finding : without_error(value, finding.doubt);

    const double least = RESOLUTION * sum_of_sizes(effects, inputs->count);
    finding.standard_error = fmax(error, least);
    if (!isfinite(error) || least == 0 ||
        !is_nearly_linear(function, inputs, &(Tangent){value, finding.standard_error, effects}))
        return without_error(value, finding.doubt == DOUBT_INPUT_NEVER_VARIED ? finding.doubt
                                                                              : DOUBT_NOT_LINEAR);
    if (error < least && finding.doubt == DOUBT_NONE)
        finding.doubt = DOUBT_CANCELLED;
    for (size_t i = 0; i < inputs->count; i++) {
        const Finding *input = &inputs->findings[i];
        if (effects[i] != 0)
            finding.rounding += fabs(effects[i]) * (input->rounding / input->standard_error);
    }
    return finding;
}
