// Feeds any bytes to one reader, which FUZZ_TARGET names. It may accept or refuse them, and do
// nothing else. The files go in the current folder.
#include "engine/entry.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static const struct {
    const char *name, *file, *job;
} TARGETS[] = {
    {"job", "input.yaml", NULL},
    {"model", "input.yaml", NULL},
    {"table", "input.csv",
     "data: {d: input.csv}\nmodel: y = sum(d.x)\nestimate: y\nreplications: 2"},
};

static void write_model(FILE *file, const uint8_t *bytes, size_t size) {
    (void)fputs(
        "params: {a: 0.5, v: [1, 2, 3]}\nestimate: y\nreplications: 2\nmodel: |2\n  y = 0\n  ",
        file);
    for (size_t i = 0; i < size; i++) {
        (void)fputc(bytes[i], file);
        (void)fputs(bytes[i] == '\n' ? "  " : "", file);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    const char *name = getenv("FUZZ_TARGET");
    size_t k = 0;
    while (name && k < COUNT_OF(TARGETS) && strcmp(TARGETS[k].name, name) != 0)
        k++;
    FILE *file = name && k < COUNT_OF(TARGETS) ? fopen(TARGETS[k].file, "wb") : NULL;
    if (!file)
        abort();
    if (strcmp(name, "model") == 0)
        write_model(file, bytes, size);
    else
        (void)fwrite(bytes, 1, size, file);
    (void)fclose(file);

    Error error = {0};
    Job *job = TARGETS[k].job ? job_read_text("job.yaml", TARGETS[k].job, &error)
                              : job_read_file(TARGETS[k].file, &error);
    Plan *plan = job && job_check_effort(job, &error) ? plan_job(job, &error) : NULL;
    if (!plan && (error.status != STATUS_REFUSED || !*error.message)) {
        (void)fprintf(stderr, "status %d: %s\n", (int)error.status, error.message);
        abort();
    }
    plan_free(plan);
    job_free(job);
    return 0;
}
