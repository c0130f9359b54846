#include "engine/language/parser.h"

#include "engine/language/advice.h"

#include <string.h>

enum { MAX_NESTING = 500, MAX_ARGUMENTS = 200 };

Place parser_place(const Parser *parser) {
    return snippet_place(parser->snippet, parser->next->start);
}

bool token_is(const Token *token, const char *symbol) {
    return token->kind == TOKEN_SYMBOL && strcmp(token->text, symbol) == 0;
}

bool parser_accept(Parser *parser, const char *symbol) {
    const bool found = token_is(parser->next, symbol);
    parser->next += found;
    return found;
}

void parser_wanted(const Parser *parser, const char *wanted) {
    const Token *found = parser->next;
    const char *text = arena_string(parser->arena, parser->snippet->text + found->start,
                                    found->end - found->start);
    const char *advice = advice_on_token(wanted, text);
    if (found->kind == TOKEN_END || found->kind == TOKEN_LINE_END)
        refuse(parser->arena, parser_place(parser), "expected %s, but the %s ends here%s", wanted,
               found->kind == TOKEN_END ? "text" : "statement", advice);
    refuse(parser->arena, parser_place(parser), "expected %s, found '%s'%s", wanted, text, advice);
}

// An open bracket swallows line ends, so the fault shows up far from its cause.
void parser_unclosed(const Parser *parser, const Token *opener, const char *wanted) {
    const Token *found = parser->next;
    const uint32_t gap = found[-1].end;
    if (found->kind == TOKEN_END || found->kind == TOKEN_LINE_END ||
        memchr(parser->snippet->text + gap, '\n', found->start - gap))
        refuse(parser->arena, snippet_place(parser->snippet, opener->start),
               "this '%s' is never closed: expected %s on line %u", opener->text, wanted,
               place_position(snippet_place(parser->snippet, gap - 1)).line);
    parser_wanted(parser, wanted);
}

void parser_expect(Parser *parser, const char *symbol) {
    if (!parser_accept(parser, symbol))
        parser_wanted(parser, arena_format(parser->arena, "'%s'", symbol));
}

const Token *parser_take(Parser *parser, TokenKind kind, const char *wanted) {
    if (parser->next->kind != kind)
        parser_wanted(parser, wanted);
    return parser->next++;
}

void parser_skip_line_ends(Parser *parser) {
    while (parser->next->kind == TOKEN_LINE_END)
        parser->next++;
}

void parser_descend(Parser *parser) {
    if (++parser->depth > MAX_NESTING)
        refuse(parser->arena, parser_place(parser), "nested too deeply: the limit is %d levels",
               MAX_NESTING);
}

void parser_add_argument(Parser *parser, Argument argument, const Token *name) {
    Definition *definition = parser->definition;
    const Place place = snippet_place(parser->snippet, name->start);
    if (names_add(parser->arena, &definition->variables, name->text) < definition->arguments.count)
        refuse(parser->arena, place, "the argument '%s' is listed twice", name->text);
    if (definition->arguments.count == MAX_ARGUMENTS)
        refuse(parser->arena, place, "too many arguments: the limit is %d", MAX_ARGUMENTS);
    PUSH(parser->arena, definition->arguments, argument);
}

void parser_return_expression(Parser *parser) {
    Statement *statement = NEW(parser->arena, Statement, 1);
    *statement = (Statement){.kind = STATEMENT_RETURN, .place = parser_place(parser)};
    const Expression *result = parser_expression(parser);
    PUSH(parser->arena, statement->targets, result);
    PUSH(parser->arena, parser->definition->body, statement);
}
