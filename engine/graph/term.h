// A number in a model: either a constant, or a node of the graph, boxed in the bits of a NaN.
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

typedef uint32_t NodeId;

// All zeros is the constant 0.
typedef struct {
    uint64_t bits;
} Term;

#define NODE_BOX UINT64_C(0xFFFC000000000000)

static inline Term constant(double value) {
    Term term = {UINT64_C(0x7FF8000000000000)}; // one NaN stands for all, and none is a box
    if (!isnan(value))
        memcpy(&term.bits, &value, sizeof value);
    return term;
}

static inline bool is_constant(Term term) {
    return term.bits < NODE_BOX;
}

// NaN for a node, so a comparison with a number asks whether the term is that constant.
static inline double term_value(Term term) {
    double value = 0;
    memcpy(&value, &term.bits, sizeof value);
    return value;
}

static inline Term node_term(NodeId id) {
    return (Term){NODE_BOX | id};
}

static inline NodeId term_node(Term term) {
    return (NodeId)term.bits;
}

static inline bool same_term(Term a, Term b) {
    return a.bits == b.bits;
}
