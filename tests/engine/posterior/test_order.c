#include "engine/base/hash.h"
#include "engine/posterior/order.h"
#include "tests/testing.h"

static void a_quantile_is_the_least_number_with_its_share(void **state) {
    (void)state;
    double numbers[200];
    for (uint64_t trial = 0; trial < 2000; trial++) {
        const size_t count = 1 + hash_pair(trial, 0) % 200;
        const uint64_t kinds = 1 + hash_pair(trial, 1) % 300;
        for (size_t i = 0; i < count; i++)
            numbers[i] = (double)(hash_pair(trial, 3 + i) % kinds);
        const double level = (double)(1 + hash_pair(trial, 2) % 255) / 256;
        const double found = select_quantile(numbers, count, level);
        double below = 0, at_most = 0;
        for (size_t i = 0; i < count; i++) {
            below += numbers[i] < found;
            at_most += numbers[i] <= found;
        }
        assert_true(below < level * (double)count && at_most >= level * (double)count);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_quantile_is_the_least_number_with_its_share),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
