#include "cli/report/page.h"

#include "cli/output.h"
#include "cli/printing.h"
#include "engine/base/utf8.h"

#include <string.h>

enum { MOST_FIGURES = 12 }; // in a gallery

void put(Page *page, const char *format, ...) {
    va_list list;
    va_start(list, format);
    (void)vfprintf(page->stream, format, list);
    va_end(list);
}

// What stands for the first character, or NULL if it stands for itself.
static const char *escape_of(const char *text) {
    switch (*text) {
    case '&': return "&amp;";
    case '<': return "&lt;";
    case '>': return "&gt;";
    case '"': return "&quot;";
    case '\'': return "&#39;";
    case '\r': return text[1] == '\n' ? "" : "\n";
    default: // XML forbids U+FFFE and U+FFFF
        return starts_with(text, "\xEF\xBF\xBE") || starts_with(text, "\xEF\xBF\xBF") ? "?" : NULL;
    }
}

void put_text(Page *page, const char *text) {
    for (const char *end = text + strlen(text); text < end;) {
        const size_t valid = utf8_character_size(text, (size_t)(end - text));
        const size_t size = valid ? valid : 1;
        const char *escape = escape_of(text);
        if (escape)
            put(page, "%s", escape);
        else
            print_span(page->stream, text, size);
        text += size;
    }
}

void put_element(Page *page, const char *tag, const char *text) {
    put(page, "<%s>", tag);
    put_text(page, text);
    put(page, "</%.*s>", (int)strcspn(tag, " "), tag);
}

void gallery_begin(Page *page, const char *heading) {
    page->heading = heading;
    page->figures = page->figures_left_out = 0;
}

void gallery_end(Page *page) {
    if (!page->figures)
        return;
    put(page, "</div>");
    if (page->figures_left_out)
        put(page, "<p class='aside'>Left out: %s more figure%s.</p>",
            spell_count(page, page->figures_left_out), plural(page->figures_left_out));
    put(page, "</section>\n");
}

bool gallery_has_room(Page *page) {
    page->figures_left_out += page->figures >= MOST_FIGURES;
    return page->figures < MOST_FIGURES;
}

void figure_begin(Page *page, const char *title, const char *subtitle) {
    if (page->figures++ == 0) {
        put(page, "<section class='findings'>");
        put_element(page, "h2", page->heading);
        put(page, "<div class='gallery'>\n");
    }
    put(page, "<figure><header>");
    put_element(page, "h3", title);
    if (subtitle)
        put_element(page, "span", subtitle);
    put(page, "</header>");
}

void figure_end(Page *page, const char *caption) {
    if (caption && *caption)
        put_element(page, "figcaption", caption);
    put(page, "</figure>\n");
}

const char *shortened(Page *page, const char *text, size_t most) {
    if (text_width(text) <= most)
        return text;
    size_t size = 0;
    for (size_t begun = 0; (begun += !utf8_continues(text[size])) < most;)
        size++;
    return arena_format(page->arena, "%.*s…", (int)size, text);
}

const char *abridged(Page *page, const char *text, size_t most) {
    if (text_width(text) <= most)
        return text;
    const char *end = text + strlen(text);
    for (size_t kept = 0; kept < most / 2;)
        kept += !utf8_continues(*--end);
    return arena_format(page->arena, "%s%s", shortened(page, text, most - most / 2), end);
}

const char *spell_count(Page *page, uint64_t count) {
    return format_count(count, NEW(page->arena, char, COUNT_SIZE));
}

const char *spell_confidence(Page *page) {
    return arena_format(page->arena, "%.12g%%", 100 * page->result->confidence);
}

bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

bool is_swept(const Page *page, const Estimate *estimate) {
    return page->scenarios.count && estimate->shape.rank &&
           estimate->shape.sizes[0] == page->scenarios.count;
}

const char *scenario_of(const Page *page, const Estimate *estimate, size_t element) {
    if (!is_swept(page, estimate))
        return NULL;
    return page->scenarios.items[element * page->scenarios.count / shape_count(&estimate->shape)];
}

const char *element_name(Page *page, const Estimate *estimate, size_t element) {
    const Row row = row_at(estimate, element);
    return arena_format(page->arena, "%s%s", row.name, row.subscript);
}
