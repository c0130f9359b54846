#include "engine/bootstrap/samples.h"

#include "engine/base/hash.h"
#include "engine/base/names.h"
#include "engine/base/nearest.h"
#include "kernels/kernels.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    double key;
    size_t row;
} Keyed;

static int by_key(const void *left, const void *right) {
    const Keyed *a = left;
    const Keyed *b = right;
    if (a->key != b->key)
        return a->key < b->key ? -1 : 1;
    return (a->row > b->row) - (a->row < b->row);
}

static size_t find_table(Arena *arena, const Job *job, const Snippet *name) {
    Nearest nearest = {.wanted = name->text};
    for (size_t t = 0; t < job->data.count; t++) {
        if (strcmp(job->data.items[t].name, name->text) == 0)
            return t;
        nearest_offer(&nearest, job->data.items[t].name);
    }
    refuse(arena, snippet_place(name, 0),
           "'%.60s' is not a table under 'data'; whole tables are resampled, by their rows%s",
           name->text, nearest_hint(arena, &nearest));
}

// The name without the table's, or NULL if it has another table's.
static const char *name_within(const DataTable *table, const char *name) {
    const char *dot = strchr(name, '.');
    const size_t length = strlen(table->name);
    if (!dot)
        return name;
    return dot == name + length && strncmp(name, table->name, length) == 0 ? dot + 1 : NULL;
}

ColumnPlace samples_find_column(Arena *arena, const Samples *samples, const Snippet *name) {
    const Place place = snippet_place(name, 0);
    const char *known = "";
    ColumnPlace found = {NOT_FOUND, NOT_FOUND};
    for (size_t s = 0; s < samples->count; s++) {
        const DataTable *table = samples->items[s].data;
        const char *bare = name_within(table, name->text);
        const DataColumn *column = bare ? data_find_column(table, bare) : NULL;
        if (!column) {
            known = arena_format(arena, "%s; %s has %s", known, table->name,
                                 data_list_columns(arena, table));
            continue;
        }
        if (found.sample != NOT_FOUND)
            refuse(arena, place, "several tables have this column; write it as in %s.%s",
                   table->name, column->name);
        if (column->fault)
            refuse(arena, place, "%s", column->fault);
        found = (ColumnPlace){s, (size_t)(column - table->columns.items)};
    }
    if (found.sample == NOT_FOUND)
        refuse(arena, place, "no resampled table has the column '%.60s'%s", name->text, known);
    return found;
}

// Row t then holds x[t + lags], and x_lag1 to x_lagN hold what came before it.
static void add_lags(Arena *arena, DataTable *table, size_t lags, Place place) {
    const DataTable plain = *table;
    table->row_count = plain.row_count > lags ? plain.row_count - lags : 0;
    memset(&table->columns, 0, sizeof table->columns);
    for (size_t lag = 0; lag <= lags && table->row_count; lag++) {
        for (size_t c = 0; c < plain.columns.count; c++) {
            DataColumn column = plain.columns.items[c];
            if (!column.fault)
                column.values += lags - lag;
            if (lag)
                column.name = arena_format(arena, "%s_lag%zu", column.name, lag);
            if (lag && data_find_column(&plain, column.name))
                refuse(arena, place, "'lags' would add the column %s, but the table has one",
                       column.name);
            PUSH(arena, table->columns, column);
        }
    }
}

SampleTable sample_unstratified(Arena *arena, const SampleTable *sample, size_t rows) {
    SampleTable whole = {.table = sample->table, .data = sample->data, .rows = rows};
    PUSH(arena, whole.strata, (Stratum){0, rows});
    return whole;
}

static void stratify(Arena *arena, SampleTable *sample, const DataColumn *groups, Place place) {
    for (size_t row = 0; row < sample->rows; row++)
        if (isnan(groups->values[row]))
            refuse(arena, place, "row %zu has no value here, so it belongs to no stratum", row + 1);
    const double *order = sample_ordered(arena, sample, groups->values);
    size_t *members = NEW(arena, size_t, sample->rows);
    size_t *seats = NEW(arena, size_t, sample->rows);
    size_t *homes = NEW(arena, size_t, sample->rows);
    sample->strata.count = 0;
    for (size_t seat = 0; seat < sample->rows; seat++) {
        const size_t row = members[seat] = (size_t)order[seat] - 1;
        if (seat == 0 || groups->values[row] != groups->values[members[seat - 1]])
            PUSH(arena, sample->strata, (Stratum){seat, 0});
        seats[row] = seat;
        homes[row] = sample->strata.count - 1;
        sample->strata.items[homes[row]].size++;
    }
    if (sample->strata.count == sample->rows)
        refuse(arena, place,
               "every row has a value of its own here, so resampling within strata would change "
               "nothing; name a column that tells each row's group");
    sample->groups = groups;
    sample->members = members;
    sample->seats = seats;
    sample->homes = homes;
}

static void add_sample(Arena *arena, Samples *samples, const Snippet *name, size_t lags) {
    const Place place = snippet_place(name, 0);
    const size_t number = find_table(arena, &samples->job, name);
    DataTable *table = &samples->job.data.items[number];
    for (size_t s = 0; s < samples->count; s++)
        if (samples->items[s].table == number)
            refuse(arena, place, "'%s' is listed twice", table->name);
    if (lags)
        add_lags(arena, table, lags, place);
    if (table->row_count < 2)
        refuse(arena, place, "resampling takes at least two rows%s",
               lags ? " beyond those that 'lags' uses up" : "");
    samples->items[samples->count++] = sample_unstratified(
        arena, &(SampleTable){.table = number, .data = table}, table->row_count);
}

Samples *samples_create(Arena *arena, const Job *job) {
    const BootstrapRequest *request = job->request;
    Samples *samples = NEW(arena, Samples, 1);
    samples->job = *job;
    if (job->data.count)
        samples->job.data.items =
            arena_copy(arena, job->data.items, job->data.count, sizeof(DataTable));
    samples->items = NEW(arena, SampleTable, request->tables.count);
    for (size_t i = 0; i < request->tables.count; i++)
        add_sample(arena, samples, &request->tables.items[i], request->lags);
    if (request->strata.text) {
        const ColumnPlace at = samples_find_column(arena, samples, &request->strata);
        SampleTable *sample = &samples->items[at.sample];
        stratify(arena, sample, &sample->data->columns.items[at.column],
                 snippet_place(&request->strata, 0));
    }
    return samples;
}

double *sample_ordered(Arena *arena, const SampleTable *sample, const double *keys) {
    Keyed *keyed = NEW(arena, Keyed, sample->rows);
    for (size_t seat = 0; seat < sample->rows; seat++) {
        const size_t row = sample_member(sample, seat);
        keyed[seat] = (Keyed){isnan(keys[row]) ? 0 : keys[row], row};
    }
    for (size_t h = 0; h < sample->strata.count; h++) {
        const Stratum stratum = sample->strata.items[h];
        qsort(keyed + stratum.first, stratum.size, sizeof *keyed, by_key);
    }
    double *order = NEW(arena, double, sample->rows);
    for (size_t seat = 0; seat < sample->rows; seat++)
        order[seat] = (double)keyed[seat].row + 1;
    return order;
}

// Fisher and Yates's shuffle, from the inside out.
double *sample_shuffled(Arena *arena, const SampleTable *sample, uint64_t seed) {
    const Stream stream = {seed, hash_pair(hash_text("(shuffle)"), sample->table)};
    const Kernels *kernels = kernels_find("auto");
    _Alignas(TILE_ALIGNMENT) double uniforms[MAX_TILE_LANES];
    double *order = NEW(arena, double, sample->rows);
    for (size_t seat = 0; seat < sample->rows; seat++) {
        if (seat % MAX_TILE_LANES == 0)
            kernels->uniform_run(uniforms, stream, seat, MAX_TILE_LANES);
        const size_t row = sample_member(sample, seat);
        const size_t first = sample_stratum(sample, row).first;
        const double choices = (double)(seat - first + 1);
        const size_t other = first + (size_t)(uniforms[seat % MAX_TILE_LANES] * choices);
        order[seat] = order[other];
        order[other] = (double)row + 1;
    }
    return order;
}

void sample_centre(const SampleTable *sample, double *values) {
    for (size_t h = 0; h < sample->strata.count; h++) {
        const Stratum stratum = sample->strata.items[h];
        const size_t end = stratum.first + stratum.size;
        // Taking one of the values off first keeps the digits, and leaves equal values at 0.
        const double origin = values[sample_member(sample, stratum.first)];
        double sum = 0;
        for (size_t seat = stratum.first; seat < end; seat++)
            sum += values[sample_member(sample, seat)] -= origin;
        for (size_t seat = stratum.first; seat < end; seat++)
            values[sample_member(sample, seat)] -= sum / (double)stratum.size;
    }
}
