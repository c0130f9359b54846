#include "engine/fit/mcem/cliques.h"

#include <stdlib.h>

enum { MAX_COLOURS = 200 };

static _Noreturn void refuse_tangle(Arena *arena, Place place) {
    refuse(arena, place,
           "over 200 latent draws bear on each other, too many for Monte Carlo EM to move in turn; "
           "draw each state given the last, as in `x[t] ~ normal(x[t - 1], sd)`, rather than "
           "adding up shocks");
}

static int compare_numbers(const void *left, const void *right) {
    const size_t a = *(const size_t *)left;
    const size_t b = *(const size_t *)right;
    return (a > b) - (a < b);
}

static int compare_inputs(const Clique *a, const Clique *b) {
    int order = compare_numbers(&a->inputs.count, &b->inputs.count);
    for (size_t k = 0; !order && k < a->inputs.count; k++)
        order = compare_numbers(&a->inputs.items[k], &b->inputs.items[k]);
    return order;
}

// Until they are merged, `block` holds each term's place in the model.
static int compare_terms(const void *left, const void *right) {
    const Clique *a = left;
    const Clique *b = right;
    const int order = compare_inputs(a, b);
    return order ? order : compare_numbers(&a->block, &b->block);
}

Cliques find_cliques(const Tracing *tracing, Place place) {
    Graph *graph = tracing->tracer->graph;
    const size_t densities = tracing->densities.count;
    const size_t count = densities + tracing->faults.count;
    Clique *terms = NEW(graph->arena, Clique, count);
    Ancestry ancestry = ancestry_create(graph);
    for (size_t i = 0; i < count; i++) {
        Clique *clique = &terms[i];
        const Term term = i < densities
                              ? (clique->density = tracing->densities.items[i].term)
                              : (clique->faults = tracing->faults.items[i - densities].term);
        clique->block = i;
        clique->inputs = inputs_of(&ancestry, term);
        if (clique->inputs.count > MAX_COLOURS)
            refuse_tangle(graph->arena, place);
        if (clique->inputs.count)
            qsort(clique->inputs.items, clique->inputs.count, sizeof(size_t), compare_numbers);
    }
    qsort(terms, count, sizeof *terms, compare_terms);
    Cliques cliques = {0};
    for (size_t i = 0; i < count; i++) {
        if (!i || compare_inputs(&terms[i - 1], &terms[i]))
            PUSH(graph->arena, cliques, (Clique){.inputs = terms[i].inputs});
        Clique *clique = &cliques.items[cliques.count - 1];
        clique->density = term_add(graph, clique->density, terms[i].density);
        clique->faults = term_add(graph, clique->faults, terms[i].faults);
    }
    return cliques;
}

void colour_numbers(Arena *arena, LatentModel *model, const Cliques *cliques, const bool *fixed,
                    Place place) {
    model->clique_count = cliques->count;
    model->cliques_of = NEW(arena, Indices, model->size);
    for (size_t c = 0; c < cliques->count; c++)
        for (size_t k = 0; k < cliques->items[c].inputs.count; k++)
            PUSH(arena, model->cliques_of[cliques->items[c].inputs.items[k]], c);
    size_t *colours = NEW(arena, size_t, model->size); // from 1
    for (size_t i = 0; i < model->size; i++) {
        if (fixed[i])
            continue;
        bool taken[MAX_COLOURS + 2] = {true};
        for (size_t c = 0; c < model->cliques_of[i].count; c++) {
            const Numbers *others = &cliques->items[model->cliques_of[i].items[c]].inputs;
            for (size_t k = 0; k < others->count; k++)
                taken[colours[others->items[k]]] = true;
        }
        while (taken[colours[i]])
            colours[i]++;
        if (colours[i] > MAX_COLOURS)
            refuse_tangle(arena, place);
        if (colours[i] > model->colours.count)
            PUSH(arena, model->colours, (Indices){0});
        PUSH(arena, model->colours.items[colours[i] - 1], i);
    }
}

static size_t root_of(size_t *parents, size_t c) {
    while (parents[c] != c)
        c = parents[c] = parents[parents[c]];
    return c;
}

void find_blocks(Arena *arena, LatentModel *model, Cliques *cliques) {
    size_t *parents = NEW(arena, size_t, cliques->count);
    for (size_t c = 0; c < cliques->count; c++)
        parents[c] = c;
    for (size_t i = 0; i < model->size; i++) {
        const Indices *own = &model->cliques_of[i];
        for (size_t k = 1; k < own->count; k++) {
            const size_t root = root_of(parents, own->items[0]);
            parents[root_of(parents, own->items[k])] = root;
        }
    }
    for (size_t c = 0; c < cliques->count; c++)
        if (parents[c] == c)
            cliques->items[c].block = model->block_count++;
    for (size_t c = 0; c < cliques->count; c++)
        cliques->items[c].block = cliques->items[root_of(parents, c)].block;
}
