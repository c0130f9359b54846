#include "engine/fit/families/series.h"

#include "engine/base/nearest.h"

#include <string.h>

static const char WANTED[] = "a column of the data, as in table.column";

static const DataTable *find_table(Setting setting) {
    const char *text = read_snippet(setting, WANTED).text;
    const char *name = arena_string(setting.arena, text, strcspn(text, "."));
    Nearest nearest = {.wanted = name};
    for (size_t i = 0; i < setting.job->data.count; i++) {
        const DataTable *table = &setting.job->data.items[i];
        if (strcmp(table->name, name) == 0)
            return table;
        if (data_find_column(table, text))
            refuse_setting(setting, WANTED,
                           arena_format(setting.arena, "write %s.%.60s", table->name, text));
        nearest_offer(&nearest, table->name);
    }
    const char *hint = nearest_hint(setting.arena, &nearest);
    refuse(setting.arena, setting.node->place, "there is no table '%.60s'%s", name,
           *hint ? hint : "; name a file under 'data', as in `data: {d: file.csv}`");
}

static Series series_of(Setting setting, const DataTable *table, const DataColumn *column) {
    const Series series = {arena_format(setting.arena, "%s.%s", table->name, column->name),
                           setting.node->place, column->values, table->row_count};
    if (column->fault)
        refuse(setting.arena, series.place, "'%s' cannot be used: %s", series.name, column->fault);
    if (!series.rows)
        refuse(setting.arena, series.place, "'%s' has no rows", series.name);
    for (size_t row = 0; row < series.rows; row++)
        if (!isfinite(series.values[row]))
            refuse(setting.arena, series.place,
                   "row %zu of '%s' is missing or infinite; a family needs a number in every row",
                   row + 1, series.name);
    return series;
}

Series read_series(Setting setting) {
    const DataTable *table = find_table(setting);
    const char *dot = strchr(setting.node->text, '.');
    const DataColumn *column = dot ? data_find_column(table, dot + 1) : NULL;
    if (!column)
        refuse_setting(setting, WANTED,
                       arena_format(setting.arena, "'%s' has %s", table->name,
                                    data_list_columns(setting.arena, table)));
    return series_of(setting, table, column);
}

SeriesList read_series_list(Setting setting, size_t most) {
    SeriesList list = {0};
    for (size_t i = 0, count = read_list(setting, WANTED); i < count; i++) {
        const Setting item = list_item(setting, i);
        const DataTable *table = find_table(item);
        const bool whole = !strchr(item.node->text, '.');
        for (size_t k = 0; k < (whole ? table->columns.count : 1); k++) {
            const Series series =
                whole ? series_of(item, table, &table->columns.items[k]) : read_series(item);
            PUSH(setting.arena, list, series);
            series_match(setting.arena, &series, list.items);
            if (list.count > most)
                refuse(setting.arena, item.node->place, "'%s' takes at most %zu column%s here",
                       setting.key, most, most == 1 ? "" : "s");
        }
    }
    return list;
}

static bool meets(double x, Need need) {
    switch (need) {
    case NEED_POSITIVE: return x > 0;
    case NEED_NONNEGATIVE: return x >= 0;
    case NEED_COUNT: return x >= 0 && x == floor(x) && x <= (double)MAX_COUNT;
    case NEED_INDEX: return x >= 1 && x == floor(x);
    default: return x == 0 || x == 1;
    }
}

void series_require(Arena *arena, const Series *series, Need need) {
    static const char *const NEEDS[] = {"above 0", "0 or more", "a count: 0, 1, 2, ...",
                                        "a whole number from 1", "0 or 1"};
    for (size_t row = 0; row < series->rows; row++)
        if (!meets(series->values[row], need))
            refuse(arena, series->place, "row %zu of '%s' is %.15g, but here it must be %s",
                   row + 1, series->name, series->values[row], NEEDS[need]);
}

void series_match(Arena *arena, const Series *series, const Series *other) {
    if (series->rows != other->rows)
        refuse(arena, series->place, "'%s' has %zu rows, but '%s' has %zu; they must be as many",
               series->name, series->rows, other->name, other->rows);
}
