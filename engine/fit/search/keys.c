#include "engine/fit/search/read_space.h"
#include "engine/fit/search/request.h"

#include <math.h>
#include <string.h>

const char *const SEARCH_METHOD_NAMES[] = {
    "search", "local", "mildest_descent", "annealing", "genetic", "exhaustive", NULL};

// Other usual spellings.
static const struct {
    const char *name;
    SearchMethod method;
} ALIASES[] = {{"local_search", SEARCH_LOCAL},
               {"random_starts", SEARCH_LOCAL},
               {"anneal", SEARCH_ANNEALING},
               {"simulated_annealing", SEARCH_ANNEALING},
               {"tabu", SEARCH_MILDEST_DESCENT}};

static bool find_method(const char *word, SearchMethod *method) {
    for (size_t k = 0; k < COUNT_OF(ALIASES); k++)
        if (strcmp(word, ALIASES[k].name) == 0)
            word = SEARCH_METHOD_NAMES[ALIASES[k].method];
    for (*method = SEARCH_AUTO; SEARCH_METHOD_NAMES[*method]; (*method)++)
        if (strcmp(word, SEARCH_METHOD_NAMES[*method]) == 0)
            return true;
    return false;
}

bool asks_for_search(const Job *job) {
    return has_discrete_entry(job) || find_method(fit_word(job, "method"), &(SearchMethod){0});
}

static SearchRequest *request_of(Setting setting) {
    return fit_request(setting);
}

static void read_method(Setting setting) {
    SearchRequest *request = request_of(setting);
    request->method_place = setting.node->place;
    if (is_word(setting, "steepest"))
        request->method = SEARCH_LOCAL;
    else if (is_word(setting, "auto"))
        request->method = SEARCH_AUTO;
    else if (!find_method(setting.node->text, &request->method))
        read_choice(setting, SEARCH_METHOD_NAMES);
}

// Without a method, the first option that belongs to one chooses it.
static SearchRequest *request_for(Setting setting, SearchMethod method) {
    SearchRequest *request = request_of(setting);
    if (request->method != SEARCH_AUTO && request->method != method)
        refuse(setting.arena, setting.node->place, "'%s' belongs to `method: %s`, not to `%s`",
               setting.key, SEARCH_METHOD_NAMES[method], SEARCH_METHOD_NAMES[request->method]);
    request->method = method;
    return request;
}

static void read_temperature(Setting setting) {
    request_for(setting, SEARCH_ANNEALING)->temperature = read_positive(setting);
}

static void read_cooling(Setting setting) {
    request_for(setting, SEARCH_ANNEALING)->cooling = read_fraction(setting);
}

static void read_steps(Setting setting) {
    request_for(setting, SEARCH_ANNEALING)->steps = read_count(setting, 1, 1000000000);
}

static double read_within(Setting setting, double low, double high) {
    const double number = read_number(setting);
    if (!(number >= low && number <= high))
        refuse_setting(setting, arena_format(setting.arena, "from %g to %g", low, high), "");
    return number;
}

static void read_growth(Setting setting) {
    request_for(setting, SEARCH_ANNEALING)->growth = read_within(setting, 1, 2);
}

static void read_reheats(Setting setting) {
    request_for(setting, SEARCH_ANNEALING)->reheats = (double)read_count(setting, 0, 1000000);
}

static void read_population(Setting setting) {
    request_for(setting, SEARCH_GENETIC)->population = read_count(setting, 2, 1000000);
}

static void read_generations(Setting setting) {
    request_for(setting, SEARCH_GENETIC)->generations = read_count(setting, 1, 1000000000);
}

static void read_mutation(Setting setting) {
    request_for(setting, SEARCH_GENETIC)->mutation = read_within(setting, 0, 1);
}

static void read_crossover(Setting setting) {
    static const char *const NAMES[] = {"order", "edge", "one_point", NULL};
    SearchRequest *request = request_for(setting, SEARCH_GENETIC);
    request->crossover = is_word(setting, "edge_recombination")
                             ? CROSSOVER_EDGE
                             : (Crossover)read_choice(setting, NAMES);
    const bool permutes = space_has(&request->space, FACTOR_PERMUTATION);
    if (permutes == (request->crossover == CROSSOVER_ONE_POINT))
        refuse(setting.arena, setting.node->place, "%s",
               permutes
                   ? "`one_point` would repeat elements of a permutation; use `order` or `edge`"
                   : "this crossover is for permutations; use `one_point`");
}

static void read_patience(Setting setting) {
    const bool genetic = request_of(setting)->method == SEARCH_GENETIC;
    request_for(setting, genetic ? SEARCH_GENETIC : SEARCH_MILDEST_DESCENT)->patience =
        read_count(setting, 1, 1000000000);
}

static void refuse_if_exhaustive(Setting setting) {
    if (request_of(setting)->method == SEARCH_EXHAUSTIVE)
        refuse(setting.arena, setting.node->place,
               "`exhaustive` tries every point, so it takes no '%s'", setting.key);
}

static void read_starts(Setting setting) {
    refuse_if_exhaustive(setting);
    request_of(setting)->starts = read_count(setting, 1, 1000000);
}

static void read_polish(Setting setting) {
    refuse_if_exhaustive(setting);
    request_of(setting)->polishes = read_flag(setting);
    request_of(setting)->polish_is_given = true;
}

static const Key SEARCH_KEYS[] = {
    {"method", .read = read_method},
    {"over", .read = read_search_space, .required = true},
    {"maximize", .read = read_fit_maximize},
    {"minimize", .read = read_fit_minimize},
    {"iterations", .read = read_fit_iterations},
    {"tolerance", .read = read_fit_tolerance},
    {"temperature", .read = read_temperature},
    {"cooling", .read = read_cooling},
    {"steps", .read = read_steps},
    {"growth", .read = read_growth},
    {"reheats", .read = read_reheats},
    {"population", .read = read_population},
    {"generations", .read = read_generations},
    {"mutation", .read = read_mutation},
    {"crossover", .read = read_crossover},
    {"patience", .read = read_patience},
    {"starts", .read = read_starts},
    {"polish", .read = read_polish},
    {0},
};

void read_search_request(Arena *arena, const Job *job, SearchRequest *request) {
    *request = (SearchRequest){.start_is_given = true, .reheats = NAN, .mutation = NAN};
    read_keys(fit_setting(arena, job, &request->common), SEARCH_KEYS);
}
