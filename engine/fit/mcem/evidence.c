#include "engine/fit/mcem/evidence.h"

#include "engine/base/matrix.h"

#include <string.h>

// The score may miss the slope by what would move a parameter so many standard errors.
static const double MOST_ROUGHNESS = 0.05;

Evidence evidence_create(Arena *arena, size_t p) {
    return (Evidence){.p = p,
                      .gradient = NEW(arena, double, p),
                      .noise = NEW(arena, double, p *p),
                      .complete = NEW(arena, double, p *p),
                      .missing = NEW(arena, double, p *p),
                      .held = NEW(arena, bool, p),
                      .work = NEW(arena, double, p *p + p),
                      .newton = NEW(arena, double, p),
                      .errors = NEW(arena, double, p),
                      .mc_errors = NEW(arena, double, p)};
}

double evidence_form(const Evidence *evidence, const double *matrix, const double *x) {
    double sum = 0;
    for (size_t j = 0; j < evidence->p; j++)
        sum += x[j] * vector_dot(matrix + j * evidence->p, x, evidence->p);
    return sum;
}

bool evidence_solve(const Evidence *evidence, double share, double ridge, double *step) {
    const size_t p = evidence->p;
    for (size_t j = 0; j < p; j++) {
        for (size_t i = 0; i <= j; i++) {
            const double entry = evidence->complete[j * p + i];
            evidence->work[j * p + i] = evidence->held[i] || evidence->held[j]
                                            ? i == j
                                            : entry - share * evidence->missing[j * p + i] +
                                                  (i == j ? ridge * fabs(entry) : 0);
        }
        step[j] = evidence->held[j] ? 0 : step[j];
    }
    if (!cholesky_factor(evidence->work, p, 1e-9))
        return false;
    cholesky_solve(evidence->work, p, step);
    return true;
}

// A chain's mean score in one half, less that of all the chains in both.
static double deviation(const Evidence *evidence, const GroupFindings *groups, size_t chain,
                        size_t half, size_t j) {
    const double *halves = groups[chain / GROUP_CHAINS].halves;
    return halves[(half * evidence->p + j) * GROUP_CHAINS + chain % GROUP_CHAINS] -
           evidence->gradient[j];
}

static double chain_deviation(const Evidence *evidence, const GroupFindings *groups, size_t chain,
                              size_t j) {
    return (deviation(evidence, groups, chain, 0, j) + deviation(evidence, groups, chain, 1, j)) /
           2;
}

// The chains are independent, so their spread gives the noise however slowly each one mixes.
static void pool_groups(Evidence *evidence, const GroupFindings *groups) {
    const size_t p = evidence->p;
    for (size_t j = 0; j < p; j++) {
        double sum = evidence->gradient[j] = 0;
        for (size_t chain = 0; chain < ALL_CHAINS; chain++)
            sum += chain_deviation(evidence, groups, chain, j);
        evidence->gradient[j] = sum / ALL_CHAINS;
    }
    for (size_t k = 0; k < p * p; k++) {
        double between = 0;
        for (size_t chain = 0; chain < ALL_CHAINS; chain++)
            between += chain_deviation(evidence, groups, chain, k / p) *
                       chain_deviation(evidence, groups, chain, k % p) / (ALL_CHAINS - 1);
        evidence->noise[k] = between / ALL_CHAINS;
        evidence->missing[k] = between / GROUP_CHAINS; // what a group's own centring took away
        evidence->complete[k] = 0;
        for (size_t g = 0; g < GROUPS; g++) {
            evidence->missing[k] += groups[g].missing[k] / GROUPS;
            evidence->complete[k] +=
                (groups[g].complete[k] + groups[g].complete[k % p * p + k / p]) / (2 * GROUPS);
        }
    }
}

static void look_for_faults(Evidence *evidence, const GroupFindings *groups) {
    const size_t p = evidence->p;
    evidence->rough = p;
    evidence->memory = 0;
    for (size_t j = 0; j < p; j++) {
        const double curvature = fabs(evidence->complete[j * p + j]);
        double roughness = 0;
        for (size_t g = 0; g < GROUPS; g++)
            roughness += groups[g].roughness[j] / GROUPS;
        if (!(roughness <= MOST_ROUGHNESS * sqrt(curvature)))
            evidence->rough = j;
        double products = 0;
        double squares = 1e-12 * curvature * ALL_CHAINS; // for a score that has no noise
        for (size_t chain = 0; chain < ALL_CHAINS; chain++) {
            const double first = deviation(evidence, groups, chain, 0, j);
            const double second = deviation(evidence, groups, chain, 1, j);
            products += first * second;
            squares += (first * first + second * second) / 2;
        }
        evidence->memory = fmax(evidence->memory, products / squares);
    }
}

// With w a column of the inverse information I^-1, the variance is w'I w. The groups' spread in
// that tells its error.
static double error_of_variance(const Evidence *evidence, const GroupFindings *groups,
                                const double *w) {
    double values[GROUPS];
    double mean = 0;
    for (size_t g = 0; g < GROUPS; g++) {
        values[g] = evidence_form(evidence, groups[g].complete, w) -
                    evidence_form(evidence, groups[g].missing, w);
        mean += values[g] / GROUPS;
    }
    double squares = 0;
    for (size_t g = 0; g < GROUPS; g++)
        squares += (values[g] - mean) * (values[g] - mean);
    return sqrt(squares / (GROUPS * (GROUPS - 1)));
}

static void find_errors(Evidence *evidence, const GroupFindings *groups) {
    const size_t p = evidence->p;
    double *w = evidence->work + p * p;
    double noise = 0;
    evidence->distance = sqrt(fabs(vector_dot(evidence->gradient, evidence->newton, p)));
    evidence->mc_share = evidence->error_share = 0;
    for (size_t j = 0; j < p; j++) {
        evidence->errors[j] = evidence->mc_errors[j] = NAN;
        if (evidence->held[j])
            continue;
        memset(w, 0, p * sizeof *w);
        w[j] = 1;
        cholesky_solve(evidence->work, p, w);
        noise += vector_dot(evidence->noise + j * p, w, p);
        evidence->errors[j] = sqrt(w[j]);
        evidence->mc_errors[j] = sqrt(fabs(evidence_form(evidence, evidence->noise, w)));
        evidence->mc_share = fmax(evidence->mc_share, evidence->mc_errors[j] / evidence->errors[j]);
        evidence->error_share =
            fmax(evidence->error_share, error_of_variance(evidence, groups, w) / (2 * w[j]));
    }
    evidence->noise_distance = sqrt(fabs(noise));
}

void evidence_weigh(Evidence *evidence, const GroupFindings *groups, const FitRequest *request,
                    const double *point) {
    pool_groups(evidence, groups);
    look_for_faults(evidence, groups);
    for (size_t j = 0; j < evidence->p; j++)
        evidence->held[j] = evidence->gradient[j] > 0 ? point[j] == request->high.items[j]
                                                      : point[j] == request->low.items[j];
    memcpy(evidence->newton, evidence->gradient, evidence->p * sizeof(double));
    evidence->peak = evidence_solve(evidence, 1, 0, evidence->newton);
    if (evidence->peak)
        find_errors(evidence, groups);
}
