#include "engine/job/keys/keys.h"

static Stratify *stratify_of(Setting setting) {
    return &setting.job->sampling.stratify;
}

static void read_draw(Setting setting) {
    stratify_of(setting)->draws = read_snippets(setting, "a draw, or a list of draws");
}

static void read_variable(Setting setting) {
    stratify_of(setting)->variable = read_snippet(setting, "a variable of the model");
}

static void read_strata(Setting setting) {
    Stratify *stratify = stratify_of(setting);
    const size_t count = read_list(setting, "a number of strata, or one for each draw");
    if (count > 1 && count != stratify->draws.count)
        refuse_setting(setting, "a number of strata, or one for each draw",
                       "for unequal strata, give 'probabilities' or 'edges'");
    for (size_t i = 0; i < count; i++) {
        const size_t strata = read_count(list_item(setting, i), 1, MAX_STRATA);
        PUSH(setting.arena, stratify->counts, strata);
    }
}

static void read_edges(Setting setting) {
    stratify_of(setting)->edges = read_given(setting);
}

static void read_probabilities(Setting setting) {
    stratify_of(setting)->probabilities = read_given(setting);
}

static void read_along(Setting setting) {
    if (is_word(setting, "radius"))
        stratify_of(setting)->radius = true;
    else
        stratify_of(setting)->along = read_given(setting);
}

static void read_allocation(Setting setting) {
    static const char *const CHOICES[] = {"proportional", "optimal", "post", NULL};
    stratify_of(setting)->allocation = (Allocation)read_choice(setting, CHOICES);
}

static const char *find_fault(const Stratify *stratify) {
    const int counted = stratify->counts.count > 0;
    const int edged = stratify->edges.place.source != NULL;
    const int weighed = stratify->probabilities.place.source != NULL;
    const bool directed = stratify->radius || stratify->along.place.source;
    if (!stratify->draws.count == !stratify->variable.text)
        return "'stratify' takes either a 'draw' or a 'variable'";
    if (stratify->variable.text)
        return weighed && !counted && !directed
                   ? NULL
                   : "a variable's strata need their known 'probabilities', with 'edges' unless "
                     "the variable is the stratum's number, and take no 'strata' or 'along'";
    if (counted + edged + weighed != 1)
        return "say how to cut the draw by exactly one of 'strata' (so many equal ones), "
               "'probabilities' and 'edges'";
    return directed && stratify->counts.count > 1 ? "'along' takes one number of strata" : NULL;
}

void read_stratify(Setting setting) {
    static const Key KEYS[] = {
        {"draw", .read = read_draw},
        {"variable", .read = read_variable},
        {"strata", .read = read_strata},
        {"edges", .read = read_edges},
        {"probabilities", .read = read_probabilities},
        {"along", .read = read_along},
        {"allocation", .read = read_allocation},
        {0},
    };
    stratify_of(setting)->place = setting.node->place;
    read_keys(setting, KEYS);
    const char *fault = find_fault(stratify_of(setting));
    if (fault)
        refuse(setting.arena, setting.node->place, "%s", fault);
}
