#include "cli/output.h"

#include "engine/base/utf8.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

static bool is_control(const char *character) {
    const unsigned char first = (unsigned char)character[0];
    if (first == 0xC2)
        return (unsigned char)character[1] < 0xA0;
    return (first < ' ' && first != '\n' && first != '\t') || first == 0x7F;
}

void print_span(FILE *stream, const char *text, size_t length) {
    for (const char *end = text + length; text < end;) {
        const size_t size = utf8_character_size(text, (size_t)(end - text));
        if (size == 0 || is_control(text))
            (void)fputc('?', stream);
        else
            (void)fwrite(text, 1, size, stream);
        text += size ? size : 1;
    }
}

void print_text(FILE *stream, const char *text) {
    print_span(stream, text, strlen(text));
}

void print_line(FILE *stream, const char *prefix, const char *text) {
    (void)fputs(prefix, stream);
    print_text(stream, text);
    (void)fputc('\n', stream);
}

void print_warnings(const char *const *warnings, size_t count) {
    (void)fflush(stdout); // so that they follow the results in a shared log
    for (size_t i = 0; i < count; i++)
        print_line(stderr, "warning: ", warnings[i]);
}

size_t text_width(const char *text) {
    size_t width = 0;
    for (; *text; text++)
        width += !utf8_continues(*text);
    return width;
}

const char *plural(uint64_t count) {
    return count == 1 ? "" : "s";
}

char *format_count(uint64_t count, char out[COUNT_SIZE]) {
    char digits[COUNT_SIZE];
    const int length = snprintf(digits, sizeof digits, "%" PRIu64, count);
    char *next = out;
    for (int i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0)
            *next++ = ',';
        *next++ = digits[i];
    }
    *next = '\0';
    return out;
}

char *format_duration(double seconds, char out[DURATION_SIZE]) {
    if (seconds < 10)
        (void)snprintf(out, DURATION_SIZE, "%.2g s", seconds);
    else if (seconds < 120)
        (void)snprintf(out, DURATION_SIZE, "%.0f s", seconds);
    else if (seconds < 2 * 3600)
        (void)snprintf(out, DURATION_SIZE, "%.0f min", seconds / 60);
    else if (seconds < 2 * 86400)
        (void)snprintf(out, DURATION_SIZE, "%.1f h", seconds / 3600);
    else
        (void)snprintf(out, DURATION_SIZE, "%.3g days", seconds / 86400);
    return out;
}

bool output_flush(Error *error) {
    const bool flushed = fflush(stdout) == 0;
    if (flushed && !ferror(stdout))
        return true;
    return error_set(error, STATUS_FAILED, NOWHERE, "could not write to standard output%s%s",
                     flushed ? "" : ": ", flushed ? "" : strerror(errno));
}
