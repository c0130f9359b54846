#include "engine/fit/families/family.h"

#define EACH_PIECE(piece, family)                                                                  \
    for (const Piece *(piece) = (family)->pieces.items;                                            \
         (piece) < (family)->pieces.items + (family)->pieces.count; (piece)++)

void family_add(Arena *arena, Family *family, Piece piece) {
    piece.at = family->size;
    piece.sums_at = family->sum_count;
    PUSH(arena, family->pieces, piece);
    family->size += piece.size;
    family->sum_count += piece.sum_count;
    family->free_count += piece.free_count;
    if (family->scratch < piece.scratch)
        family->scratch = piece.scratch;
}

void family_divide(Family *family, size_t rows, double row_cost, size_t multiple) {
    static const double TASK_COST = 2e6;
    static const double MOST_BLOCKS = 1024;
    const double wanted = fmax(TASK_COST / row_cost, (double)rows / MOST_BLOCKS);
    family->rows = rows;
    family->block_rows = (size_t)ceil(wanted / (double)multiple) * multiple;
    family->cost = (double)rows * row_cost;
}

static PieceAt piece_at(FamilyAt at, const Piece *piece) {
    return (PieceAt){piece, at.point + piece->at, at.sums + piece->sums_at, at.scratch};
}

Trouble family_maximize(FamilyAt at, double *next) {
    for (size_t i = 0; i <= at.family->sum_count; i++)
        if (!isfinite(at.sums[i]))
            return TROUBLE_NOT_FINITE;
    EACH_PIECE(piece, at.family) {
        const Trouble trouble = piece->rules->maximize(piece_at(at, piece), next + piece->at);
        if (trouble)
            return trouble;
    }
    return TROUBLE_NONE;
}

void family_units(FamilyAt at, double *units) {
    EACH_PIECE(piece, at.family) {
        piece->rules->units(piece_at(at, piece), units + piece->at);
    }
}

void family_slope(FamilyAt at, const double *where, double *slope) {
    EACH_PIECE(piece, at.family) {
        piece->rules->slope(piece_at(at, piece), where + piece->at, slope + piece->at);
    }
}

Directions family_directions(FamilyAt at, Arena *arena) {
    Directions directions = {0};
    EACH_PIECE(piece, at.family) {
        piece->rules->directions(piece_at(at, piece), arena, &directions);
    }
    return directions;
}

void family_mend(const Family *family, const double *valid, double *point) {
    static const double STEEPEST_FALL = 0.01;
    EACH_PIECE(piece, family) {
        const size_t end = piece->at + piece->size;
        double total = 0;
        for (size_t i = piece->at; piece->rules->positive && i < end; i++) {
            point[i] = fmax(point[i], STEEPEST_FALL * valid[i]);
            total += point[i];
        }
        for (size_t i = piece->at; piece->rules->adds_to_one && i < end; i++)
            point[i] /= total;
    }
}

bool family_grows(const Family *family, const double *point, const double *next) {
    static const double GROWTH = 1.001;
    EACH_PIECE(piece, family) {
        for (size_t i = piece->at; piece->rules->positive && i < piece->at + piece->size; i++)
            if (next[i] > GROWTH * point[i] && next[i] > 1e6 * LEAST_RATE)
                return true;
    }
    return false;
}
