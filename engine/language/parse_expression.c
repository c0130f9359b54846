// Expressions, by precedence climbing.
#include "engine/language/parser.h"

enum { MAX_HEIGHT = 2000, MAX_LAMBDA_DEPTH = 8 };

typedef enum { OR, AND, NOT, COMPARISON, SUM, PRODUCT, SIGN, POWER } Strength;

typedef struct {
    const char *symbol;
    Strength strength;
    Operation operation;
    bool swapped;
} Infix;

static const Infix infixes[] = {
    {"or", OR, OP_OR, false},
    {"and", AND, OP_AND, false},
    {"<", COMPARISON, OP_LESS, false},
    {">", COMPARISON, OP_LESS, true},
    {"<=", COMPARISON, OP_LESS_EQUAL, false},
    {">=", COMPARISON, OP_LESS_EQUAL, true},
    {"==", COMPARISON, OP_EQUAL, false},
    {"!=", COMPARISON, OP_NOT_EQUAL, false},
    {"+", SUM, OP_ADD, false},
    {"-", SUM, OP_SUBTRACT, false},
    {"*", PRODUCT, OP_MULTIPLY, false},
    {"/", PRODUCT, OP_DIVIDE, false},
    {"^", POWER, OP_POW, false},
};

static const Expression *parse_from(Parser *parser, Strength weakest);

static Expression *make(Parser *parser, ExpressionKind kind, Place place) {
    Expression *expression = NEW(parser->arena, Expression, 1);
    expression->kind = kind;
    expression->place = place;
    return expression;
}

static void add_part(Parser *parser, Expression *whole, const Expression *part) {
    if (part->height >= MAX_HEIGHT)
        refuse(
            parser->arena, whole->place,
            "the expression is too long: the limit is %d operations in a row; use sum() or a loop",
            MAX_HEIGHT);
    if (part->height >= whole->height)
        whole->height = part->height + 1;
    PUSH(parser->arena, whole->parts, part);
}

static Expression *make_operation(Parser *parser, Operation operation, Place place,
                                  const Expression *a, const Expression *b) {
    Expression *expression = make(parser, EXPRESSION_OPERATION, place);
    expression->operation = operation;
    add_part(parser, expression, a);
    if (b)
        add_part(parser, expression, b);
    return expression;
}

static Expression *parse_name(Parser *parser) {
    Expression *name = make(parser, EXPRESSION_NAME, parser_place(parser));
    name->name = parser_take(parser, TOKEN_NAME, "a name")->text;
    name->variable = names_add(parser->arena, &parser->definition->variables, name->name);
    return name;
}

const Expression *parser_name(Parser *parser) {
    return parse_name(parser);
}

static const Expression *parse_argument(Parser *parser) {
    if (parser->next->kind != TOKEN_NAME || !token_is(parser->next + 1, "="))
        return parser_expression(parser);
    Expression *named = make(parser, EXPRESSION_NAMED, parser_place(parser));
    named->name = parser->next->text;
    parser->next += 2;
    add_part(parser, named, parser_expression(parser));
    return named;
}

static void parse_list(Parser *parser, Expression *whole, const char *closer,
                       const Expression *(*parse_part)(Parser *)) {
    const Token *opener = parser->next - 1;
    while (!parser_accept(parser, closer)) {
        add_part(parser, whole, parse_part(parser));
        if (!token_is(parser->next, closer) && !parser_accept(parser, ","))
            parser_unclosed(parser, opener, arena_format(parser->arena, "',' or '%s'", closer));
    }
}

static bool lambda_follows(const Token *token) {
    if (token->kind == TOKEN_NAME)
        return token_is(token + 1, "->");
    if (!token_is(token, "("))
        return false;
    for (token++; token->kind == TOKEN_NAME || token_is(token, ",");)
        token++;
    return token_is(token, ")") && token_is(token + 1, "->");
}

static const Expression *parse_lambda(Parser *parser) {
    Expression *expression = make(parser, EXPRESSION_LAMBDA, parser_place(parser));
    Definition *outer = parser->definition;
    Definition *lambda = NEW(parser->arena, Definition, 1);
    *lambda =
        (Definition){.kind = DEFINITION_LAMBDA, .name = "the function", .place = expression->place};
    parser->definition = lambda;
    for (; !parser_accept(parser, "->"); parser->next++)
        if (parser->next->kind == TOKEN_NAME)
            parser_add_argument(parser, (Argument){0}, parser->next);
    if (++parser->lambda_depth > MAX_LAMBDA_DEPTH)
        refuse(parser->arena, lambda->place, "lambdas nest beyond the limit of %d levels",
               MAX_LAMBDA_DEPTH);
    parser_return_expression(parser);
    parser->lambda_depth--;
    parser->definition = outer;
    // A lambda around this one must capture these names too.
    for (size_t i = lambda->arguments.count; i < lambda->variables.list.count; i++)
        names_add(parser->arena, &outer->variables, lambda->variables.list.items[i]);
    expression->lambda = lambda;
    return expression;
}

static const Expression *parse_literal(Parser *parser) {
    const bool is_text = parser->next->kind == TOKEN_TEXT;
    Expression *literal =
        make(parser, is_text ? EXPRESSION_TEXT : EXPRESSION_NUMBER, parser_place(parser));
    literal->name = parser->next->text;
    literal->number = parser->next->number;
    parser->next++;
    return literal;
}

static const Expression *parse_primary(Parser *parser) {
    const Place place = parser_place(parser);
    if (parser->next->kind == TOKEN_NUMBER || parser->next->kind == TOKEN_TEXT)
        return parse_literal(parser);
    if (lambda_follows(parser->next))
        return parse_lambda(parser);
    if (parser_accept(parser, "(")) {
        const Token *opener = parser->next - 1;
        const Expression *inner = parser_expression(parser);
        if (!parser_accept(parser, ")"))
            parser_unclosed(parser, opener, "')'");
        return inner;
    }
    if (parser_accept(parser, "[")) {
        Expression *array = make(parser, EXPRESSION_ARRAY, place);
        parse_list(parser, array, "]", parser_expression);
        return array;
    }
    if (parser->next->kind != TOKEN_NAME)
        parser_wanted(parser, "a value");
    Expression *name = parse_name(parser);
    if (parser_accept(parser, "(")) {
        name->kind = EXPRESSION_CALL;
        parse_list(parser, name, ")", parse_argument);
    }
    return name;
}

const Expression *parser_range(Parser *parser) {
    const Expression *from = parser_expression(parser);
    if (!parser_accept(parser, ":"))
        return from;
    Expression *range = make(parser, EXPRESSION_RANGE, from->place);
    add_part(parser, range, from);
    add_part(parser, range, parser_expression(parser));
    return range;
}

static const Expression *parse_indices(Parser *parser, const Expression *array) {
    Expression *indexed = make(parser, EXPRESSION_INDEX, array->place);
    add_part(parser, indexed, array);
    while (parser_accept(parser, "[")) {
        const Token *opener = parser->next - 1;
        add_part(parser, indexed, parser_range(parser));
        if (token_is(parser->next, ","))
            refuse(parser->arena, parser_place(parser), "write two indices as m[i][j]");
        if (!parser_accept(parser, "]"))
            parser_unclosed(parser, opener, "']'");
    }
    return indexed;
}

static const Expression *parse_postfix(Parser *parser) {
    const Expression *expression = parse_primary(parser);
    for (;;) {
        if (token_is(parser->next, "[")) {
            expression = parse_indices(parser, expression);
        } else if (parser_accept(parser, ".")) {
            Expression *field = make(parser, EXPRESSION_FIELD, parser_place(parser));
            // A column may be called `in` or `for`.
            const bool reserved = parser->next->kind == TOKEN_SYMBOL &&
                                  *parser->next->text >= 'a' && *parser->next->text <= 'z';
            field->name = parser_take(parser, reserved ? TOKEN_SYMBOL : TOKEN_NAME, "a name")->text;
            add_part(parser, field, expression);
            expression = field;
        } else {
            return expression;
        }
    }
}

static const Expression *parse_prefix(Parser *parser, Strength weakest) {
    const Place place = parser_place(parser);
    if (weakest <= NOT && parser_accept(parser, "not"))
        return make_operation(parser, OP_EQUAL, place, parse_from(parser, NOT),
                              make(parser, EXPRESSION_NUMBER, place));
    if (parser_accept(parser, "-"))
        return make_operation(parser, OP_NEGATE, place, parse_from(parser, SIGN), NULL);
    if (parser_accept(parser, "+"))
        return parse_from(parser, SIGN);
    return parse_postfix(parser);
}

static const Infix *find_infix(const Token *token, Strength weakest) {
    for (size_t i = 0; i < COUNT_OF(infixes); i++)
        if (infixes[i].strength >= weakest && token_is(token, infixes[i].symbol))
            return &infixes[i];
    return NULL;
}

static const Expression *parse_from(Parser *parser, Strength weakest) {
    parser_descend(parser);
    const Expression *left = parse_prefix(parser, weakest);
    for (const Infix *infix = NULL; (infix = find_infix(parser->next, weakest));) {
        const Place place = parser_place(parser);
        parser->next++;
        const Expression *right =
            parse_from(parser, infix->strength == POWER ? SIGN : infix->strength + 1);
        if (infix->strength == COMPARISON && find_infix(parser->next, COMPARISON))
            refuse(parser->arena, parser_place(parser),
                   "comparisons do not chain: write a < b and b < c");
        left = infix->swapped ? make_operation(parser, infix->operation, place, right, left)
                              : make_operation(parser, infix->operation, place, left, right);
    }
    parser->depth--;
    return left;
}

const Expression *parser_expression(Parser *parser) {
    return parse_from(parser, OR);
}

const Definition *parse_expression(Arena *arena, const Snippet *snippet) {
    Definition *file = NEW(arena, Definition, 1);
    *file = (Definition){.name = "the expression", .place = snippet_place(snippet, 0)};
    Parser parser = {
        .arena = arena, .snippet = snippet, .next = tokenize(arena, snippet), .definition = file};
    parser_return_expression(&parser);
    parser_skip_line_ends(&parser);
    parser_take(&parser, TOKEN_END, "the end of the expression");
    return file;
}
