#include "engine/base/text_file.h"

#include "engine/base/utf8.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    char *bytes;
    size_t size;
} Buffer;

// '?' stands for any byte but 0. Without a byte-order mark, the zeros in the first characters
// tell the encoding, since a job or a model starts with ASCII.
static const struct {
    const char *encoding, *start;
    size_t start_size, mark_size;
} SIGNATURES[] = {
    {"UTF-32LE", "\xFF\xFE\0\0", 4, 4}, {"UTF-32BE", "\0\0\xFE\xFF", 4, 4},
    {"UTF-16LE", "\xFF\xFE", 2, 2},     {"UTF-16BE", "\xFE\xFF", 2, 2},
    {"UTF-8", "\xEF\xBB\xBF", 3, 3},    {"UTF-32LE", "?\0\0\0", 4, 0},
    {"UTF-32BE", "\0\0\0?", 4, 0},      {"UTF-16LE", "?\0?\0", 4, 0},
    {"UTF-16BE", "\0?\0?", 4, 0},
};

static bool starts_like(const char *bytes, size_t size, const char *start, size_t start_size) {
    if (size < start_size)
        return false;
    for (size_t i = 0; i < start_size; i++)
        if (start[i] == '?' ? bytes[i] == '\0' : bytes[i] != start[i])
            return false;
    return true;
}

// NULL if nothing marks it.
static const char *marked_encoding(const char *bytes, size_t size, size_t *mark_size) {
    for (size_t i = 0; i < COUNT_OF(SIGNATURES); i++) {
        if (starts_like(bytes, size, SIGNATURES[i].start, SIGNATURES[i].start_size)) {
            *mark_size = SIGNATURES[i].mark_size;
            return SIGNATURES[i].encoding;
        }
    }
    *mark_size = 0;
    return NULL;
}

// No bytes if the input is not in that encoding.
static Buffer convert_to_utf8(Arena *arena, const char *encoding, const char *bytes, size_t size) {
    if (strcmp(encoding, "UTF-8") == 0)
        return (Buffer){utf8_is_valid(bytes, size) ? arena_string(arena, bytes, size) : NULL, size};
    size_t room = 3 * size;
    char *const start = NEW(arena, char, room + 1);
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return (Buffer){0};
    char *in = (char *)bytes;
    char *out = start;
    const bool converted = iconv(converter, &in, &size, &out, &room) != (size_t)-1;
    iconv_close(converter);
    return (Buffer){converted ? start : NULL, (size_t)(out - start)};
}

// UTF-8 into which a few letters were typed in a code page. No bytes unless most are sound.
static Buffer mend_utf8(Arena *arena, const char *bytes, size_t size) {
    size_t sound = 0;
    size_t strays = 0;
    for (size_t at = 0, step = 0; at < size; at += step ? step : 1) {
        step = utf8_character_size(bytes + at, size - at);
        sound += step > 1;
        strays += step == 0;
    }
    if (sound < strays)
        return (Buffer){0};
    Buffer text = {NEW(arena, char, size + strays + 1), 0};
    for (size_t at = 0, step = 0; at < size; at += step ? step : 1) {
        step = utf8_character_size(bytes + at, size - at);
        const unsigned byte = (unsigned char)bytes[at];
        const char latin[] = {(char)(0xC0U | byte >> 6U), (char)(byte & 0xBFU)};
        memcpy(text.bytes + text.size, step ? bytes + at : latin, step ? step : sizeof latin);
        text.size += step ? step : sizeof latin;
    }
    return text;
}

// Latin-1 takes the five bytes that Windows-1252 lacks, which other code pages use.
static Buffer decode(Arena *arena, const char *given, const char *bytes, size_t size) {
    static const char *const GUESSES[] = {"WINDOWS-1252", "ISO-8859-1"};
    size_t mark_size = 0;
    const char *marked = marked_encoding(bytes, size, &mark_size);
    if (marked || given)
        return convert_to_utf8(arena, marked ? marked : given, bytes + mark_size, size - mark_size);
    Buffer text = convert_to_utf8(arena, "UTF-8", bytes, size);
    if (!text.bytes)
        text = mend_utf8(arena, bytes, size);
    for (size_t i = 0; !text.bytes && i < COUNT_OF(GUESSES); i++)
        text = convert_to_utf8(arena, GUESSES[i], bytes, size);
    return text;
}

// Drops a second byte-order mark and the end mark of DOS too. "\r\r\n" is a line end that was
// translated twice.
static void unify_line_ends(Buffer *text) {
    const char *bytes = text->bytes;
    size_t kept = 0;
    for (size_t i = strncmp(bytes, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0; i < text->size; i++) {
        if (bytes[i] != '\r')
            text->bytes[kept++] = bytes[i];
        else if (bytes[i + 1] != '\n' && (bytes[i + 1] != '\r' || bytes[i + 2] != '\n'))
            text->bytes[kept++] = '\n';
    }
    kept -= kept > 0 && bytes[kept - 1] == '\x1A';
    text->bytes[kept] = '\0';
    text->size = kept;
}

static void check_size(Arena *arena, const char *name, size_t size, size_t most, Place asked_at) {
    if (size > most)
        refuse(arena, asked_at, "'%s' is larger than the limit of %zu MiB", name, most >> 20U);
}

static void check_is_text(Arena *arena, const char *name, const char *bytes, size_t size,
                          Place asked_at) {
    static const struct {
        const char *start, *what;
    } OTHERS[] = {
        {"\x89HDF\r\n", "an HDF5 file, not text; `buffon show` reads results"},
        {"PK\3\4", "a workbook or a zip file, not text; save it as CSV or plain text"},
        {"\xD0\xCF\x11\xE0", "a workbook or a document, not text; save it as CSV or plain text"},
        {"\x1F\x8B", "compressed; unpack it with gunzip"},
    };
    for (size_t i = 0; i < COUNT_OF(OTHERS); i++)
        if (starts_like(bytes, size, OTHERS[i].start, strlen(OTHERS[i].start)))
            refuse(arena, asked_at, "'%s' is %s", name, OTHERS[i].what);
}

static const Source *make_source(Arena *arena, const char *name, const char *bytes, size_t size,
                                 TextRules rules, Place asked_at) {
    check_size(arena, name, size, rules.most_bytes, asked_at);
    check_is_text(arena, name, bytes, size, asked_at);
    Buffer text = decode(arena, rules.encoding, bytes, size);
    if (!text.bytes)
        refuse(arena, asked_at, "'%s' is not text in %s; save it as plain UTF-8", name,
               rules.encoding ? rules.encoding : "a known encoding");
    if (memchr(text.bytes, '\0', text.size))
        refuse(arena, asked_at, "'%s' holds NUL bytes, so it is not text; save it as plain UTF-8",
               name);
    unify_line_ends(&text);
    const Source source = {arena_string(arena, name, strlen(name)), text.bytes, text.size, false};
    return arena_copy(arena, &source, 1, sizeof source);
}

const Source *text_decode(Arena *arena, const char *name, const char *bytes, size_t size,
                          Place asked_at) {
    return make_source(arena, name, bytes, size, (TextRules){MAX_TEXT_BYTES, NULL}, asked_at);
}

bool text_encoding_is_known(const char *encoding) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    return (intptr_t)converter != -1 && iconv_close(converter) == 0 && !strchr(encoding, '/');
}

// False, with errno set, if it cannot. A file that has shrunk shortens the buffer.
static bool fill_from_file(Buffer *buffer, const char *path) {
    const int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (file < 0)
        return false;
    size_t filled = 0;
    ssize_t got = 0;
    do {
        got = read(file, buffer->bytes + filled, buffer->size - filled);
        filled += got > 0 ? (size_t)got : 0;
    } while (got > 0 || (got < 0 && errno == EINTR));
    const int cause = errno;
    close(file);
    errno = cause;
    buffer->size = filled;
    return got == 0;
}

size_t file_size(Arena *arena, const char *path, Place asked_at) {
    struct stat facts;
    if (stat(path, &facts) != 0)
        refuse(arena, asked_at, "cannot read '%s': %s", path, strerror(errno));
    if (S_ISDIR(facts.st_mode))
        refuse(arena, asked_at, "'%s' is a folder, not a file", path);
    // A pipe may never end, and only one of several ranks could read it.
    if (!S_ISREG(facts.st_mode))
        refuse(arena, asked_at, "'%s' is a pipe or a device; save its text in a file", path);
    return (size_t)facts.st_size;
}

const Source *text_file_read_as(Arena *arena, const char *path, TextRules rules, Place asked_at) {
    const size_t size = file_size(arena, path, asked_at);
    check_size(arena, path, size, rules.most_bytes, asked_at);
    Buffer content = {NEW(arena, char, size), size};
    if (!fill_from_file(&content, path))
        refuse(arena, asked_at, "cannot read '%s': %s", path, strerror(errno));
    return make_source(arena, path, content.bytes, content.size, rules, asked_at);
}

const Source *text_file_read(Arena *arena, const char *path, Place asked_at) {
    return text_file_read_as(arena, path, (TextRules){MAX_TEXT_BYTES, NULL}, asked_at);
}

const char *text_file_beside(Arena *arena, const char *beside, const char *path) {
    const char *slash = strrchr(beside, '/');
    const int folder_length = slash && path[0] != '/' ? (int)(slash + 1 - beside) : 0;
    return arena_format(arena, "%.*s%s", folder_length, beside, path);
}

const Source *shelf_find(const Shelf *shelf, const char *path) {
    for (size_t i = 0; i < shelf->files.count; i++)
        if (strcmp(shelf->files.items[i].name, path) == 0)
            return &shelf->files.items[i];
    return NULL;
}
