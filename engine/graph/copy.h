// Copies what a loop computes into another loop, of the same graph or of a new one.
#pragma once

#include "engine/graph/graph.h"

typedef struct Copier Copier;
typedef LIST(NodeId) NodeList;

// Nodes of `scope` and its inner loops are built anew in `into`, and simplified. Others stay as
// they are, so between two graphs each one that is met needs a copier_set. Each node is copied
// once.
Copier *copier_create(const Graph *from, const Loop *scope, Graph *to, Loop *into);

// Has `image` take the place of a node. The scope's own carries all need one.
void copier_set(Copier *copier, Term node, Term image);

// The term may also be an effect, which then becomes one of `into`.
Term copy_term(Copier *copier, Term term);

// The nodes of the scope that the term needs, oldest first. Each loop stands for all of itself.
NodeList cone_within(const Graph *graph, const Loop *scope, Term term);
