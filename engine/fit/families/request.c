#include "engine/fit/families/series.h"
#include "engine/fit/read.h"

enum { MAX_DIMENSION = 200, MAX_COMPONENTS = 200, MAX_STARTS = 10000, MAX_PATH = 1000 };
enum { MAX_SOURCES = 100000, MAX_COVARIATES = 1000 };

static const char *const STRUCTURES[] = {
    "full", "diagonal", "spherical", "shared", "shared_diagonal", "shared_spherical", "auto", NULL};
enum { FORM_COUNT = 3, STRUCTURE_COUNT = 2 * FORM_COUNT };

const char *structure_name(Structure structure) {
    return STRUCTURES[structure.form + (structure.shared ? FORM_COUNT : 0U)];
}

static FamilyRequest *request_of(Setting setting) {
    return fit_request(setting);
}

static void read_family(Setting setting) {
    static const char *const NAMES[] = {"mixture",  "hidden_markov", "censored",
                                        "emission", "aft",           NULL};
    request_of(setting)->kind = (FamilyKind)read_choice(setting, NAMES);
}

static void read_law(Setting setting) {
    static const struct {
        const char *names[5];
        FamilyLaw laws[4];
    } CHOICES[] = {
        [FAMILY_MIXTURE] = {{"normal", "poisson"}, {LAW_NORMAL, LAW_POISSON}},
        [FAMILY_HIDDEN_MARKOV] = {{"normal", "poisson", "categorical"},
                                  {LAW_NORMAL, LAW_POISSON, LAW_CATEGORICAL}},
        [FAMILY_CENSORED] = {{"exponential", "normal", "lognormal", "gamma"},
                             {LAW_EXPONENTIAL, LAW_NORMAL, LAW_LOGNORMAL, LAW_GAMMA}},
    };
    FamilyRequest *request = request_of(setting);
    request->law = CHOICES[request->kind].laws[read_choice(setting, CHOICES[request->kind].names)];
}

static void read_of(Setting setting) {
    FamilyRequest *request = request_of(setting);
    const bool several = request->kind <= FAMILY_HIDDEN_MARKOV && request->law == LAW_NORMAL;
    request->of = read_series_list(setting, several ? MAX_DIMENSION : 1);
}

static void read_counts(Setting setting) {
    FamilyRequest *request = request_of(setting);
    if (is_word(setting, "auto"))
        return;
    for (size_t i = 0, count = read_list(setting, "a number, a list or auto"); i < count; i++) {
        const size_t number = (size_t)read_count(list_item(setting, i), 1, MAX_COMPONENTS);
        if (number > request->of.items->rows)
            refuse(setting.arena, list_item(setting, i).node->place,
                   "'%s' is %zu, but the data have only %zu rows", setting.key, number,
                   request->of.items->rows);
        if (i && number <= request->counts.items[i - 1])
            refuse_setting(setting, "a number or a rising list, as in [2, 3, 4]", "");
        PUSH(setting.arena, request->counts, number);
    }
}

static void read_covariance(Setting setting) {
    FamilyRequest *request = request_of(setting);
    if (request->law != LAW_NORMAL)
        refuse(setting.arena, setting.node->place, "only the normal law has a covariance");
    for (size_t i = 0, count = read_list(setting, "a kind of covariance"); i < count; i++) {
        const size_t choice = read_choice(list_item(setting, i), STRUCTURES);
        for (size_t k = 0; k < STRUCTURE_COUNT; k++)
            if (choice == k || choice == STRUCTURE_COUNT)
                PUSH(setting.arena, request->structures,
                     (Structure){(Form)(k % FORM_COUNT), k >= FORM_COUNT});
    }
}

static void read_starts(Setting setting) {
    request_of(setting)->starts = (size_t)read_count(setting, 1, MAX_STARTS);
}

static void read_errors(Setting setting) {
    static const char *const NAMES[] = {"louis",     "oakes", "sem", "empirical",
                                        "numerical", "none",  NULL};
    request_of(setting)->errors = (ErrorMethod)read_choice(setting, NAMES);
}

static void read_accelerate(Setting setting) {
    request_of(setting)->plain = !read_flag(setting);
}

// One with a number for each row of `of`.
static Series read_beside(Setting setting) {
    const Series series = read_series(setting);
    series_match(setting.arena, &series, request_of(setting)->of.items);
    return series;
}

static void read_sequences(Setting setting) {
    request_of(setting)->sequences = read_beside(setting);
}

static void read_observed(Setting setting) {
    request_of(setting)->observed = read_beside(setting);
    series_require(setting.arena, &request_of(setting)->observed, NEED_FLAG);
}

static void read_side(Setting setting) {
    static const char *const SIDES[] = {"right", "left", NULL};
    if (!request_of(setting)->observed.name)
        refuse(setting.arena, setting.node->place, "'side' needs 'observed', to say which rows");
    request_of(setting)->left = read_choice(setting, SIDES) == 1;
}

static void read_up_to(Setting setting) {
    request_of(setting)->up_to = read_beside(setting);
}

static void read_detector(Setting setting) {
    request_of(setting)->detector = read_series(setting);
}

static void read_source(Setting setting) {
    request_of(setting)->source = read_series(setting);
}

static void read_weight(Setting setting) {
    request_of(setting)->weight = read_series(setting);
}

static void read_system(Setting setting) {
    static const Key SPARSE[] = {{"detector", read_detector, .required = true},
                                 {"source", read_source, .required = true},
                                 {"weight", read_weight, .required = true},
                                 {0}};
    if (setting.node->kind == NODE_MAPPING)
        read_keys(setting, SPARSE);
    else
        request_of(setting)->system = read_series_list(setting, MAX_SOURCES);
}

static void read_background(Setting setting) {
    request_of(setting)->background = read_beside(setting);
}

static void read_covariates(Setting setting) {
    FamilyRequest *request = request_of(setting);
    request->covariates = read_series_list(setting, MAX_COVARIATES);
    series_match(setting.arena, request->covariates.items, request->of.items);
}

static void read_penalties(Setting setting) {
    const size_t count = read_list(setting, "a number or a list of numbers");
    if (count > MAX_PATH)
        refuse(setting.arena, setting.node->place, "a path has at most 1,000 penalties");
    for (size_t i = 0; i < count; i++) {
        const double penalty = read_number(list_item(setting, i));
        if (penalty < 0 || isinf(penalty))
            refuse_setting(list_item(setting, i), "a finite number, 0 or more", "");
        PUSH(setting.arena, request_of(setting)->penalties, penalty);
    }
}

static void read_path(Setting setting) {
    if (request_of(setting)->penalties.count)
        refuse(setting.arena, setting.node->place, "give 'penalties' or 'path', not both");
    request_of(setting)->path = (size_t)read_count(setting, 2, MAX_PATH);
}

static void read_standardize(Setting setting) {
    request_of(setting)->unscaled = !read_flag(setting);
}

// clang-format off
#define FAMILY_KEY {"family", .read = read_family}
#define OF_KEY {"of", read_of, .required = true}
#define ERRORS_KEY {"errors", .read = read_errors}
#define EFFORT_KEYS {"accelerate", .read = read_accelerate}, \
    {"iterations", .read = read_fit_iterations}, {"tolerance", .read = read_fit_tolerance}, {0}
#define HIDDEN_KEYS(count) FAMILY_KEY, {"law", .read = read_law}, OF_KEY, \
    {count, .read = read_counts}, {"covariance", .read = read_covariance}, \
    {"starts", .read = read_starts}, ERRORS_KEY

static const Key *const KEYS[] = {
    [FAMILY_MIXTURE] = (const Key[]){HIDDEN_KEYS("components"), EFFORT_KEYS},
    [FAMILY_HIDDEN_MARKOV] = (const Key[]){
        HIDDEN_KEYS("states"), {"sequences", .read = read_sequences}, EFFORT_KEYS},
    [FAMILY_CENSORED] = (const Key[]){
        FAMILY_KEY, {"law", read_law, .required = true}, OF_KEY,
        {"observed", .read = read_observed}, {"side", .read = read_side},
        {"up_to", .read = read_up_to}, ERRORS_KEY, EFFORT_KEYS},
    [FAMILY_EMISSION] = (const Key[]){
        FAMILY_KEY, OF_KEY, {"system", read_system, .required = true},
        {"background", .read = read_background}, ERRORS_KEY, EFFORT_KEYS},
    [FAMILY_AFT] = (const Key[]){
        FAMILY_KEY, OF_KEY, {"observed", read_observed, .required = true},
        {"covariates", read_covariates, .required = true}, {"penalties", .read = read_penalties},
        {"path", .read = read_path}, {"standardize", .read = read_standardize}, EFFORT_KEYS},
};
// clang-format on

static void refuse_unused(Arena *arena, const Snippet *snippet, const char *key) {
    if (snippet && snippet->text)
        refuse(arena, snippet_place(snippet, 0),
               "a fit with a 'family' brings its own model and estimates; leave out '%s'", key);
}

const FamilyRequest *family_request_read(Arena *arena, const Job *job) {
    refuse_unused(arena, &job->model, "model");
    refuse_unused(arena, job->estimate.items, "estimate");
    refuse_unused(arena, job->derive.count ? &job->derive.items->name : NULL, "derive");
    if (job->replications)
        refuse(arena, job->procedure_place,
               "a fit with a 'family' simulates nothing; leave out 'replications'");
    FamilyRequest *request = NEW(arena, FamilyRequest, 1);
    const Setting fit = fit_setting(arena, job, &request->common);
    read_family((Setting){fit.job, arena, "fit.family", fit_entry(job, "family")});
    read_keys(fit, KEYS[request->kind]);
    if (!request->common.iterations)
        request->common.iterations = 10000;
    if (request->common.tolerance == 0)
        request->common.tolerance = 1e-6;
    return request;
}
