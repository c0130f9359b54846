// What the parsers of expressions and of statements share.
#pragma once

#include "engine/language/lexer.h"
#include "engine/language/syntax.h"

// How often each variable of a definition has been drawn so far.
typedef struct {
    Names names;
    LIST(uint64_t) counts;
} DrawCounts;

typedef struct {
    Arena *arena;
    const Snippet *snippet;
    const Token *next;
    Definition *definition; // the innermost
    DrawCounts draws;       // in it
    unsigned depth, lambda_depth;
} Parser;

Place parser_place(const Parser *parser);
bool token_is(const Token *token, const char *symbol);
bool parser_accept(Parser *parser, const char *symbol);
void parser_expect(Parser *parser, const char *symbol);
const Token *parser_take(Parser *parser, TokenKind kind, const char *wanted);
_Noreturn void parser_wanted(const Parser *parser, const char *wanted);
_Noreturn void parser_unclosed(const Parser *parser, const Token *opener, const char *wanted);
void parser_skip_line_ends(Parser *parser);

// Every call of the first is matched by parser->depth--.
void parser_descend(Parser *parser);

const Expression *parser_expression(Parser *parser);
const Expression *parser_range(Parser *parser); // or a plain expression
const Expression *parser_name(Parser *parser);
void parser_add_argument(Parser *parser, Argument argument, const Token *name);
void parser_return_expression(Parser *parser);
