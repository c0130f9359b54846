#include "engine/graph/atoms.h"

#include "engine/graph/algebra.h"

enum { MOST_ATOMS = 4 };

typedef struct {
    double value, play;
} Atom;

// May hold values that are never taken, but leaves out none.
typedef struct {
    unsigned count;
    bool known;
    bool many; // too many to list: only a 0 that moves is kept
    Atom items[MOST_ATOMS];
} Atoms;

struct AtomSurvey {
    const Graph *graph;
    NodeIdList sources;
    size_t node_count;
    Atoms **atoms; // by node; NULL for none
    bool ends;     // those of a uniform count as atoms, since a mean has a kink there
    double *plays; // of the known nodes, when one parameter alone has play; else NULL
};

static const Atoms MANY = {.many = true};

static Atoms only(double value, double play) {
    return (Atoms){.count = 1, .items = {{value, play}}};
}

static Atoms known(double value, double play) {
    return (Atoms){.count = 1, .known = true, .items = {{value, play}}};
}

static bool has_any(const Atoms *atoms) {
    return atoms->count || atoms->many;
}

static bool is_moving_zero(Atom atom) {
    return atom.play != 0 && fabs(atom.value) <= fabs(atom.play);
}

static void overflow(Atoms *atoms) {
    const Atoms before = *atoms;
    *atoms = MANY;
    for (unsigned i = 0; i < before.count && !atoms->count; i++)
        if (is_moving_zero(before.items[i]))
            atoms->items[atoms->count++] = before.items[i];
}

static void add(Atoms *atoms, Atom atom) {
    for (unsigned i = 0; i < atoms->count; i++)
        if (atoms->items[i].value == atom.value && atoms->items[i].play == atom.play)
            return;
    if (atoms->count == MOST_ATOMS)
        overflow(atoms);
    if (atoms->many ? !atoms->count && is_moving_zero(atom) : isfinite(atom.value))
        atoms->items[atoms->count++] = atom;
}

static Atoms unite(Atoms a, Atoms b) {
    a.known = false;
    if (b.many)
        overflow(&a);
    for (unsigned i = 0; i < b.count; i++)
        add(&a, b.items[i]);
    return a;
}

static Atoms atoms_of(const AtomSurvey *survey, Term term) {
    if (is_constant(term))
        return known(term_value(term), 0);
    const NodeId id = term_node(term);
    const Node *node = graph_node(survey->graph, id);
    if (node->known)
        return known(node->value, survey->plays ? survey->plays[id] : (double)node->play);
    return survey->atoms[id] ? *survey->atoms[id] : (Atoms){0};
}

static Atoms combine(Operation operation, const Atoms *operands) {
    const unsigned count = operation_operands(operation);
    unsigned choices = 1;
    bool many = false;
    for (unsigned k = 0; k < count; k++) {
        if (!has_any(&operands[k]))
            return (Atoms){0};
        many |= operands[k].many;
        choices *= operands[k].count;
    }
    Atoms found = {.many = many};
    for (unsigned choice = 0; choice < choices; choice++) {
        double values[MAX_OPERANDS] = {0};
        double plays[MAX_OPERANDS] = {0};
        for (unsigned k = 0, rest = choice; k < count && operands[k].count;
             rest /= operands[k++].count) {
            values[k] = operands[k].items[rest % operands[k].count].value;
            plays[k] = operands[k].items[rest % operands[k].count].play;
        }
        add(&found,
            (Atom){operation_apply(operation, values), play_of_result(operation, values, plays)});
    }
    return found;
}

// A factor of 0 is one of the product, whatever the other factor is.
static Atoms zeros_of(const Atoms *factor) {
    Atoms zeros = factor->many ? only(0, 0) : (Atoms){0};
    for (unsigned i = 0; i < factor->count; i++)
        if (factor->items[i].value == 0)
            add(&zeros, factor->items[i]);
    return zeros;
}

static Atoms of_product(const Atoms *x) {
    Atoms found = combine(OP_MULTIPLY, x);
    for (unsigned k = 0; k < 2; k++)
        found = x[1 - k].known ? found : unite(found, zeros_of(&x[k]));
    return found;
}

static Atoms of_operation(const Graph *graph, NodeId id, const Atoms *x) {
    const Operation operation = graph_node(graph, id)->operation;
    if (is_test(graph, node_term(id)))
        return unite(only(0, 0), only(1, 0));
    if (is_step(graph, id))
        return MANY;
    switch (operation) {
    case OP_WHERE: return unite(x[1], x[2]);
    case OP_MIN:
    case OP_MAX: return unite(x[0], x[1]);
    case OP_MULTIPLY: return of_product(x);
    case OP_DIVIDE: return has_any(&x[1]) ? combine(operation, x) : zeros_of(&x[0]);
    case OP_FMA:
    case OP_CHAIN: return combine(OP_ADD, (Atoms[]){of_product(x), x[2]});
    default: return combine(operation, x);
    }
}

static Atoms without_play(Atoms atoms) {
    for (unsigned i = 0; i < atoms.count; i++)
        atoms.items[i].play = 0;
    return atoms;
}

static Atoms of_node(const AtomSurvey *survey, NodeId id) {
    const Node *node = graph_node(survey->graph, id);
    const Carry *carry = node->payload.pointer;
    Atoms x[MAX_OPERANDS] = {{0}};
    for (unsigned k = 0; k < node->operand_count; k++)
        x[k] = atoms_of(survey, node->operands[k]);
    switch (node->kind) {
    case NODE_OPERATION: return of_operation(survey->graph, id, x);
    case NODE_INPUT:
    case NODE_SETTING:
    case NODE_NORMAL: return (Atoms){0};
    case NODE_UNIFORM:
    case NODE_ROW_UNIFORM:
    case NODE_POINT: return survey->ends ? unite(only(0, 0), only(1, 0)) : (Atoms){0};
    case NODE_HELD: return without_play(x[0]);
    case NODE_BLANK: return only(0, 0);
    case NODE_IMPORT:
    case NODE_SORT:
    case NODE_LOAD: return x[0];
    case NODE_STORE: return unite(x[0], x[2]);
    case NODE_CARRY: return unite(atoms_of(survey, carry->initial), atoms_of(survey, carry->next));
    case NODE_RESULT: return atoms_of(survey, carry->current);
    default: return MANY;
    }
}

static bool grow(AtomSurvey *survey, NodeId id) {
    const Atoms before = atoms_of(survey, node_term(id));
    const Atoms after = unite(before, of_node(survey, id));
    if (after.count == before.count && after.many == before.many)
        return false;
    if (!survey->atoms[id])
        survey->atoms[id] = NEW(survey->graph->arena, Atoms, 1);
    *survey->atoms[id] = after;
    return true;
}

static void find_atoms(AtomSurvey *survey) {
    const NodeIdList *sources = &survey->sources;
    for (size_t i = 0; i < sources->count; i++)
        if (survey->atoms[sources->items[i]])
            *survey->atoms[sources->items[i]] = (Atoms){0};
    for (bool changed = true; changed;) {
        bool loops = false;
        changed = false;
        for (size_t i = 0; i < sources->count; i++) {
            const Node *node = graph_node(survey->graph, sources->items[i]);
            loops |= node->kind == NODE_CARRY;
            changed |= !node->known && grow(survey, sources->items[i]);
        }
        changed &= loops;
    }
}

AtomSurvey *atoms_survey(const Graph *graph, const Jacobian *jacobian) {
    const AtomSurvey survey = {graph,
                               find_sources(graph, jacobian),
                               graph->node_count,
                               NEW(graph->arena, Atoms *, graph->node_count),
                               false,
                               NULL};
    return arena_copy(graph->arena, &survey, 1, sizeof survey);
}

// The atoms of the number that is 0 at the operation's steps or kink; none if it has neither.
static Atoms gaps_of(const AtomSurvey *survey, Operation operation, const Term *operands) {
    if (operation == OP_MIN || operation == OP_MAX || is_comparison(operation))
        return combine(OP_SUBTRACT,
                       (Atoms[]){atoms_of(survey, operands[0]), atoms_of(survey, operands[1])});
    if (operation != OP_ABS && operation != OP_FLOOR && operation != OP_CEIL)
        return (Atoms){0};
    Atoms gaps = atoms_of(survey, operands[0]);
    for (unsigned i = 0; operation != OP_ABS && i < gaps.count; i++)
        gaps.items[i].value -= floor(gaps.items[i].value + 0.5);
    return gaps;
}

static bool sits_on_zero(const Atoms *atoms) {
    for (unsigned i = 0; i < atoms->count; i++)
        if (is_moving_zero(atoms->items[i]))
            return true;
    return false;
}

static bool is_root(const Graph *graph, const Node *node) {
    double power = 0;
    return node->operation == OP_SQRT ||
           (node->operation == OP_POW &&
            !(graph_known(graph, node->operands[1], &power) && power >= 1));
}

void atoms_mark(AtomSurvey *survey, const NodeIdList *cone) {
    find_atoms(survey);
    for (size_t i = 0; i < cone->count; i++) {
        Node *node = graph_node(survey->graph, cone->items[i]);
        if (node->kind != NODE_OPERATION || !node->tracked)
            continue;
        const Atoms gaps = gaps_of(survey, node->operation, node->operands);
        const Atoms base = atoms_of(survey, node->operands[0]);
        node->tied = !node->negligible && (gaps.many || sits_on_zero(&gaps));
        node->abrupt |= is_root(survey->graph, node) && sits_on_zero(&base);
    }
}

static void give_play_to(AtomSurvey *survey, NodeId parameter) {
    const Graph *graph = survey->graph;
    if (!survey->plays)
        survey->plays = NEW(graph->arena, double, survey->node_count);
    memset(survey->plays, 0, survey->node_count * sizeof *survey->plays);
    survey->plays[parameter] = (double)graph_node(graph, parameter)->play;
    for (NodeId id = parameter + 1; id < survey->node_count; id++) {
        const Node *node = graph_node(graph, id);
        if (!node->known || node->kind != NODE_OPERATION)
            continue;
        Atoms x[MAX_OPERANDS] = {{0}};
        for (unsigned k = 0; k < node->operand_count; k++)
            x[k] = atoms_of(survey, node->operands[k]);
        survey->plays[id] = combine(node->operation, x).items[0].play;
    }
}

// The distance is in units of the parameter's play.
static void narrow(Room *room, double distance) {
    if (distance > 2)
        room->above = fmin(room->above, distance);
    if (distance < -2)
        room->below = fmin(room->below, -distance);
}

static void clear_of(Clearance *clearance, const AtomSurvey *survey, Operation operation,
                     const Term *operands) {
    const Atoms gaps = gaps_of(survey, operation, operands);
    const bool rounds = operation == OP_FLOOR || operation == OP_CEIL;
    for (const Atom *gap = gaps.items; gap < gaps.items + gaps.count; gap++) {
        for (int wall = -rounds; wall <= rounds; wall++) {
            const double distance = (wall - gap->value) / gap->play;
            narrow(&clearance->to_kink, distance);
            if (!rounds && !is_comparison(operation))
                continue;
            clearance->on_edge |= fabs(distance) <= 2;
            if (!survey->ends)
                narrow(&clearance->to_jump, distance);
        }
    }
}

static void clear_of_cone(Clearance *clearance, AtomSurvey *survey, const NodeIdList *cone,
                          bool ends) {
    if (!cone->count)
        return;
    survey->ends = ends;
    find_atoms(survey);
    for (size_t i = 0; i < cone->count; i++) {
        const Node *node = graph_node(survey->graph, cone->items[i]);
        const bool on_edge = node->on_edge && is_step(survey->graph, cone->items[i]);
        if (node->kind == NODE_OPERATION && node->tracked && !node->negligible && !on_edge)
            clear_of(clearance, survey, node->operation, node->operands);
    }
}

Clearance atoms_clearance(AtomSurvey *survey, const NodeIdList *cone, const FoldedSteps *folded,
                          Term parameter) {
    give_play_to(survey, term_node(parameter));
    Clearance found = {{INFINITY, INFINITY}, {INFINITY, INFINITY}, false};
    clear_of_cone(&found, survey, cone, true);
    clear_of_cone(&found, survey, cone, false);
    for (size_t i = 0; i < folded->count; i++)
        clear_of(&found, survey, folded->items[i].operation, folded->items[i].operands);
    const double play = survey->plays[term_node(parameter)];
    return (Clearance){{found.to_jump.below * play, found.to_jump.above * play},
                       {found.to_kink.below * play, found.to_kink.above * play},
                       found.on_edge};
}
