// Telling characters apart in bytes that may not be UTF-8.
#pragma once

#include "engine/base/arena.h"

static inline bool utf8_continues(char byte) {
    return ((unsigned char)byte & 0xC0U) == 0x80U;
}

// The bytes in the first character of `size` > 0 bytes, or 0 if it is malformed.
size_t utf8_character_size(const char *bytes, size_t size);
bool utf8_is_valid(const char *bytes, size_t size);

// The bytes in the first character if it may start a name, else 0. Letters of any script and _ may,
// but not the blocks of punctuation and signs.
size_t utf8_letter_size(const char *text);

// Turns each stray byte into '?': a file name or a message cut short may hold some.
void utf8_repair(char *text);
