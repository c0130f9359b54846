#include "engine/job/posterior.h"

#include "engine/job/keys/keys.h"

enum { MAX_CHAINS = 1 << 20, FEWEST_DRAWS = 4, MAX_STEPS = 1000000000, MAX_OWN_LAWS = 1000 };

const char *const SAMPLER_NAMES[] = {"metropolis", "gibbs", "prior", "sir", NULL};

static PosteriorRequest *request_of(Setting setting) {
    return (PosteriorRequest *)setting.job->request;
}

static void read_sampler(Setting setting) {
    request_of(setting)->sampler = (Sampler)read_choice(setting, SAMPLER_NAMES);
    request_of(setting)->has_sampler = true;
}

static void read_chains(Setting setting) {
    request_of(setting)->chains = read_count(setting, 1, MAX_CHAINS);
}

static void read_warmup(Setting setting) {
    request_of(setting)->warmup = read_count(setting, 0, MAX_STEPS);
    request_of(setting)->has_warmup = true;
}

static void read_draws(Setting setting) {
    request_of(setting)->draws = read_count(setting, FEWEST_DRAWS, MAX_STEPS);
}

static void read_thin(Setting setting) {
    request_of(setting)->thin = read_count(setting, 1, MAX_STEPS);
    request_of(setting)->save = true;
}

static void read_save(Setting setting) {
    request_of(setting)->save = read_flag(setting);
}

// The key belongs to one sampler, which it chooses if the job has not.
static void demand_sampler(Setting setting, Sampler sampler) {
    PosteriorRequest *request = request_of(setting);
    if (request->has_sampler && request->sampler != sampler)
        refuse(setting.arena, setting.node->place, "'%s' needs `sampler: %s`", setting.key,
               SAMPLER_NAMES[sampler]);
    request->sampler = sampler;
    request->has_sampler = true;
}

static void read_candidates(Setting setting) {
    demand_sampler(setting, SAMPLER_SIR);
    request_of(setting)->candidates = read_count(setting, 1, MAX_STEPS);
}

static void read_laws(Setting setting, bool conditional) {
    PosteriorRequest *request = request_of(setting);
    const size_t count = read_mapping(setting, "a mapping of draws to laws, as in `mu: normal()`");
    check_commas(setting);
    if (count > MAX_OWN_LAWS)
        refuse(setting.arena, setting.node->place, "too many laws: the limit is %d", MAX_OWN_LAWS);
    for (size_t i = 0; i < count; i++) {
        const OwnLaw own = {mapping_key(setting, i),
                            read_snippet(mapping_value(setting, i), "a law"), conditional};
        PUSH(setting.arena, request->own, own);
    }
}

static void read_conditionals(Setting setting) {
    demand_sampler(setting, SAMPLER_GIBBS);
    read_laws(setting, true);
}

static void read_proposal(Setting setting) {
    if (request_of(setting)->sampler == SAMPLER_PRIOR)
        refuse(setting.arena, setting.node->place,
               "`sampler: prior` proposes from the prior; for a 'proposal' of your own, choose "
               "metropolis or sir");
    request_of(setting)->has_sampler = true;
    read_laws(setting, false);
}

static void read_scan(Setting setting) {
    static const char *const SCANS[] = {"cycle", "random", NULL};
    if (request_of(setting)->sampler > SAMPLER_GIBBS)
        refuse(setting.arena, setting.node->place,
               "this sampler changes all draws at once, so it takes no 'scan'");
    request_of(setting)->random_scan = read_choice(setting, SCANS) == 1;
}

void read_posterior(Setting setting) {
    static const Key KEYS[] = {{"sampler", .read = read_sampler},
                               {"chains", .read = read_chains},
                               {"warmup", .read = read_warmup},
                               {"draws", .read = read_draws},
                               {"conditionals", .read = read_conditionals},
                               {"candidates", .read = read_candidates},
                               {"proposal", .read = read_proposal},
                               {"scan", .read = read_scan},
                               {"thin", .read = read_thin},
                               {"save", .read = read_save},
                               {0}};
    setting.job->request = NEW(setting.arena, PosteriorRequest, 1);
    if (setting.node->kind == NODE_SCALAR)
        read_sampler(setting);
    else if (setting.node->kind != NODE_EMPTY)
        read_keys(setting, KEYS);
}
