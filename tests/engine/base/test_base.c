#include "engine/base/nearest.h"
#include "tests/testing.h"

static const Source SOURCE = {"job.yaml", "a: 1\né: strke\n", 15, false};

static void refuse_after_allocating(void *arena) {
    LIST(size_t) squares = {0};
    for (size_t i = 0; i < 100000; i++)
        PUSH(arena, squares, i * i);
    refuse(arena, (Place){&SOURCE, 9}, "last is %zu", squares.items[99999]);
}

static void a_refusal_is_located_in_characters(void **state) {
    (void)state;
    Arena arena = {0};
    Error error;
    assert_false(arena_guard(&arena, &error, refuse_after_allocating, &arena));
    assert_int_equal(error.status, STATUS_REFUSED);
    assert_string_equal(error.message, "job.yaml:2:4: last is 9999800001\n  é: strke\n     ^");
    arena_free(&arena);
}

static void only_close_names_are_offered(void **state) {
    (void)state;
    Nearest nearest = {.wanted = "strke"};
    nearest_offer(&nearest, "spot");
    assert_null(nearest.best);
    nearest_offer(&nearest, "strike");
    nearest_offer(&nearest, "strikes");
    assert_string_equal(nearest.best, "strike");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_refusal_is_located_in_characters),
        cmocka_unit_test(only_close_names_are_offered),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
