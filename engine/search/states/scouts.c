// A short way to the event hides a long one from the climb. A scout takes one outcome of one choice
// again and again, and is then fitted to those of its hits that the proposal all but never makes.
#include "engine/search/states/blend.h"
#include "kernels/scalar_math.h"

enum { MOST_SCOUTED = 32, MOST_ROUNDS = 12, FEWEST_HITS = 8, SURE = 30 };

static const double OVERLOOKED = 6;     // such a hit's log weight, over the event's log probability
static const double WORTH_A_WAY = 2e-3; // as a share of the likeliest way

// Keeps only the overlooked hits.
static Finding sift(Trial *trial, double top) {
    const size_t count = trial->kept_count;
    double squares = 0;
    trial->kept_count = 0;
    for (size_t i = 0; i < count; i++)
        if (-trial->kept[i].sums->a > top + OVERLOOKED)
            trial->kept[trial->kept_count++] = trial->kept[i];
    if (trial->failed || trial->kept_count < FEWEST_HITS)
        return (Finding){-INFINITY, 0};
    const double found = trial_log_probability(trial, trial->kept_count);
    for (size_t i = 0; i < trial->kept_count; i++)
        squares += scalar_exp(2 * (trial->kept[i].log_weight - found));
    return (Finding){found, (double)trial->ran * (double)trial->ran / squares};
}

// It goes on while it finds much more than before, or is unsure of what may matter.
static Finding send(Ground *ground, const Ways *ways, Guide *scout, const Choice *pushed) {
    const double top = ways_likeliest(ways);
    Blend blend = ways_blend(ways);
    blend.watched = blend.count;
    for (size_t k = 0; k < blend.watched; k++)
        blend.parts[k].chance = 1e-6;
    Part *own = blend.parts + blend.count;
    blend.count += 2;
    own[0] = (Part){scout, 0.5, 0.1, false, pushed};
    own[1] = (Part){scout, 0.5, 0.6, false, pushed};
    Finding found = {-INFINITY, 0};
    double most = -INFINITY;
    for (size_t round = 0; round < MOST_ROUNDS; round++) {
        const size_t count = round ? PILOT / 2 : PILOT / 8;
        Trial *trial = blend_sample(ground, &blend, (Request){WHOLE_EVENT, count, count, false});
        found = sift(trial, top);
        const bool matters = scalar_exp(found.log_probability - top) > WORTH_A_WAY;
        const bool grows = found.log_probability > most + 1;
        if (found.effective_hits == 0 ||
            (!matters && (!grows || (round > 0 && found.effective_hits > SURE))))
            break;
        guide_fit(scout, ground, trial, trial->kept_count, CELLS / 2);
        if (!grows && found.effective_hits > 0.2 * (double)trial->ran)
            break;
        most = fmax(most, found.log_probability);
        own[0] = straying(scout, 0.6, 0.3, false);
        own[1] = straying(scout, 0.4, 2, false);
    }
    return found;
}

// Its waits follow the leader. So do its other choices, unless it goes alone.
static void equip(Guide *scout, const Guide *leader, size_t pushed, size_t outcome, bool alone) {
    const Chart *chart = leader->chart;
    *scout = (Guide){chart, scout->trees, leader->rows, leader->cells};
    for (size_t c = 0; c < chart->choices.count; c++) {
        scout->trees[c] = leader->trees[c];
        if (alone && chart->choices.items[c].is_branch)
            scout->trees[c].count = 0;
    }
    Tree *tree = &scout->trees[pushed];
    tree->count = 1;
    tree->branches[0].below = 0;
    for (size_t j = 0; j < MOST_OUTCOMES; j++)
        tree->branches[0].factors[j] = j == outcome ? 1e30 : 1;
}

static const Guide *leader_of(const Ways *ways) {
    const Way *way = ways->items;
    while (way->finding.log_probability < ways_likeliest(ways))
        way++;
    return way->guide;
}

void ways_scout(Arena *arena, Ground *ground, Ways *ways) {
    const Guide *leader = leader_of(ways);
    const Chart *chart = leader->chart;
    Guide *scout = guide_create(arena, chart);
    size_t branches = 0;
    for (size_t c = 0; c < chart->choices.count; c++)
        branches += chart->choices.items[c].is_branch;
    for (size_t c = 0, sent = 0; c < chart->choices.count; c++) {
        const Choice *choice = &chart->choices.items[c];
        const size_t kinds = branches > 1 ? 2 : 1;
        for (size_t i = 0; choice->is_branch && i < kinds * choice->outcomes; i++) {
            if (sent++ >= MOST_SCOUTED || ways->count == MOST_WAYS)
                return;
            equip(scout, leader, c, i / kinds, i % kinds == 0);
            const Finding found = send(ground, ways, scout, choice);
            if (scalar_exp(found.log_probability - ways_likeliest(ways)) <= WORTH_A_WAY)
                continue;
            ways->items[ways->count++] = (Way){WHOLE_EVENT, scout, found, found};
            scout = guide_create(arena, chart);
        }
    }
}
