// Hidden Markov models. The initial law is fitted as the smoothed law of the first row's state.
#include "engine/fit/families/hidden/markov.h"

#include "engine/fit/families/report.h"

enum { MAX_STATE_ROWS = 100000000 };

static void expect(Visit visit, double *sums) {
    Trellis trellis;
    const double value = sums[visit.family->sum_count] = trellis_fill(&trellis, visit, sums);
    if (isnan(value))
        return;
    EACH_TILE(tile, visit.rows) {
        desk_add(&trellis.desk, tile, trellis.smoothed + tile.first, trellis.stride, sums);
    }
}

// One start in three forgets its state at once; the others tend to stay, or move at random.
static void start(const Family *family, size_t number, Proceeding *proceeding, double *point) {
    const Hidden *hidden = (const Hidden *)family;
    const size_t count = hidden->count;
    Dice dice = hidden_start(hidden, number, proceeding, point);
    for (size_t j = 0; j < count && number % 3; j++) {
        const double *uniforms = dice_roll(&dice, count);
        double *law = point + (j + 1) * count;
        double total = 0;
        for (size_t k = 0; k < count; k++)
            total += law[k] = uniforms[k] + (number % 3 == 1 && k == j ? 3 * (double)count : 0);
        for (size_t k = 0; k < count; k++)
            law[k] /= total;
    }
}

static void arrange(const Family *family, Arena *arena, double *point) {
    const Hidden *hidden = (const Hidden *)family;
    const size_t count = hidden->count;
    const double *old = arena_copy(arena, point, hidden->at, sizeof *point);
    const size_t *order = hidden_arrange(hidden, arena, point);
    for (size_t k = 0; k < count; k++) {
        point[k] = old[order[k]];
        for (size_t j = 0; j < count; j++)
            point[(j + 1) * count + k] = old[(order[j] + 1) * count + order[k]];
    }
}

static void report(const Family *family, Fit fit) {
    const Hidden *hidden = (const Hidden *)family;
    const size_t count = hidden->count;
    report_pieces(family, fit, "initial", (Shape){1, {count}}, 0);
    report_pieces(family, fit, "transition", (Shape){2, {count, count}}, count);
    double *record = hidden_report(hidden, fit, "states");
    const RowSpan rows = {fit.proceeding->options->kernels, 0, family->rows};
    double *counts = NEW(&fit.proceeding->arena, double, hidden->at);
    Trellis trellis;
    if (!record ||
        isnan(trellis_fill(&trellis, (Visit){family, fit.point, rows, fit.scratch}, counts)))
        return;
    for (size_t row = 0; row < rows.count; row++)
        for (size_t k = 0; k < count; k++)
            *record++ = trellis.smoothed[k * trellis.stride + row];
}

static void add_laws(Arena *arena, Hidden *hidden) {
    for (size_t j = 0; j <= hidden->count; j++)
        family_add(arena, &hidden->family, shares_piece(hidden->count));
}

// The rows depend on each other, so they are one block, and the starts share out the work.
static void finish(Arena *arena, Hidden *hidden, Place place) {
    Family *family = &hidden->family;
    const size_t rows = hidden->sample->rows;
    if (rows * hidden->count > MAX_STATE_ROWS)
        refuse(arena, place, "the rows times the states pass the limit of 100,000,000");
    family->scratch += trellis_size(hidden);
    family->matrix_scratch = markov_matrix_scratch(hidden);
    family_divide(family, rows, (double)(20 * hidden->at + 3 * family->sum_count), rows);
    family->block_rows = rows;
}

void plan_hidden_markov(Plan *plan, FamilyPlan *own) {
    static const FamilyRules RULES = {start,   expect, markov_missing, markov_empirical,
                                      arrange, report};
    static const HiddenKind KIND = {&RULES, "a hidden Markov model", "state", 5, add_laws, finish};
    const Series *sequences = &own->request->sequences;
    bool *begins = NEW(&plan->arena, bool, own->request->of.items->rows);
    begins[0] = true;
    for (size_t row = 1; row < sequences->rows; row++)
        begins[row] = sequences->values[row] != sequences->values[row - 1];
    plan_hidden(plan, own, &KIND, begins);
}
