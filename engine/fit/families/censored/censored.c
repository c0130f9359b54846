// Censored data. The known values come first, and run as lanes; rows with the same span are
// then taken together.
#include "engine/fit/families/censored/law.h"
#include "engine/fit/families/families.h"
#include "engine/fit/families/report.h"
#include "kernels/scalar_math.h"

#include <stdlib.h>

typedef struct {
    Family family;
    const CensoredLaw *law;
    FamilyLaw name;
    double *known;
    Span *spans; // sorted
    size_t known_count, span_count;
    double mean, variance; // of the values and the spans' ends
    double shift;          // taken off normal values
    double constant;       // of the log likelihood
} Censored;

typedef enum { TOTAL_SUMS, TOTAL_COVARIANCES, TOTAL_PRODUCTS } Total;

static void add_known(Visit visit, Total total, double *out) {
    const Censored *censored = (const Censored *)visit.family;
    const size_t size = visit.family->sum_count;
    RowSpan rows = visit.rows;
    if (rows.first + rows.count > censored->known_count)
        rows.count = rows.first < censored->known_count ? censored->known_count - rows.first : 0;
    EACH_TILE(tile, rows) {
        censored->law->known(visit.point, tile, censored->known + tile.first, visit.scratch);
        for (size_t a = 0; total == TOTAL_SUMS && a <= size; a++)
            out[a] += tile_sum(tile, visit.scratch + a * TILE_ROWS);
        for (size_t i = 0; total == TOTAL_PRODUCTS && i < size * size; i++)
            out[i] += tile_dot(tile, visit.scratch + i / size * TILE_ROWS,
                               visit.scratch + i % size * TILE_ROWS);
    }
}

static int compare_spans(const void *left, const void *right) {
    const Span *a = left;
    const Span *b = right;
    return a->low != b->low ? (a->low > b->low) - (a->low < b->low)
                            : (a->high > b->high) - (a->high < b->high);
}

static void add_spans(Visit visit, Total total, double *out) {
    const Censored *censored = (const Censored *)visit.family;
    const size_t size = visit.family->sum_count;
    const size_t end = visit.rows.first + visit.rows.count;
    size_t row =
        visit.rows.first > censored->known_count ? visit.rows.first : censored->known_count;
    while (row < end) {
        const Span *span = &censored->spans[row - censored->known_count];
        size_t same = 1;
        while (row + same < end && compare_spans(span, span + same) == 0)
            same++;
        row += same;
        const double count = (double)same;
        const Conditional given = censored->law->within(visit.point, *span);
        for (size_t a = 0; total == TOTAL_SUMS && a <= size; a++)
            out[a] += count * (a < size ? given.mean[a] : given.log_likelihood);
        for (size_t i = 0; total != TOTAL_SUMS && i < size * size; i++)
            out[i] += count * (total == TOTAL_PRODUCTS ? given.mean[i / size] * given.mean[i % size]
                                                       : given.covariance[i / size][i % size]);
    }
}

static void expect(Visit visit, double *sums) {
    add_known(visit, TOTAL_SUMS, sums);
    add_spans(visit, TOTAL_SUMS, sums);
    if (visit.rows.first == 0)
        sums[visit.family->sum_count] += ((const Censored *)visit.family)->constant;
}

static void missing(Visit visit, double *matrix) {
    add_spans(visit, TOTAL_COVARIANCES, matrix);
}

static void empirical(Visit visit, double *matrix) {
    add_known(visit, TOTAL_PRODUCTS, matrix);
    add_spans(visit, TOTAL_PRODUCTS, matrix);
}

static void start(const Family *family, size_t number, Proceeding *proceeding, double *point) {
    (void)number;
    (void)proceeding;
    const Censored *censored = (const Censored *)family;
    censored->law->start(censored->mean - censored->shift, censored->variance, point);
}

static void report_one(Fit fit, const char *name, Range range, double value, double error) {
    report_in_range(fit.proceeding, name, (Shape){0}, range, &value, &error);
}

// The names are those of the law's arguments.
static void report(const Family *family, Fit fit) {
    const Censored *censored = (const Censored *)family;
    if (censored->law == &CENSORED_NORMAL) {
        const bool plain = censored->name == LAW_NORMAL;
        const double sd = sqrt(fit.point[1]);
        report_one(fit, plain ? "mean" : "mu", RANGE_ANY, fit.point[0] + censored->shift,
                   fit.errors[0]);
        report_one(fit, plain ? "sd" : "sigma", RANGE_POSITIVE, sd, fit.errors[1] / (2 * sd));
    } else {
        const size_t last = family->size - 1;
        if (censored->name == LAW_GAMMA)
            report_one(fit, "shape", RANGE_POSITIVE, fit.point[0], fit.errors[0]);
        report_one(fit, "rate", RANGE_POSITIVE, fit.point[last], fit.errors[last]);
    }
    if (censored->known_count < 10 && censored->spans->high == INFINITY)
        result_warn(fit.proceeding->result, "only %zu values are observed, so the errors are rough",
                    censored->known_count);
}

static Span span_of(Arena *arena, const FamilyRequest *request, size_t row) {
    const Series *of = request->of.items;
    const double x = of->values[row];
    const double floor = request->law == LAW_NORMAL ? -INFINITY : 0;
    Span span = {x, request->up_to.name ? request->up_to.values[row] : x};
    if (request->observed.name && request->observed.values[row] == 0)
        span = request->left ? (Span){floor, x} : (Span){x, INFINITY};
    else if (span.high < x)
        refuse(arena, request->up_to.place, "row %zu of '%s' is below that of '%s'", row + 1,
               request->up_to.name, of->name);
    const bool may_be_zero = request->law == LAW_EXPONENTIAL && !request->left;
    if (x < floor || (span.high == floor && !may_be_zero))
        refuse(arena, of->place, "row %zu of '%s' is %.15g, but under this law values are above 0",
               row + 1, of->name, x);
    return span;
}

// A span that is the whole support says nothing, and is left out.
static void add_row(Censored *censored, Span span) {
    if (censored->name != LAW_NORMAL && span.low == 0 && span.high == INFINITY)
        return;
    if (censored->name == LAW_LOGNORMAL)
        span = (Span){scalar_log(span.low), scalar_log(span.high)};
    if (span.low < span.high)
        censored->spans[censored->span_count++] = span;
    else
        censored->known[censored->known_count++] = span.low;
    if (span.low == span.high && censored->name == LAW_LOGNORMAL)
        censored->constant -= span.low;
    const double x = isinf(span.low)    ? span.high
                     : isinf(span.high) ? span.low
                                        : (span.low + span.high) / 2;
    const double count = (double)(censored->known_count + censored->span_count);
    const double step = x - censored->mean;
    censored->mean += step / count;
    censored->variance += (step * (x - censored->mean) - censored->variance) / count;
}

// Where one value lies in every row's span, the likelihood rises as the law closes in on it.
static void check_is_determined(Arena *arena, const Censored *censored, const Series *of) {
    Span common = {-INFINITY, INFINITY};
    for (size_t i = 0; i < censored->family.rows; i++) {
        const bool known = i < censored->known_count;
        const Span span = known ? (Span){censored->known[i], censored->known[i]}
                                : censored->spans[i - censored->known_count];
        common = (Span){fmax(common.low, span.low), fmin(common.high, span.high)};
    }
    const bool at_an_end = common.high == INFINITY || common.low == 0;
    if (censored->name == LAW_EXPONENTIAL ? at_an_end : common.low <= common.high)
        refuse(arena, of->place,
               "the likelihood has no maximum, since one value would agree with every row of '%s'; "
               "are all the rows censored? 'observed' is 1 where the value was seen",
               of->name);
    if (!(censored->variance < 1e120) ||
        (censored->name != LAW_EXPONENTIAL && !(censored->variance > 1e-120)))
        refuse(arena, of->place,
               "the spread of '%s' is outside 1e-60 to 1e60; give it in other units", of->name);
}

static void centre_values(Censored *censored) {
    const double shift = censored->shift = censored->mean;
    for (size_t i = 0; i < censored->known_count; i++)
        censored->known[i] -= shift;
    for (size_t i = 0; i < censored->span_count; i++)
        censored->spans[i] =
            (Span){censored->spans[i].low - shift, censored->spans[i].high - shift};
}

void plan_censored(Plan *plan, FamilyPlan *own) {
    static const FamilyRules RULES = {start, expect, missing, empirical, NULL, report};
    Arena *arena = &plan->arena;
    const FamilyRequest *request = own->request;
    const Series *of = request->of.items;
    if (!request->observed.name && !request->up_to.name)
        refuse(arena, plan->job->procedure_place,
               "say which rows are censored: 'observed' names a column that is 1 where the value "
               "was seen and 0 where not; or 'up_to' names the upper ends of intervals");
    Censored *censored = NEW(arena, Censored, 1);
    *censored =
        (Censored){.family = {.rules = &RULES, .scratch = (MOST_STATISTICS + 1) * TILE_ROWS},
                   .law = request->law == LAW_EXPONENTIAL ? &CENSORED_EXPONENTIAL
                          : request->law == LAW_GAMMA     ? &CENSORED_GAMMA
                                                          : &CENSORED_NORMAL,
                   .name = request->law,
                   .known = new_column(arena, of->rows),
                   .spans = NEW(arena, Span, of->rows)};
    for (size_t row = 0; row < of->rows; row++)
        add_row(censored, span_of(arena, request, row));
    family_divide(&censored->family, censored->known_count + censored->span_count, 1000, TILE_ROWS);
    check_is_determined(arena, censored, of);
    qsort(censored->spans, censored->span_count, sizeof(Span), compare_spans);
    if (censored->law == &CENSORED_NORMAL)
        centre_values(censored);
    family_add(arena, &censored->family, censored->law->piece(&censored->variance));
    PUSH(arena, own->candidates, &censored->family);
    PUSH(arena, plan->outline,
         arena_format(arena, "Fits a law by EM to %zu known values and %zu censored ones.",
                      censored->known_count, censored->span_count));
}
