// The functions that are not written in the language.
#include "engine/trace/draw.h"
#include "engine/trace/long.h"

static Value run_operation(Tracer *tracer, const Call *call) {
    return apply_operation(tracer, call->function.builtin->operation, call->values, call->place);
}

static Value run_given(Tracer *tracer, const Call *call) {
    (void)tracer;
    return constant_value(call->values->kind != VALUE_UNSET);
}

static Value run_known(Tracer *tracer, const Call *call) {
    return constant_value(is_known(tracer, call->values[0], call->place));
}

static Value run_is_function(Tracer *tracer, const Call *call) {
    (void)tracer;
    return constant_value(call->values->kind == VALUE_FUNCTION);
}

static Value run_is_text(Tracer *tracer, const Call *call) {
    (void)tracer;
    return constant_value(call->values->kind == VALUE_TEXT);
}

static Value run_end_first(Tracer *tracer, const Call *call) {
    return constant_value(call->values->kind == VALUE_TEXT && tracer->rules &&
                          tracer->rules->end_first &&
                          tracer->rules->end_first(tracer, call->values->text));
}

#define OPERATION(name, arguments, count, ID, summary)                                             \
    { name, arguments, summary, count, count, run_operation, OP_##ID, false }
#define UNARY(name, ID, summary) OPERATION(name, "x", 1, ID, summary)
#define FUNCTION(name, arguments, fewest, most, run, summary)                                      \
    { name, arguments, summary, fewest, most, run, OP_ADD, false }
#define SPECIAL(ID, name, operands) OPERATION(#name, "...", operands, ID, NULL),

static const Builtin builtins[] = {
    UNARY("exp", EXP, "e to the power x"),
    UNARY("log", LOG, "the natural logarithm"),
    UNARY("log1p", LOG1P, "log(1 + x), accurate for small x"),
    UNARY("expm1", EXPM1, "exp(x) - 1, accurate for small x"),
    UNARY("sqrt", SQRT, "the square root"),
    UNARY("abs", ABS, "the absolute value"),
    UNARY("floor", FLOOR, "the greatest whole number not above x"),
    UNARY("ceil", CEIL, "the least whole number not below x"),
    UNARY("sin", SIN, "the sine, of radians"),
    UNARY("cos", COS, "the cosine"),
    UNARY("tan", TAN, "the tangent"),
    UNARY("asin", ASIN, "the inverse sine"),
    UNARY("acos", ACOS, "the inverse cosine"),
    UNARY("atan", ATAN, "the inverse tangent"),
    UNARY("tanh", TANH, "the hyperbolic tangent"),
    UNARY("erf", ERF, "the error function"),
    UNARY("erfc", ERFC, "1 - erf(x), accurate for large x"),
    UNARY("lgamma", LGAMMA, "the logarithm of the gamma function's absolute value"),
    UNARY("is_missing", IS_NAN, "whether x is NaN, as a missing value that was kept is"),
    OPERATION("inverse_normal", "p", 1, INVERSE_NORMAL, "the standard normal quantile"),
    OPERATION("fma", "a, b, c", 3, FMA, "a * b + c, rounded once"),
    OPERATION("_chain", "a, b, c", 3, CHAIN, NULL),
    OPERATION("where", "c, a, b", 3, WHERE, "a where c is true, and else b"),
    {"min", "a, ...", "the least element of one array, or the least of several values", 1, SIZE_MAX,
     array_extreme, OP_MIN, false},
    {"max", "a, ...", "the greatest element of one array, or the greatest of several values", 1,
     SIZE_MAX, array_extreme, OP_MAX, false},
    {"sum", "a", "the sum of all the elements", 1, 1, array_reduce, OP_ADD, false},
    {"prod", "a", "the product of all the elements", 1, 1, array_reduce, OP_MULTIPLY, false},
    FUNCTION("len", "a", 1, 1, array_length, "the number of elements, or of rows"),
    FUNCTION("_size", "a", 1, 1, array_size, NULL),
    FUNCTION("_is_long", "a", 1, 1, array_is_long, NULL),
    FUNCTION("last", "a", 1, 1, array_last, "the last element, or row"),
    FUNCTION("zeros", "n, ...", 1, MAX_RANK, array_zeros, "an array of zeros, with these sizes"),
    FUNCTION("range", "n", 1, 1, array_range, "1, 2, ..., n"),
    FUNCTION("cumsum", "a", 1, 1, array_cumsum, "the running sums"),
    FUNCTION("dot", "a, b", 2, 2, array_dot, "the inner product, or the product of matrices"),
    FUNCTION("sort", "a", 1, 1, array_sort, "the elements in rising order"),
    FUNCTION("flatten", "a", 1, 1, array_flatten, "all the elements in one array, row by row"),
    FUNCTION("transpose", "m", 1, 1, array_transpose, "the columns of m, as rows"),
    FUNCTION("columns", "table, first=1, last", 1, 3, table_matrix,
             "a table's columns as a matrix: m[column][row]"),
    FUNCTION("dimensions", "a", 1, 1, array_rank, "0 for a number, 1 for an array, 2 for rows"),
    FUNCTION("given", "name", 1, 1, run_given, "whether this one of two alternatives was named"),
    FUNCTION("known", "x", 1, 1, run_known, "whether x is known before the run"),
    FUNCTION("is_text", "x", 1, 1, run_is_text, "whether x is a text"),
    FUNCTION("is_function", "x", 1, 1, run_is_function, "whether x is a def or a lambda"),
    FUNCTION("shocks", "W, t", 2, 2, read_shocks,
             "the steps of Brownian motion W to the rising times t, as standard normals"),
    FUNCTION("_normal_tail", "z", 1, 1, read_normal_tail, NULL),
    FUNCTION("_is_library", "law", 1, 1, query_is_library, NULL),
    FUNCTION("_has_tails", "law", 1, 1, query_has_tails, NULL),
    FUNCTION("_log_rest_of", "p", 1, 1, query_log_rest, NULL),
    FUNCTION("_scan", "f, n", 2, 2, query_scan, NULL),
    FUNCTION("_end_first", "inner", 1, 1, run_end_first, NULL),
    FUNCTION("negligible", "c", 1, 1, hint_negligible,
             "the comparison c, whose switch derivatives may ignore"),
    FUNCTION("_value", "x", 1, 1, hint_value, NULL),
    FUNCTION("_play", "x", 1, 1, hint_play, NULL),
    FUNCTION("_change", "x", 1, 1, hint_change, NULL),
    FUNCTION("scoring", "", 0, 0, hint_scoring,
             "whether likelihood-ratio derivatives are being found"),
    FUNCTION("scored", "x, f", 2, 2, hint_scored,
             "x, which those derivatives treat as a draw of log density f(x)"),
    {"unit", "", "one uniform draw from (0, 1), from which every law is made", 0, 0, draw_unit,
     OP_ADD, true},
    {"wiener", "t, d", "Brownian motion at times t, unchecked; with d, so many: W[step][motion]", 1,
     2, draw_wiener, OP_ADD, true},
    SPECIAL_OPERATIONS(SPECIAL)};

const Builtin *builtin_at(size_t number) {
    return number < COUNT_OF(builtins) ? &builtins[number] : NULL;
}

const Builtin *builtin_find(const char *name) {
    for (size_t i = 0; i < COUNT_OF(builtins); i++)
        if (builtins[i].name[0] == name[0] && strcmp(builtins[i].name, name) == 0)
            return &builtins[i];
    return NULL;
}
