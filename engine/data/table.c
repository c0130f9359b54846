#include "engine/data/table.h"

#include "engine/base/hash.h"
#include "engine/base/names.h"
#include "engine/base/utf8.h"

#include <string.h>

enum { LONGEST_NAME = 180 }; // bytes; a model's names may have 200

const DataTable *data_find_table(const DataTables *tables, const char *name) {
    for (size_t i = 0; i < tables->count; i++)
        if (strcmp(tables->items[i].name, name) == 0)
            return &tables->items[i];
    return NULL;
}

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

const char *data_spell(Arena *arena, const char *heading) {
    char name[LONGEST_NAME + 8];
    size_t length = 0;
    for (bool gap = false; *heading && length < LONGEST_NAME;) {
        const size_t size = is_digit(*heading) ? 1 : utf8_letter_size(heading);
        if (size && (length ? gap : is_digit(*heading)))
            name[length++] = '_';
        memcpy(name + length, heading, size);
        length += size;
        gap = !size;
        heading += size ? size : 1;
    }
    return arena_string(arena, name, length);
}

// Neither of two columns with one heading keeps it, as a model could mean either.
void data_name_columns(Arena *arena, DataTable *table, const char *const *headings, size_t count) {
    const char **spelt = NEW(arena, const char *, count);
    size_t *uses = NEW(arena, size_t, (2 * count));
    Names names = {0};
    for (size_t i = 0; i < count; i++) {
        spelt[i] = data_spell(arena, headings[i]);
        if (!*spelt[i])
            spelt[i] = arena_format(arena, "column%zu", i + 1);
        uses[names_add(arena, &names, spelt[i])]++;
    }
    for (size_t i = 0; i < count; i++) {
        const char *name = spelt[i];
        if (uses[names_find(&names, name)] > 1) {
            while (names_find(&names, name) != NOT_FOUND)
                name = arena_format(arena, "%s_%zu", name, i + 1);
            names_add(arena, &names, name);
        }
        PUSH(arena, table->columns, (DataColumn){.name = name});
    }
}

// The plain letters of U+00C0 to U+017F; '.' where there is none.
static const char UNACCENTED[] = "aaaaaa.ceeeeiiii.nooooo.ouuuuy.saaaaaa.ceeeeiiii.nooooo.ouuuuy.y"
                                 "aaaaaaccccccccddddeeeeeeeeeegggggggghhhhiiiiiiiiii..jjkk.lllllll"
                                 "lllnnnnnn...oooooo..rrrrrrssssssssttttttuuuuuuuuuuuuwwyyyzzzzzzs";

enum { PLAIN_SIZE = 256 };

// The name in lower case, without _ and accents, be they composed or combining.
static const char *make_plain(const char *name, char plain[PLAIN_SIZE]) {
    char *out = plain;
    for (const unsigned char *at = (const unsigned char *)name; *at && out < plain + PLAIN_SIZE - 2;
         at++) {
        const unsigned code =
            (at[0] & 0xE0U) == 0xC0U ? (at[0] & 0x1FU) << 6U | (at[1] & 0x3FU) : 0;
        const bool accented = code >= 0xC0 && code < 0x180 && UNACCENTED[code - 0xC0] != '.';
        const bool combining = code >= 0x300 && code < 0x370;
        if (code == 0xDF) // the sharp s is two
            *out++ = 's';
        if (accented)
            *out++ = UNACCENTED[code - 0xC0];
        else if (!combining && *at != '_')
            *out++ = (char)(*at >= 'A' && *at <= 'Z' ? *at + 'a' - 'A' : *at);
        at += accented || combining;
    }
    *out = '\0';
    return plain;
}

// The headings 1.5 and 15 are not alike.
static size_t gaps_between_digits(const char *name) {
    size_t count = 0;
    for (; *name; name++)
        count += is_digit(name[0]) && name[1] == '_' && is_digit(name[2]);
    return count;
}

bool data_names_are_alike(const char *a, const char *b) {
    char plain[2][PLAIN_SIZE];
    return strcmp(make_plain(a, plain[0]), make_plain(b, plain[1])) == 0 &&
           gaps_between_digits(a) == gaps_between_digits(b);
}

const DataColumn *data_find_column(const DataTable *table, const char *name) {
    const DataColumn *alike = NULL;
    size_t alike_count = 0;
    for (size_t i = 0; i < table->columns.count; i++) {
        const DataColumn *column = &table->columns.items[i];
        if (strcmp(column->name, name) == 0)
            return column;
        if (data_names_are_alike(column->name, name)) {
            alike = column;
            alike_count++;
        }
    }
    return alike_count == 1 ? alike : NULL;
}

static const char *list_names(Arena *arena, const DataTable *table, bool faulty) {
    enum { LONGEST_LIST = 400 };
    const char *list = "";
    size_t left_out = 0;
    for (size_t i = 0; i < table->columns.count; i++) {
        const DataColumn *column = &table->columns.items[i];
        if ((column->fault != NULL) != faulty)
            continue;
        if (strlen(list) < LONGEST_LIST)
            list = arena_format(arena, "%s%s%s", list, *list ? ", " : "", column->name);
        else
            left_out++;
    }
    return left_out ? arena_format(arena, "%s and %zu more", list, left_out) : list;
}

const char *data_list_columns(Arena *arena, const DataTable *table) {
    const char *usable = list_names(arena, table, false);
    const char *others = list_names(arena, table, true);
    return *others ? arena_format(arena, "%s%sunusable: %s", usable, *usable ? "; " : "", others)
                   : usable;
}

uint64_t data_digest(const double *values, size_t count) {
    uint64_t digest = hash_pair(0, count);
    for (size_t row = 0; row < count; row++) {
        uint64_t bits = 0;
        memcpy(&bits, &values[row], sizeof bits);
        digest = hash_mix(digest + bits);
    }
    return digest;
}

uint64_t data_table_digest(const DataTable *table) {
    uint64_t digest = hash_text(table->name);
    for (size_t i = 0; i < table->columns.count; i++) {
        const DataColumn *column = &table->columns.items[i];
        if (!column->fault)
            digest = hash_pair(hash_pair(digest, hash_text(column->name)), column->digest);
    }
    return digest;
}
