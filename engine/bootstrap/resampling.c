#include "engine/bootstrap/resampling.h"

#include "engine/base/hash.h"

#include <math.h>
#include <string.h>

// Up to this size, 32 random bits make the rows' chances equal to within one part in 4,096.
enum { SMALL_POOL = 1 << 20 };

// What a position draws. Other draws have addresses that are hashes too, and so never meet these.
typedef enum { DRAW_ROW = 0x726f77, DRAW_RESTART } DrawKind;

// One position, in the replications of a tile.
typedef struct {
    RowFinder *finder;
    const Resampling *resampling;
    RowQuery query;
    size_t position; // from 0
} Spot;

static double *members_of(Arena *arena, const SampleTable *sample) {
    double *members = sample->members ? NEW(arena, double, sample->rows) : NULL;
    for (size_t seat = 0; members && seat < sample->rows; seat++)
        members[seat] = (double)sample->members[seat] + 1;
    return members;
}

Resampling resampling_of(Arena *arena, const SampleTable *sample, Scheme scheme, size_t block,
                         const Job *job) {
    const size_t n = sample->rows;
    Resampling resampling = {.rule = ROWS_IN_BLOCKS,
                             .sample = sample,
                             .replications = job->replications,
                             .block = block,
                             .starts = n,
                             .spacing = 1};
    switch (scheme) {
    case SCHEME_NONMOVING:
        resampling.starts = n / block;
        resampling.spacing = block;
        break;
    case SCHEME_MOVING: resampling.starts = n - block + 1; break;
    case SCHEME_CIRCULAR: break;
    case SCHEME_STATIONARY: resampling.rule = ROWS_STATIONARY; break;
    case SCHEME_ANTITHETIC: resampling.rule = ROWS_ANTITHETIC; break;
    case SCHEME_BALANCED:
        resampling.rule = ROWS_BALANCED;
        resampling.order = sample_shuffled(arena, sample, job->seed);
        break;
    default: resampling.rule = ROWS_INDEPENDENT; resampling.order = members_of(arena, sample);
    }
    return resampling;
}

static void apply(const Spot *spot, Operation operation, double *rows, double operand) {
    spot->finder->kernels->operation[operation](rows, (const double *[]){rows, &operand}, 2,
                                                spot->query.count);
}

// Whole numbers from 1 to `size`.
static void draw(const Spot *spot, DrawKind kind, size_t position, size_t size, double *out) {
    const Kernels *kernels = spot->finder->kernels;
    const RowQuery *query = &spot->query;
    const Stream stream = {spot->finder->key,
                           hash_pair((uint64_t)query->which << 32U | kind, position)};
    if (size <= SMALL_POOL) {
        kernels->index_run(out, stream, query->first, query->count, (uint32_t)size);
        return;
    }
    kernels->uniform_run(out, stream, query->first, query->count);
    apply(spot, OP_MULTIPLY, out, (double)size);
    apply(spot, OP_CEIL, out, 0);
}

// Counts on from each row, around the end of the series.
static void advance(const Spot *spot, double *rows, size_t steps) {
    const double n = (double)spot->resampling->sample->rows;
    _Alignas(TILE_ALIGNMENT) double wrapped[MAX_TILE_LANES];
    OperationKernel *const *run = spot->finder->kernels->operation;
    apply(spot, OP_ADD, rows, (double)steps);
    run[OP_SUBTRACT](wrapped, (const double *[]){rows, &n}, 2, spot->query.count);
    run[OP_WHERE_LESS](rows, (const double *[]){&n, rows, wrapped, rows}, 1, spot->query.count);
}

static void find_in_blocks(const Spot *spot, double *rows) {
    const Resampling *blocks = spot->resampling;
    const size_t within = spot->position % blocks->block;
    draw(spot, DRAW_ROW, spot->position - within, blocks->starts, rows);
    if (blocks->spacing > 1) {
        apply(spot, OP_MULTIPLY, rows, (double)blocks->spacing);
        apply(spot, OP_SUBTRACT, rows, (double)blocks->spacing - 1);
    }
    if (within)
        advance(spot, rows, within);
}

// A new block starts with a chance of one in the mean length.
static void step_stationary(const Spot *spot, size_t position, double *rows) {
    _Alignas(TILE_ALIGNMENT) double restarts[MAX_TILE_LANES];
    _Alignas(TILE_ALIGNMENT) double fresh[MAX_TILE_LANES];
    draw(spot, DRAW_RESTART, position, spot->resampling->block, restarts);
    draw(spot, DRAW_ROW, position, spot->resampling->sample->rows, fresh);
    advance(spot, rows, 1);
    spot->finder->kernels->operation[OP_WHERE_LESS](
        rows, (const double *[]){restarts, &(double){2}, fresh, rows}, 2, spot->query.count);
}

// A position by which all the present blocks had started; or `known`, if that comes later.
static size_t look_back(const Spot *spot, size_t known) {
    _Alignas(TILE_ALIGNMENT) double restarts[MAX_TILE_LANES];
    bool started[MAX_TILE_LANES] = {0};
    size_t position = spot->position;
    for (size_t left = spot->query.count; position > known; position--) {
        draw(spot, DRAW_RESTART, position, spot->resampling->block, restarts);
        for (size_t i = 0; i < spot->query.count; i++) {
            left -= !started[i] && restarts[i] == 1;
            started[i] |= restarts[i] == 1;
        }
        if (!left)
            break;
    }
    return position;
}

static bool leads_to(const Remembered *remembered, const Spot *spot) {
    const RowQuery *was = &remembered->query;
    return was->count >= spot->query.count && was->first == spot->query.first &&
           was->which == spot->query.which && was->position <= (double)spot->position;
}

static void find_stationary(const Spot *spot, double *rows) {
    RowFinder *finder = spot->finder;
    const Remembered *nearest = NULL;
    Remembered *oldest = finder->remembered;
    for (Remembered *r = finder->remembered; r < finder->remembered + REMEMBERED_POSITIONS; r++) {
        if (leads_to(r, spot) && (!nearest || r->query.position > nearest->query.position))
            nearest = r;
        if (r->used < oldest->used)
            oldest = r;
    }
    const size_t bytes = spot->query.count * sizeof *rows;
    const size_t known = nearest ? (size_t)nearest->query.position : 0;
    size_t position = spot->position - known > 1 ? look_back(spot, known) : known;
    if (nearest && position == known)
        memcpy(rows, nearest->rows, bytes);
    else
        draw(spot, DRAW_ROW, position, spot->resampling->sample->rows, rows);
    while (position < spot->position)
        step_stationary(spot, ++position, rows);
    memcpy(oldest->rows, rows, bytes);
    oldest->query = spot->query;
    oldest->query.position = (double)position;
    oldest->used = ++finder->uses;
}

// The positions of a stratum deal out the numbers from 0 to size B - 1, B to each, and each in an
// order of its own over the B replications. Modulo the size, every row so comes up B times.
static void find_balanced(const Spot *spot, Stratum stratum, double *rows) {
    const Resampling *resampling = spot->resampling;
    const uint64_t all = resampling->replications;
    const Coordinate coordinate = {spot->finder->key + hash_mix(spot->query.which), 1, all,
                                   (uint32_t)spot->position};
    const uint64_t rank = sample_seat(resampling->sample, spot->position) - stratum.first;
    const uint64_t offset = rank * all % stratum.size;
    spot->finder->kernels->latin(rows, &coordinate, spot->query.first, spot->query.count);
    for (size_t i = 0; i < spot->query.count; i++) {
        uint64_t cell = (uint64_t)(rows[i] * (double)all);
        cell -= fma(rows[i], (double)all, -(double)cell) < 0; // the product was rounded up
        rows[i] = (double)((offset + cell) % stratum.size + 1);
    }
}

static void find_in_stratum(const Spot *spot, double *rows) {
    const Resampling *resampling = spot->resampling;
    const Stratum stratum = resampling->pool ? (Stratum){0, resampling->pool}
                                             : sample_stratum(resampling->sample, spot->position);
    if (resampling->rule == ROWS_BALANCED)
        find_balanced(spot, stratum, rows);
    else
        draw(spot, DRAW_ROW, spot->position, stratum.size, rows);
    for (size_t i = 1; resampling->rule == ROWS_ANTITHETIC && i < spot->query.count; i += 2)
        rows[i] = (double)stratum.size + 1 - rows[i - 1];
    if (stratum.first)
        apply(spot, OP_ADD, rows, (double)stratum.first);
}

static void find_less_one_group(const Spot *spot, double *rows) {
    const size_t *starts = spot->resampling->gap_starts + spot->query.first;
    const double before = (double)spot->position + 1;
    const double after = before + (double)spot->resampling->gap;
    for (size_t i = 0; i < spot->query.count; i++)
        rows[i] = spot->position < starts[i] ? before : after;
}

void find_rows(void *finder, const RowQuery *query, double *rows) {
    Spot spot = {.finder = finder, .query = *query};
    const Resampling *resampling = spot.resampling = &spot.finder->resamplings[query->which];
    const size_t n = resampling->sample->rows;
    if (query->position >= 1 && query->position <= (double)(n - resampling->gap))
        spot.position = (size_t)query->position - 1;
    if (resampling->rule != ROWS_LESS_ONE_GROUP && spot.position >= spot.finder->gap_start)
        spot.position += resampling->gap;
    switch (resampling->rule) {
    case ROWS_AS_GIVEN:
        for (size_t i = 0; i < query->count; i++)
            rows[i] = (double)spot.position + 1;
        break;
    case ROWS_LESS_ONE_GROUP: find_less_one_group(&spot, rows); break;
    case ROWS_IN_BLOCKS: find_in_blocks(&spot, rows); break;
    case ROWS_STATIONARY: find_stationary(&spot, rows); break;
    default: find_in_stratum(&spot, rows);
    }
    if (resampling->order)
        spot.finder->kernels->look_up(rows, resampling->order, n, rows, query->count);
}
