// Runs a model's text once, on terms instead of numbers, and so builds its graph.
//
// Functions are inlined, and loops of known length unrolled. Both arms of a random `if` run, each
// under its mask, and the variables that they set are merged.
#pragma once

#include "engine/graph/atoms.h"
#include "engine/trace/value.h"

struct Frame {
    const Definition *definition;
    Value *variables;
    Frame *parent; // whose variables it sees where its own are unset
    Frame *caller;
    Place call;
    bool library;
    unsigned born;    // in which branch
    Term mask;        // at the call
    const Loop *loop; // at the call
    Value returned, result;
};

typedef struct {
    Value *location;
    unsigned born; // of what holds the location
    Value value;
} Write;

typedef enum { PATH_WALK, PATH_BRIDGE, PATH_COMPONENTS, PATH_END_FIRST } PathRule;

// Of a trace whose parameters are nodes, to be differentiated.
typedef struct {
    bool scores;          // draws are held, and their log densities summed
    Terms ends;           // of the supports of those laws, where they are not constants
    Terms chances;        // of the draws from discrete laws with random ends
    Terms widths, masses; // those laws have a point mass at the second where the first is 0
    const char *unfit;    // why the derivatives would be wrong, or NULL
    Terms fences;         // the ends of the proposals outside which the outputs are said to be 0
    FoldedSteps folded;   // in the user's own text
    bool lumpy;           // a law that is scored is discrete, or a mixture
    unsigned asking;      // above 0 while the engine itself calls a law's member
    // Of the draw that is running:
    NodeId first_node;
    bool changed; // by importance sampling
} Tracking;

// Methods add tallies of their own after these.
enum { TALLY_OF_FACTORS, TALLY_OF_SCORES, TALLY_OF_FAULTS, FIXED_TALLIES };

struct Tracer {
    Arena *arena;
    Graph *graph;
    const Model *model;
    const struct Foreign *foreigns; // the first of the caller's simulators, or NULL
    Frame *frame;
    Term mask;     // true in the lanes that run the current statement
    Terms tallies; // sums over all that a replication runs
    bool weighs;   // the model has run `observe` or `factor`

    // Where the next draw lies in the stream: a sum over the enclosing draws, elements and turns.
    uint64_t address, nesting;
    uint64_t rank; // the same sum, of the plain numbers of the elements and turns
    PathRule paths;
    struct Site *site;
    const struct DrawRules *rules; // NULL for plain draws
    struct Follower *follower;     // NULL unless a method follows the statements

    unsigned branch, branch_count; // 0 outside every random branch
    LIST(Write) trail;             // the old values of what the open branches have changed
    size_t revision;               // counts changes in place
    uint64_t sizes;                // a sum of hashes of the sizes and ranges asked for

    size_t most_written;        // rows of data that are written out; SIZE_MAX for every array
    LIST(size_t) long_counts;   // the lengths of the long arrays so far
    LIST(const Table *) tables; // of those that are known
    size_t rows_read, draws;    // count the elements of long arrays, and the uniforms, asked for

    size_t steps;
    unsigned depth;
    uint64_t max_turns;
    bool unrolls_all;   // the loops whose turns are known, however many
    bool recording;     // for a replay
    bool rough;         // `observe` may use the faster densities of engine/graph/rough.h
    bool unrolls;       // every loop while its condition is known, whatever it costs
    bool lenient;       // a check that fails at run time only takes TALLY_OF_FAULTS from 0
    Tracking *tracking; // NULL in a plain trace
    const char *aside;  // where the parameters are, if a difference has moved them; or NULL
    // For fits. The steps within a call that is seamless make no jumps; it may be NULL.
    bool (*is_seamless)(const Tracer *tracer, const Frame *frame);
    bool informs;  // `observe` adds a number whose Hessian is minus the Fisher information
    bool observes; // the model has run `observe`
    Names warnings;
    const Frame *hints; // further variables that a misspelt name may have meant
};

Tracer *tracer_create(Graph *graph, const Model *model, uint64_t max_turns);

// A frame without a body, for parameters and the like. Set its variables by their numbers.
Frame *frame_of_names(Tracer *tracer, const Names *names, Frame *parent);
Frame *frame_create(Tracer *tracer, const Definition *definition, Frame *parent, Place call);

// The variable as the frame sees it, or an unset value.
Value frame_find(const Frame *frame, const char *name);

// The value of what parse_expression gave.
Value trace_expression(Tracer *tracer, const Definition *expression, Frame *parent);

Place user_place(const Tracer *tracer, Place place);

// Inside the library, these blame the user's call, and name what was called.
_Noreturn void trace_refuse(Tracer *tracer, Place place, const char *format, ...) PRINTF_LIKE(3);
_Noreturn void refuse_unset(Tracer *tracer, const Frame *frame, const char *name, Place place);

// Refuses the job if the condition is sure to fail, and else has it checked as the job runs.
void demand(Tracer *tracer, Term condition, Check check, Term shown);
void demand_not_nan(Tracer *tracer, Term condition, Place place);

// Adds to a tally in the lanes that run the current statement.
void add_to_tally(Tracer *tracer, size_t tally, Term term);

enum { MAX_STEPS = 20000000 };

// Keeps a trace within its limits of time and memory.
void spend(Tracer *tracer, size_t steps, Place place);

// Every call is matched by tracer->depth--.
void descend(Tracer *tracer, Place place);
