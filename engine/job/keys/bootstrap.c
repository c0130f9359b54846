#include "engine/job/bootstrap.h"

#include "engine/job/keys/keys.h"

const char *const SCHEME_NAMES[] = {"cases",      "balanced",  "antithetic", "residuals",
                                    "parametric", "nonmoving", "moving",     "circular",
                                    "stationary", NULL};
const char *const INTERVAL_NAMES[] = {"percentile", "basic", "normal", "studentized", "bca", NULL};

enum { MAX_LAGS = 1000 };

// It is this file's to change while the key is being read.
static BootstrapRequest *request_of(Setting setting) {
    return (BootstrapRequest *)setting.job->request;
}

bool wants_interval(const BootstrapRequest *request, IntervalKind kind) {
    for (size_t i = 0; i < request->intervals.count; i++)
        if (request->intervals.items[i] == kind)
            return true;
    return false;
}

static void demand_scheme(Setting setting, bool fits, const char *schemes) {
    if (!fits)
        refuse(setting.arena, setting.node->place, "'%s' goes with %s, not with `scheme: %s`",
               setting.key, schemes, SCHEME_NAMES[request_of(setting)->scheme]);
}

static void demand_blocks(Setting setting) {
    demand_scheme(setting, scheme_has_blocks(request_of(setting)->scheme),
                  "the schemes nonmoving, moving, circular and stationary");
}

static Assignments read_assignments(Setting setting, const char *wanted) {
    const size_t count = read_mapping(setting, wanted);
    if (!count)
        refuse_setting(setting, wanted, "");
    check_commas(setting);
    Assignments assignments = {0};
    for (size_t i = 0; i < count; i++) {
        NamedExpression assignment = {.name = mapping_key(setting, i)};
        assignment.expression = read_snippet(mapping_value(setting, i), "an expression");
        PUSH(setting.arena, assignments, assignment);
    }
    return assignments;
}

static const char FITTED[] = "a column with its fitted values, as in {y: a + b * d.x}";
static const char DRAWN[] = "a column with its law, as in {y: \"normal(mu, sigma)\"}";

static void read_resample(Setting setting) {
    request_of(setting)->tables = read_snippets(setting, "a table under 'data', or a list of them");
}

static void read_scheme(Setting setting) {
    request_of(setting)->scheme = is_word(setting, "non-moving") || is_word(setting, "non_moving")
                                      ? SCHEME_NONMOVING
                                      : (Scheme)read_choice(setting, SCHEME_NAMES);
}

static void read_fitted(Setting setting) {
    const Scheme scheme = request_of(setting)->scheme;
    demand_scheme(setting, scheme == SCHEME_RESIDUALS || scheme >= SCHEME_CIRCULAR,
                  "the schemes residuals, circular and stationary");
    request_of(setting)->population.fitted = read_assignments(setting, FITTED);
}

static void read_draw(Setting setting) {
    demand_scheme(setting, request_of(setting)->scheme == SCHEME_PARAMETRIC,
                  "`scheme: parametric`");
    request_of(setting)->population.drawn = read_assignments(setting, DRAWN);
}

static void read_strata(Setting setting) {
    demand_scheme(setting, request_of(setting)->scheme <= SCHEME_RESIDUALS,
                  "the schemes cases, balanced, antithetic and residuals");
    request_of(setting)->strata = read_snippet(setting, "a column that tells each row's group");
}

static void read_block(Setting setting) {
    static const char *const RULES[] = {"jackknife", "subsampling", "auto", NULL};
    BootstrapRequest *request = request_of(setting);
    demand_blocks(setting);
    request->block_place = setting.node->place;
    if (setting.node->kind == NODE_SCALAR && *setting.node->text >= 'A') {
        request->block_rule =
            read_choice(setting, RULES) == 1 ? BLOCK_BY_SUBSAMPLING : BLOCK_BY_JACKKNIFE;
    } else {
        request->block_rule = BLOCK_GIVEN;
        request->block = read_count(setting, 1, MAX_COUNT);
    }
}

static void read_lags(Setting setting) {
    demand_blocks(setting);
    request_of(setting)->lags = read_count(setting, 1, MAX_LAGS);
}

static void read_intervals(Setting setting) {
    BootstrapRequest *request = request_of(setting);
    for (size_t i = 0, count = read_list(setting, "a list, as in [bca, percentile]"); i < count;
         i++) {
        const Setting item = list_item(setting, i);
        const IntervalKind kind = is_word(item, "studentised")
                                      ? INTERVAL_STUDENTIZED
                                      : (IntervalKind)read_choice(item, INTERVAL_NAMES);
        if (wants_interval(request, kind))
            refuse(setting.arena, item.node->place, "'%s' is listed twice", INTERVAL_NAMES[kind]);
        PUSH(setting.arena, request->intervals, kind);
    }
}

static void read_stderr(Setting setting) {
    BootstrapRequest *request = request_of(setting);
    if (!wants_interval(request, INTERVAL_STUDENTIZED))
        refuse(setting.arena, setting.node->place,
               "'%s' serves the studentized interval alone; add that to 'intervals'", setting.key);
    request->stderrs = read_assignments(
        setting, "each statistic with its standard error, as in {m: sd(d.x) / sqrt(len(d.x))}");
}

static void read_jackknife(Setting setting) {
    request_of(setting)->jackknife = read_flag(setting);
}

static void read_bias(Setting setting) {
    static const char *const KINDS[] = {"plain", "improved", NULL};
    BootstrapRequest *request = request_of(setting);
    request->improved_bias = read_choice(setting, KINDS) == 1;
    if (request->improved_bias && population_is_fitted(&request->population))
        refuse(setting.arena, setting.node->place,
               "the improved bias rests on how often each row was resampled, so it does not go "
               "with 'fitted' or 'draw'");
}

static void read_tested(Setting setting) {
    request_of(setting)->test.of = read_variables(setting);
}

static void read_tail(Setting setting) {
    static const char *const SIDES[] = {"upper", "lower", "both", NULL};
    request_of(setting)->test.side = (Side)read_choice(setting, SIDES);
}

static Population *null_of(Setting setting) {
    TestRequest *test = &request_of(setting)->test;
    if (test->has_null)
        refuse(
            setting.arena, setting.node->place,
            "a test has one null: give only one of pooled, independent, replace, fitted and draw");
    test->has_null = true;
    return &test->null;
}

static void read_pooled(Setting setting) {
    const BootstrapRequest *request = request_of(setting);
    if (!read_flag(setting))
        return;
    demand_scheme(setting, !scheme_has_blocks(request->scheme), "independent rows");
    if (request->tables.count == 1 && !request->strata.text)
        refuse(setting.arena, setting.node->place,
               "there is nothing to pool; list several tables under 'resample', or name the "
               "grouping column under 'strata'");
    null_of(setting)->pooled = true;
}

static void read_independent(Setting setting) {
    null_of(setting)->independent = read_snippets(setting, "a column, or a list of columns");
}

static void read_replace(Setting setting) {
    null_of(setting)->replaced = read_assignments(
        setting, "a column with values that obey the null, as in {x: d.x - mean(d.x)}");
}

static void read_null_fitted(Setting setting) {
    null_of(setting)->fitted = read_assignments(setting, FITTED);
}

static void read_null_draw(Setting setting) {
    null_of(setting)->drawn = read_assignments(setting, DRAWN);
}

static void read_test(Setting setting) {
    static const Key KEYS[] = {
        {"of", .read = read_tested},       {"tail", .read = read_tail, .required = true},
        {"pooled", .read = read_pooled},   {"independent", .read = read_independent},
        {"replace", .read = read_replace}, {"fitted", .read = read_null_fitted},
        {"draw", .read = read_null_draw},  {0},
    };
    BootstrapRequest *request = request_of(setting);
    request->test.place = setting.node->place;
    read_keys(setting, KEYS);
    if (!request->test.has_null && !population_is_fitted(&request->population))
        refuse(setting.arena, request->test.place,
               "a test needs resamples that obey its null hypothesis; add one of `pooled: true`, "
               "'independent', 'replace', 'fitted' and 'draw'");
}

static const char *find_lack(const BootstrapRequest *request) {
    const bool fitted = population_is_fitted(&request->population);
    if (request->scheme == SCHEME_RESIDUALS && !fitted)
        return "`scheme: residuals` needs 'fitted': the response with its fitted values, as in "
               "`fitted: {y: a + b * d.x}`";
    if (request->scheme == SCHEME_PARAMETRIC && !fitted)
        return "`scheme: parametric` needs 'draw': a column with its fitted law, as in "
               "`draw: {y: \"normal(mu, sigma)\"}`";
    if (fitted && wants_interval(request, INTERVAL_STUDENTIZED) && !request->stderrs.count)
        return "with 'fitted' or 'draw', the studentized interval needs 'stderr': each statistic "
               "with a formula for its standard error, as in `stderr: {b: b_error}`";
    return NULL;
}

void read_bootstrap(Setting setting) {
    static const Key KEYS[] = {
        {"resample", .read = read_resample, .required = true},
        {"scheme", .read = read_scheme},
        {"fitted", .read = read_fitted},
        {"draw", .read = read_draw},
        {"strata", .read = read_strata},
        {"block", .read = read_block},
        {"lags", .read = read_lags},
        {"intervals", .read = read_intervals},
        {"stderr", .read = read_stderr},
        {"jackknife", .read = read_jackknife},
        {"bias", .read = read_bias},
        {"test", .read = read_test},
        {0},
    };
    BootstrapRequest *request = NEW(setting.arena, BootstrapRequest, 1);
    setting.job->request = request;
    request->block_place = setting.node->place;
    read_keys(setting, KEYS);
    if (find_lack(request))
        refuse(setting.arena, setting.node->place, "%s", find_lack(request));
}
