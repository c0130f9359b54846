// The plan of a posterior: programs that each advance a tile of chains, one chain to a lane.
//
// A chain's state is a column of numbers. Every program reads rows of it as its inputs, and its
// outputs replace rows.
#pragma once

#include "engine/methods/plan.h"
#include "engine/posterior/latents.h"

// The rows that every sampler has. Others are taken as the plan is made.
enum {
    ROW_DENSITY, // the log of the joint density; -inf until the chain has started
    ROW_BLAME,   // the statement that kept it from starting, from 1
    ROW_MERIT,   // roughly, the log of the posterior mass around the chain
    ROW_EDGES,   // counts the draws that doubles could hardly tell from a bound
    FIXED_ROWS
};

// What all the chains share at one step. The matrices of the random walks follow.
enum {
    SETTING_SPREAD, // while starting: how far, in logarithms, to stray from the prior; else -1
    SETTING_GAIN,   // how fast the steps adapt
    SETTING_ONLY,   // the one coordinate of each walk that moves, from 1; or 0 for all
    SETTING_FIRST,  // this is the first candidate of a pool, or the first draw to be kept
    FIXED_SETTINGS
};

typedef struct {
    const Program *program;
    Numbers rows;  // that its outputs replace
    size_t number; // among the plan's
} Routine;

enum { LARGEST_WALK = 64 }; // in coordinates, as its covariance costs their square

typedef enum { MOVE_WALK, MOVE_COUNT, MOVE_OWN } MoveKind;

// Latents that are accepted or rejected together.
typedef struct {
    MoveKind kind;
    Numbers latents;
    Numbers coordinates; // those of their numbers that have a step size
    size_t matrix;       // the first setting of its Cholesky factor, row by row, if it has several
    size_t scales;       // the row of the step size for number 0
    Numbers carried;     // latents that keep their standardised values while it moves their laws
} Move;

// Rows of a stage, which count its proposals since the warm-up.
enum { COUNT_TRIED, COUNT_ACCEPTED, COUNT_INVALID, COUNT_MISMATCHED, STAGE_COUNTS };

// Moves that share no summand of the density, and so are made at once.
typedef struct {
    LIST(Move) moves;
    const char *label;
    const Own *own; // NULL unless they come from a law of the user's
    size_t width;   // the most coordinates of a move
    size_t counts;  // its first row
    Routine routine;
} Stage;

// Rows of a watched number: its first draw, and sums of the differences from that.
enum { WATCH_ORIGIN, WATCH_SUM, WATCH_SQUARES, WATCH_VALUE, WATCH_ROWS };

typedef struct {
    const char *label;
    Term term; // in the monitor's graph
    size_t rows;
    Place place;
} Watched;

typedef struct {
    const char *name;
    Shape shape;
    Place place;
    Numbers watched;          // of each element
    const Formula **formulas; // instead, for a function of means
} Sought;

typedef LIST(Sought) Soughts;

// Every so many draws of each chain, of the numbers that are shown.
typedef struct {
    uint64_t thin, count;
} Thinning;

enum { KEPT_FOR_QUANTILES, KEPT_FOR_FILE, KINDS_KEPT };

typedef struct {
    Plan *plan;
    Arena *arena;
    Sampler sampler;
    size_t chains, segments; // each chain's draws are summed in an even number of segments
    uint64_t warmup, draws, candidates;
    bool random_scan;
    bool writes_data_out; // so that each row is a summand of its own
    Thinning kept[KINDS_KEPT];

    Latents latents;
    // The first rows of the latents' numbers, their step sizes, and their free coordinates at the
    // end of this round of the warm-up and of the one before.
    size_t values, scales, frees, anchors;
    size_t row_count, setting_count, routine_count;
    LIST(Stage) stages;
    Routine start, survey, monitor;

    LIST(Watched) watched;
    size_t shown, sought; // so many come first: with quantiles, and with means. Latents follow
    Soughts estimates, quantiles, derived;
} Posterior;

// routine.c
Tracer *chain_tracer(const Posterior *posterior);
size_t take_rows(Posterior *posterior, size_t count);
void write_row(Graph *graph, Routine *routine, size_t row, Term value);
void replace_row(Graph *graph, Routine *routine, size_t row, Term condition, Term value);
void add_to_row(Graph *graph, Routine *routine, size_t row, Term amount);
void check_always(Graph *graph, Check check, Term mask, Term condition);
void compile_routine(Posterior *posterior, Graph *graph, Routine *routine);
Term is_valid(Graph *graph, Term density, Term faults);
Term log_uniform(Graph *graph, size_t which); // to hold against a log ratio

// blocks.c: divides the latents into moves and stages
void plan_stages(Posterior *posterior);

// stage.c
void build_stage(Posterior *posterior, Stage *stage);

// start.c
void build_start(Posterior *posterior);
void build_survey(Posterior *posterior);

// independent.c: all the routines of the samplers that run the whole model forward
void build_independent(Posterior *posterior);

// monitor.c
void build_monitor(Posterior *posterior);
// Its parts. The values of the latents may be NULL; the watched terms must be in the last's graph.
void watch_what_is_sought(Posterior *posterior, Tracing *tracing, const Term *latents);
Term *sum_late_faults(const Tracing *tracing); // by statement, and then those of what is sought
void finish_monitor(Posterior *posterior, Graph *graph, const Term *late_faults);
