// How the parts of the tracer call each other.
#pragma once

#include "engine/trace/tracer.h"

// expression.c
Value evaluate(Tracer *tracer, const Expression *expression);
Value evaluate_lazily(Tracer *tracer, const Expression *expression); // may give a stored array
Value evaluate_under(Tracer *tracer, Term condition, const Expression *expression);
Term evaluate_number(Tracer *tracer, const Expression *expression);
Term evaluate_condition(Tracer *tracer, const Expression *expression);
Value variable_value(const Frame *frame, const Expression *name); // perhaps unset

// subscript.c
typedef struct {
    Term at;      // the index, or the first of a range
    size_t count; // of a range
    bool range;
    Place place;
    Value picks; // an array of indices, in place of `at`; only for reading
} Subscript;

typedef struct {
    const Expression *name; // NULL if no variable is indexed
    Subscript items[MAX_RANK];
    size_t count;
} Subscripts;

// Arrays up to this size are indexed by comparisons, and larger ones in memory.
enum { SMALL_ARRAY = 16 };

Subscripts evaluate_subscripts(Tracer *tracer, const Expression *target); // to be set
Value read_indexed(Tracer *tracer, Value array, const Expression *indexed);
size_t known_index(Tracer *tracer, Term at, size_t length, Place place); // from 0
Term flat_index(Tracer *tracer, const Subscript *subscripts, size_t count, Shape *shape);
Value read_elements(Tracer *tracer, Value array, const Subscript *subscripts, size_t count);

// assign.c
void set_value(Tracer *tracer, Value *location, unsigned born, Value value);
void set_variable(Tracer *tracer, size_t variable, Value value);
void assign(Tracer *tracer, const Subscripts *target, Value value);

// record.c
typedef enum { RECORD_DRAW, RECORD_ASSIGNMENT, RECORD_FINAL } RecordKind;

const char *element_label(Arena *arena, const char *name, const Shape *shape, size_t element);
void record_value(Tracer *tracer, Record record, Value value, const Term indices[2]);
void record_target(Tracer *tracer, RecordKind kind, const Subscripts *target);

// branch.c
typedef struct {
    void (*run)(Tracer *tracer, const void *context);
    const void *context;
} Arm;

void branch(Tracer *tracer, Term condition, Arm then, Arm otherwise);
Value choose_value(Tracer *tracer, Term condition, Value a, Value b);
void unless_returned(Tracer *tracer, Arm arm);

static inline Value unusable(const char *reason) {
    return (Value){.kind = VALUE_UNUSABLE, .text = reason};
}

// statement.c
void run_block(Tracer *tracer, const Block *block);
void assign_results(Tracer *tracer, const Statement *statement, const Subscripts *first,
                    Value value);

// loop.c
void run_loop_statement(Tracer *tracer, const Statement *statement);

// carry.c
typedef struct Carries Carries;

Carries *carries_open(Tracer *tracer, const Statement *loop, Term entry, Turns turns);
void carries_close(Tracer *tracer, Carries *carries, Term again);

// call.c
typedef struct {
    const char *name;
    Function function;
    Value *values;
    const Expression *const *spellings; // of the values; NULL where the engine itself calls
    size_t count;
    Place place;
    bool drawing;  // it is the right side of a ~
    bool on_a_law; // the first value is the law, or the laws, whose member is called
} Call;

bool find_function(Tracer *tracer, const char *name, Function *function);
Call prepare_call(Tracer *tracer, const Expression *expression);
Value make_call(Tracer *tracer, const Call *call);
Value evaluate_call(Tracer *tracer, const Expression *expression);
bool is_laws(Value value); // a law, or an array of them

// Calls the member of the law in values[0], or else the library's function of that name.
Value call_on_law(Tracer *tracer, const char *name, Value *values, size_t count, Place place);

// arguments.c: one value for each argument of the definition, unset where none was given.
Value *match_arguments(Tracer *tracer, const Call *call, const Definition *definition);

// draw.c
void run_draw_statement(Tracer *tracer, const Statement *statement);
Value draw_unit(Tracer *tracer, const Call *call);

// foreign.c: NULL if the caller has no simulator of that name.
const Builtin *foreign_find(Tracer *tracer, const char *name);

// wiener.c
Value draw_wiener(Tracer *tracer, const Call *call);
Value read_shocks(Tracer *tracer, const Call *call);
Value read_normal_tail(Tracer *tracer, const Call *call);

// derivative_hints.c
Value hold_value(Tracer *tracer, Value value, Term guide, Place place); // see graph_hold
Value hint_negligible(Tracer *tracer, const Call *call);
Value hint_value(Tracer *tracer, const Call *call);
Value hint_play(Tracer *tracer, const Call *call);
Value hint_change(Tracer *tracer, const Call *call);
Value hint_scoring(Tracer *tracer, const Call *call);
Value hint_scored(Tracer *tracer, const Call *call);

// law_queries.c
Value query_is_library(Tracer *tracer, const Call *call);
Value query_has_tails(Tracer *tracer, const Call *call);
Value query_log_rest(Tracer *tracer, const Call *call);
Value query_scan(Tracer *tracer, const Call *call);

// builtins.c
struct Builtin {
    const char *name;
    const char *arguments; // as listed
    const char *summary;   // NULL for one that is not listed
    size_t fewest, most;
    Value (*run)(Tracer *tracer, const Call *call);
    Operation operation;
    bool draws;
};

const Builtin *builtin_at(size_t number); // NULL past the last
const Builtin *builtin_find(const char *name);

// table.c
Value table_matrix(Tracer *tracer, const Call *call);

// arrays.c
Value array_length(Tracer *tracer, const Call *call);
Value array_size(Tracer *tracer, const Call *call);
Value array_is_long(Tracer *tracer, const Call *call);
Value array_last(Tracer *tracer, const Call *call);
Value array_zeros(Tracer *tracer, const Call *call);
Value array_range(Tracer *tracer, const Call *call);
Value array_flatten(Tracer *tracer, const Call *call);
Value array_transpose(Tracer *tracer, const Call *call);
Value array_reduce(Tracer *tracer, const Call *call);
Value array_extreme(Tracer *tracer, const Call *call);
Value array_cumsum(Tracer *tracer, const Call *call);
Value array_dot(Tracer *tracer, const Call *call);
Value array_sort(Tracer *tracer, const Call *call);
Value array_rank(Tracer *tracer, const Call *call);
