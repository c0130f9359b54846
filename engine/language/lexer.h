// Cuts a model's text into tokens.
#pragma once

#include "engine/base/arena.h"

typedef enum {
    TOKEN_END,
    TOKEN_LINE_END, // or `;`
    TOKEN_NUMBER,
    TOKEN_NAME,
    TOKEN_TEXT,
    TOKEN_SYMBOL, // or a reserved word
} TokenKind;

typedef struct {
    TokenKind kind;
    uint32_t start, end; // in the snippet
    const char *text;    // without quotes
    double number;
} Token;

// The last token is TOKEN_END.
const Token *tokenize(Arena *arena, const Snippet *snippet);
