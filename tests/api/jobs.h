// What the tests of the library share. They see nothing but buffon.h.
#pragma once

#include "tests/testing.h"

#include <buffon.h>
#include <stdio.h>
#include <stdlib.h>

#define assert_ok(job, call)                                                                       \
    do {                                                                                           \
        if ((call) != BUFFON_OK)                                                                   \
            fail_msg("%s: %s", #call, buffon_error(job));                                          \
    } while (0)

static inline buffon_job *job_of(const char *text) {
    buffon_job *job = buffon_create();
    assert_ok(job, buffon_load_text(job, text));
    return job;
}

static inline double value_of(const buffon_job *job, const char *name) {
    return buffon_estimate(job, name, "value", 0);
}

static inline double error_of(const buffon_job *job, const char *name) {
    return buffon_estimate(job, name, "stderr", 0);
}

// Compares all of the JSON that may not differ between two runs.
static inline void assert_same_result(buffon_job *a, buffon_job *b) {
    const char *text = buffon_json(a);
    assert_non_null(strstr(text, "\"run\""));
    if (strncmp(text, buffon_json(b), (size_t)(strstr(text, "\"run\"") - text)) != 0)
        fail_msg("%s\ndiffers from\n%s", text, buffon_json(b));
}

typedef struct {
    char folder[32], file[64];
} Scratch;

static inline Scratch scratch_create(void) {
    Scratch scratch = {.folder = "/tmp/buffon-api-XXXXXX"};
    assert_non_null(mkdtemp(scratch.folder));
    (void)snprintf(scratch.file, sizeof scratch.file, "%s/result.h5", scratch.folder);
    return scratch;
}

// Fails if the run left anything else behind.
static inline void scratch_remove(const Scratch *scratch) {
    assert_int_equal(remove(scratch->file), 0);
    assert_int_equal(remove(scratch->folder), 0);
}
