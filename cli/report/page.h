// The page as it is written. Its markup is well formed as XML too.
//
// Markup comes only from the formats given to `put`. Any text that may have come from a file goes
// through put_text or put_element.
#pragma once

#include "engine/result/result.h"

#include <stdio.h>

typedef struct {
    Arena *arena;
    FILE *stream;
    const Result *result;
    double multiplier;            // of a standard error, for a normal interval
    LIST(const char *) scenarios; // of a sweep, as in "vol = 0.2, strike = 90"
    LIST(const char *) notes;     // the result's other notes

    const char *heading; // of the section, until its first figure writes it
    size_t figures, figures_left_out;
} Page;

void put(Page *page, const char *format, ...) PRINTF_LIKE(2);
void put_text(Page *page, const char *text);

// The tag may have attributes, as in "p class='aside'".
void put_element(Page *page, const char *tag, const char *text);

// A section of figures, which leaves no trace if it gets none.
void gallery_begin(Page *page, const char *heading);
void gallery_end(Page *page);

// False if the gallery is full, which its end then tells.
bool gallery_has_room(Page *page);
void figure_begin(Page *page, const char *title, const char *subtitle);
void figure_end(Page *page, const char *caption);

// At most so many characters of the text, the last of them an ellipsis if it was longer.
const char *shortened(Page *page, const char *text, size_t most);
// Likewise, but it keeps the end, where names tend to differ.
const char *abridged(Page *page, const char *text, size_t most);

const char *spell_count(Page *page, uint64_t count);
const char *spell_confidence(Page *page); // as in 95%

bool starts_with(const char *text, const char *start);

// Whether its first index tells the scenario.
bool is_swept(const Page *page, const Estimate *estimate);
const char *scenario_of(const Page *page, const Estimate *estimate, size_t element); // or NULL
const char *element_name(Page *page, const Estimate *estimate, size_t element);

static inline size_t at_most(size_t count, size_t most) {
    return count < most ? count : most;
}

// The kth of so many picks among `count` things, spread evenly from the first to the last.
static inline size_t spread_pick(size_t k, size_t picks, size_t count) {
    return picks > 1 ? k * (count - 1) / (picks - 1) : 0;
}
