#include "cluster/launcher.h"
#include "tests/testing.h"

extern char **environ;

static void expect(char **variables, int rank, int ranks) {
    char **real = environ;
    environ = variables;
    const Launcher launcher = launcher_detect();
    environ = real;
    assert_int_equal(launcher.rank, rank);
    assert_int_equal(launcher.ranks, ranks);
}

static void launchers_are_recognised(void **state) {
    (void)state;
    expect((char *[]){"OMPI_COMM_WORLD_SIZE=8", "OMPI_COMM_WORLD_RANK=5", "PMIX_RANK=5",
                      "SLURM_STEP_NUM_TASKS=1", "SLURM_PROCID=0", NULL},
           5, 8);
    expect((char *[]){"PMI_RANK=2", "PMI_SIZE=3", NULL}, 2, 3);
    expect((char *[]){"PMIX_RANK=4", NULL}, 4, 0);
    expect((char *[]){"SLURM_STEP_NUM_TASKS=6", "SLURM_PROCID=1", NULL}, 1, 6);
}

static void a_shell_or_batch_script_is_no_launcher(void **state) {
    (void)state;
    expect((char *[]){NULL}, 0, 1);
    expect((char *[]){"SLURM_NTASKS=64", "SLURM_PROCID=0", "SLURM_JOB_ID=9", NULL}, 0, 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(launchers_are_recognised),
        cmocka_unit_test(a_shell_or_batch_script_is_no_launcher),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
