// Statements and definitions, by recursive descent.
#include "engine/base/hash.h"
#include "engine/language/advice.h"
#include "engine/language/parser.h"

#include <string.h>

static void parse_statements(Parser *parser, Block *block, bool outermost);

// Words such as `factor` start a statement, yet remain free as names of variables.
static bool accept_word(Parser *parser, const char *word) {
    static const char *const after_variable[] = {"=", "+=", "-=", "*=", "/=", "~", ","};
    const Token *token = parser->next;
    if (token->kind != TOKEN_NAME || strcmp(token->text, word) != 0)
        return false;
    for (size_t i = 0; i < COUNT_OF(after_variable); i++)
        if (token_is(token + 1, after_variable[i]))
            return false;
    if (token_is(token + 1, "[") && token[1].start == token->end)
        return false;
    parser->next++;
    return true;
}

static void parse_block(Parser *parser, Block *block, bool outermost) {
    const Token *before = parser->next;
    parser_skip_line_ends(parser);
    const Place opening = parser_place(parser);
    if (!parser_accept(parser, "{")) {
        parser->next = before;
        parser_wanted(parser, "'{'");
    }
    parse_statements(parser, block, outermost);
    if (!parser_accept(parser, "}"))
        refuse(parser->arena, opening, "this '{' is never closed");
}

static Statement *make(Parser *parser) {
    Statement *statement = NEW(parser->arena, Statement, 1);
    statement->place = parser_place(parser);
    return statement;
}

static void add_target(Parser *parser, Statement *statement, const Expression *target) {
    PUSH(parser->arena, statement->targets, target);
}

static void parse_if(Parser *parser, Statement *statement) {
    parser_descend(parser);
    statement->kind = STATEMENT_IF;
    statement->value = parser_expression(parser);
    parse_block(parser, &statement->body, false);
    const Token *after = parser->next;
    parser_skip_line_ends(parser);
    if (!parser_accept(parser, "else")) {
        parser->next = after;
    } else if (token_is(parser->next, "if")) {
        Statement *next = make(parser);
        parser->next++;
        parse_if(parser, next);
        PUSH(parser->arena, statement->otherwise, next);
    } else {
        parse_block(parser, &statement->otherwise, false);
    }
    parser->depth--;
}

static void parse_for(Parser *parser, Statement *statement) {
    statement->kind = STATEMENT_FOR;
    add_target(parser, statement, parser_name(parser));
    parser_expect(parser, "in");
    statement->value = parser_range(parser);
    if (statement->value->kind != EXPRESSION_RANGE)
        refuse(parser->arena, statement->value->place, "expected a range, as in: for i in 1:n");
    parse_block(parser, &statement->body, false);
}

static void parse_while(Parser *parser, Statement *statement) {
    statement->kind = STATEMENT_WHILE;
    statement->value = parser_expression(parser);
    parse_block(parser, &statement->body, false);
}

static void parse_targets(Parser *parser, Statement *statement) {
    do
        add_target(parser, statement, parser_expression(parser));
    while (parser_accept(parser, ","));
}

static void parse_return(Parser *parser, Statement *statement) {
    if (parser->definition->kind != DEFINITION_FUNCTION)
        refuse(parser->arena, statement->place, "'return' belongs inside a def");
    statement->kind = STATEMENT_RETURN;
    parse_targets(parser, statement);
}

static void parse_require(Parser *parser, Statement *statement) {
    statement->kind = STATEMENT_REQUIRE;
    const uint32_t start = parser->next->start;
    statement->value = parser_expression(parser);
    const bool has_message = parser_accept(parser, ",");
    if (has_message)
        parser_skip_line_ends(parser);
    statement->text =
        has_message
            ? parser_take(parser, TOKEN_TEXT, "a message in double quotes")->text
            : arena_format(parser->arena, "%.*s does not hold", (int)(parser->next[-1].end - start),
                           parser->snippet->text + start);
}

static void parse_warn(Parser *parser, Statement *statement) {
    statement->kind = STATEMENT_WARN;
    statement->text = parser_take(parser, TOKEN_TEXT, "a message in double quotes")->text;
}

static void parse_observe(Parser *parser, Statement *statement) {
    statement->kind = STATEMENT_OBSERVE;
    add_target(parser, statement, parser_expression(parser));
    parser_expect(parser, "~");
    statement->value = parser_expression(parser);
}

static void parse_factor(Parser *parser, Statement *statement) {
    statement->kind = STATEMENT_FACTOR;
    statement->value = parser_expression(parser);
}

// A site depends on the variable's name alone, so an edit elsewhere moves no draw.
static uint64_t next_site(Parser *parser, const char *name) {
    DrawCounts *draws = &parser->draws;
    const size_t number = names_add(parser->arena, &draws->names, name);
    if (number == draws->counts.count)
        PUSH(parser->arena, draws->counts, 0);
    return hash_pair(hash_text(name), draws->counts.items[number]++);
}

static bool accept_update(Parser *parser, Statement *statement) {
    static const struct {
        const char *symbol;
        Operation operation;
    } updates[] = {{"+=", OP_ADD}, {"-=", OP_SUBTRACT}, {"*=", OP_MULTIPLY}, {"/=", OP_DIVIDE}};
    for (size_t i = 0; i < COUNT_OF(updates); i++) {
        if (statement->targets.count == 1 && parser_accept(parser, updates[i].symbol)) {
            statement->operation = updates[i].operation;
            return true;
        }
    }
    return false;
}

static _Noreturn void refuse_statement(Parser *parser, const Statement *statement,
                                       const char *advice) {
    refuse(parser->arena, statement->place, "this is not a statement%s",
           *advice ? advice
                   : "; set a variable or an element, as in x = 1, x[2] = 1 or X ~ normal()");
}

static void parse_assignment(Parser *parser, Statement *statement) {
    if (parser->next->kind != TOKEN_NAME)
        parser_wanted(parser, "a statement");
    const char *advice = advice_on_statement(parser->next->text);
    parse_targets(parser, statement);
    for (size_t i = 0; i < statement->targets.count; i++)
        if (target_name(statement->targets.items[i])->kind != EXPRESSION_NAME)
            refuse_statement(parser, statement, advice);
    if (parser_accept(parser, "~")) {
        statement->kind = STATEMENT_DRAW;
        statement->site = next_site(parser, target_name(statement->targets.items[0])->name);
        parser->definition->draws = true;
    } else if (accept_update(parser, statement)) {
        statement->kind = STATEMENT_UPDATE;
    } else if (!parser_accept(parser, "=")) {
        if (*advice)
            refuse_statement(parser, statement, advice);
        parser_wanted(parser, "'=' or '~'");
    }
    statement->value = parser_expression(parser);
}

static const Statement *parse_statement(Parser *parser) {
    static const struct {
        const char *word;
        void (*parse)(Parser *, Statement *);
    } starts[] = {
        {"if", parse_if},           {"for", parse_for},         {"while", parse_while},
        {"return", parse_return},   {"require", parse_require}, {"warn", parse_warn},
        {"observe", parse_observe}, {"factor", parse_factor},
    };
    Statement *statement = make(parser);
    for (size_t i = 0; i < COUNT_OF(starts); i++) {
        if (parser_accept(parser, starts[i].word) || accept_word(parser, starts[i].word)) {
            starts[i].parse(parser, statement);
            return statement;
        }
    }
    parse_assignment(parser, statement);
    return statement;
}

// Fallbacks are parsed last, so that the arguments come first among the variables.
static void parse_arguments(Parser *parser) {
    Definition *definition = parser->definition;
    Definition scratch = {0};
    LIST(const Token *) fallbacks = {0};
    parser_expect(parser, "(");
    for (bool alternative = false; !parser_accept(parser, ")");) {
        const Token *name = parser_take(parser, TOKEN_NAME, "the name of an argument");
        Argument argument = {.alternative = alternative};
        for (; parser_accept(parser, "["); argument.rank++)
            parser_expect(parser, "]");
        parser_add_argument(parser, argument, name);
        const bool has_fallback = parser_accept(parser, "=");
        PUSH(parser->arena, fallbacks, has_fallback ? parser->next : NULL);
        parser->definition = &scratch;
        if (has_fallback)
            parser_expression(parser);
        parser->definition = definition;
        alternative = !alternative && parser_accept(parser, "|");
        if (!alternative && !token_is(parser->next, ")"))
            parser_expect(parser, ",");
    }
    const Token *after = parser->next;
    for (size_t i = 0; i < fallbacks.count; i++)
        if ((parser->next = fallbacks.items[i]))
            definition->arguments.items[i].fallback = parser_expression(parser);
    parser->next = after;
}

static void parse_definition(Parser *parser, DefinitionKind kind) {
    Definition *outer = parser->definition;
    const DrawCounts outer_draws = parser->draws;
    Definition *definition = NEW(parser->arena, Definition, 1);
    *definition =
        (Definition){.kind = kind, .place = parser_place(parser), .start = parser->next->start};
    definition->name = parser_take(parser, TOKEN_NAME, "a name")->text;
    parser->definition = definition;
    parser->draws = (DrawCounts){0};
    parse_arguments(parser);
    definition->signature_end = parser->next[-1].end;
    parse_block(parser, &definition->body, true);
    definition->end = parser->next[-1].end;
    if (kind == DEFINITION_LAW && definition->draws)
        refuse(parser->arena, definition->place, "a law draws only inside its def sample()");
    parser->definition = outer;
    parser->draws = outer_draws;
    PUSH(parser->arena, outer->members, definition);
}

static bool accept_declaration(Parser *parser, bool outermost) {
    const Place place = parser_place(parser);
    const DefinitionKind within = parser->definition->kind;
    const char *word = parser->next->text;
    const bool is_def = parser_accept(parser, "def");
    const bool is_law = !is_def && accept_word(parser, "law");
    if (!is_def && !is_law && !accept_word(parser, "use"))
        return false;
    if (!outermost || !(within == DEFINITION_FILE || (is_def && within == DEFINITION_LAW)))
        refuse(parser->arena, place, "'%s' belongs outside every def, loop and branch", word);
    if (is_def || is_law) {
        parse_definition(parser, is_def ? DEFINITION_FUNCTION : DEFINITION_LAW);
    } else {
        const Use use = {parser_take(parser, TOKEN_TEXT, "a file name in double quotes")->text,
                         place};
        PUSH(parser->arena, parser->definition->uses, use);
    }
    return true;
}

static bool block_ends(const Parser *parser) {
    return parser->next->kind == TOKEN_END || token_is(parser->next, "}");
}

static void parse_statements(Parser *parser, Block *block, bool outermost) {
    parser_descend(parser);
    for (parser_skip_line_ends(parser); !block_ends(parser); parser_skip_line_ends(parser)) {
        if (!accept_declaration(parser, outermost)) {
            const Statement *statement = parse_statement(parser);
            PUSH(parser->arena, *block, statement);
        }
        if (!block_ends(parser) && !token_is(parser->next - 1, "}"))
            parser_take(parser, TOKEN_LINE_END, "a new line or ';'");
    }
    parser->depth--;
}

const Definition *parse_file(Arena *arena, const Snippet *snippet) {
    Definition *file = NEW(arena, Definition, 1);
    *file = (Definition){.name = "the model", .place = snippet_place(snippet, 0)};
    Parser parser = {
        .arena = arena, .snippet = snippet, .next = tokenize(arena, snippet), .definition = file};
    parse_statements(&parser, &file->body, true);
    if (parser.next->kind != TOKEN_END)
        refuse(arena, parser_place(&parser), "this '}' closes nothing");
    return file;
}
