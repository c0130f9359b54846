#include "engine/search/level.h"

#include "engine/search/loops.h"
#include "engine/search/quorum.h"

enum { BUDGET = 2000, MOST_DEPTH = 600, MOST_LOOPS = 32, MOST_PAIRS = 64 };

// Keeps a claim that just fails apart from one that holds.
static const double LEAST_GAP = 1e-9;

// A claim as two others, of which one or both must hold.
typedef struct {
    enum { PARTS_NONE, PARTS_SAME, PARTS_EITHER, PARTS_BOTH } kind;
    Claim first, second;
} Parts;

Levels levels_begin(Graph *graph, const Terms *drawn, const double *scales) {
    bool *marks = NEW(graph->arena, bool, graph->node_count);
    for (size_t i = 0; i < drawn->count; i++)
        if (!is_constant(drawn->items[i]))
            marks[term_node(drawn->items[i])] = true;
    return (Levels){.graph = graph,
                    .drawn = marks,
                    .traits = graph_traits(graph),
                    .traced = graph->node_count,
                    .scales = scales,
                    .budget = BUDGET};
}

static Claim that(Term term, bool holds) {
    return (Claim){holds ? CLAIM_TRUE : CLAIM_FALSE, term, {0}};
}

static Claim below(Term a, Term b, bool strictly) {
    return (Claim){strictly ? CLAIM_BELOW : CLAIM_NOT_ABOVE, a, b};
}

static const Node *operation_of(const Levels *levels, Term term, Term operands[MAX_OPERANDS]) {
    const Node *node = is_constant(term) ? NULL : graph_node(levels->graph, term_node(term));
    if (!node || node->kind != NODE_OPERATION ||
        (term_node(term) < levels->traced && levels->drawn[term_node(term)]))
        return NULL;
    for (unsigned k = 0; k < node->operand_count; k++)
        operands[k] = graph_operand(levels->graph, node, k);
    return node;
}

static bool is_indicator(const Levels *levels, Term term) {
    if (is_test(levels->graph, term))
        return true;
    return (is_constant(term) || term_node(term) < levels->traced) &&
           term_traits(levels->traits, term).indicator;
}

// Whether it is made of indicators by sums and products.
static bool is_count(const Levels *levels, Term term, size_t *budget) {
    Term x[MAX_OPERANDS] = {0};
    const Node *node = operation_of(levels, term, x);
    if (is_indicator(levels, term))
        return true;
    if (!node || (node->operation != OP_ADD && node->operation != OP_MULTIPLY) || *budget == 0)
        return false;
    --*budget;
    return is_count(levels, x[0], budget) && is_count(levels, x[1], budget);
}

static bool counts(const Levels *levels, Term term) {
    return is_count(levels, term, &(size_t){MOST_DEPTH});
}

static Parts join(bool either, Claim first, Claim second) {
    return (Parts){either ? PARTS_EITHER : PARTS_BOTH, first, second};
}

static Parts same_as(Claim claim) {
    return (Parts){.kind = PARTS_SAME, .first = claim};
}

static Parts parts_of_choice(Levels *levels, const Term *x, bool holds) {
    Graph *graph = levels->graph;
    if (is_constant(x[1]))
        return (term_value(x[1]) != 0) == holds ? join(true, that(x[0], true), that(x[2], holds))
                                                : join(false, that(x[0], false), that(x[2], holds));
    if (is_constant(x[2]))
        return (term_value(x[2]) != 0) == holds ? join(true, that(x[0], false), that(x[1], holds))
                                                : join(false, that(x[0], true), that(x[1], holds));
    const Term then = APPLY(graph, OP_AND, x[0], holds ? x[1] : term_not(graph, x[1]));
    const Term otherwise =
        APPLY(graph, OP_AND, term_not(graph, x[0]), holds ? x[2] : term_not(graph, x[2]));
    return join(true, that(then, true), that(otherwise, true));
}

static Parts parts_of_truth(Levels *levels, Term term, bool holds) {
    Term x[MAX_OPERANDS] = {0};
    const Node *node = operation_of(levels, term, x);
    const Operation operation = node ? node->operation : OPERATION_COUNT;
    if (operation == OP_LESS || operation == OP_LESS_EQUAL)
        return same_as(holds ? below(x[0], x[1], operation == OP_LESS)
                             : below(x[1], x[0], operation != OP_LESS));
    if (operation == OP_WHERE)
        return parts_of_choice(levels, x, holds);
    if (operation == OP_SUBTRACT && term_value(x[0]) == 1 && is_indicator(levels, x[1]))
        return same_as(that(x[1], !holds));
    if (operation == OP_EQUAL || operation == OP_NOT_EQUAL) {
        const bool equal = holds == (operation == OP_EQUAL);
        const Term other = x[is_constant(x[0])];
        const double number = term_value(x[!is_constant(x[0])]);
        if ((number == 0 && counts(levels, other)) || (number == 1 && is_indicator(levels, other)))
            return same_as(that(other, equal == (number == 1)));
        return join(!equal, below(x[0], x[1], !equal), below(x[1], x[0], !equal));
    }
    const bool adds = operation == OP_ADD || operation == OP_MAX;
    const bool logical =
        (adds || operation == OP_MIN) && counts(levels, x[0]) && counts(levels, x[1]);
    if (logical || operation == OP_OR || operation == OP_AND || operation == OP_MULTIPLY)
        return join(holds == (adds || operation == OP_OR), that(x[0], holds), that(x[1], holds));
    return (Parts){0};
}

static Claim beyond(Term term, Term bound, bool above, bool strictly) {
    return above ? below(bound, term, strictly) : below(term, bound, strictly);
}

// Payoffs are flat where they are 0, so it looks through their constant factors and their switches.
static Parts parts_of_payoff(Levels *levels, Operation operation, const Term *x, double edge,
                             bool above, bool strictly) {
    const Term bound = constant(edge);
    for (int k = 0; k < 2; k++) {
        const double number = term_value(x[k]);
        const Term other = x[1 - k];
        if (operation == OP_MULTIPLY && fabs(number) > 0)
            return same_as(beyond(other, constant(edge / number), above == (number > 0), strictly));
        if (operation == OP_DIVIDE && k == 1 && fabs(number) > 0)
            return same_as(beyond(other, constant(edge * number), above == (number > 0), strictly));
        if (operation == OP_ADD && isfinite(number))
            return same_as(beyond(other, constant(edge - number), above, strictly));
        if (operation == OP_SUBTRACT && isfinite(number))
            return same_as(
                beyond(other, constant(k ? edge + number : number - edge), above == k, strictly));
        const bool switches = operation == OP_MULTIPLY && is_indicator(levels, x[k]);
        const double flat = switches ? 0 : operation == OP_WHERE ? term_value(x[1 + k]) : NAN;
        const bool holds = flat == edge ? !strictly : (flat > edge) == above;
        if (!isnan(flat))
            return join(holds, that(x[switches ? k : 0], holds != (switches || k == 1)),
                        beyond(switches ? other : x[2 - k], bound, above, strictly));
    }
    return (Parts){0};
}

// Of a claim that `term` is above `bound`, or below it.
static Parts parts_of_side(Levels *levels, Term term, Term bound, bool above, bool strictly) {
    Term x[MAX_OPERANDS] = {0};
    const Node *node = operation_of(levels, term, x);
    if (!node)
        return (Parts){0};
    const double edge = term_value(bound);
    const bool parts_0_from_1 = above == strictly ? edge >= 0 && edge < 1 : edge > 0 && edge <= 1;
    if (parts_0_from_1 && counts(levels, term))
        return same_as(that(term, above));
    const bool squares = node->operation == OP_MULTIPLY && same_term(x[0], x[1]) && edge >= 0;
    bound = squares ? constant(sqrt(edge)) : bound;
    if (node->operation == OP_ABS || squares)
        x[1] = APPLY(levels->graph, OP_NEGATE, x[0]);
    else if (node->operation != OP_MAX && node->operation != OP_MIN)
        return isnan(edge) ? (Parts){0}
                           : parts_of_payoff(levels, node->operation, x, edge, above, strictly);
    return join(above == (node->operation != OP_MIN), beyond(x[0], bound, above, strictly),
                beyond(x[1], bound, above, strictly));
}

static Parts parts_of(Levels *levels, Claim claim, unsigned depth) {
    if (levels->budget == 0 || depth > MOST_DEPTH)
        return (Parts){0};
    levels->budget--;
    if (claim.kind <= CLAIM_FALSE)
        return parts_of_truth(levels, claim.a, claim.kind == CLAIM_TRUE);
    const bool strictly = claim.kind == CLAIM_BELOW;
    const Parts parts = parts_of_side(levels, claim.b, claim.a, true, strictly);
    return parts.kind ? parts : parts_of_side(levels, claim.a, claim.b, false, strictly);
}

static Term truth_of(Graph *graph, Claim claim) {
    static const Operation TESTS[] = {OP_NOT_EQUAL, OP_EQUAL, OP_LESS, OP_LESS_EQUAL};
    return APPLY(graph, TESTS[claim.kind], claim.a, claim.b);
}

// False unless the term is a short sum of tests that are no draws. Draws can be tilted all alike.
static bool gather_tests(const Levels *levels, Term term, bool holds, Terms *tests,
                         unsigned depth) {
    Term x[MAX_OPERANDS] = {0};
    const Node *node = operation_of(levels, term, x);
    if (node && is_indicator(levels, term)) {
        PUSH(levels->graph->arena, *tests, holds ? term : term_not(levels->graph, term));
        return tests->count <= MOST_DEPTH;
    }
    return node && node->operation == OP_ADD && depth < MOST_DEPTH &&
           gather_tests(levels, x[0], holds, tests, depth + 1) &&
           gather_tests(levels, x[1], holds, tests, depth + 1);
}

// A count shows no way between its steps, so a claim about one is taken as an `or` of `and`s.
static Terms quorums_of(const Levels *levels, Claim claim) {
    const bool above = is_constant(claim.a);
    const double edge = term_value(above ? claim.a : claim.b);
    Terms tests = {0};
    if (claim.kind <= CLAIM_FALSE ||
        !gather_tests(levels, above ? claim.b : claim.a, above, &tests, 0))
        return (Terms){0};
    const double bound = above ? edge : (double)tests.count - edge;
    return list_quorums(levels->graph, &tests,
                        claim.kind == CLAIM_BELOW ? floor(bound) + 1 : ceil(bound));
}

static void list_ways(Levels *levels, Claim claim, unsigned depth, Claims *ways) {
    const Parts parts = parts_of(levels, claim, depth);
    const Terms quorums = parts.kind == PARTS_NONE ? quorums_of(levels, claim) : (Terms){0};
    for (size_t i = 0; i < quorums.count; i++)
        PUSH(levels->graph->arena, *ways, that(quorums.items[i], true));
    if (parts.kind == PARTS_SAME || parts.kind == PARTS_EITHER)
        list_ways(levels, parts.first, depth + 1, ways);
    else if (!quorums.count && term_value(truth_of(levels->graph, claim)) != 0)
        PUSH(levels->graph->arena, *ways, claim);
    if (parts.kind == PARTS_EITHER)
        list_ways(levels, parts.second, depth + 1, ways);
}

Claims ways_of(Levels *levels, Term event) {
    Claims ways = {0};
    list_ways(levels, that(event, true), 0, &ways);
    levels->budget = BUDGET;
    return ways;
}

static Term gap_within(Levels *levels, Claim claim, unsigned depth);

// The loop whose turns tell more about the claim than its end does, if there is one.
static Loop *loop_of(const Levels *levels, Claim claim) {
    Graph *graph = levels->graph;
    if (claim.kind > CLAIM_FALSE)
        return levels->budget + 10 * (size_t)MOST_LOOPS > BUDGET
                   ? stopping_loop(graph, truth_of(graph, claim))
                   : NULL;
    const Node *node = is_constant(claim.a) ? NULL : graph_node(graph, term_node(claim.a));
    Loop *loop =
        node && node->kind == NODE_RESULT ? ((const Carry *)node->payload.pointer)->loop : NULL;
    return loop && loop->kind == LOOP_PLAIN ? loop : NULL;
}

static Term closest_approach(Levels *levels, Loop *loop, Claim claim, unsigned depth) {
    Graph *graph = levels->graph;
    claim.a = within_loop(graph, loop, claim.a);
    claim.b = within_loop(graph, loop, claim.b);
    const Carry *least = carry_least(graph, loop, gap_within(levels, claim, depth + 1));
    if (!levels->least && loop->depth == 1)
        levels->least = least;
    return APPLY(graph, OP_MIN, least->result, constant(1e100));
}

// Margins are measured in their own scales, so that they can be added and compared.
static Term scaled_margin(Levels *levels, Claim claim) {
    Graph *graph = levels->graph;
    const Term margin = term_subtract(graph, claim.a, claim.b);
    if (is_constant(margin) || graph_node(graph, term_node(margin))->loop->parent ||
        levels->margins.count == MAX_MARGINS)
        return margin;
    PUSH(graph->arena, levels->margins, margin);
    return term_divide(graph, margin, constant(levels->scales[levels->margins.count - 1]));
}

static Term gap_within(Levels *levels, Claim claim, unsigned depth) {
    Graph *graph = levels->graph;
    const Term truth = truth_of(graph, claim);
    if (is_constant(truth))
        return constant(term_value(truth) == 1 ? 0 : 1e100);
    const Parts parts = parts_of(levels, claim, depth);
    if (parts.kind == PARTS_SAME)
        return gap_within(levels, parts.first, depth + 1);
    if (parts.kind != PARTS_NONE) {
        const Term first = gap_within(levels, parts.first, depth + 1);
        const Term second = gap_within(levels, parts.second, depth + 1);
        return APPLY(graph, parts.kind == PARTS_EITHER ? OP_MIN : OP_ADD, first, second);
    }
    Loop *loop = depth < MOST_DEPTH ? loop_of(levels, claim) : NULL;
    Term gap = constant(1);
    if (loop && claim.kind > CLAIM_FALSE)
        gap = APPLY(graph, OP_MIN, closest_approach(levels, loop, claim, depth),
                    term_subtract(graph, claim.a, claim.b));
    else if (loop)
        gap = closest_approach(levels, loop, claim, depth);
    else if (claim.kind > CLAIM_FALSE)
        gap = scaled_margin(levels, claim);
    else if (claim.kind <= CLAIM_FALSE && !is_constant(claim.a) &&
             graph_node(graph, term_node(claim.a))->kind == NODE_CARRY)
        gap = constant(1e100); // a flag that no earlier turn has raised
    return term_where(graph, truth, constant(0), term_add(graph, gap, constant(LEAST_GAP)));
}

Term gap_of(Levels *levels, Claim claim) {
    return gap_within(levels, claim, 0);
}

static bool is_flag(Term term, const Carry *flag) {
    return flag && same_term(term, flag->current);
}

// A choice between two states is no `or`, unless one of them is the flag that no turn has raised.
static Parts parts_in_turn(Levels *levels, Claim claim, const Carry *flag, unsigned depth) {
    Term x[MAX_OPERANDS] = {0};
    const Node *node = claim.kind <= CLAIM_FALSE ? operation_of(levels, claim.a, x) : NULL;
    if (!node || node->operation != OP_WHERE || is_constant(x[1]) || is_constant(x[2]))
        return parts_of(levels, claim, depth);
    const bool then = is_flag(x[2], flag);
    if (depth > MOST_DEPTH || (!then && !is_flag(x[1], flag)))
        return (Parts){0};
    return join(false, that(x[0], then), that(x[then ? 1 : 2], claim.kind == CLAIM_TRUE));
}

// Multiplies out `and` over `or`, and gives the gap of each way.
static Terms gaps_in_turn(Levels *levels, Claim claim, const Carry *flag, unsigned depth) {
    Graph *graph = levels->graph;
    Terms gaps = {0};
    if (term_value(truth_of(graph, claim)) == 0 ||
        (claim.kind <= CLAIM_FALSE && is_flag(claim.a, flag)))
        return gaps;
    const Parts parts = parts_in_turn(levels, claim, flag, depth);
    if (parts.kind == PARTS_SAME)
        return gaps_in_turn(levels, parts.first, flag, depth + 1);
    if (parts.kind != PARTS_NONE) {
        Terms first = gaps_in_turn(levels, parts.first, flag, depth + 1);
        const Terms second = gaps_in_turn(levels, parts.second, flag, depth + 1);
        for (size_t j = 0; parts.kind == PARTS_EITHER && j < second.count; j++)
            PUSH(graph->arena, first, second.items[j]);
        if (parts.kind == PARTS_EITHER)
            return first;
        const size_t pairs = first.count * second.count;
        for (size_t i = 0; pairs <= MOST_PAIRS && i < pairs; i++)
            PUSH(graph->arena, gaps,
                 term_add(graph, first.items[i / second.count], second.items[i % second.count]));
        if (pairs <= MOST_PAIRS)
            return gaps;
    }
    PUSH(graph->arena, gaps, gap_within(levels, claim, depth));
    return gaps;
}

Turn turn_of(Levels *levels, Term event) {
    Claim claim = that(event, true);
    for (Parts parts; (parts = parts_of(levels, claim, 0)).kind == PARTS_SAME;)
        claim = parts.first;
    Graph *graph = levels->graph;
    Loop *flagged = claim.kind <= CLAIM_FALSE ? loop_of(levels, claim) : NULL;
    Loop *loop = flagged ? flagged : stopping_loop(graph, event);
    if (!loop || loop->depth != 1)
        return (Turn){0};
    const Carry *flag = flagged ? graph_node(graph, term_node(claim.a))->payload.pointer : NULL;
    claim.a = within_loop(graph, loop, claim.a);
    claim.b = within_loop(graph, loop, claim.b);
    return (Turn){loop, gaps_in_turn(levels, claim, flag, 0)};
}

Term least_gap(Levels *levels, Loop *loop, Term gap) {
    levels->least = carry_least(levels->graph, loop, gap);
    return APPLY(levels->graph, OP_MIN, levels->least->result, constant(1e100));
}
