#include "engine/fit/search/seeker.h"

void seeker_score(Desk *desk, Seeker *seeker, size_t count) {
    judge_score(&desk->judge, desk->candidates, count, desk->scores);
    seeker->at->tried += count;
}

bool seeker_offer(const Desk *desk, Seeker *seeker, const double *point, double score) {
    Trail *at = seeker->at;
    if (!(score < at->best_score))
        return false;
    const bool clear = clearly_better(score, at->best_score);
    if (isinf(at->best_score))
        at->first_score = score;
    at->best_score = score;
    copy_point(desk, seeker->best, point);
    return clear;
}

bool seeker_go_to(const Desk *desk, Seeker *seeker, const double *point, double score) {
    if (point != seeker->point)
        copy_point(desk, seeker->point, point);
    seeker->at->score = score;
    return seeker_offer(desk, seeker, point, score);
}

static void stray_from_given(const Desk *desk, Dice *dice, size_t moves, double *point) {
    space_given_point(desk->space, point);
    for (size_t k = 0; k < moves; k++)
        move_apply(move_at_random(desk->space, point, dice_below(dice, desk->space->count), dice),
                   point);
}

// Constraints may rule out nearly all random points. Those are replaced by points ever nearer to
// the job's own.
void seeker_scatter(Desk *desk, Seeker *seeker, size_t count) {
    for (size_t k = 0; k < count; k++)
        space_random_point(desk->space, &seeker->dice, desk_candidate(desk, k));
    if (seeker->number == 0)
        space_given_point(desk->space, desk->candidates);
    seeker_score(desk, seeker, count);
    for (size_t moves = 2 * desk->space->count; moves;) {
        moves /= 2;
        bool replaced = false;
        for (size_t k = 0; k < count; k++) {
            if (desk->scores[k] == INFINITY) {
                stray_from_given(desk, &seeker->dice, moves, desk_candidate(desk, k));
                replaced = true;
            }
        }
        if (!replaced)
            return;
        seeker_score(desk, seeker, count);
    }
}

void seeker_set_out(Desk *desk, Seeker *seeker) {
    seeker_scatter(desk, seeker, 1);
    seeker_go_to(desk, seeker, desk->candidates, desk->scores[0]);
}

void seeker_survey(Desk *desk, Seeker *seeker, MoveReach reach, NeighbourVisitor *visit,
                   void *context) {
    Neighbours neighbours = {desk->space, seeker->point, reach, .step = seeker->at->step};
    for (size_t count = desk->room; count == desk->room && !desk->judge.failed;) {
        for (count = 0; count < desk->room && neighbours_next(&neighbours, &desk->moves[count]);
             count++) {
            copy_point(desk, desk_candidate(desk, count), seeker->point);
            move_apply(desk->moves[count], desk_candidate(desk, count));
        }
        seeker_score(desk, seeker, count);
        for (size_t k = 0; k < count; k++)
            visit(context, desk->moves[k], desk->scores[k]);
    }
}

void seeker_retire(const Desk *desk, Seeker *seeker) {
    Trail *at = seeker->at;
    at->phase =
        desk->request->polishes && at->best_score < INFINITY ? PHASE_DESCENDING : PHASE_DONE;
    at->step = 0;
    seeker_go_to(desk, seeker, seeker->best, at->best_score);
}
