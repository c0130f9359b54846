#include "engine/fit/mcem/request.h"

#include "engine/fit/read.h"

#include <string.h>

enum { MAX_PARAMETERS = 100 };

bool is_mcem(const Job *job) {
    const char *method = fit_word(job, "method");
    return strcmp(method, "mcem") == 0 || strcmp(method, "mcecm") == 0;
}

static void read_method(Setting setting) {
    ((McemRequest *)fit_request(setting))->conditional = is_word(setting, "mcecm");
}

static void read_accelerate(Setting setting) {
    ((McemRequest *)fit_request(setting))->plain = !read_flag(setting);
}

static void read_max_sweeps(Setting setting) {
    ((McemRequest *)fit_request(setting))->most_sweeps = read_count(setting, 8, 100000000);
}

const McemRequest *mcem_request_read(Arena *arena, const Job *job) {
    static const Key KEYS[] = {{"over", read_fit_over, .required = true},
                               {"method", .read = read_method},
                               {"accelerate", .read = read_accelerate},
                               {"iterations", .read = read_fit_iterations},
                               {"tolerance", .read = read_fit_tolerance},
                               {"max_sweeps", .read = read_max_sweeps},
                               {0}};
    McemRequest *request = NEW(arena, McemRequest, 1);
    *request = (McemRequest){{.iterations = 300, .tolerance = 0.02}, .most_sweeps = 1024};
    read_keys(fit_setting(arena, job, &request->common), KEYS);
    if (request->common.count > MAX_PARAMETERS)
        refuse(arena, job->procedure_place, "Monte Carlo EM fits at most 100 numbers");
    if (job->replications)
        refuse(arena, job->procedure_place,
               "Monte Carlo EM grows its own sample until 'fit.tolerance' is met; leave out "
               "'replications'");
    if (job->estimate.count || job->derive.count)
        refuse(arena, job->procedure_place,
               "Monte Carlo EM reports only the parameters; ask for 'estimate' and 'derive' in a "
               "second job that takes its 'params' from this one's result");
    return request;
}
