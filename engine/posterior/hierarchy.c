#include "engine/posterior/hierarchy.h"

enum { FEWEST_SCALED = 2, MOST_AT_TOP = 16 };

static const struct {
    const char *law, *location, *scale;
} FAMILIES[] = {{"normal", "mean", "sd"},           {"lognormal", "mu", "sigma"},
                {"student_t", "location", "scale"}, {"cauchy", "location", "scale"},
                {"laplace", "location", "scale"},   {"logistic", "location", "scale"},
                {"gumbel", "location", "scale"}};

bool get_location_and_scale(const Joint *joint, size_t latent, Term *location, Term *scale) {
    const Value law = joint->laws[latent];
    for (size_t i = 0; law.kind == VALUE_LAW && i < COUNT_OF(FAMILIES); i++) {
        if (is_library_law(law, FAMILIES[i].law)) {
            *location = law_field(law, FAMILIES[i].location, 0);
            *scale = law_field(law, FAMILIES[i].scale, 1);
            return true;
        }
    }
    return false;
}

static bool walks(const Latent *latent) {
    return latent->own == NOT_FOUND && latent->form != FORM_COUNT;
}

// Marks the numbers that the term comes from, and says if one of them walks.
static bool mark_parents(const Joint *joint, Ancestry *ancestry, Term term, bool *parents) {
    const Latents *latents = &joint->posterior->latents;
    const Numbers inputs = inputs_of(ancestry, term);
    bool found = false;
    for (size_t k = 0; k < inputs.count; k++) {
        const size_t latent = latents->of_number[inputs.items[k] - joint->posterior->values];
        if (walks(&latents->list.items[latent]))
            found = parents[latent] = true;
    }
    return found;
}

Move find_hierarchy(const Joint *joint) {
    const Latents *latents = &joint->posterior->latents;
    Arena *arena = joint->posterior->arena;
    Ancestry ancestry = ancestry_create(joint->tracing.tracer->graph);
    bool *parents = NEW(arena, bool, latents->list.count);
    Move move = {.kind = MOVE_WALK};
    size_t scaled = 0;
    for (size_t i = 0; i < latents->list.count; i++) {
        Term location, scale;
        if (!walks(&latents->list.items[i]) || !get_location_and_scale(joint, i, &location, &scale))
            continue;
        const bool is_scaled = mark_parents(joint, &ancestry, scale, parents);
        scaled += is_scaled;
        if (mark_parents(joint, &ancestry, location, parents) || is_scaled)
            PUSH(arena, move.carried, i);
    }
    for (size_t k = 0; k < move.carried.count; k++)
        parents[move.carried.items[k]] = false;
    size_t numbers = 0;
    for (size_t i = 0; i < latents->list.count; i++) {
        if (parents[i]) {
            PUSH(arena, move.latents, i);
            numbers += latents->list.items[i].size;
        }
    }
    return scaled >= FEWEST_SCALED && numbers <= MOST_AT_TOP ? move : (Move){0};
}
