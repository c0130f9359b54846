#include "engine/job/yaml_advice.h"

#include <ctype.h>
#include <string.h>

static const char *line_start(const char *text, const char *at) {
    while (at > text && at[-1] != '\n')
        at--;
    return at;
}

static bool line_holds(const char *line, const char *part) {
    const char *found = strstr(line, part);
    return found && found < line + strcspn(line, "\n");
}

// Whether the nearest line that starts at the margin opens a model, but no block.
static bool in_model_without_bar(const char *text, const char *line) {
    while (line > text && isspace((unsigned char)*line))
        line = line_start(text, line - 1);
    if (strncmp(line, "model:", 6) != 0)
        return false;
    const char first = line[6 + strspn(line + 6, " \t")];
    return !strchr("|>\"'", first);
}

static const char *flow_advice(Arena *arena, const YamlFault *fault) {
    const char *at = fault->place.source->text + fault->place.offset;
    const char *opener = fault->place.source->text + fault->opened.offset;
    if (*at == '[')
        return "Within [ ] or { }, text that holds brackets needs quotes, as in [\"Y[1]\"].";
    return arena_format(arena,
                        "Close the '%c' of line %u, put commas between its items, and quote "
                        "any item that holds , [ ] { }.",
                        *opener, place_position(fault->opened).line);
}

static const char *advice(Arena *arena, const YamlFault *fault, Place place) {
    const char *text = place.source->text;
    const char *line = line_start(text, text + place.offset);
    if (strstr(fault->problem, "control characters"))
        return "Remove the invisible character.";
    if (text[place.offset] == '\t' || line[strspn(line, " ")] == '\t')
        return "Indent with spaces: YAML does not allow tabs there.";
    if (line_holds(line, "\xC2\xA0"))
        return "This line holds no-break spaces, as pasted text often does; type plain ones.";
    if (strncmp(line, "```", 3) == 0)
        return "Remove the ``` lines, which came along from Markdown.";
    if (line_holds(line, "//") || strncmp(text, "//", 2) == 0)
        return "Start a comment with #, not //.";
    if (in_model_without_bar(text, line))
        return "Write `model: |`, and indent the model's lines beneath it.";
    if (strstr(fault->context, "a flow sequence") || strstr(fault->context, "a flow mapping"))
        return flow_advice(arena, fault);
    if (strstr(fault->context, "quoted scalar"))
        return "Close the quote; within \" \", write \\\\ for a backslash.";
    if (strstr(fault->context, "block scalar"))
        return "Start the text on the line after the `|`.";
    if (strstr(fault->context, "simple key"))
        return "Write `key: value`, with a space after the colon; indent every line of the model.";
    return "Line up the keys of one level, put a space after each colon, and indent no line of "
           "the model less than its first.";
}

void refuse_yaml(Arena *arena, const YamlFault *fault) {
    // libyaml notices these only later on, so their start tells more.
    const bool noticed_late =
        strstr(fault->context, "simple key") || fault->place.offset == fault->place.source->length;
    const Place place = noticed_late && *fault->context ? fault->opened : fault->place;
    error_set(arena->error, STATUS_REFUSED, place, "not valid YAML: %s", fault->problem);
    error_add(arena->error, "%s", advice(arena, fault, place));
    arena_escape(arena);
}
