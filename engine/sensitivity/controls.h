// Control variates for derivatives. Where a control's mean is a formula in a parameter, the
// control's derivative has a known mean too, if it is taken by the same method as the output's.
#pragma once

#include "engine/sensitivity/family.h"
#include "engine/sensitivity/terrain.h"

// control_slopes.c

// Sets the differ's controls, as far as so many derivatives can afford them.
void choose_controls(Differ *differ, size_t derivative_count);

// The controls as [path][control], and then their means.
Term *trace_controls(const Differ *differ, Tracer *tracer, const Path *paths);

// Each control's value and mean, for a difference. NULL if there are no controls.
Slope *control_values(const Differ *differ, const Path *paths);

// After the terrain's own sample. NULL if there are no controls.
ControlSurvey *survey_controls(Terrain *terrain);

// NaN unless it is known, and the terrain's own method is sound for the control.
double slope_of_known_mean(const Terrain *terrain, size_t control, size_t input);

// Forgets the means of the controls' differences that cannot be trusted. A difference that is not
// meant to cross jumps would seldom meet those of a control.
void vet_differences(const Terrain *terrain, size_t input, Slope *controls, bool may_jump);

// control_columns.c

// Gives the target each control's derivative, or else the control itself.
void control_derivative(const Derivatives *derivatives, Target *target, const Slope *slope,
                        Partial partial);

// For a function of the derivatives along one element of the family's parameter.
void control_chained(const Derivatives *derivatives, Target *target, const Family *family,
                     size_t scenario, size_t element);
