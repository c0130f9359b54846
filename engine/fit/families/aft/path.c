// Fits the model at each penalty in turn, starting from the last fit.
#include "engine/base/matrix.h"
#include "engine/fit/families/aft/aft.h"
#include "engine/fit/families/contest.h"
#include "engine/fit/families/families.h"
#include "engine/fit/families/report.h"
#include "engine/fit/report.h"
#include "kernels/scalar_math.h"

#include <inttypes.h>
#include <string.h>

enum { DEFAULT_PATH = 20, MAX_ROWS = 200000 };
static const double PATH_RANGE = 0.01; // the last penalty over the first

// Widths of the smoothing, over the spread of the log times. The first inflates coefficients by
// about 5%. Below the second, too few pairs may lie within it to give a curvature.
static const double WIDE = 0.5, NARROW = 0.01, FEWEST_PAIRS = 20;

// Takes off the mean, and gives the standard deviation.
static double centre(double *x, size_t rows) {
    double sum = 0;
    for (size_t row = 0; row < rows; row++)
        sum += x[row] - x[0];
    const double mean = x[0] + sum / (double)rows;
    for (size_t row = 0; row < rows; row++)
        x[row] -= mean;
    return sqrt(vector_dot(x, x, rows) / (double)rows);
}

static double *copy_series(Arena *arena, const Series *series) {
    return memcpy(new_column(arena, series->rows), series->values, series->rows * sizeof(double));
}

static void load_covariates(Arena *arena, Aft *aft, const FamilyRequest *request, double error) {
    const size_t count = request->covariates.count;
    double *scales = NEW(arena, double, count);
    double *units = NEW(arena, double, count);
    aft->covariates = NEW(arena, double *, count);
    for (size_t k = 0; k < count; k++) {
        const Series *series = &request->covariates.items[k];
        if (series->values == request->of.items->values ||
            series->values == request->observed.values)
            refuse(arena, series->place, "'%s' is the outcome, so it cannot be a covariate too",
                   series->name);
        double *x = aft->covariates[k] = copy_series(arena, series);
        const double sd = centre(x, series->rows);
        if (!(sd > 1e-60 && sd < 1e60))
            refuse(arena, series->place,
                   "'%s' must vary, by between 1e-60 and 1e60; the model has no intercept",
                   series->name);
        scales[k] = request->unscaled ? 1 : sd;
        units[k] = error * scales[k] / sd;
        for (size_t row = 0; row < series->rows; row++)
            x[row] /= scales[k];
    }
    aft->scales = scales;
    aft->units = units;
}

static void start(const Family *family, size_t number, Proceeding *proceeding, double *point) {
    (void)number;
    (void)proceeding;
    memcpy(point, ((const Aft *)family)->start, family->size * sizeof *point);
}

// The smoothing's width is in the covariates' units, and is set against differences of log times.
// Under a penalty, many standardised covariates widen it by design.
static void check_smoothing(Plan *plan, const Aft *aft, const FamilyRequest *request, double spread,
                            double failures) {
    const size_t rows = request->of.items->rows;
    double squares = 0;
    for (size_t k = 0; k < request->covariates.count; k++)
        squares += vector_dot(aft->covariates[k], aft->covariates[k], rows);
    bool penalised = !request->unscaled;
    for (size_t i = 0; i < request->penalties.count; i++)
        penalised = penalised && request->penalties.items[i] > 0;
    if (penalised)
        squares /= (double)request->covariates.count;
    const double width = sqrt(squares) / (double)rows / spread;
    const bool narrow =
        request->unscaled && width < NARROW && width * failures * (double)rows < FEWEST_PAIRS;
    if (width <= WIDE && !narrow)
        return;
    const char *warning = arena_format(
        &plan->arena, "the smoothing is %.2g times as wide as the spread of the log times, so %s%s",
        width,
        narrow ? "the fit may stop short and its errors mean little"
               : "it dominates the fit, and the coefficients may be far too large",
        request->unscaled ? "; rescale the covariates, or leave out `standardize: false`" : "");
    PUSH(&plan->arena, plan->warnings, warning);
}

static size_t path_length(const FamilyRequest *request) {
    return request->penalties.count ? request->penalties.count
           : request->path          ? request->path
                                    : DEFAULT_PATH;
}

void plan_aft(Plan *plan, FamilyPlan *own) {
    static const FamilyRules RULES = {.start = start, .expect = aft_gradient};
    Arena *arena = &plan->arena;
    const FamilyRequest *request = own->request;
    const Series *of = request->of.items;
    const size_t size = request->covariates.count;
    series_require(arena, of, NEED_POSITIVE);
    if (of->rows > MAX_ROWS)
        refuse(arena, of->place, "this fit compares every pair of rows; the limit is 200,000 rows");
    Aft *aft = NEW(arena, Aft, 1);
    aft->observed = copy_series(arena, &request->observed);
    const double failures = vector_dot(aft->observed, aft->observed, of->rows);
    if (failures == 0)
        refuse(arena, request->observed.place,
               "no failure is observed; '%s' must be 1 where one was seen", request->observed.name);
    aft->log_times = new_column(arena, of->rows);
    for (size_t row = 0; row < of->rows; row++)
        aft->log_times[row] = scalar_log(of->values[row]);
    const double spread = centre(aft->log_times, of->rows);
    if (spread == 0)
        refuse(arena, of->place, "'%s' never varies, so there is nothing to explain", of->name);
    load_covariates(arena, aft, request, spread / sqrt(failures));
    check_smoothing(plan, aft, request, spread, failures);
    aft->family = (Family){.rules = &RULES, .scratch = AFT_TILES * TILE_ROWS + size};
    family_add(arena, &aft->family, lasso_piece(aft, size));
    family_divide(&aft->family, of->rows, failures * (double)(3 * size + 50), 8);
    PUSH(arena, own->candidates, &aft->family);
    PUSH(arena, plan->outline,
         arena_format(arena,
                      "Fits %zu coefficients to %.0f failures in %zu rows by MM, at %zu penalt%s.",
                      size, failures, of->rows, path_length(request),
                      path_length(request) == 1 ? "y" : "ies"));
}

// The whole of a symmetric matrix.
static double *sum_matrix(Passes *passes, const Aft *aft, Summand *summand, const double *beta) {
    const size_t size = aft->family.size;
    double *matrix = NEW(&passes->proceeding->arena, double, size *size);
    passes_sum(passes, &(Summation){&aft->family, summand, size * size, 0, &beta, 1}, matrix);
    for (size_t a = 0; a < size; a++)
        for (size_t b = 0; b < a; b++)
            matrix[b * size + a] = matrix[a * size + b];
    return matrix;
}

// The sandwich H^-1 V H^-1, which holds only without a penalty.
static void find_sandwich(Passes *passes, const Aft *aft, const double *beta, double *errors) {
    const size_t size = aft->family.size;
    double *hessian = sum_matrix(passes, aft, aft_hessian, beta);
    if (!cholesky_factor(hessian, size, 1e-10)) {
        result_warn(passes->proceeding->result,
                    "without a penalty the data do not determine the coefficients, so they have no "
                    "errors; look for covariates that depend on each other");
        return;
    }
    const double *variance = sum_matrix(passes, aft, aft_gradient_variance, beta);
    double *inverse = NEW(&passes->proceeding->arena, double, size *size);
    double *product = NEW(&passes->proceeding->arena, double, size);
    cholesky_invert(hessian, size, inverse);
    for (size_t k = 0; k < size; k++) {
        matrix_apply(variance, inverse + k * size, size, product);
        errors[k] = sqrt(vector_dot(product, inverse + k * size, size)) / aft->scales[k];
    }
}

typedef struct {
    size_t length;
    double *penalties, *losses, *nonzero, *coefficients, *errors;
    uint64_t iterations;
    const char *failure;
} Path;

// By default from the least penalty that keeps every coefficient at 0.
static Path lay_path(Passes *passes, const Aft *aft, const FamilyRequest *request) {
    Arena *arena = &passes->proceeding->arena;
    const size_t size = aft->family.size;
    const size_t length = path_length(request);
    const Path path = {length,
                       NEW(arena, double, length),
                       NEW(arena, double, length),
                       NEW(arena, double, length),
                       NEW(arena, double, length *size),
                       .errors = NEW(arena, double, length *size)};
    double *gradient = NEW(arena, double, size + 1);
    passes_expect(passes, &aft->family, &aft->start, 1, gradient);
    double steepest = 0;
    for (size_t k = 0; k < size; k++)
        steepest = fmax(steepest, fabs(gradient[k]));
    for (size_t i = 0; i < length; i++)
        path.penalties[i] =
            request->penalties.count
                ? request->penalties.items[i]
                : steepest * scalar_pow(PATH_RANGE, (double)i / (double)(length - 1));
    return path;
}

static void fit_at(Passes *passes, Aft *aft, Path *path, size_t i) {
    Proceeding *proceeding = passes->proceeding;
    const FamilyRequest *request = ((const FamilyPlan *)proceeding->plan->detail)->request;
    const size_t size = aft->family.size;
    aft->penalty = path->penalties[i];
    const Contest contest = {&aft->family,
                             1,
                             request->plain,
                             request->common.iterations,
                             request->common.tolerance,
                             -INFINITY,
                             "objective",
                             .trace = path->length == 1 ? "trace" : NULL};
    const Winner winner = contest_run(passes, &contest);
    aft->start = winner.point;
    path->iterations += winner.course.iterations;
    path->losses[i] = -winner.value;
    for (size_t k = 0; k < size; k++) {
        path->losses[i] -= aft->penalty * fabs(winner.point[k]);
        path->nonzero[i] += winner.point[k] != 0;
        path->coefficients[i * size + k] = winner.point[k] / aft->scales[k];
        path->errors[i * size + k] = NAN;
    }
    if (winner.course.verdict == VERDICT_CONVERGED && aft->penalty == 0)
        find_sandwich(passes, aft, winner.point, path->errors + i * size);
    if (winner.course.verdict != VERDICT_CONVERGED && !path->failure)
        path->failure = arena_format(&proceeding->arena,
                                     "at the penalty %.6g, MM was still moving after %" PRIu64
                                     " iterations; raise 'fit.iterations' or the penalty",
                                     aft->penalty, winner.course.iterations);
}

void run_aft(Proceeding *proceeding) {
    const FamilyPlan *own = proceeding->plan->detail;
    Arena *arena = &proceeding->arena;
    Aft aft = *(const Aft *)own->candidates.items[0];
    const size_t size = aft.family.size;
    Piece piece = lasso_piece(&aft, size);
    aft.family.pieces.items = &piece;
    aft.start = NEW(arena, double, size);
    Passes passes = {.proceeding = proceeding};
    aft.bound = sum_matrix(&passes, &aft, aft_bound, aft.start);
    Path path = lay_path(&passes, &aft, own->request);
    for (size_t i = 0; i < path.length; i++)
        fit_at(&passes, &aft, &path, i);
    const bool single = path.length == 1;
    const Shape each = single ? (Shape){0} : (Shape){1, {path.length}};
    const Shape all = single ? (Shape){1, {size}} : (Shape){2, {path.length, size}};
    report_in_range(proceeding, "coefficients", all, RANGE_ANY, path.coefficients, path.errors);
    fit_report(proceeding, "penalty", each, path.penalties, NULL);
    fit_report(proceeding, "nonzero", each, path.nonzero, NULL);
    fit_report(proceeding, "loss", each, path.losses, NULL);
    if (path.failure)
        fit_report_unconverged(proceeding, path.failure);
    else
        result_note(proceeding->result,
                    "MM converged in %" PRIu64 " iterations. Only a penalty of 0 gives errors",
                    path.iterations);
}
