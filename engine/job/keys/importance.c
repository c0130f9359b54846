#include "engine/job/keys/keys.h"

#include <math.h>
#include <string.h>

enum { MAX_PROPOSALS = 256 };

static Proposal *last_proposal(Setting setting) {
    return &setting.job->importance.proposals.items[setting.job->importance.proposals.count - 1];
}

static Change *last_change(Setting setting) {
    const Proposal *proposal = last_proposal(setting);
    return &proposal->changes.items[proposal->changes.count - 1];
}

static void read_law(Setting setting) {
    last_change(setting)->law =
        (Given){setting.node->place, .expression = read_snippet(setting, "a law, or {tilt: t}")};
}

static void read_tilt(Setting setting) {
    last_change(setting)->tilt = read_given(setting);
}

static void read_shift(Setting setting) {
    last_change(setting)->shift = read_given(setting);
}

static void read_spread(Setting setting) {
    last_change(setting)->spread = read_given(setting);
}

static void read_zero_outside(Setting setting) {
    last_change(setting)->zero_outside = read_flag(setting);
}

static void read_change(Setting mapping, size_t index) {
    static const Key KEYS[] = {{"law", .read = read_law},
                               {"tilt", .read = read_tilt},
                               {"shift", .read = read_shift},
                               {"spread", .read = read_spread},
                               {"zero_outside", .read = read_zero_outside},
                               {0}};
    const Snippet draw = mapping_key(mapping, index);
    const Setting setting = mapping_value(mapping, index);
    Proposal *proposal = last_proposal(setting);
    PUSH(setting.arena, proposal->changes, (Change){.draw = draw});
    if (setting.node->kind == NODE_MAPPING)
        read_keys(setting, KEYS);
    else
        read_law(setting);
    const Change *change = last_change(setting);
    const bool shifts = change->shift.place.source || change->spread.place.source;
    if ((change->law.place.source != NULL) + (change->tilt.place.source != NULL) + shifts != 1)
        refuse(setting.arena, setting.node->place,
               "give the draw either a 'law' or a 'tilt', or else a 'shift' and a 'spread'");
}

static void read_changes(Setting setting) {
    const size_t count = read_mapping(setting, "a mapping of draws, as in {X: {tilt: 2}}");
    check_commas(setting);
    for (size_t i = 0; i < count; i++)
        read_change(setting, i);
}

static void read_chance(Setting setting) {
    last_proposal(setting)->chance = read_positive(setting);
}

static void read_mixture(Setting setting) {
    static const Key KEYS[] = {
        {"chance", .read = read_chance, .required = true}, {"draws", .read = read_changes}, {0}};
    Importance *importance = &setting.job->importance;
    const size_t count = read_list(setting, "a list of proposals");
    if (count > MAX_PROPOSALS)
        refuse(setting.arena, setting.node->place, "too many proposals: the limit is %d",
               MAX_PROPOSALS);
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        PUSH(setting.arena, importance->proposals, (Proposal){0});
        read_keys(list_item(setting, i), KEYS);
        total += last_proposal(setting)->chance;
    }
    if (!isfinite(total))
        refuse(setting.arena, setting.node->place, "the chances are too large");
    for (size_t i = 0; i < count; i++)
        importance->proposals.items[i].chance /= total;
}

static bool has_only(const Node *mapping, const char *key, NodeKind kind) {
    return mapping->kind == NODE_MAPPING && mapping->count == 1 &&
           strcmp(mapping->entries->key->text, key) == 0 && mapping->entries->value->kind == kind;
}

static bool read_event(Setting setting) {
    for (size_t i = 0; setting.node->kind == NODE_MAPPING && i < setting.node->count; i++) {
        if (strcmp(setting.node->entries[i].key->text, "auto") != 0)
            continue;
        check_commas(setting);
        if (setting.node->count > 1)
            refuse(setting.arena, setting.node->entries[i].key->place,
                   "'auto' chooses the proposals for all draws, so it must stand alone");
        setting.job->importance.event =
            read_snippet(mapping_value(setting, i), "a condition, as in `auto: loss > 100`");
        return true;
    }
    if (is_word(setting, "auto"))
        refuse(setting.arena, setting.node->place,
               "say which event to aim at, as in `importance: {auto: loss > 100}`");
    return false;
}

void read_importance(Setting setting) {
    Importance *importance = &setting.job->importance;
    importance->place = setting.node->place;
    if (read_event(setting))
        return;
    if (has_only(setting.node, "mixture", NODE_LIST)) {
        read_mixture(mapping_value(setting, 0));
        return;
    }
    PUSH(setting.arena, importance->proposals, (Proposal){.chance = 1});
    read_changes(setting);
    if (!last_proposal(setting)->changes.count)
        refuse_setting(setting, "a mapping of draws, as in {X: {tilt: 2}}", "");
}

void job_set_importance(Job *job, Arena *arena, const char *text) {
    const Source source = {"(the proposal that was found)", text, strlen(text), false};
    const Node *root = node_parse(arena, arena_copy(arena, &source, 1, sizeof source));
    job->importance = (Importance){0};
    read_importance((Setting){job, arena, "importance", root});
}
