#include "engine/search/quorum.h"

#include "engine/graph/algebra.h"

enum { MOST_QUORUMS = 96 };

static void complete(Graph *graph, const Terms *tests, size_t from, size_t missing, Term chosen,
                     Terms *quorums) {
    if (!missing)
        PUSH(graph->arena, *quorums, chosen);
    for (size_t i = from; missing && i + missing <= tests->count; i++)
        complete(graph, tests, i + 1, missing - 1,
                 is_constant(chosen) ? tests->items[i]
                                     : APPLY(graph, OP_AND, chosen, tests->items[i]),
                 quorums);
}

Terms list_quorums(Graph *graph, const Terms *tests, double least) {
    Terms quorums = {0};
    if (!(least >= 1 && least <= (double)tests->count))
        return quorums;
    double choices = 1;
    for (size_t i = 0; i < (size_t)least; i++)
        choices = choices * (double)(tests->count - i) / (double)(i + 1);
    if (choices <= MOST_QUORUMS)
        complete(graph, tests, 0, (size_t)least, constant(1), &quorums);
    return quorums;
}
