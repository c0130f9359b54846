#include "engine/language/advice.h"

#include "engine/base/arena.h"

#include <string.h>

typedef struct {
    const char *words; // separated by spaces
    const char *advice;
} Advice;

static const Advice names[] = {
    {"true True TRUE false False FALSE", "; write 1 for true and 0 for false"},
    {"e", "; write a power of e as exp(x)"},
    {"ln", "; the natural logarithm is log(x)"},
    {"log10 log2", "; write log(x) / log(base)"},
    {"pow power", "; write a power as a ^ b"},
    {"round", "; write floor(x + 0.5)"},
    {"mod", "; write a remainder as a - b * floor(a / b)"},
    {"std stdev", "; write sd(a)"},
    {"var", "; write variance(a)"},
    {"length size", "; the length of an array is len(a)"},
    {"ifelse", "; write where(c, a, b)"},
    {"rand random runif", "; draw with ~, as in U ~ uniform()"},
    {"randn rnorm gauss", "; draw with ~, as in Z ~ normal()"},
};

static const Advice statements[] = {
    {"elif elseif", "; write 'else if'"},
    {"break continue", "; there is no break or continue: use while, or return from a def"},
    {"function func fn", "; write def name(a, b) { ... }"},
    {"let var const double float int", "; variables need no declaration"},
    {"print", "; `buffon replay` shows every variable"},
    {"import include", "; write use \"file.mc\""},
    {"end", "; a block goes in { }"},
};

static const struct {
    const char *wanted; // the start of it, or "" for anything
    Advice on;
} tokens[] = {
    {"'{'", {":", "; a block goes in { }, and a range has no step"}},
    {"'in'", {"=", "; write for i in 1:n"}},
    {"a name", {"(", "; write for i in 1:n, without brackets"}},
    {"'=' or '~'", {":", "; write = alone"}},
    {"a statement", {"+ - * / and or", "; to continue a line, put the formula in ( )"}},
    {"a value", {"\n", "; to continue a line, put the formula in ( )"}},
    {"a value", {": ]", "; a range needs both ends, as in a[2:len(a)]"}},
    {"a value", {"{", "; an array goes in [ ]"}},
    {"a new line", {",", "; a statement has one right side, and the decimal mark is a point"}},
    {"a new line", {"(", "; a product needs its *, and a function no prefix"}},
    {"a new line", {"if", "; to choose between values, write where(c, a, b)"}},
    {"", {":", "; a range goes only in an index or a for, and range(n) gives 1, 2, ..., n"}},
    {"", {"=", "; to compare, write =="}},
    {"", {"|", "; write 'or'"}},
};

static bool covers(const Advice *advice, const char *word) {
    const size_t length = strlen(word);
    for (const char *at = advice->words; *at; at += strspn(at, " ")) {
        const size_t listed = strcspn(at, " ");
        if (listed == length && strncmp(at, word, length) == 0)
            return true;
        at += listed;
    }
    return false;
}

static const char *look_up(const Advice *table, size_t count, const char *word) {
    for (size_t i = 0; i < count; i++)
        if (covers(&table[i], word))
            return table[i].advice;
    return "";
}

const char *advice_on_name(const char *name) {
    return look_up(names, COUNT_OF(names), name);
}

const char *advice_on_statement(const char *first_word) {
    return look_up(statements, COUNT_OF(statements), first_word);
}

const char *advice_on_token(const char *wanted, const char *found) {
    for (size_t i = 0; i < COUNT_OF(tokens); i++)
        if (strncmp(wanted, tokens[i].wanted, strlen(tokens[i].wanted)) == 0 &&
            covers(&tokens[i].on, found))
            return tokens[i].on.advice;
    return "";
}
