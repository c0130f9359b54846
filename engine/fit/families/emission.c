// Poisson emission, as in tomography: detector j counts Poisson(background[j] + the sum over
// sources i of weight[j][i] intensity[i]). What is missing is the source of each count.
#include "engine/fit/families/families.h"
#include "engine/fit/families/report.h"
#include "kernels/scalar_math.h"

enum { MAX_SOURCES = 1000000 };

typedef struct {
    size_t source;
    double weight;
} Link;

typedef struct {
    Family family;
    double *counts;
    const double *background; // or NULL
    size_t *firsts;           // of each detector's links, and their end
    Link *links;
    double level, constant; // the even intensity that accounts for the counts; of the likelihood
} Scanner;

#define EACH_LINK(link, scanner, detector)                                                         \
    for (const Link *(link) = (scanner)->links + (scanner)->firsts[detector];                      \
         (link) < (scanner)->links + (scanner)->firsts[(detector) + 1]; (link)++)

static double expected_count(const Scanner *scanner, const double *intensity, size_t detector) {
    double mean = scanner->background ? scanner->background[detector] : 0;
    EACH_LINK(link, scanner, detector) {
        mean += link->weight * intensity[link->source];
    }
    return fmax(mean, LEAST_RATE * LEAST_RATE);
}

static void expect(Visit visit, double *sums) {
    const Scanner *scanner = (const Scanner *)visit.family;
    double *means = visit.scratch;
    double *value = sums + visit.family->sum_count;
    *value = visit.rows.first ? 0 : scanner->constant;
    EACH_TILE(tile, visit.rows) {
        for (size_t i = 0; i < tile.count; i++) {
            const size_t detector = tile.first + i;
            means[i] = expected_count(scanner, visit.point, detector);
            const double ratio = scanner->counts[detector] / means[i];
            EACH_LINK(link, scanner, detector) {
                sums[2 * link->source] += link->weight;
                sums[2 * link->source + 1] += link->weight * visit.point[link->source] * ratio;
            }
        }
        *value -= tile_sum(tile, means);
        LANES(tile, LOG, means, TILE(means));
        *value += tile_dot(tile, scanner->counts + tile.first, means);
    }
}

// Given its count, a detector's sources are multinomial.
static void missing(Visit visit, double *matrix) {
    const Scanner *scanner = (const Scanner *)visit.family;
    for (size_t j = visit.rows.first; j < visit.rows.first + visit.rows.count; j++) {
        const double mean = expected_count(scanner, visit.point, j);
        EACH_LINK(a, scanner, j) {
            const double count = scanner->counts[j] * a->weight * visit.point[a->source] / mean;
            double *row = matrix + (2 * a->source + 1) * visit.family->sum_count;
            row[2 * a->source + 1] += count;
            EACH_LINK(b, scanner, j) {
                row[2 * b->source + 1] -= count * b->weight * visit.point[b->source] / mean;
            }
        }
    }
}

// A detector's score, (count / mean - 1) weight, is entered as a negative exposure.
static void empirical(Visit visit, double *matrix) {
    const Scanner *scanner = (const Scanner *)visit.family;
    for (size_t j = visit.rows.first; j < visit.rows.first + visit.rows.count; j++) {
        const double excess = scanner->counts[j] / expected_count(scanner, visit.point, j) - 1;
        EACH_LINK(a, scanner, j) {
            double *row = matrix + 2 * a->source * visit.family->sum_count;
            EACH_LINK(b, scanner, j) {
                row[2 * b->source] += excess * a->weight * excess * b->weight;
            }
        }
    }
}

static void start(const Family *family, size_t number, Proceeding *proceeding, double *point) {
    (void)number;
    (void)proceeding;
    for (size_t i = 0; i < family->size; i++)
        point[i] = ((const Scanner *)family)->level;
}

static void report(const Family *family, Fit fit) {
    report_pieces(family, fit, "intensity", (Shape){1, {family->size}}, 0);
}

static size_t link_dense(Arena *arena, Scanner *scanner, const FamilyRequest *request) {
    const SeriesList *system = &request->system;
    const size_t rows = request->of.items->rows;
    series_match(arena, system->items, request->of.items);
    size_t count = 0;
    for (size_t i = 0; i < system->count; i++) {
        series_require(arena, &system->items[i], NEED_NONNEGATIVE);
        for (size_t j = 0; j < rows; j++)
            count += system->items[i].values[j] > 0;
    }
    Link *link = scanner->links = NEW(arena, Link, count);
    for (size_t j = 0; j < rows; j++) {
        for (size_t i = 0; i < system->count; i++)
            if (system->items[i].values[j] > 0)
                *link++ = (Link){i, system->items[i].values[j]};
        scanner->firsts[j + 1] = (size_t)(link - scanner->links);
    }
    return system->count;
}

static size_t largest_index(Arena *arena, const Series *series, size_t most, const char *limit) {
    series_require(arena, series, NEED_INDEX);
    double largest = 0;
    for (size_t row = 0; row < series->rows; row++)
        largest = fmax(largest, series->values[row]);
    if (largest > (double)most)
        refuse(arena, series->place, "'%s' goes up to %.15g, but %s %zu", series->name, largest,
               limit, most);
    return (size_t)largest;
}

static size_t link_sparse(Arena *arena, Scanner *scanner, const FamilyRequest *request) {
    const Series *detectors = &request->detector;
    const size_t rows = request->of.items->rows;
    series_match(arena, &request->source, detectors);
    series_match(arena, &request->weight, detectors);
    series_require(arena, &request->weight, NEED_NONNEGATIVE);
    largest_index(arena, detectors, rows, "the counts number only");
    const size_t sources = largest_index(arena, &request->source, MAX_SOURCES, "the limit is");
    for (size_t k = 0; k < detectors->rows; k++)
        scanner->firsts[(size_t)detectors->values[k]]++;
    for (size_t j = 0; j < rows; j++)
        scanner->firsts[j + 1] += scanner->firsts[j];
    size_t *places = arena_copy(arena, scanner->firsts, rows, sizeof *places);
    scanner->links = NEW(arena, Link, detectors->rows);
    for (size_t k = 0; k < detectors->rows; k++)
        scanner->links[places[(size_t)detectors->values[k] - 1]++] =
            (Link){(size_t)request->source.values[k] - 1, request->weight.values[k]};
    return sources;
}

// Refuses a count that nothing explains and a source that nothing sees.
static void survey(Arena *arena, Scanner *scanner, const Series *of, Place place) {
    bool *seen = NEW(arena, bool, scanner->family.size);
    double counts = 0;
    double exposure = 0;
    for (size_t j = 0; j < of->rows; j++) {
        bool explained = scanner->background && scanner->background[j] > 0;
        EACH_LINK(link, scanner, j) {
            explained |= link->weight > 0;
            seen[link->source] |= link->weight > 0;
            exposure += link->weight;
        }
        if (of->values[j] > 0 && !explained)
            refuse(arena, of->place,
                   "row %zu of '%s' has counts, but no source or background reaches it", j + 1,
                   of->name);
        counts += scanner->counts[j] = of->values[j];
        scanner->constant -= scalar_lgamma(of->values[j] + 1);
    }
    for (size_t i = 0; i < scanner->family.size; i++)
        if (!seen[i])
            refuse(arena, place, "no detector sees source %zu; leave it out of 'system'", i + 1);
    scanner->level = fmax(counts, 1) / exposure;
}

void plan_emission(Plan *plan, FamilyPlan *own) {
    static const FamilyRules RULES = {start, expect, missing, empirical, NULL, report};
    Arena *arena = &plan->arena;
    const FamilyRequest *request = own->request;
    const Series *of = request->of.items;
    series_require(arena, of, NEED_COUNT);
    series_require(arena, &request->background, NEED_NONNEGATIVE);
    Scanner *scanner = NEW(arena, Scanner, 1);
    *scanner = (Scanner){.family = {.rules = &RULES, .scratch = TILE_ROWS},
                         .counts = new_column(arena, of->rows),
                         .background = request->background.values,
                         .firsts = NEW(arena, size_t, of->rows + 1)};
    const bool dense = request->system.count > 0;
    const size_t sources = (dense ? link_dense : link_sparse)(arena, scanner, request);
    family_add(arena, &scanner->family, rates_piece(sources));
    survey(arena, scanner, of, dense ? request->system.items->place : request->source.place);
    const double links = (double)scanner->firsts[of->rows] / (double)of->rows;
    family_divide(&scanner->family, of->rows, 20 * links + 20, TILE_ROWS);
    PUSH(arena, own->candidates, &scanner->family);
    PUSH(arena, plan->outline,
         arena_format(arena, "Fits the intensities of %zu sources to %zu counts by EM.", sources,
                      of->rows));
}
