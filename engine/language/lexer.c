#include "engine/language/lexer.h"

#include "engine/base/utf8.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_TOKENS = 2000000, MAX_NUMBER_LENGTH = 400, MAX_NAME_LENGTH = 200 };

typedef struct {
    Arena *arena;
    const Snippet *snippet;
    size_t at;
    size_t open_brackets;
    LIST(Token) tokens;
} Lexer;

static const char *const reserved_words[] = {"if",  "else",   "for", "in", "while",
                                             "def", "return", "and", "or", "not"};

// A symbol comes before any that it starts with.
static const char *const symbols[] = {"+=", "-=", "*=", "/=", "==", "!=", "<=", ">=", "->", "+",
                                      "-",  "*",  "/",  "^",  "<",  ">",  "=",  "~",  "(",  ")",
                                      "[",  "]",  "{",  "}",  ",",  ":",  ".",  "|"};

// Spellings from other languages and from word processors.
static const struct {
    const char *typed, *advice;
} mistakes[] = {
    {"**", "write a power as a ^ b"},
    {"&", "write 'and'"},
    {"||", "write 'or'"},
    {"?", "to choose between values, write where(c, a, b)"},
    {"++", "to add 1, write x += 1"},
    {"//", "a comment starts with #"},
    {"%", "there is no % sign: write 5% as 0.05, and a remainder as a - b * floor(a / b)"},
    {"'", "text goes in double quotes"},
    {"\xE2\x88\x92", "this is a typographic minus; write -"},
    {"\xE2\x80\x93", "this is a dash; write -"},
    {"\xC3\x97", "write a product with *"},
    {"\xE2\x80\x9C", "this is a typographic quote; write \""},
};

static const char *rest(const Lexer *lexer) {
    return lexer->snippet->text + lexer->at;
}

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

static _Noreturn void refuse_at(const Lexer *lexer, size_t offset, const char *cause) {
    refuse(lexer->arena, snippet_place(lexer->snippet, offset), "%s", cause);
}

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static void add(Lexer *lexer, size_t length, Token token) {
    if (lexer->tokens.count == MAX_TOKENS)
        refuse_at(lexer, lexer->at, "the model is too long: the limit is 2,000,000 tokens");
    token.start = (uint32_t)lexer->at;
    lexer->at += length;
    token.end = (uint32_t)lexer->at;
    PUSH(lexer->arena, lexer->tokens, token);
}

static void read_name(Lexer *lexer) {
    const char *text = rest(lexer);
    size_t length = 0;
    while (utf8_letter_size(text + length) || is_digit(text[length]))
        length += is_digit(text[length]) ? 1 : utf8_letter_size(text + length);
    if (length > MAX_NAME_LENGTH)
        refuse_at(lexer, lexer->at, "the name is too long: the limit is 200 bytes");
    Token token = {.kind = TOKEN_NAME, .text = arena_string(lexer->arena, text, length)};
    for (size_t i = 0; i < COUNT_OF(reserved_words); i++)
        if (strcmp(token.text, reserved_words[i]) == 0)
            token.kind = TOKEN_SYMBOL;
    add(lexer, length, token);
}

static const char *copy_digits(const char *text, char *digits, size_t *count) {
    for (; is_digit(*text) || (*text == '_' && is_digit(text[1])); text++)
        if (*text != '_' && *count < MAX_NUMBER_LENGTH)
            digits[(*count)++] = *text;
    return text;
}

// The point is moved into the exponent, since strtod's point depends on the locale.
static void read_number(Lexer *lexer) {
    char digits[MAX_NUMBER_LENGTH + 32];
    size_t count = 0;
    const char *end = copy_digits(rest(lexer), digits, &count);
    const size_t whole = count;
    if (*end == '.')
        end = copy_digits(end + 1, digits, &count);
    long exponent = 0;
    if ((*end == 'e' || *end == 'E') && is_digit(end[1 + (end[1] == '+' || end[1] == '-')])) {
        char *after = NULL;
        exponent = (long)fmax(-1e6, fmin(1e6, (double)strtol(end + 1, &after, 10)));
        end = after;
    }
    if (starts_with(end - 1, ".."))
        refuse_at(lexer, lexer->at, "write a range as 1:n");
    if (utf8_letter_size(end) || *end == '.')
        refuse_at(lexer, lexer->at, "this is not a number; a product needs its *, as in 2 * x");
    (void)snprintf(digits + count, sizeof digits - count, "e%ld", exponent - (long)(count - whole));
    const double number = strtod(digits, NULL);
    if (count == MAX_NUMBER_LENGTH || isinf(number))
        refuse_at(lexer, lexer->at, "the number is too large or too long; infinity is inf");
    add(lexer, (size_t)(end - rest(lexer)), (Token){.kind = TOKEN_NUMBER, .number = number});
}

static void read_text(Lexer *lexer) {
    const char *text = rest(lexer) + 1;
    const size_t length = strcspn(text, "\"\n");
    if (text[length] != '"')
        refuse_at(lexer, lexer->at, "this text lacks its closing quote");
    char *copy = arena_string(lexer->arena, text, length);
    for (char *c = copy; *c; c++)
        if ((unsigned char)*c < ' ')
            *c = ' ';
    add(lexer, length + 2, (Token){.kind = TOKEN_TEXT, .text = copy});
}

static void read_symbol(Lexer *lexer) {
    for (size_t i = 0; i < COUNT_OF(mistakes); i++)
        if (starts_with(rest(lexer), mistakes[i].typed))
            refuse_at(lexer, lexer->at, mistakes[i].advice);
    for (size_t i = 0; i < COUNT_OF(symbols); i++) {
        if (!starts_with(rest(lexer), symbols[i]))
            continue;
        if (strchr("([", symbols[i][0]))
            lexer->open_brackets++;
        else if (strchr(")]", symbols[i][0]) && lexer->open_brackets)
            lexer->open_brackets--;
        add(lexer, strlen(symbols[i]), (Token){.kind = TOKEN_SYMBOL, .text = symbols[i]});
        return;
    }
    refuse_at(lexer, lexer->at,
              *rest(lexer) == '!' ? "write 'not'" : "this character has no meaning in a model");
}

static void read_token(Lexer *lexer) {
    const char *text = rest(lexer);
    if (*text == '#')
        lexer->at += strcspn(text, "\n");
    else if (*text == ';' || (*text == '\n' && !lexer->open_brackets))
        add(lexer, 1, (Token){.kind = TOKEN_LINE_END});
    else if (*text && strchr(" \t\r\n", *text))
        lexer->at++;
    else if (starts_with(text, "\xC2\xA0")) // a no-break space, as pasted from a web page
        lexer->at += 2;
    else if (is_digit(*text) || (*text == '.' && is_digit(text[1])))
        read_number(lexer);
    else if (utf8_letter_size(text))
        read_name(lexer);
    else if (*text == '"')
        read_text(lexer);
    else
        read_symbol(lexer);
}

const Token *tokenize(Arena *arena, const Snippet *snippet) {
    Lexer lexer = {.arena = arena, .snippet = snippet};
    while (lexer.at < snippet->length)
        read_token(&lexer);
    // An error at the end should point after the last token, not at whatever follows the snippet.
    while (lexer.at > 0 && strchr(" \t\n", snippet->text[lexer.at - 1]))
        lexer.at--;
    add(&lexer, 0, (Token){.kind = TOKEN_END});
    return lexer.tokens.items;
}
