#include "engine/methods/plan.h"

#include "engine/graph/traits.h"
#include "engine/methods/tracing.h"
#include "engine/tile/program.h"
#include "engine/trace/steps.h"

#include <stdlib.h>

enum { MAX_COLUMNS = 100000, MAX_PAIRS = 2000000 };

// A number of the model whose mean may be wanted.
typedef struct {
    Term term;
    const char *label;
    size_t column; // NOT_FOUND until it is
} Candidate;

typedef struct {
    Plan *plan;
    Arena *arena;
    Tracer *tracer;
    Frame *variables;
    const Traits *traits;
    LIST(Candidate) candidates;
    Tracer *formulas; // of the means, in a graph of their own
    Names derived;
    Value *derived_values;
} Planner;

static size_t add_column(Planner *planner, Term term, const char *label, Place place) {
    if (planner->plan->columns.count == MAX_COLUMNS)
        refuse(planner->arena, place, "too many numbers to estimate: the limit is 100,000");
    const Traits traits = term_traits(planner->traits, term);
    const ColumnKind kind = traits.fixed       ? COLUMN_CONSTANT
                            : traits.indicator ? COLUMN_INDICATOR
                                               : COLUMN_REAL;
    PUSH(planner->arena, planner->plan->columns, (Column){label, kind});
    return graph_output(planner->tracer->graph, term);
}
