// What a variable holds while a model is traced.
#pragma once

#include "engine/base/shape.h"
#include "engine/graph/algebra.h"
#include "engine/language/model.h"

typedef struct Tracer Tracer;
typedef struct Frame Frame;
typedef struct Array Array;
typedef struct Rows Rows;
typedef struct Builtin Builtin;

typedef enum {
    VALUE_UNSET,
    VALUE_UNUSABLE, // set on some ways through the model only; the text says why
    VALUE_NUMBER,
    VALUE_TEXT,
    VALUE_ARRAY,
    VALUE_STORED,  // an array in memory, for random indices
    VALUE_ROWS,    // a long array, which is looped over
    VALUE_RESULTS, // of a def that returns several
    VALUE_LAW,
    VALUE_FUNCTION,
    VALUE_TABLE,
} ValueKind;

typedef struct {
    Term node;
    Shape shape;
} Stored;

// Either a builtin, or a definition with the frame whose variables it sees.
typedef struct {
    const Builtin *builtin;
    const Definition *definition;
    Frame *parent;
} Function;

typedef struct {
    uint8_t kind;  // a ValueKind
    bool owner;    // may change its array in place, unless that is shared
    uint32_t mark; // scratch, for merging branches
    union {
        Term number;
        const char *text;
        Array *array; // also of results
        const Stored *stored;
        const Rows *rows;
        Frame *law, *table;
        const Function *function;
    };
} Value;

struct Array {
    Value *items;
    size_t count, capacity;
    unsigned born; // in which branch
    bool shared;   // something besides its owner holds it
    bool written;  // in place
    bool growing;  // made by setting elements, and so may get more
    struct Gather *gather;
};

struct Rows {
    Loop *pattern; // see engine/graph/pattern.h
    Value element; // at the pattern's row; it is not long itself
};

typedef LIST(Term) Terms;

enum { MAX_ELEMENTS = 2000000 };

static inline Value number_value(Term number) {
    return (Value){.kind = VALUE_NUMBER, .number = number};
}

static inline Value constant_value(double number) {
    return number_value(constant(number));
}

static inline bool is_array(Value value) {
    return value.kind == VALUE_ARRAY || value.kind == VALUE_STORED || value.kind == VALUE_ROWS;
}

// Its items are unset.
Value new_array(Tracer *tracer, size_t count, Place place);

// A reference that may be kept: nobody will change its array in place any more.
Value share(Value value);

size_t rank_of(Value value);
Value innermost(Value value); // the first, or any, of its elements that is no list or long array
size_t length_of(Value array);
const char *describe(Tracer *tracer, Value value); // as in "an array of 3"

// These refuse, at `place`, what is not as they need it.
Value usable(Tracer *tracer, Value value, Place place);
Term number_of(Tracer *tracer, Value value, Place place);
size_t size_of(Tracer *tracer, Value value, Place place); // whole, and known before the run
Shape shape_of(Tracer *tracer, Value value, Place place); // rectangular, and all numbers
Terms flatten(Tracer *tracer, Value value, Place place);

Value unflatten(Tracer *tracer, const Shape *shape, const Term *terms);
Value array_of(Tracer *tracer, const Term *terms, size_t count);

// Turns a stored array into its loads, and leaves all else as it is.
Value unpack(Tracer *tracer, Value value);
Value written_out(Tracer *tracer, Value value); // likewise, but a long array becomes a list too
Value pack(Tracer *tracer, Value array, Place place);
Value stored_value(Tracer *tracer, Term node, const Shape *shape);

// Calls `apply` element by element, wherever a value's rank is above the one in `ranks`.
typedef struct {
    Value (*apply)(Tracer *tracer, const Value *values, Place place, const void *context);
    const void *context;
    const size_t *ranks; // NULL for all zeros
    size_t count;
    Place place;
} Broadcast;

Value broadcast(Tracer *tracer, const Broadcast *how, const Value *values);
Value apply_operation(Tracer *tracer, Operation operation, const Value *operands, Place place);
