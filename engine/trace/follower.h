// Lets a method follow the model's statements as they run, and take its observations one by one.
#pragma once

#include "engine/trace/tracer.h"

typedef void StatementRunner(Tracer *tracer, const Statement *statement);

typedef struct Follower {
    // Takes the place of `plainly`, which it calls, for every statement outside the library.
    void (*run)(Tracer *tracer, const Statement *statement, StatementRunner *plainly);
    // Gets the log weights of an `observe` or a `factor`, element by element, instead of the tally.
    void (*weigh)(Tracer *tracer, const Statement *statement, Value logs);
} Follower;
