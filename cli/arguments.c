#include "cli/command.h"

#include "engine/base/nearest.h"

#include <string.h>

#define AS_OPTION(ID, ...) {__VA_ARGS__},
const Option OPTION_TABLE[OPTION_COUNT] = {OPTIONS(AS_OPTION)};

typedef struct {
    Call *call;
    const Command *const *commands;
    char **next, **end;
} Parser;

static bool equal(const char *word, const char *name) {
    return name && strcmp(word, name) == 0;
}

static _Noreturn void refuse_usage(Call *call, const char *cause) {
    const Command *command = call->command;
    if (!command)
        refuse(&call->arena, NOWHERE, "%s\n`buffon --help` lists the commands.", cause);
    refuse(&call->arena, NOWHERE, "%s\nUsage: buffon %s %s; `buffon %s --help` tells more.", cause,
           command->name, command->operands, command->name);
}

static const Command *find_command(Parser *parser, const char *word) {
    Arena *arena = &parser->call->arena;
    Nearest nearest = {.wanted = word};
    for (const Command *const *command = parser->commands; *command; command++) {
        if (equal(word, (*command)->name))
            return *command;
        nearest_offer(&nearest, (*command)->name);
    }
    const char *hint = nearest_hint(arena, &nearest);
    if (word[0] == '-')
        hint = "; options follow the command";
    else if (strchr(word, '.'))
        hint = arena_format(arena, "; to run a job, type `buffon run %s`", word);
    refuse_usage(parser->call, arena_format(arena, "unknown command '%s'%s", word, hint));
}

static OptionId find_option(Call *call, const char *name) {
    Nearest nearest = {.wanted = name};
    for (OptionId id = 0; id < OPTION_COUNT; id++) {
        const Option *option = &OPTION_TABLE[id];
        if (!((call->command->options | TAKES(HELP)) & 1U << id))
            continue;
        if (equal(name, option->name) || equal(name, option->short_name))
            return id;
        if (strlen(name) > 2)
            nearest_offer(&nearest, option->name);
    }
    refuse_usage(call, arena_format(&call->arena, "'%s' has no option '%s'%s", call->command->name,
                                    name, nearest_hint(&call->arena, &nearest)));
}

static void parse_option(Parser *parser, const char *word) {
    Call *call = parser->call;
    const size_t length = strcspn(word, "=");
    const OptionId id = find_option(call, arena_string(&call->arena, word, length));
    const Option *option = &OPTION_TABLE[id];
    const char *value = word[length] ? word + length + 1 : "";
    if (!option->value && word[length])
        refuse_usage(call, arena_format(&call->arena, "%s takes no value", option->name));
    const bool follows = parser->next < parser->end && strncmp(*parser->next, "--", 2) != 0;
    if (option->value && !word[length] && follows)
        value = *parser->next++;
    if (option->value && !*value)
        refuse_usage(call, arena_format(&call->arena, "%s needs a value: %s %s", option->name,
                                        option->name, option->value));
    call->options[id] = value;
    if (id == OPTION_SET)
        PUSH(&call->arena, call->assignments, value);
}

static bool is_option(const char *word) {
    return word[0] == '-' && word[1] && (word[1] < '0' || word[1] > '9');
}

static void parse_command_words(Parser *parser) {
    Call *call = parser->call;
    call->operands = NEW(&call->arena, const char *, (size_t)(parser->end - parser->next) + 1);
    bool options_ended = false;
    while (parser->next < parser->end) {
        const char *word = *parser->next++;
        if (!options_ended && equal(word, "--"))
            options_ended = true;
        else if (!options_ended && is_option(word))
            parse_option(parser, word);
        else if (call->operand_count < call->command->most_operands)
            call->operands[call->operand_count++] = word;
        else
            refuse_usage(call, arena_format(&call->arena, "unexpected argument '%s'", word));
    }
    if (call->operand_count < call->command->least_operands && !call->options[OPTION_HELP])
        refuse_usage(call, "an argument is missing");
    if (call->options[OPTION_JSON] && call->options[OPTION_CSV])
        refuse_usage(call, "choose one of --json and --csv");
}

static void parse(void *context) {
    Parser *parser = context;
    Call *call = parser->call;
    if (parser->next >= parser->end)
        refuse_usage(call, "a command is missing, as in `buffon run job.yaml`");
    const char *word = *parser->next++;
    if (equal(word, "--version")) {
        call->version = true;
    } else if (equal(word, "--help") || equal(word, "-h") || equal(word, "help")) {
        call->options[OPTION_HELP] = "";
        if (parser->next < parser->end)
            call->command = find_command(parser, *parser->next);
    } else {
        call->command = find_command(parser, word);
        parse_command_words(parser);
    }
}

bool call_parse(Call *call, const Command *const *commands, int count, char **words, Error *error) {
    return arena_guard(&call->arena, error, parse, &(Parser){call, commands, words, words + count});
}
