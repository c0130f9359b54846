// A parsed model.
#pragma once

#include "engine/base/names.h"
#include "kernels/operations.h"

typedef struct Expression Expression;
typedef struct Statement Statement;
typedef struct Definition Definition;

typedef LIST(const Expression *) Expressions;
typedef LIST(const Statement *) Block;

typedef enum {
    EXPRESSION_NUMBER,
    EXPRESSION_TEXT,
    EXPRESSION_NAME,
    EXPRESSION_FIELD,     // part.name
    EXPRESSION_ARRAY,     // [parts]
    EXPRESSION_INDEX,     // first part[second][third]...
    EXPRESSION_RANGE,     // from:to, as an index or in `for`
    EXPRESSION_CALL,      // name(parts)
    EXPRESSION_NAMED,     // name = part, as an argument
    EXPRESSION_OPERATION, // of the parts
    EXPRESSION_LAMBDA,
} ExpressionKind;

struct Expression {
    ExpressionKind kind;
    Operation operation;
    Place place;
    Expressions parts;
    const char *name; // or the text
    size_t variable;  // the name's number in its definition, for a name or a call
    double number;
    const Definition *lambda;
    unsigned height;
};

typedef enum {
    STATEMENT_ASSIGN,  // targets = value
    STATEMENT_UPDATE,  // target operation= value
    STATEMENT_DRAW,    // targets ~ value
    STATEMENT_IF,      // if value body else otherwise
    STATEMENT_FOR,     // for target in value body
    STATEMENT_WHILE,   // while value body
    STATEMENT_RETURN,  // return targets
    STATEMENT_REQUIRE, // require value, text
    STATEMENT_WARN,    // warn text
    STATEMENT_OBSERVE, // observe target ~ value
    STATEMENT_FACTOR,  // factor value
} StatementKind;

struct Statement {
    StatementKind kind;
    Operation operation;
    Place place;
    Expressions targets;
    const Expression *value;
    Block body, otherwise;
    const char *text;
    uint64_t site; // tells a draw from the others in its definition
};

// The argument numbered k is the variable numbered k.
typedef struct {
    const Expression *fallback; // NULL if it must be given
    size_t rank;                // `probs[]` has rank 1
    bool alternative;           // follows `|`: name either this one or the one before
} Argument;

typedef enum {
    DEFINITION_FILE, // a model, a used file or an expression of the job
    DEFINITION_FUNCTION,
    DEFINITION_LAW,
    DEFINITION_LAMBDA,
} DefinitionKind;

typedef struct {
    const char *path;
    Place place;
} Use;

struct Definition {
    DefinitionKind kind;
    const char *name;
    Place place;
    LIST(Argument) arguments;
    Names variables; // every name that the body mentions
    Block body;
    LIST(const Definition *) members; // the definitions in a file or a law
    LIST(Use) uses;
    bool draws;
    size_t start, signature_end, end; // in the snippet, from the name on
};

const Definition *parse_file(Arena *arena, const Snippet *snippet);

// A file whose body returns the one expression.
const Definition *parse_expression(Arena *arena, const Snippet *snippet);

static inline const Expression *returned_expression(const Definition *definition) {
    return definition->body.items[0]->targets.items[0];
}

// The variable of a name, indexed or not.
static inline const Expression *target_name(const Expression *target) {
    return target->kind == EXPRESSION_INDEX ? target->parts.items[0] : target;
}
