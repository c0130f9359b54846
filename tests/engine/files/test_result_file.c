#include "engine/files/json.h"
#include "engine/files/result_file.h"
#include "tests/testing.h"

#include <float.h>
#include <hdf5.h>
#include <jansson.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#define LIST_OF(array)                                                                             \
    { (array), COUNT_OF(array), COUNT_OF(array) }

static double numbers[] = {0.1, -0.0, DBL_MAX, DBL_TRUE_MIN, 1.0 / 3, NAN, 7};
static const int64_t COUNTS[] = {INT64_MAX, -1};
static Estimate estimates[] = {
    {"z", {2, {2, 3}}, {[FIELD_VALUE] = numbers, [FIELD_STDERR] = numbers + 1}},
    {"d(a/b,5%)", {0}, {numbers, numbers + 4, numbers + 5, numbers + 6}},
};
static const char *warnings[] = {"short", "a longer one, é"};
static Milestone history[] = {{10, numbers, numbers}, {20, numbers, numbers}};
static SavedArray accumulators[] = {{"sums/mean", {1, {3}}, numbers, NULL},
                                    {"count", {1, {2}}, NULL, COUNTS},
                                    {"pairs", {2, {0, 2}}, numbers, NULL}};
static SavedFile included[] = {{"../lib.mc", "def f() { return 1 }\n"}};
static const Result RESULT = {
    .status = "complete",
    .replications = UINT64_C(1) << 53U,
    .seed = 42,
    .confidence = 0.95,
    .estimates = LIST_OF(estimates),
    .warnings = LIST_OF(warnings),
    .history = LIST_OF(history),
    .accumulators = LIST_OF(accumulators),
    .run = {3, 2, "avx2", 1.5},
    .origin = {"0.1.0", 1, {"job.yaml", "model: x = 1\n"}, .included = LIST_OF(included)}};

// HDF5 leaks when it meets a damaged file.
__attribute__((visibility("default"))) const char *__lsan_default_suppressions(void) {
    return "leak:libhdf5";
}

static char folder[] = "results-XXXXXX";

static int enter_folder(void **state) {
    (void)state;
    return !mkdtemp(folder) || chdir(folder);
}

// Fails if a temporary file was left.
static int remove_folder(void **state) {
    (void)state;
    return unlink("r.h5") || chdir("..") || rmdir(folder);
}

static void save(void) {
    Error error;
    if (!result_save(&RESULT, &(Destination){.path = "r.h5", .replace = true}, &error))
        fail_msg("%s", error.message);
}

static void assert_same_result(Result *loaded) {
    assert_non_null(loaded);
    char *got = result_to_json(loaded, &(Error){0});
    char *wanted = result_to_json(&RESULT, &(Error){0});
    assert_string_equal(got, wanted);
    free(got);
    free(wanted);
    assert_int_equal(loaded->history.items[1].replications, 20);
    assert_memory_equal(loaded->history.items[1].stderrs, numbers, sizeof numbers);
    assert_string_equal(loaded->accumulators.items[0].name, "sums/mean");
    assert_memory_equal(loaded->accumulators.items[1].integers, COUNTS, sizeof COUNTS);
    assert_string_equal(loaded->origin.job.text, RESULT.origin.job.text);
    assert_string_equal(loaded->origin.included.items[0].text, included[0].text);
    result_free(loaded);
}

static void json_reads_back_to_the_same_bits(void **state) {
    (void)state;
    char *text = result_to_json(&RESULT, &(Error){0});
    json_t *json = json_loads(text, 0, NULL);
    double read[5];
    json_int_t replications = 0;
    assert_int_equal(json_unpack(json, "{s:I, s:{s:{s:[[fff][ffn]], s:[*] !}}}", "replications",
                                 &replications, "estimates", "z", "value", &read[0], &read[1],
                                 &read[2], &read[3], &read[4], "stderr"),
                     0);
    assert_memory_equal(read, numbers, sizeof read);
    assert_int_equal(replications, RESULT.replications);
    json_decref(json);
    free(text);
}

static void a_saved_result_loads_the_same(void **state) {
    (void)state;
    save();
    assert_same_result(result_load("r.h5", &(Error){0}));
    assert_int_equal(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_ALL), 0);
}

static void assert_refused(const char *path, const char *cause) {
    Error error;
    assert_null(result_load(path, &error));
    assert_int_equal(error.status, STATUS_REFUSED);
    assert_contains(error.message, cause);
}

static void save_with_attribute(const char *name, int value) {
    save();
    const hid_t file = H5Fopen("r.h5", H5F_ACC_RDWR, H5P_DEFAULT);
    const hid_t attribute = H5Aopen(file, name, H5P_DEFAULT);
    assert_true(H5Awrite(attribute, H5T_NATIVE_INT, &value) >= 0);
    H5Aclose(attribute);
    H5Fclose(file);
}

static void other_files_are_refused_for_what_they_are(void **state) {
    (void)state;
    assert_refused("absent.h5", "No such file");
    assert_refused(".", "not an HDF5 file");
    save_with_attribute("format_version", 2);
    assert_refused("r.h5", "newer");
    save_with_attribute("seed", 43);
    assert_refused("r.h5", "checksum");
    assert_int_equal(truncate("r.h5", 3000), 0);
    assert_refused("r.h5", "damaged");
    H5Fclose(H5Fcreate("r.h5", H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT));
    assert_refused("r.h5", "not a Buffon result");
}

static void flip_byte(FILE *file, long at) {
    assert_int_equal(fseek(file, at, SEEK_SET), 0);
    const int byte = fgetc(file);
    assert_int_equal(fseek(file, at, SEEK_SET), 0);
    assert_true(fputc(byte ^ 0x10, file) != EOF && fflush(file) == 0);
}

static void a_flipped_bit_is_refused_or_harmless(void **state) {
    (void)state;
    save();
    FILE *file = fopen("r.h5", "r+b");
    assert_true(file && fseek(file, 0, SEEK_END) == 0);
    const long size = ftell(file);
    for (long at = 0; at < size; at += 37) {
        flip_byte(file, at);
        Error error;
        Result *loaded = result_load("r.h5", &error);
        if (loaded)
            assert_same_result(loaded);
        else
            assert_int_equal(error.status, STATUS_REFUSED);
        flip_byte(file, at);
    }
    assert_int_equal(fclose(file), 0);
    assert_same_result(result_load("r.h5", &(Error){0}));
}

static void a_failed_write_harms_nothing(void **state) {
    (void)state;
    save();
    struct rlimit usual;
    assert_true(getrlimit(RLIMIT_FSIZE, &usual) == 0 && signal(SIGXFSZ, SIG_IGN) != SIG_ERR);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){1000, usual.rlim_max});
    Error error;
    const bool saved = result_save(&RESULT, &(Destination){.path = "r.h5"}, &error);
    setrlimit(RLIMIT_FSIZE, &usual);
    assert_false(saved);
    assert_int_equal(error.status, STATUS_FAILED);
    assert_int_not_equal(access("r.1.h5", F_OK), 0);
    assert_same_result(result_load("r.h5", &error));
}

static void earlier_files_are_kept_under_numbers(void **state) {
    (void)state;
    save();
    Destination destination = {.path = "r.h5"};
    assert_true(destination_write(&destination, "x", 1, &(Error){0}));
    assert_true(destination_write(&destination, "y", 1, &(Error){0}));
    assert_string_equal(destination.kept_as, "r.2.h5");
    assert_same_result(result_load("r.1.h5", &(Error){0}));
    assert_true(unlink("r.1.h5") == 0 && unlink("r.2.h5") == 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(json_reads_back_to_the_same_bits),
        cmocka_unit_test(a_saved_result_loads_the_same),
        cmocka_unit_test(other_files_are_refused_for_what_they_are),
        cmocka_unit_test(a_flipped_bit_is_refused_or_harmless),
        cmocka_unit_test(a_failed_write_harms_nothing),
        cmocka_unit_test(earlier_files_are_kept_under_numbers),
    };
    return cmocka_run_group_tests(tests, enter_folder, remove_folder);
}
