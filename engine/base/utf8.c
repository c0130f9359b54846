#include "engine/base/utf8.h"

#include <string.h>

size_t utf8_character_size(const char *bytes, size_t size) {
    static const uint32_t SMALLEST[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned lead = (unsigned char)bytes[0];
    if (lead < 0x80)
        return 1;
    const size_t length = 2U + (lead >= 0xE0) + (lead >= 0xF0);
    if (lead < 0xC0 || lead >= 0xF8 || length > size)
        return 0;
    uint32_t code = lead & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if (!utf8_continues(bytes[i]))
            return 0;
        code = code << 6U | ((unsigned char)bytes[i] & 0x3FU);
    }
    const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code < SMALLEST[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

static size_t valid_prefix(const char *bytes, size_t size) {
    size_t at = 0;
    for (size_t step = 1; at < size && step; at += step)
        step = bytes[at] & 0x80 ? utf8_character_size(bytes + at, size - at) : 1;
    return at;
}

bool utf8_is_valid(const char *bytes, size_t size) {
    return valid_prefix(bytes, size) == size;
}

void utf8_repair(char *text) {
    const size_t size = strlen(text);
    for (size_t at = valid_prefix(text, size); at < size; at += valid_prefix(text + at, size - at))
        text[at] = '?';
}

size_t utf8_letter_size(const char *text) {
    const unsigned char lead = (unsigned char)*text;
    if (lead < 0x80)
        return ((lead | 0x20U) >= 'a' && (lead | 0x20U) <= 'z') || lead == '_';
    if (strncmp(text, "\xC2\xB5", 2) == 0) // the micro sign, typed for mu
        return 2;
    if (lead < 0xC3 || lead == 0xE2 || lead >= 0xEF || strncmp(text, "\xC3\x97", 2) == 0)
        return 0;
    size_t length = 1;
    while (utf8_continues(text[length]))
        length++;
    return length;
}
