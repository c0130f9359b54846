// How a draw depends on its law's arguments.
#include "engine/methods/study.h"
#include "engine/trace/pinches.h"

static bool is_tracked(const Graph *graph, Value value) {
    if (value.kind == VALUE_NUMBER)
        return graph_tracks(graph, value.number);
    if (value.kind == VALUE_ROWS)
        return is_tracked(graph, value.rows->element);
    for (size_t i = 0; value.kind == VALUE_ARRAY && i < value.array->count; i++)
        if (is_tracked(graph, value.array->items[i]))
            return true;
    const Frame *frame = value.kind == VALUE_LAW        ? value.law
                         : value.kind == VALUE_FUNCTION ? value.function->parent
                                                        : NULL;
    const size_t count = !frame                    ? 0
                         : value.kind == VALUE_LAW ? frame->definition->arguments.count
                                                   : frame->definition->variables.list.count;
    // A function made inside a law sees that law, and so may hold anything.
    if (value.kind == VALUE_FUNCTION && frame && frame->definition->kind == DEFINITION_LAW)
        return true;
    for (size_t i = 0; i < count; i++)
        if (is_tracked(graph, frame->variables[i]))
            return true;
    return value.kind == VALUE_STORED;
}

static bool has(Value law, const char *member) {
    return member_find(law.law->definition, member) != NULL;
}

// A library law of one piece: its support has no gaps, and its formulas agree where they switch.
// Mixtures, and the laws that users write, may have gaps and inner edges.
static bool is_simple(Value law) {
    const Frame *frame = law.law;
    for (size_t k = 0; k < frame->definition->arguments.count; k++) {
        const Value argument = frame->variables[k];
        if (argument.kind == VALUE_LAW ? !is_simple(argument)
                                       : argument.kind == VALUE_FUNCTION || is_laws(argument))
            return false;
    }
    return frame->library;
}

static Term field(Value law, const char *name) {
    const Value value = frame_find(law.law, name);
    return value.kind == VALUE_NUMBER ? value.number : constant(NAN);
}

static bool is_discrete(Value law) {
    return frame_find(law.law, "discrete").kind == VALUE_NUMBER &&
           term_value(field(law, "discrete")) != 0;
}

// As normal(m, 0) is. Its draw is a formula of its arguments, and has no score.
static bool is_point(Value law) {
    return is_simple(law) && !is_discrete(law) && frame_find(law.law, "low").kind == VALUE_NUMBER &&
           same_term(field(law, "low"), field(law, "high"));
}

static Term ask(Study *study, const char *member, Value law, Value x, Place place) {
    Tracer *tracer = study->tracer;
    const unsigned simple = is_simple(law);
    tracer->graph->negligible += simple;
    tracer->tracking->asking++;
    const Value answer = call_on_law(tracer, member, (Value[]){law, x}, 2, place);
    tracer->tracking->asking--;
    tracer->graph->negligible -= simple;
    return number_of(tracer, answer, place);
}

static Value unfit(Study *study, Value law, Value drawn, const char *lack) {
    study->tracer->tracking->unfit =
        arena_format(study->arena, "the law %s %s", law.law->definition->name, lack);
    return drawn;
}

static Value scored(Study *study, Value law, const Pinches *pinches, Value held, Place place) {
    Tracer *tracer = study->tracer;
    if (!has(law, "logpdf"))
        return unfit(study, law, held, "has no logpdf");
    tracer->tracking->lumpy |= is_discrete(law) || !is_simple(law);
    const Term chance = ask(study, "_log_own_chance", law, held, place);
    add_to_tally(tracer, TALLY_OF_SCORES, chance);
    bool random_ends = false;
    static const char *const ENDS[] = {"low", "high"};
    for (size_t k = 0; k < COUNT_OF(ENDS); k++) {
        const Term end = field(law, ENDS[k]);
        if (!is_constant(end))
            PUSH(study->arena, tracer->tracking->ends, end);
        random_ends |= !graph_known(tracer->graph, end, &(double){0});
    }
    if (random_ends && is_discrete(law))
        PUSH(study->arena, tracer->tracking->chances, chance);
    for (size_t k = 0; k < pinches->widths.count; k++) {
        PUSH(study->arena, tracer->tracking->widths, pinches->widths.items[k]);
        PUSH(study->arena, tracer->tracking->masses, pinches->places.items[k]);
    }
    return held;
}

// F(x) stays put as the arguments move, so dx = -dF / f = -(F / f) d log F.
static Value by_cdf(Study *study, Value law, Value held, Place place) {
    Graph *graph = study->tracer->graph;
    if (held.kind != VALUE_NUMBER || !is_simple(law) || !has(law, "logcdf") || !has(law, "logpdf"))
        return unfit(study, law, held, "has no cdf to differentiate its draws by");
    const Term logcdf = ask(study, "logcdf", law, held, place);
    const Term ratio =
        APPLY(graph, OP_EXP, term_subtract(graph, logcdf, ask(study, "logpdf", law, held, place)));
    // A draw at the end of its support, by underflow or as an atom, stays there.
    const Term low =
        graph_hold(graph, number_of(study->tracer, frame_find(law.law, "low"), place), constant(0));
    const Term clear = APPLY(graph, OP_LESS, term_add(graph, low, constant(1e-300)), held.number);
    const Term finite = term_where(graph, clear, APPLY(graph, OP_NEGATE, ratio), constant(0));
    const Term guide = term_multiply(graph, graph_hold(graph, finite, constant(0)), logcdf);
    return hold_value(study->tracer, held, guide, place);
}

static bool is_moved(const Graph *graph, const bool *moved, NodeId first, Term term) {
    return !is_constant(term) && term_node(term) >= first ? moved[term_node(term) - first]
                                                          : graph_tracks(graph, term);
}

static bool any_source_moved(const Graph *graph, const bool *moved, NodeId first,
                             const Node *node) {
    const Carry *carry = node->payload.pointer;
    if (node->kind == NODE_CARRY || node->kind == NODE_RESULT)
        return is_moved(graph, moved, first, carry->initial) ||
               is_moved(graph, moved, first, carry->next);
    bool any = false;
    for (unsigned k = 0; k < node->operand_count; k++)
        any |= is_moved(graph, moved, first, node->operands[k]);
    return any;
}

// Whether the sampler that has just run is a plain formula of the tracked arguments, as a gamma's
// is of its scale, though not of its shape.
static bool is_smooth(Study *study) {
    const Graph *graph = study->tracer->graph;
    const NodeId first = study->tracer->tracking->first_node;
    bool *moved = NEW(study->arena, bool, graph->node_count - first);
    for (bool changed = true; changed;) {
        changed = false;
        for (NodeId id = first; id < graph->node_count; id++) {
            const Node *node = graph_node(graph, id);
            if (moved[id - first] || !any_source_moved(graph, moved, first, node))
                continue;
            changed = moved[id - first] = true;
            const bool special =
                node->kind == NODE_OPERATION && node->operation >= FIRST_SPECIAL_OPERATION;
            if (!node->known && (special || is_test(graph, node_term(id))))
                return false;
        }
    }
    return true;
}

// A term that jumps wherever x moves, and whose own steps mean nothing.
static Term jumping_with(Graph *graph, Term x) {
    const Term step = APPLY(graph, OP_FLOOR, x);
    if (!is_constant(step)) {
        Node *node = graph_node(graph, term_node(step));
        node->abrupt = node->negligible = true;
    }
    return step;
}

Value differentiable_draw(Study *study, Value law, Value drawn, Place place) {
    Tracer *tracer = study->tracer;
    const Tracking *tracking = tracer->tracking;
    const Pinches pinches = law_pinches(tracer, law, place);
    note_range(tracer->graph, law, &pinches, drawn);
    const Value held = hold_value(tracer, drawn, constant(0), place);
    if (!is_tracked(tracer->graph, law))
        return held;
    if (tracking->scores)
        return is_point(law) && !tracking->changed ? drawn
                                                   : scored(study, law, &pinches, held, place);
    if (is_discrete(law)) {
        if (!has(law, "logpdf"))
            return unfit(study, law, held, "is discrete");
        const Term logpdf = ask(study, "logpdf", law, held, place);
        return hold_value(tracer, held, jumping_with(tracer->graph, logpdf), place);
    }
    if (!tracking->changed && (drawn.kind != VALUE_NUMBER || !is_simple(law) || is_smooth(study)))
        return drawn;
    return by_cdf(study, law, held, place);
}
