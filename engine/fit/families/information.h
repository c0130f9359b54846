// Standard errors from the observed information, by five routes, for any family.
#pragma once

#include "engine/fit/families/passes.h"
#include "engine/fit/families/request.h"

enum { MAX_FREE_FOR_ERRORS = 1200 };

typedef enum { SUMMIT_PEAK, SUMMIT_FLAT, SUMMIT_SADDLE, SUMMIT_BLURRED } Summit;

typedef struct {
    Summit summit;
    ErrorMethod method; // that was used
    size_t held;        // free parameters that lie on a bound
    double distance;    // the length of Newton's step from the point, in standard errors
} Curvature;

// Collective. At a peak, sets the error of each number of the point that is free to move.
Curvature family_errors(Passes *passes, FamilyAt at, ErrorMethod method, double *errors);
