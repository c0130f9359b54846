// Steepest descent: go to the best neighbour while there is a better one.
//
// Real numbers take steps that shrink where none helps. So as not to crawl along a valley, they
// also try all their good steps at once, and leaps along the way that they have come.
#include "engine/fit/search/seeker.h"

static const double LONGEST_STEP = 0.25;

typedef struct {
    const Space *space;
    double here, least;
    Move best;
    double *joint; // the point after every good step of a real number
} Slope;

static void note_neighbour(void *context, Move move, double score) {
    Slope *slope = context;
    if (score < slope->here && space_factor(slope->space, move.i)->kind == FACTOR_REAL)
        move_apply(move, slope->joint);
    if (score < slope->least) {
        slope->least = score;
        slope->best = move;
    }
}

static void extend(const Space *space, const double *from, double times, double *point) {
    for (size_t i = 0; i < space->count; i++)
        if (space_factor(space, i)->kind == FACTOR_REAL)
            point[i] =
                fmin(fmax(point[i] + times * (point[i] - from[i]), space->low[i]), space->high[i]);
}

static void leap(Desk *desk, Seeker *seeker, const double *joint) {
    enum { LEAPS = 15, ANCHOR_EVERY = 4 };
    copy_point(desk, desk_candidate(desk, LEAPS), joint);
    for (size_t k = 0; k < LEAPS; k++) {
        copy_point(desk, desk_candidate(desk, k), seeker->point);
        extend(desk->space, seeker->anchor, ldexp(1, (int)k - 4), desk_candidate(desk, k));
    }
    seeker_score(desk, seeker, LEAPS + 1);
    if (seeker->at->age % ANCHOR_EVERY == 0)
        copy_point(desk, seeker->anchor, seeker->point);
    for (size_t k = 0; k <= LEAPS; k++)
        if (desk->scores[k] < seeker->at->score)
            seeker_go_to(desk, seeker, desk_candidate(desk, k), desk->scores[k]);
}

static bool step_down(Desk *desk, Seeker *seeker, MoveReach reach) {
    const double here = seeker->at->score;
    Slope slope = {desk->space, here, here, .joint = desk->spare};
    copy_point(desk, slope.joint, seeker->point);
    seeker_survey(desk, seeker, reach, note_neighbour, &slope);
    if (slope.least == here)
        return false;
    move_apply(slope.best, seeker->point);
    seeker_go_to(desk, seeker, seeker->point, slope.least);
    if (space_has(desk->space, FACTOR_REAL))
        leap(desk, seeker, slope.joint);
    return true;
}

void seeker_descend(Desk *desk, Seeker *seeker) {
    Trail *at = seeker->at;
    if (at->step == 0) {
        at->step = LONGEST_STEP;
        copy_point(desk, seeker->anchor, seeker->point);
    }
    const double resolution = space_resolution(desk->space);
    const bool finest =
        isinf(resolution) ? at->step <= desk->request->common.tolerance : at->step * resolution < 2;
    if (step_down(desk, seeker, REACH_NEAR) || (finest && step_down(desk, seeker, REACH_FAR)))
        at->step = fmin(1.125 * at->step, LONGEST_STEP);
    else if (finest)
        at->phase = PHASE_DONE;
    else
        at->step /= 2;
}

static void set_out(Desk *desk, Seeker *seeker) {
    seeker_set_out(desk, seeker);
    seeker->at->phase = PHASE_DESCENDING;
}

const SearchRule LOCAL_SEARCH = {.advance = set_out, .starts = 64};
