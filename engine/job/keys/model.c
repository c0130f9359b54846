#include "engine/job/keys/keys.h"

#include <string.h>

// Without a `|`, YAML joins lines. That is harmless after a `;`, a comma or an operator, but
// elsewhere it runs statements together, or hides one in a comment.
static void check_joined_lines(Arena *arena, const Snippet *model) {
    bool commented = false;
    char last = ';';
    for (size_t i = 0; i + 1 < model->length; i++) {
        const char c = model->text[i];
        const bool joined = c == ' ' && model->source->text[model->offsets[i]] == '\n';
        const bool goes_on =
            strchr(";,{([+-*/^=<>~", last) || strchr("+-*/^)]}", model->text[i + 1]);
        if (joined && (commented || !goes_on))
            refuse(arena, snippet_place(model, i + 1),
                   "YAML joins this line to the one above; write `model: |` to keep them apart");
        commented = c == '#' || (commented && c != '\n');
        if (c != ' ')
            last = (char)(c == '\n' ? ';' : c);
    }
}

void read_model(Setting setting) {
    setting.job->model = read_snippet(setting, "text, indented beneath `model: |`");
    if (setting.node->style == STYLE_PLAIN || setting.node->style == STYLE_FOLDED)
        check_joined_lines(setting.arena, &setting.job->model);
}

static bool has_bare_comma(const char *text) {
    return text[strcspn(text, ",([")] == ',';
}

Snippets read_variables(Setting setting) {
    static const char WANTED[] = "a list of variables, as in [price, payoff]";
    const size_t count = read_list(setting, WANTED);
    Snippets variables = {0};
    const Node **names = NEW(setting.arena, const Node *, count);
    for (size_t i = 0; i < count; i++) {
        const Setting item = list_item(setting, i);
        if (has_bare_comma(item.node->text))
            refuse_setting(item, WANTED, "");
        const Snippet name = read_snippet(item, WANTED);
        PUSH(setting.arena, variables, name);
        names[i] = item.node;
    }
    const Node *repeat = node_find_repeat(names, count);
    if (repeat)
        refuse(setting.arena, repeat->place, "'%.60s' is listed twice", repeat->text);
    return variables;
}

void read_estimate(Setting setting) {
    setting.job->estimate = read_variables(setting);
}

void read_derive(Setting setting) {
    const size_t count = read_mapping(setting, "a mapping, as in {ratio: a / b}");
    for (size_t i = 0; i < count; i++) {
        NamedExpression derived = {.name = mapping_name(setting, i)};
        derived.expression = read_snippet(mapping_value(setting, i), "an expression");
        PUSH(setting.arena, setting.job->derive, derived);
    }
}
