// A host program may flush tiny numbers to zero, round otherwise, or write decimal commas. The
// engine's bits and texts need the defaults, for as long as it works.
#pragma once

#include <fenv.h>
#include <locale.h>

typedef struct {
    locale_t plain, hosts;
    int threads;
    fenv_t own, *others; // the latter of OpenMP's threads
} Surroundings;

Surroundings surroundings_enter(int threads);
void surroundings_leave(Surroundings *surroundings);
