#include "engine/statistics/summary.h"

#include "engine/statistics/mean.h"
#include "kernels/special/special.h"

#include <math.h>
#include <string.h>

Summary summary_create(Arena *arena, const PlanReducer *reducer) {
    return (Summary){.reducer = reducer,
                     .pooled = arena_allocate(arena, 1, reducer->moments.reducer.size),
                     .means = NEW(arena, Finding, reducer->plan->columns.count)};
}

static const Moments *group_of(const Summary *summary, size_t group) {
    return group_moments(summary->reducer, summary->sums, group);
}

// One column in one group, on the pooled scale, and with its mean less the pooled mean.
typedef struct {
    double count, offset, m2, m4;
} Part;

static Part part_of(const Summary *summary, size_t column, size_t group) {
    const ColumnMoments *all = &summary->pooled->columns[column];
    const Moments *moments = group_of(summary, group);
    const ColumnMoments *own = &moments->columns[column];
    if (moments->count == 0)
        return (Part){0};
    const double scale = times_power_of_two(1, own->exponent - all->exponent);
    return (Part){moments->count,
                  (own->mean * scale - all->mean) + (own->mean_rest * scale - all->mean_rest),
                  own->m2 * scale * scale, own->m4 * scale * scale * scale * scale};
}

double summary_share(const Summary *summary, size_t group) {
    const Design *design = &summary->reducer->plan->design;
    return design->groups == GROUPS_STRATA ? design->shares[group]
                                           : 1 / (double)design->group_count;
}

static double mean_offset(const Summary *summary, size_t column) {
    double offset = 0;
    for (size_t g = 0; g < summary->reducer->plan->design.group_count; g++)
        offset += summary_share(summary, g) * part_of(summary, column, g).offset;
    return offset;
}

// The variance of the estimate, and the sum of the fourth powers of the terms that it sums.
typedef struct {
    double variance, fourth, terms, freedom;
} Scatter;

// The degrees of freedom are Satterthwaite's.
static Scatter scatter_of_strata(const Summary *summary, size_t column) {
    Scatter scatter = {.terms = summary->pooled->count};
    double squares = 0;
    for (size_t g = 0; g < summary->reducer->plan->design.group_count; g++) {
        const Part part = part_of(summary, column, g);
        const double share = summary_share(summary, g);
        const double factor =
            part.count > 1 ? share * share / (part.count * (part.count - 1)) : NAN;
        scatter.variance += factor * part.m2;
        scatter.fourth += factor * factor * part.m4;
        squares += (factor * part.m2) * (factor * part.m2) / (part.count - 1);
    }
    scatter.freedom = squares > 0 ? scatter.variance * scatter.variance / squares : scatter.terms;
    return scatter;
}

static Scatter scatter_of_randomizations(const Summary *summary, size_t column) {
    const size_t count = summary->reducer->plan->design.group_count;
    const double centre = mean_offset(summary, column);
    Scatter scatter = {.terms = (double)count, .freedom = (double)count - 1};
    for (size_t g = 0; g < count; g++) {
        const Part part = part_of(summary, column, g);
        const double deviation = part.count > 0 ? part.offset - centre : NAN;
        const double term = deviation * deviation / (scatter.terms * scatter.freedom);
        scatter.variance += term;
        scatter.fourth += term * term;
    }
    return scatter;
}

// An outer stratum may hold nearly all the variance. That is no fault while enough of its own units
// carry it, so the tail is judged against their number, which the degrees of freedom tell.
static bool is_scatter_dominated(const Scatter *scatter, bool strata) {
    enum { FEWEST_CARRIERS = 8 };
    const double carriers = scatter->variance * scatter->variance / scatter->fourth;
    return is_dominated(scatter->variance, scatter->fourth,
                        strata && carriers >= FEWEST_CARRIERS ? scatter->freedom : scatter->terms);
}

static Finding grouped_mean(const Summary *summary, size_t column, Finding pooled) {
    const bool strata = summary->reducer->plan->design.groups == GROUPS_STRATA;
    const Scatter scatter =
        strata ? scatter_of_strata(summary, column) : scatter_of_randomizations(summary, column);
    const ColumnMoments *all = &summary->pooled->columns[column];
    Finding finding = {.value = all->mean + (all->mean_rest + mean_offset(summary, column)),
                       .standard_error = sqrt(scatter.variance),
                       .exponent = all->exponent,
                       .freedom = scatter.freedom};
    finding.rounding = fabs(finding.value) * 0x1p-53;
    // Satterthwaite supposes normal units, of which one in three carries the variance.
    if (strata && scatter.fourth > 0)
        finding.freedom =
            fmin(scatter.freedom, 3 * scatter.variance * scatter.variance / scatter.fourth);
    if (isnan(scatter.variance))
        finding.doubt = DOUBT_THIN_GROUP;
    else if (scatter.variance == 0)
        finding.doubt = DOUBT_NEVER_VARIED;
    else if (is_scatter_dominated(&scatter, strata) || (!strata && pooled.doubt == DOUBT_DOMINATED))
        finding.doubt = DOUBT_DOMINATED;
    return finding;
}

static Finding find_mean(const Summary *summary, size_t k) {
    const Plan *plan = summary->reducer->plan;
    const Column *column = &plan->columns.items[k];
    const bool grouped = plan->design.groups != GROUPS_NONE && column->kind != COLUMN_CONSTANT;
    Finding finding = scaled_mean_finding(summary->pooled, k, grouped ? COLUMN_REAL : column->kind);
    if (grouped)
        finding = grouped_mean(summary, k, finding);
    return column->log_output ? finding : finding_unscaled(finding);
}

void summary_update(Summary *summary, const void *sums) {
    const Plan *plan = summary->reducer->plan;
    const Reducer *one = &summary->reducer->moments.reducer;
    summary->sums = sums;
    one->clear(one, summary->pooled);
    for (size_t g = 0; g < plan->design.group_count; g++) {
        if (summary->pooled->count == 0)
            memcpy(summary->pooled, group_of(summary, g), one->size);
        else if (group_of(summary, g)->count > 0)
            one->merge(one, summary->pooled, group_of(summary, g));
    }
    for (size_t k = 0; k < plan->columns.count; k++)
        summary->means[k] = find_mean(summary, k);
}

// In few dimensions, the error at a jump may rest on the one cell or stratum that the jump cuts. If
// it cuts off little, the whole sample may miss that part. The size taken for the jump is about 1
// for any mix of zeros and ones.
void summary_allow_for_jump(const Summary *summary, size_t column, Finding *finding) {
    const Plan *plan = summary->reducer->plan;
    const ColumnMoments *sums = &summary->pooled->columns[column];
    if (plan->design.groups == GROUPS_NONE || !plan->columns.items[column].jumps ||
        !(finding->standard_error > 0 && sums->m2 > 0))
        return;
    double lightest = 1;
    for (size_t g = 0; g < plan->design.group_count; g++)
        lightest = fmin(lightest, summary_share(summary, g) / group_of(summary, g)->count);
    const double jump = 1.5 * sqrt(sums->m4 / sums->m2);
    finding->standard_error =
        fmax(finding->standard_error,
             times_power_of_two(jump * lightest, sums->exponent - finding->exponent));
}

typedef struct {
    double aa, ab, bb;
} Products;

static Products products_in_stratum(const Summary *summary, size_t a, size_t b, size_t g) {
    const Part x = part_of(summary, a, g);
    const double factor =
        summary_share(summary, g) * summary_share(summary, g) / (x.count * (x.count - 1));
    const double aa = factor * x.m2;
    const double bb = factor * part_of(summary, b, g).m2;
    const double correlation =
        moments_correlation(&summary->reducer->moments, group_of(summary, g), a, b);
    return (Products){aa, correlation * sqrt(aa) * sqrt(bb), bb};
}

double summary_correlation(const Summary *summary, size_t a, size_t b) {
    const Design *design = &summary->reducer->plan->design;
    if (a >= b)
        return a == b ? 1 : summary_correlation(summary, b, a);
    if (design->groups == GROUPS_NONE)
        return moments_correlation(&summary->reducer->moments, summary->pooled, a, b);
    const double centres[] = {mean_offset(summary, a), mean_offset(summary, b)};
    Products sum = {0};
    for (size_t g = 0; g < design->group_count; g++) {
        const double x = part_of(summary, a, g).offset - centres[0];
        const double y = part_of(summary, b, g).offset - centres[1];
        const Products term = design->groups == GROUPS_STRATA
                                  ? products_in_stratum(summary, a, b, g)
                                  : (Products){x * x, x * y, y * y};
        sum = (Products){sum.aa + term.aa, sum.ab + term.ab, sum.bb + term.bb};
    }
    return sum.aa > 0 && sum.bb > 0 ? sum.ab / (sqrt(sum.aa) * sqrt(sum.bb)) : 0;
}

double summary_spread(const Summary *summary, size_t column, size_t stratum) {
    const Part part = part_of(summary, column, stratum);
    return part.count > 1 ? part.m2 / (part.count - 1) : 0;
}

// Pearson's test at a level of about 1e-6, over the strata that expect enough units for it.
bool summary_contradicts_shares(const Summary *summary) {
    const Design *design = &summary->reducer->plan->design;
    double statistic = 0;
    double terms = 0;
    for (size_t g = 0; g < design->group_count; g++) {
        const double expected = design->shares[g] * summary->pooled->count;
        const double excess = group_of(summary, g)->count - expected;
        statistic += excess * excess / fmax(expected, 20);
        terms++;
    }
    return special_log_gamma_q(terms / 2, statistic / 2) < -14;
}
