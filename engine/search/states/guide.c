#include "engine/search/states/guide.h"

#include "engine/base/decimal.h"
#include "kernels/scalar_math.h"

enum { FEWEST_PATHS = 32 };

Guide *guide_create(Arena *arena, const Chart *chart) {
    const Guide guide = {chart, NEW(arena, Tree, chart->choices.count), 1, 1};
    return arena_copy(arena, &guide, 1, sizeof guide);
}

typedef struct {
    Arena *arena;
    const Chart *chart;
    Sample *samples;
    double row[ROW_CHANCES + MOST_OUTCOMES + MOST_FEATURES + 2];
    double wanted, heard; // rows of this path
    size_t cells, room;
} Listener;

// A row with one possible outcome says nothing, and one whose outcome rounding has spoilt misleads.
static bool is_telling(const double *row, size_t outcomes) {
    const double outcome = row[ROW_OUTCOME];
    if (!(outcome >= 0 && outcome < (double)outcomes &&
          row[ROW_CHANCES + (size_t)outcome] > 1e-250))
        return false;
    for (size_t j = 0; j < outcomes; j++)
        if (j != (size_t)outcome && row[ROW_CHANCES + j] > 0)
            return true;
    return false;
}

static void hear(void *context, const void *payload, const double numbers[3]) {
    Listener *listener = context;
    const Record *record = payload;
    const Choice *choice = &listener->chart->choices.items[record->kind];
    const size_t width = row_width(choice);
    memcpy(listener->row + record->index_count, numbers, 3 * sizeof *numbers);
    if (record->index_count + 3 < width || listener->heard >= listener->wanted)
        return;
    listener->heard++;
    listener->cells += width;
    if (listener->cells > listener->room || !is_telling(listener->row, choice->outcomes))
        return;
    for (size_t i = 0; i < width; i++)
        PUSH(listener->arena, listener->samples[record->kind], listener->row[i]);
}

// The weight under which paths are thinned out, so that about so many are left.
static double thinning_weight(const Elite *elite, double paths) {
    double least = 1 / paths;
    for (int pass = 0; pass < 8; pass++) {
        double left = 0;
        for (size_t i = 0; i < elite->count; i++)
            left += fmin(elite->weights[i] / least, 1);
        least *= left / paths;
    }
    return fmax(least, 1e-5 / paths);
}

void guide_fit(Guide *guide, Ground *ground, const Trial *trial, size_t count, size_t cells) {
    const Chart *chart = guide->chart;
    const Elite elite = trial_elite(ground, trial, count, count < 64 ? count / 16 : 4);
    const double least = thinning_weight(&elite, fmax((double)cells / guide->cells, FEWEST_PATHS));
    Listener listener = {.arena = &ground->scratch,
                         .chart = chart,
                         .samples = NEW(&ground->scratch, Sample, chart->choices.count),
                         .room = 3 * cells};
    double owed = 0.5;
    double total = 0;
    double rows = 0;
    double paths = 0;
    for (size_t i = 0; i < count && listener.cells < listener.room; i++) {
        owed += fmin(elite.weights[i] / least, 1);
        if (owed < 1)
            continue;
        owed--;
        const Kept *kept = &trial->kept[i];
        const double weight = listener.row[ROW_WEIGHT] = fmax(elite.weights[i], least);
        // What a path that missed does after its closest approach says nothing of how to get
        // closer.
        listener.wanted = kept->gap == 0 ? INFINITY : kept->sums->s;
        listener.heard = 0;
        trial_replay(ground, trial, kept->number, hear, &listener);
        total += weight;
        rows += weight * listener.heard;
        paths++;
    }
    guide->rows = fmax(rows / total, 1);
    guide->cells = fmax((double)listener.cells / paths, 1);
    for (size_t c = 0; c < chart->choices.count; c++)
        tree_fit(&ground->scratch, &chart->choices.items[c], &listener.samples[c],
                 &guide->trees[c]);
}

// To two digits.
static const char *spell_roughly(Arena *arena, double value) {
    char digits[DECIMAL_SIZE];
    const double decade = floor(scalar_log(value) / scalar_log(10)) - 1;
    const char *text =
        arena_format(arena, "%.0fe%.0f", floor(value / scalar_pow(10, decade) + 0.5), decade);
    return arena_format(arena, "%s", decimal_write(decimal_read(text, &text), digits));
}

// The least is written as 1. Without a branch, all are.
static const char *spell_factors(Arena *arena, const Choice *choice, const Branch *leaf) {
    double least = INFINITY;
    for (size_t j = 0; leaf && j < choice->outcomes; j++)
        least = fmin(least, leaf->factors[j]);
    const char *text = "[";
    for (size_t j = 0; j < choice->outcomes; j++)
        text = arena_format(arena, "%s%s%s", text,
                            leaf ? spell_roughly(arena, leaf->factors[j] / least) : "1",
                            j + 1 < choice->outcomes ? ", " : "]");
    return text;
}

static const char *spell_branch(Arena *arena, const Choice *choice, const Tree *tree, size_t at) {
    const Branch *branch = &tree->branches[at];
    if (!tree->count || !branch->below)
        return spell_factors(arena, choice, tree->count ? branch : NULL);
    char digits[DECIMAL_SIZE];
    return arena_format(arena, "where(%s < %s, %s, %s)", choice->features.items[branch->feature],
                        decimal_write(branch->threshold, digits),
                        spell_branch(arena, choice, tree, branch->below),
                        spell_branch(arena, choice, tree, branch->below + 1));
}

const char *spell_part(Arena *arena, Part part) {
    const Chart *chart = part.guide->chart;
    const char *draws = "";
    for (size_t c = 0; c < chart->choices.count; c++) {
        const Choice *choice = &chart->choices.items[c];
        const Tree *tree = &part.guide->trees[c];
        const bool strays = !part.only || part.only == choice;
        if (!tree->count && (!strays || (choice->kind == CHOICE_GRID && !part.explores)))
            continue;
        const char *call = choice->levels
                               ? arena_format(arena, "piecewise(original, %s", choice->levels)
                               : "favoured(original";
        draws = arena_format(arena, "%s%s\n    \"%s\": \"%s, %s, even=%s)\"", draws,
                             *draws ? "," : ", draws: {", choice->name, call,
                             spell_branch(arena, choice, tree, 0),
                             strays ? spell_roughly(arena, part.even) : "0");
    }
    return arena_format(arena, "\n  {chance: %s%s%s},", spell_roughly(arena, part.chance), draws,
                        *draws ? "}" : "");
}
