#include "engine/run/cores.h"
#include "tests/testing.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

static void shares_follow_binding_and_quota(void **state) {
    (void)state;
    const CoreSet bound[] = {{{0x0f}}, {{0x30}}};
    assert_int_equal(cores_share(bound, 2, 0, INFINITY), 4);
    assert_int_equal(cores_share(bound, 2, 1, INFINITY), 2);
    assert_int_equal(cores_share(bound, 1, 0, 1.5), 2);
    assert_int_equal(cores_share(bound, 1, 0, 0.1), 1);

    const CoreSet unbound[] = {{{0xff}}, {{0xff}}, {{0xff}}};
    int cores = 0;
    for (size_t rank = 0; rank < 3; rank++) {
        cores += cores_share(unbound, 3, rank, INFINITY);
        assert_int_equal(cores_share(unbound, 3, rank, 2), 1);
    }
    assert_int_equal(cores, 8);
}

// A NULL text makes a folder.
typedef struct {
    const char *path, *text;
} Entry;

static double quota_of(const Entry *entries, size_t count) {
    char root[] = "cgroups-XXXXXX";
    char path[256];
    assert_non_null(mkdtemp(root));
    for (size_t i = 0; i < count; i++) {
        (void)snprintf(path, sizeof path, "%s/%s", root, entries[i].path);
        if (!entries[i].text) {
            assert_int_equal(mkdir(path, 0700), 0);
            continue;
        }
        FILE *file = fopen(path, "w");
        assert_true(file && fputs(entries[i].text, file) >= 0 && fclose(file) == 0);
    }
    const double quota = cores_quota(root);
    for (size_t i = count; i-- > 0;) {
        (void)snprintf(path, sizeof path, "%s/%s", root, entries[i].path);
        assert_int_equal(remove(path), 0);
    }
    assert_int_equal(remove(root), 0);
    return quota;
}

static void quotas_are_read_from_both_kinds_of_control_group(void **state) {
    (void)state;
    Entry tree[] = {{"proc", NULL},
                    {"proc/self", NULL},
                    {"proc/self/cgroup", "0::/job/step\n"},
                    {"sys", NULL},
                    {"sys/fs", NULL},
                    {"sys/fs/cgroup", NULL},
                    {"sys/fs/cgroup/job", NULL},
                    {"sys/fs/cgroup/job/cpu.max", "250000 100000\n"},
                    {"sys/fs/cgroup/job/step", NULL},
                    {"sys/fs/cgroup/job/step/cpu.max", "max 100000\n"},
                    {"sys/fs/cgroup/cpu,cpuacct", NULL},
                    {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "300000\n"},
                    {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "50000\n"}};
    const size_t count = sizeof tree / sizeof *tree;
    assert_near(quota_of(tree, count), 2.5, 0);
    tree[2].text = "5:memory:/job\n4:cpu,cpuacct:/not/mounted/here\n";
    assert_near(quota_of(tree, count), 6, 0);
    tree[2].text = "0::/\n";
    assert_near(quota_of(tree, count), INFINITY, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shares_follow_binding_and_quota),
        cmocka_unit_test(quotas_are_read_from_both_kinds_of_control_group),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
