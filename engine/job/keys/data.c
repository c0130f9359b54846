#include "engine/data/data.h"
#include "engine/base/utf8.h"
#include "engine/job/keys/keys.h"

#include <string.h>

// The readers of one table's keys reach it as the `request` of a stand-in for the job.
typedef struct {
    DataTable table;
    DataFormat format;
} Wish;

static Wish *wish_of(Setting setting) {
    return (Wish *)setting.job->request;
}

static void read_file(Setting setting) {
    const char *path = read_snippet(setting, "the name of a file").text;
    DataTable *table = &wish_of(setting)->table;
    table->path = text_file_beside(setting.arena, setting.job->source->name, path);
    table->place = setting.node->place;
}

// A mark is given by its name, or as itself in quotes.
static char read_mark(Setting setting, const char *marks, const char *const *names) {
    const char *text = setting.node->text;
    if (*text && !text[1] && strchr(marks, *text))
        return *text;
    return marks[read_choice(setting, names)];
}

static void read_delimiter(Setting setting) {
    static const char *const NAMES[] = {"comma", "semicolon", "tab", "bar", "space", "colon", NULL};
    wish_of(setting)->format.delimiter = read_mark(setting, ",;\t| :", NAMES);
}

static void read_decimal(Setting setting) {
    static const char *const NAMES[] = {"point", "comma", NULL};
    wish_of(setting)->format.decimal = read_mark(setting, ".,", NAMES);
}

static void read_encoding(Setting setting) {
    static const char WANTED[] = "an encoding that `iconv -l` lists, as in CP1250";
    const char *encoding = read_snippet(setting, WANTED).text;
    if (!text_encoding_is_known(encoding))
        refuse_setting(setting, WANTED, "");
    wish_of(setting)->format.encoding = encoding;
}

static void read_header(Setting setting) {
    DataFormat *format = &wish_of(setting)->format;
    format->headless = is_word(setting, "none") || is_word(setting, "false");
    if (!format->headless && strspn(setting.node->text, "0123456789") == 0)
        refuse_setting(setting, "the number of the row with the columns' names, or none", "");
    if (!format->headless)
        format->header = read_count(setting, 1, MAX_DATA_CELLS);
}

static void read_first_row(Setting setting) {
    DataFormat *format = &wish_of(setting)->format;
    format->first_row = read_count(setting, format->header + 1, MAX_DATA_CELLS);
}

static void read_last_row(Setting setting) {
    DataFormat *format = &wish_of(setting)->format;
    const size_t least = format->first_row ? format->first_row : format->header + 1;
    format->last_row = read_count(setting, least, MAX_DATA_CELLS);
}

static void read_words(Setting setting, const char *wanted, ColumnNames *words) {
    const size_t count = read_list(setting, wanted);
    for (size_t i = 0; i < count; i++) {
        const char *word = read_snippet(list_item(setting, i), wanted).text;
        PUSH(setting.arena, *words, word);
    }
}

static void read_names(Setting setting) {
    read_words(setting, "a list with a name for each column", &wish_of(setting)->format.names);
}

static void read_labels(Setting setting) {
    static const char WANTED[] = "a list of the columns that name groups";
    read_words(setting, WANTED, &wish_of(setting)->format.labels);
    read_words(setting, WANTED, &wish_of(setting)->format.wanted);
}

static void read_missing(Setting setting) {
    static const char *const CHOICES[] = {"refuse", "nan", NULL};
    wish_of(setting)->format.keeps_missing =
        is_word(setting, "NaN") || read_choice(setting, CHOICES);
}

static void read_blank_rows(Setting setting) {
    static const char *const CHOICES[] = {"skip", "missing", NULL};
    wish_of(setting)->format.blank_rows =
        read_choice(setting, CHOICES) ? BLANKS_MISSING : BLANKS_SKIPPED;
}

static void read_dataset(Setting setting) {
    wish_of(setting)->format.dataset = read_snippet(setting, "a path within the HDF5 file").text;
}

static const Key TABLE_KEYS[] = {
    {"file", .read = read_file, .required = true},
    {"delimiter", .read = read_delimiter},
    {"decimal", .read = read_decimal},
    {"encoding", .read = read_encoding},
    {"header", .read = read_header},
    {"first_row", .read = read_first_row},
    {"last_row", .read = read_last_row},
    {"names", .read = read_names},
    {"labels", .read = read_labels},
    {"missing", .read = read_missing},
    {"blank_rows", .read = read_blank_rows},
    {"dataset", .read = read_dataset},
    {0},
};

static void find_mentions(Arena *arena, const char *text, Wish *wish) {
    const char *prefix = arena_format(arena, "%s.", wish->table.name);
    while ((text = strstr(text, prefix))) {
        text += strlen(prefix);
        size_t length = 0;
        while (utf8_letter_size(text + length) || (text[length] >= '0' && text[length] <= '9'))
            length += text[length] & 0x80 ? utf8_letter_size(text + length) : 1;
        const char *column = arena_string(arena, text, length);
        PUSH(arena, wish->format.wanted, column);
        text += length;
    }
}

static Wish read_wish(Setting setting, const char *name) {
    Wish wish = {.table.name = name};
    find_mentions(setting.arena, setting.job->source->text, &wish);
    Job reader = {.source = setting.job->source, .request = &wish};
    setting.job = &reader;
    if (setting.node->kind == NODE_MAPPING)
        read_keys(setting, TABLE_KEYS);
    else
        read_file(setting);
    return wish;
}

static DataTable recall_table(Setting setting, const DataTable *wanted) {
    const DataTable *saved = data_find_table(setting.job->shelved_data, wanted->name);
    if (!saved)
        refuse(setting.arena, wanted->place, "the result file lacks the table '%s'", wanted->name);
    DataTable table = *saved;
    table.place = wanted->place;
    return table;
}

void read_data(Setting setting) {
    enum { MAX_TABLES = 1000 };
    Job *job = setting.job;
    const size_t count = read_mapping(setting, "a mapping, as in {claims: claims.csv}");
    if (count > MAX_TABLES)
        refuse(setting.arena, setting.node->place, "a job has at most 1,000 tables");
    for (size_t i = 0; i < count; i++) {
        const Snippet name = mapping_name(setting, i);
        for (size_t k = 0; k < job->params.count; k++)
            if (strcmp(job->params.items[k].name, name.text) == 0)
                refuse(setting.arena, snippet_place(&name, 0),
                       "'%s' is already the name of a parameter", name.text);
        Wish wish = read_wish(mapping_value(setting, i), name.text);
        if (job->shelved_data)
            wish.table = recall_table(setting, &wish.table);
        else
            data_read_table(setting.arena, &wish.table, &wish.format);
        PUSH(setting.arena, job->data, wish.table);
    }
}
