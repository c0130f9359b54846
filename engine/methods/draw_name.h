// How a job names draws: X, "Y[10]", or S.inner for one inside a def.
#pragma once

#include "engine/trace/draw.h"

typedef struct {
    const Snippet *text;
    const Expression *path;
    bool found;
} DrawName;

typedef LIST(DrawName) DrawNames;

DrawName draw_name_of(Arena *arena, const Snippet *text);

// Whether the name covers the draw that is running. If so, it counts as found.
bool draw_name_matches(Tracer *tracer, DrawName *name);

// The first that does, or NULL.
DrawName *draw_names_match(Tracer *tracer, const DrawNames *names);

// Whether the name covers the running draw, or one within which that runs.
bool draw_name_encloses(Tracer *tracer, const DrawName *name);

// Whether it leads through the draw `inner` of the def that is being drawn.
bool draw_name_enters(Tracer *tracer, const DrawName *name, const char *inner);

// The site's name without indices, as in "S.W".
const char *site_name(Arena *arena, const Site *site);

// The first few names that a trace has met, for messages.
typedef struct {
    Names names;
    LIST(const Statement *) statements;
} DrawsSeen;

void note_draw(Tracer *tracer, DrawsSeen *seen);
const char *list_draws(Arena *arena, const DrawsSeen *seen);
void demand_found(Arena *arena, const DrawName *name, const DrawsSeen *seen);
