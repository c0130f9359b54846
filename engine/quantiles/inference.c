#include "engine/quantiles/inference.h"

#include <math.h>

// With fewer replications in the tail, the normal law of its probability is a rough guide.
enum { ENOUGH_IN_TAIL = 20 };

// A shortfall gets no interval if one path may carry more than this share of its variance.
static const double LARGEST_SHARE = 0.3;

static const Slice *find_shifted(Question question, double shift) {
    const Tail tail = tail_of(question.level);
    return partition_find(question.partition, (Tail){tail.upper, tail.mass + shift});
}

static Slice tail_beyond(Question question, const Slice *quantile) {
    return partition_beyond(question.partition, quantile, tail_of(question.level).upper);
}

static Bracket quantile_alone(Question question) {
    Bracket bracket = {.quantile = find_shifted(question, 0)};
    if (bracket.quantile) {
        const Slice beyond = tail_beyond(question, bracket.quantile);
        bracket.grain = beyond.mass > 0 ? beyond.heaviest : bracket.quantile->heaviest;
    }
    return bracket;
}

double rough_error(Question question, const Bracket *bracket) {
    const double mass = tail_of(question.level).mass;
    return sqrt(mass * (1 - mass)) * sqrt(bracket->grain * question.paths);
}

Bracket bracket_of_pilot(Question question) {
    Bracket bracket = quantile_alone(question);
    if (bracket.quantile) {
        const double reach = 4.5 * rough_error(question, &bracket);
        bracket.inner = find_shifted(question, reach + 8 * bracket.grain * question.paths);
        bracket.outer = find_shifted(question, -reach);
    }
    return bracket;
}

Bracket bracket_of(Question question, const TailErrors *errors) {
    Bracket bracket = quantile_alone(question);
    if (!bracket.quantile)
        return bracket;
    // At an atom the mass beyond falls short of the tail's. Were the quantile further out, the
    // missing paths would be there, and would add to the variance.
    const double grain = bracket.grain;
    const double missing =
        tail_of(question.level).mass - tail_beyond(question, bracket.quantile).mass - grain;
    const double beyond = errors->beyond / grain;
    const double outer_error =
        grain * sqrt(beyond * beyond + fmax(missing, 0) / grain * question.paths);
    // Half a path more on each side is the continuity correction. It also reaches the next order
    // statistic where the design leaves no variance, as at the edge of a stratum.
    const double t = errors->of_tail.multiplier;
    if (isfinite(t * (errors->beyond + errors->reached))) {
        bracket.inner = find_shifted(question, t * errors->reached + grain / 2);
        bracket.outer = find_shifted(question, -t * outer_error - grain / 2);
    }
    return bracket;
}

static Answer without_error(double value, Doubt doubt) {
    return (Answer){value, NAN, {NAN, NAN}, doubt};
}

static Answer quantile_answer(Question question, const Bracket *bracket, const TailErrors *errors) {
    const Interval interval = {fmin(bracket->inner->least, bracket->outer->least),
                               fmax(bracket->inner->greatest, bracket->outer->greatest)};
    const bool thin =
        errors->uneven || tail_of(question.level).mass < ENOUGH_IN_TAIL * bracket->grain;
    return (Answer){bracket->quantile->greatest,
                    (interval.high / 2 - interval.low / 2) / errors->of_tail.multiplier, interval,
                    thin ? DOUBT_THIN_TAIL : DOUBT_NONE};
}

static bool one_path_dominates(const Partition *partition, const Slice *quantile, double error) {
    for (const Slice *slice = quantile + 1; slice < partition->slices + partition->count; slice++) {
        const double most = fmin(slice->heaviest * (slice->greatest - quantile->greatest),
                                 slice->moment - slice->mass * quantile->greatest);
        if (most > sqrt(LARGEST_SHARE) * error)
            return true;
    }
    return false;
}

// The quantile minimizes q + E[(X - q)+] / (1 - level), so its own error is of second order.
static Answer shortfall_answer(Question question, const Slice *quantile, const TailErrors *errors) {
    const double above = 1 - question.level;
    const double excess = partition_excess(question.partition, quantile);
    Finding finding = {.value = quantile->greatest + excess / above,
                       .standard_error = errors->excess.standard_error / above};
    if (excess == 0 || !(finding.standard_error > 0))
        return without_error(finding.value, DOUBT_NO_EXCESS);
    const bool settled = finding_is_settled(&errors->excess);
    if (!settled && one_path_dominates(question.partition, quantile, errors->excess.standard_error))
        return without_error(finding.value, DOUBT_ONE_DOMINATES);
    return (Answer){finding.value, finding.standard_error,
                    finding_interval(&finding, errors->of_excess),
                    settled ? DOUBT_NONE : DOUBT_DOMINATED};
}

Answers answers_to(Question question, const TailErrors *errors) {
    const Bracket bracket = bracket_of(question, errors);
    if (!bracket.quantile)
        return (Answers){without_error(NAN, DOUBT_LEVEL_NOT_REACHED),
                         without_error(NAN, DOUBT_LEVEL_NOT_REACHED)};
    const Answer shortfall = shortfall_answer(question, bracket.quantile, errors);
    if (bracket.inner && bracket.outer)
        return (Answers){quantile_answer(question, &bracket, errors), shortfall};
    // Nearly all of the sample lies above a low level, so its shortfall is still well known.
    const bool known = !tail_of(question.level).upper && bracket.inner;
    return (Answers){without_error(bracket.quantile->greatest, DOUBT_BEYOND_SAMPLE),
                     known ? shortfall : without_error(shortfall.value, DOUBT_BEYOND_SAMPLE)};
}
