// All matrices here are over the family's free directions.
#include "engine/fit/families/information.h"

#include "engine/base/matrix.h"

#include <string.h>

// Central differences take these shares of a direction: for a gradient, and for the likelihood.
static const double FIRST_STEP = 1e-4;
static const double WIDE_STEP = 1e-2;
// How well the complete information at two steps should agree, and how well it must.
static const double SHARP = 1e-5;
static const double BLURRED = 1e-2;
// As shares of the complete information: less is none, and less than minus the second is a saddle.
static const double LEAST_SHARE = 1e-6;
static const double SADDLE_SHARE = 1e-3;

typedef struct {
    Passes *passes;
    FamilyAt at;
    Directions directions;
    size_t count;
    double step;
    double *slope;
    double *points[2], *sums; // a step forward and a step back, and the E steps there
    double *gradients[2];
} Probe;

static double *new_numbers(const Probe *probe, size_t count) {
    return NEW(&probe->passes->proceeding->arena, double, count);
}

// The gradient of Q at `where`, along each direction.
static void find_gradient(const Probe *probe, FamilyAt at, const double *where, double *gradient) {
    family_slope(at, where, probe->slope);
    for (size_t j = 0; j < probe->count; j++) {
        const Direction *direction = &probe->directions.items[j];
        gradient[j] =
            vector_dot(direction->steps, probe->slope + direction->first, direction->count);
    }
}

static void move_points(const Probe *probe, size_t j, double step) {
    const Direction *direction = &probe->directions.items[j];
    for (size_t i = 0; i < direction->count; i++) {
        probe->points[0][direction->first + i] += step * direction->steps[i];
        probe->points[1][direction->first + i] -= step * direction->steps[i];
    }
}

static void set_points(const Probe *probe, size_t j, double step) {
    for (size_t side = 0; side < 2; side++)
        memcpy(probe->points[side], probe->at.point, probe->at.family->size * sizeof(double));
    move_points(probe, j, step);
}

static void expect_at_points(const Probe *probe) {
    passes_expect(probe->passes, probe->at.family, (const double *const *)probe->points, 2,
                  probe->sums);
}

static FamilyAt side_of(const Probe *probe, size_t side) {
    const Family *family = probe->at.family;
    return (FamilyAt){family, probe->points[side], probe->sums + side * (family->sum_count + 1),
                      probe->at.scratch};
}

// Takes the central difference of the two gradients from row j.
static void subtract_difference(const Probe *probe, size_t j, double *matrix) {
    for (size_t i = 0; i < probe->count; i++)
        matrix[j * probe->count + i] -=
            (probe->gradients[0][i] - probe->gradients[1][i]) / (2 * probe->step);
}

// Minus the Hessian of Q.
static double *complete_information(const Probe *probe) {
    double *matrix = new_numbers(probe, probe->count * probe->count);
    for (size_t j = 0; j < probe->count; j++) {
        set_points(probe, j, probe->step);
        for (size_t side = 0; side < 2; side++)
            find_gradient(probe, probe->at, probe->points[side], probe->gradients[side]);
        subtract_difference(probe, j, matrix);
    }
    return matrix;
}

static double disagreement(const double *a, const double *b, size_t n) {
    double worst = 0;
    for (size_t k = 0; k < n * n; k++) {
        const double size = sqrt(fabs(b[k / n * (n + 1)] * b[k % n * (n + 1)]));
        const double gap = fabs(a[k] - b[k]) / size;
        worst = isnan(gap) ? INFINITY : fmax(worst, gap);
    }
    return worst;
}

// Where columns are all but collinear, or a component is very narrow, a short step is lost in the
// rounding of the point. Gives the complete information at a step that is not, or else NULL.
static const double *choose_step(Probe *probe) {
    probe->step = FIRST_STEP;
    const double *matrix = complete_information(probe);
    for (int turn = 0; turn < 3; turn++) {
        Probe wider = *probe;
        wider.step *= 10;
        const double *other = complete_information(&wider);
        const double gap = disagreement(matrix, other, probe->count);
        if (gap <= (turn < 2 ? SHARP : BLURRED))
            return matrix;
        *probe = wider;
        matrix = other;
    }
    return NULL;
}

// The score is linear in the sums, so a matrix over them is carried over one side at a time.
static void add_as_scores(const Probe *probe, Summand *summand, double sign, double *matrix) {
    const Family *family = probe->at.family;
    const size_t m = family->sum_count;
    const size_t n = probe->count;
    double *over_sums = new_numbers(probe, m * m);
    double *half = new_numbers(probe, n * m);
    double *gradient = probe->gradients[0];
    const Summation summation = {family,           summand, m * m, family->matrix_scratch,
                                 &probe->at.point, 1};
    passes_sum(probe->passes, &summation, over_sums);
    FamilyAt at = probe->at;
    for (size_t row = 0; row < m; row++) {
        at.sums = over_sums + row * m;
        find_gradient(probe, at, at.point, gradient);
        for (size_t j = 0; j < n; j++)
            half[j * m + row] = gradient[j];
    }
    for (size_t j = 0; j < n; j++) {
        at.sums = half + j * m;
        find_gradient(probe, at, at.point, gradient);
        for (size_t i = 0; i < n; i++)
            matrix[j * n + i] += sign * gradient[i];
    }
}

// Each turns the complete information into the observed.

// Less the covariance of the complete score, given the data.
static void by_louis(const Probe *probe, double *matrix) {
    add_as_scores(probe, probe->at.family->rules->missing, -1, matrix);
}

// Less the mixed derivative of Q in its two points.
static void by_oakes(const Probe *probe, double *matrix) {
    for (size_t j = 0; j < probe->count; j++) {
        set_points(probe, j, probe->step);
        expect_at_points(probe);
        for (size_t side = 0; side < 2; side++)
            find_gradient(probe, side_of(probe, side), probe->at.point, probe->gradients[side]);
        subtract_difference(probe, j, matrix);
    }
}

// Times I - DM, for the Jacobian DM of the EM map. A move's product with the complete information
// is the fall in the gradient of Q.
static void by_supplement(const Probe *probe, double *matrix) {
    double *next = new_numbers(probe, probe->at.family->size);
    for (size_t j = 0; j < probe->count; j++) {
        set_points(probe, j, probe->step);
        expect_at_points(probe);
        for (size_t side = 0; side < 2; side++) {
            family_maximize(side_of(probe, side), next);
            find_gradient(probe, probe->at, next, probe->gradients[1 - side]);
        }
        subtract_difference(probe, j, matrix);
    }
}

static void by_rows(const Probe *probe, double *matrix) {
    memset(matrix, 0, probe->count * probe->count * sizeof *matrix);
    add_as_scores(probe, probe->at.family->rules->empirical, 1, matrix);
}

// Minus the second difference of the log likelihood, over the two points.
static double find_fall(const Probe *probe) {
    const size_t last = probe->at.family->sum_count;
    const double top = probe->at.sums[last];
    expect_at_points(probe);
    return ((top - side_of(probe, 0).sums[last]) + (top - side_of(probe, 1).sums[last])) /
           (WIDE_STEP * WIDE_STEP);
}

static void by_differences(const Probe *probe, double *matrix) {
    const size_t n = probe->count;
    for (size_t j = 0; j < n; j++) {
        set_points(probe, j, WIDE_STEP);
        matrix[j * n + j] = find_fall(probe);
        for (size_t i = 0; i < j; i++) {
            set_points(probe, j, WIDE_STEP);
            move_points(probe, i, WIDE_STEP);
            matrix[j * n + i] = matrix[i * n + j] =
                (find_fall(probe) - matrix[i * n + i] - matrix[j * n + j]) / 2;
        }
    }
}

static void (*const ROUTES[])(const Probe *, double *) = {
    [ERRORS_LOUIS] = by_louis,
    [ERRORS_OAKES] = by_oakes,
    [ERRORS_SUPPLEMENTED] = by_supplement,
    [ERRORS_EMPIRICAL] = by_rows,
    [ERRORS_NUMERICAL] = by_differences,
};

// Factors the symmetric part of observed + share * complete.
static bool factor_with(const double *observed, double share, const double *complete, size_t n,
                        double *factor) {
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j <= i; j++)
            factor[i * n + j] =
                (observed[i * n + j] + observed[j * n + i]) / 2 + share * complete[i * n + j];
    return cholesky_factor(factor, n, 0);
}

// The diagonal of D' I^-1 D, where the rows of D are the directions.
static void spread_errors(const Probe *probe, const double *factor, double *errors) {
    double *column = probe->gradients[0];
    for (size_t i = 0; i < probe->at.family->size; i++) {
        for (size_t j = 0; j < probe->count; j++) {
            const Direction *direction = &probe->directions.items[j];
            const size_t place = i - direction->first;
            column[j] = place < direction->count ? direction->steps[place] : 0;
        }
        double largest = 0;
        for (size_t j = 0; j < probe->count; j++)
            largest = fmax(largest, fabs(column[j]));
        if (largest == 0)
            continue;
        for (size_t j = 0; j < probe->count; j++)
            column[j] /= largest; // so that the squares stay in range
        cholesky_forward(factor, probe->count, column);
        errors[i] = largest * sqrt(vector_dot(column, column, probe->count));
    }
}

Curvature family_errors(Passes *passes, FamilyAt at, ErrorMethod method, double *errors) {
    const Family *family = at.family;
    Probe probe = {passes, at, .directions = family_directions(at, &passes->proceeding->arena)};
    const size_t n = probe.count = probe.directions.count;
    probe.slope = new_numbers(&probe, family->size);
    probe.sums = new_numbers(&probe, 2 * (family->sum_count + 1));
    for (size_t side = 0; side < 2; side++) {
        probe.points[side] = new_numbers(&probe, family->size);
        probe.gradients[side] = new_numbers(&probe, n);
    }
    const double *complete = choose_step(&probe);
    Curvature curvature = {.method = method, .held = family->free_count - n};
    if (!complete)
        return (Curvature){.summit = SUMMIT_BLURRED};
    // Products of sums lose twice as many digits.
    if (probe.step > FIRST_STEP && (method == ERRORS_LOUIS || method == ERRORS_EMPIRICAL))
        curvature.method = ERRORS_OAKES;
    double *observed = arena_copy(&passes->proceeding->arena, complete, n * n, sizeof(double));
    double *factor = new_numbers(&probe, n * n);
    ROUTES[curvature.method](&probe, observed);
    if (!factor_with(observed, -LEAST_SHARE, complete, n, factor)) {
        const bool flat = factor_with(observed, SADDLE_SHARE, complete, n, factor);
        curvature.summit = flat ? SUMMIT_FLAT : SUMMIT_SADDLE;
        return curvature;
    }
    factor_with(observed, 0, complete, n, factor);
    double *gradient = probe.gradients[1];
    find_gradient(&probe, at, at.point, gradient);
    cholesky_forward(factor, n, gradient);
    curvature.distance = sqrt(vector_dot(gradient, gradient, n));
    spread_errors(&probe, factor, errors);
    return curvature;
}
