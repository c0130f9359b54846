#include "engine/search/states/blend.h"

#include "engine/methods/importance.h"
#include "engine/search/climb.h"
#include "kernels/scalar_math.h"

static const double NEGLIGIBLE = 1e-5; // as a share of the likeliest way
static const double LEAST_CHANCE = 0.03;

Part straying(const Guide *guide, double chance, double times, bool explores) {
    return (Part){guide, chance, fmin(times / guide->rows, BALANCED), explores, NULL};
}

// The model itself comes last, and shows that no part of the support is missed.
static const char *spell_blend(Arena *arena, const void *context) {
    const Blend *blend = context;
    const char *text = "{mixture: [";
    for (size_t k = 0; k < blend->count; k++)
        text = arena_format(arena, "%s%s", text, spell_part(arena, blend->parts[k]));
    return arena_format(arena, "%s {chance: 0.05}]}", text);
}

static const Path *trace_blend(const void *context, Study *study, size_t scenario, Term *sums,
                               Terms *drawn) {
    const Blend *blend = context;
    const Path *path = chart_trace(blend->parts->guide->chart, study, scenario, sums, drawn);
    const Term *ratios = study->tracer->tallies.items + study->changes->first_tally;
    for (size_t k = 0; k < blend->watched; k++)
        sums[1] = APPLY(study->tracer->graph, OP_MAX, k ? sums[1] : constant(-1e300), ratios[k]);
    return path;
}

Trial *blend_sample(Ground *ground, const Blend *blend, Request request) {
    Trial *trial = trial_sample(ground, (Sampler){spell_blend, trace_blend, blend, 1}, request);
    if (trial->hits && trial->cuts_of[0] && !blend->watched && ground->turns < MOST_TURNS_TRIED)
        ground->turns *= 4;
    return trial;
}

double ways_likeliest(const Ways *ways) {
    double top = -INFINITY;
    for (size_t i = 0; i < ways->count; i++)
        top = fmax(top, ways->items[i].finding.log_probability);
    return top;
}

bool way_is_negligible(const Way *way, const Ways *ways) {
    enum { SURE = 128 };
    return way->finding.effective_hits > SURE &&
           scalar_exp(way->finding.log_probability - ways_likeliest(ways)) < NEGLIGIBLE;
}

Blend ways_blend(const Ways *ways) {
    const double top = ways_likeliest(ways);
    Blend blend = {0};
    for (const Way *way = ways->items; way < ways->items + ways->count; way++) {
        if (!way->guide || way_is_negligible(way, ways))
            continue;
        const double chance = fmax(scalar_exp(way->finding.log_probability - top), LEAST_CHANCE);
        blend.parts[blend.count++] = straying(way->guide, chance, 0.1, false);
        if (chance > 0.1)
            blend.parts[blend.count++] = straying(way->guide, chance / 6, 2, false);
    }
    double total = 0;
    for (size_t k = 0; k < blend.count; k++)
        total += blend.parts[k].chance;
    for (size_t k = 0; k < blend.count; k++)
        blend.parts[k].chance /= total;
    return blend;
}
