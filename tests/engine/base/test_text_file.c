#include "engine/base/text_file.h"
#include "tests/testing.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define BYTES(literal) literal, sizeof(literal) - 1

typedef struct {
    Arena arena;
    const char *path;
    const Source *source;
} Attempt;

static void attempt_read(void *context) {
    Attempt *attempt = context;
    attempt->source = text_file_read(&attempt->arena, attempt->path, NOWHERE);
}

// The text, or else the refusal, must hold `wanted`.
static void assert_outcome(const char *path, bool readable, const char *wanted) {
    Attempt attempt = {.path = path};
    Error error;
    assert_int_equal(arena_guard(&attempt.arena, &error, attempt_read, &attempt), readable);
    if (readable)
        assert_string_equal(attempt.source->text, wanted);
    else
        assert_contains(error.message, wanted);
    arena_free(&attempt.arena);
}

static void assert_content(const char *bytes, size_t size, bool readable, const char *wanted) {
    char path[] = "text-XXXXXX";
    const int file = mkstemp(path);
    assert_int_equal(write(file, bytes, size), size);
    close(file);
    assert_outcome(path, readable, wanted);
    unlink(path);
}

static void encodings_and_line_ends_are_unified(void **state) {
    (void)state;
    assert_content(BYTES(""), true, "");
    assert_content(BYTES("x\r\ny\rz€\n"), true, "x\ny\nz€\n");
    assert_content(BYTES("\xEF\xBB\xBFx€"), true, "x€");
    assert_content(BYTES("x\x80\xE9"), true, "x€é");
    assert_content(BYTES("\xFF\xFEx\0\xAC\x20\r\0\n\0"), true, "x€\n");
    assert_content(BYTES("\xFE\xFF\0x\x20\xAC"), true, "x€");
    assert_content(BYTES("x\0y\0\xAC\x20"), true, "xy€");
    assert_content(BYTES("\xFF\xFE\0\0x\0\0\0\xAC\x20\0\0"), true, "x€");
    assert_content(BYTES("\0\0\0x\0\0\x20\xAC"), true, "x€");
}

static void what_is_not_text_is_refused(void **state) {
    (void)state;
    assert_content(BYTES("xyz\0w"), false, "NUL");
    assert_content(BYTES("\xFF\xFEx\0y"), false, "encoding");
    assert_content(BYTES("\x89HDF\r\n\x1A\n"), false, "buffon show");
    assert_outcome(".", false, "folder");
    assert_outcome("no-such-file", false, "No such file");
    char path[] = "text-XXXXXX";
    const int file = mkstemp(path);
    assert_int_equal(ftruncate(file, MAX_TEXT_BYTES + 1), 0);
    close(file);
    assert_outcome(path, false, "limit");
    unlink(path);
    assert_int_equal(mkfifo(path, 0600), 0);
    assert_outcome(path, false, "pipe");
    unlink(path);
}

static void check_paths(void *arena) {
    assert_string_equal(text_file_beside(arena, "a/job.yaml", "m.mc"), "a/m.mc");
    assert_string_equal(text_file_beside(arena, "job.yaml", "m.mc"), "m.mc");
    assert_string_equal(text_file_beside(arena, "a/job.yaml", "/m.mc"), "/m.mc");
}

static void paths_start_from_the_file_that_names_them(void **state) {
    (void)state;
    Arena arena = {0};
    assert_true(arena_guard(&arena, &(Error){0}, check_paths, &arena));
    arena_free(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(encodings_and_line_ends_are_unified),
        cmocka_unit_test(what_is_not_text_is_refused),
        cmocka_unit_test(paths_start_from_the_file_that_names_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
