#include "api/surroundings.h"

#include <omp.h>
#include <stdlib.h>

Surroundings surroundings_enter(int threads) {
    Surroundings saved = {.plain = newlocale(LC_ALL_MASK, "C", (locale_t)0),
                          .threads = threads,
                          .others = calloc((size_t)threads, sizeof(fenv_t))};
    if (saved.plain)
        saved.hosts = uselocale(saved.plain);
    fegetenv(&saved.own);
#pragma omp parallel num_threads(threads)
    {
        if (saved.others)
            fegetenv(&saved.others[omp_get_thread_num()]);
        fesetenv(FE_DFL_ENV);
    }
    return saved;
}

void surroundings_leave(Surroundings *surroundings) {
    if (surroundings->others) {
#pragma omp parallel num_threads(surroundings->threads)
        fesetenv(&surroundings->others[omp_get_thread_num()]);
    }
    fesetenv(&surroundings->own);
    free(surroundings->others);
    if (surroundings->plain) {
        uselocale(surroundings->hosts);
        freelocale(surroundings->plain);
    }
}
