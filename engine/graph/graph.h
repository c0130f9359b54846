// What one replication computes, as operations on doubles.
//
// Equal nodes are one node, and constants are folded as it is built. A node lives in the outermost
// loop that has all its operands, so what a loop does not change is computed before it.
#pragma once

#include "engine/base/arena.h"
#include "engine/graph/term.h"
#include "kernels/operations.h"

enum { MAX_NODES = 2000000, MAX_CELLS = 4000000 };

#define TOO_MANY_CELLS                                                                             \
    "the arrays that are sorted, or set at varying indices, are too large: the limit is "          \
    "4,000,000 elements"

typedef enum {
    NODE_OPERATION,
    // Numbers that are given later, outside every loop; payload: which.
    NODE_INPUT,   // to a formula, or to each lane of a batch
    NODE_SETTING, // to all the lanes of a batch
    // These two serve derivatives, and are gone once the graph is settled.
    NODE_PARAMETER,   // a known number
    NODE_HELD,        // (value, guide): the value, with the guide's derivative
    NODE_UNIFORM,     // payload: its address, less the part that enclosing loops add
    NODE_NORMAL,      // the inverse normal of such a uniform
    NODE_ROW_UNIFORM, // (row, and three constants: see ROW_DRAW_ROW); payload: its address
    // These occur outside every loop.
    NODE_FOREIGN, // an output of a compiled simulator; payload: a ForeignOutput
    NODE_SLICE, // replication r takes entry r, from 0, of the Table that is its payload; or else r
    NODE_POINT, // a coordinate of a Sobol or Latin point; payload: a Point
    NODE_CYCLE, // the replications take a table's entries in turn; payload: a Cycle
    NODE_LOOK_UP, // (index); payload: a Table
    NODE_ROW,     // (position): the row that a resample has there; payload: which, for its source
    // Arrays in memory, for indices that are random. The payload is their size.
    NODE_BLANK, // all zeros
    NODE_LOAD,  // (array, index)
    NODE_STORE, // (array, index, value, mask): the array, changed where the mask is true
    NODE_SORT,  // (values, keys): the values in the rising order of the keys; all NaN if one is
    // Loops. The payload is the Loop, or the Carry.
    NODE_IMPORT, // (a node of the loop's parent), as the loop sees it
    NODE_CARRY,  // a variable at the start of a turn
    NODE_LOOP,
    NODE_RESULT, // (loop): a variable after the last turn
    // Effects.
    NODE_CHECK,  // (mask, condition, a number to show); payload: a Check
    NODE_RECORD, // (mask, value, index, index); payload: a Record
    NODE_OUTPUT, // (value); payload: which
} NodeKind;

typedef union {
    uint64_t number;
    const void *pointer;
} Payload;

typedef struct Loop Loop;

typedef struct {
    uint8_t kind;      // a NodeKind
    uint8_t operation; // an Operation
    uint8_t operand_count;
    bool known : 1;          // it depends on parameters alone, and has the value below
    bool on_edge : 1;        // it is known, but comes from a step that the least change would cross
    bool tracked : 1;        // it may depend on a parameter
    bool negligible : 1;     // it is a step that makes no jump worth a derivative's notice
    bool abrupt : 1;         // it jumps, or is infinitely steep, though it is no step
    bool tied : 1;           // it is a step or a kink that may be hit with positive probability
    bool never_negative : 1; // it is a draw from such a law
    bool never_zero : 1;     // likewise
    bool diffuse : 1;        // it is a draw from a law with no point mass
    float play;              // how much a known value changes when each parameter does by a hair
    uint32_t cells;          // the size of an array in memory, and 0 for a number
    uint32_t mark;  // scratch: its place in some list, to be believed only if the list agrees
    uint32_t stage; // it waits for no loop over rows of this stage, or a later one
    Loop *loop;
    Payload payload;
    double value;
    Term operands[MAX_OPERANDS];
} Node;

typedef struct {
    size_t size;
    const double *values;
} Table;

// Counts from 1. The index is first brought into range, and a NaN to 1.
static inline double table_entry(const Table *table, double index) {
    const double size = (double)table->size;
    return table->values[index >= 1 ? (size_t)(int64_t)(index < size ? index : size) - 1 : 0];
}

// After so many rounds of one replication to an entry, each entry serves 2^run_bits in a row,
// which must divide the number of those rounds.
enum { SINGLE_ROUNDS = 64 };
typedef struct {
    Table table;
    unsigned run_bits;
} Cycle;

typedef struct {
    bool latin;
    uint32_t dimension;
    uint64_t randomizations, size;
} Point;

typedef struct {
    Place place;
    const char *message;
    const char *shown; // what the number to show is, or NULL
    bool only_nan;     // whether a condition of 0 passes
    bool refuses;      // its failure is a fault of the job, and not of one replication
} Check;

typedef struct {
    Place place;
    const char *label;
    unsigned index_count; // of random indices, which follow the label
    int kind;             // for the listener
} Record;

// The operands of a NODE_ROW_UNIFORM. Its address takes in the row, as a turn at this nesting, and
// the turns of the loops down to the depth of `home` and of the `inner` nearest ones. The loops in
// between only read the row, and must not change its draws.
enum { ROW_DRAW_ROW, ROW_DRAW_NESTING, ROW_DRAW_HOME, ROW_DRAW_INNER };

// A long sum is added up in blocks of so many turns, which keeps its rounding errors small.
enum { SUM_BLOCK = 1024 };

typedef struct {
    Term initial, current, next, result;
    Loop *loop;
    bool in_blocks; // it only adds, and its loop is over rows
} Carry;

// How a loop counts its turns.
typedef struct {
    Place place;
    uint64_t nesting;    // how many loops of the model enclose it, unrolled or not
    uint64_t first_turn; // how many turns were unrolled before it
    uint64_t max_turns;
} Turns;

typedef enum {
    LOOP_PLAIN,
    LOOP_PATTERN,   // never runs: see engine/graph/pattern.h
    LOOP_OVER_ROWS, // reduces rows, and takes on further reductions after it has closed
} LoopKind;

// The lanes with a true `entry` run the body, and repeat it while `again` is true.
struct Loop {
    Loop *parent; // NULL for the model itself
    unsigned depth;
    size_t number;
    Turns turns;
    Term entry, again;
    NodeId node;
    LIST(Carry *) carries;
    LIST(NodeId) effects; // checks, records, outputs and inner loops, in order
    LoopKind kind;
    // If every lane that enters runs `count` turns, the counter takes whole values from `first` on.
    Carry *counter; // or NULL
    double first;
    size_t count;
    uint32_t stage;             // of a loop over rows: the latest that it may import
    struct RowLoops *row_loops; // what pattern.c remembers of it
};

typedef struct {
    Arena *arena;
    LIST(Node *) pages;
    size_t node_count;
    NodeId *buckets; // a node's id plus 1, or 0
    size_t bucket_count;
    LIST(Loop *) loops; // the first is the model itself
    Loop *current;
    size_t output_count;
    size_t work;         // operations asked for and not folded, whether new or not
    Place place;         // to blame if the graph grows too large
    bool rough;          // what is built now may take the formulas of rough.h
    bool optional;       // what is built now has no effects, and runs only if its values are used
    uint32_t stage;      // the latest of any node
    unsigned negligible; // above 0 while the steps that are built are so
} Graph;

enum { NODES_PER_PAGE = 1024 };

Graph *graph_create(Arena *arena);

// Empties it, to use its memory again. The programs compiled from it stay as they are.
void graph_clear(Graph *graph);

static inline Node *graph_node(const Graph *graph, NodeId id) {
    return &graph->pages.items[id / NODES_PER_PAGE][id % NODES_PER_PAGE];
}

// Finds or adds the node. It lives in `loop`, or further in if an operand does.
Term graph_intern(Graph *graph, Node node);

// The term's node if it is this operation, or else NULL.
const Node *graph_match(const Graph *graph, Term term, Operation operation);

// An operand as it was given, before any import.
Term graph_operand(const Graph *graph, const Node *node, unsigned k);

// The term as a loop sees it.
Term graph_import(Graph *graph, Term term, Loop *loop);

// Whether the term is a constant, or depends on parameters alone; if so, gives its value.
bool graph_known(const Graph *graph, Term term, double *value);
bool graph_tracks(const Graph *graph, Term term);

Term graph_parameter(Graph *graph, double value);
Term graph_hold(Graph *graph, Term value, Term guide);
Term graph_input(Graph *graph, size_t which);
Term graph_setting(Graph *graph, size_t which);
Term graph_uniform(Graph *graph, uint64_t address); // within a pattern, one for each row
Term graph_row_uniform(Graph *graph, uint64_t address, Term row); // whatever loops enclose it
Term graph_look_up(Graph *graph, const Table *table, Term index);
Term graph_row(Graph *graph, size_t which, Term position);
Term graph_blank(Graph *graph, size_t size);
Term graph_load(Graph *graph, Term array, Term index);
Term graph_store(Graph *graph, Term array, Term index, Term value, Term mask);
Term graph_sort(Graph *graph, Term values, Term keys);

// Fails the replications whose mask is true and whose condition is 0 or NaN.
void graph_check(Graph *graph, Check check, Term mask, Term condition, Term shown);
void graph_record(Graph *graph, Record record, Term mask, Term value, const Term indices[2]);
size_t graph_output(Graph *graph, Term value);

// Between these two, nodes go into the new loop. Set each carry's `next` before closing it.
void graph_open_loop(Graph *graph, Term entry, Turns turns);
Carry *graph_carry(Graph *graph, Term initial);
void graph_close_loop(Graph *graph, Term again);

// A loop that all lanes run `count` times, at least once. Close it with graph_close_counted.
Loop *graph_open_counted(Graph *graph, size_t count, LoopKind kind);
void graph_close_counted(Graph *graph);

// The counted loop whose counter, plus a whole constant, is the term; or NULL.
const Loop *graph_counter_of(const Graph *graph, Term term, double *offset);

bool loop_encloses(const Loop *outer, const Loop *inner); // or is it
Loop *enclosing_pattern(Loop *loop);                      // or itself; NULL if there is none

// A carry may also be added to a loop that is closed. Finishing it gives it its result.
Carry *graph_add_carry(Graph *graph, Loop *loop, Term initial);
void graph_finish_carry(Graph *graph, Carry *carry, Term next);

// What a loop adds to the address of each draw in it.
uint64_t turn_address(uint64_t nesting, uint64_t turn);
