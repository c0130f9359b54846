// Under mpirun: two halves of the world each run a job of their own.
#include "tests/api/jobs.h"

#include <buffon_mpi.h>

static const char JOB[] = "params: {mean: 0}\nmodel: X ~ normal(mean, 1)\nestimate: [X]\n"
                          "stop: {abs_error: 0.002}\n";

static int world_rank(void) {
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank;
}

static void each_communicator_gives_the_bits_of_one_process(void **state) {
    (void)state;
    const int half = world_rank() % 2;
    MPI_Comm ranks = MPI_COMM_NULL;
    MPI_Comm_split(MPI_COMM_WORLD, half, 0, &ranks);
    buffon_job *shared = job_of(JOB);
    buffon_job *alone = job_of(JOB);
    assert_ok(shared, buffon_set_parameter(shared, "mean", half));
    assert_ok(alone, buffon_set_parameter(alone, "mean", half));
    assert_ok(shared, buffon_run_mpi_fortran(shared, MPI_Comm_c2f(ranks)));
    assert_ok(alone, buffon_run(alone));
    assert_same_result(shared, alone);
    assert_near(value_of(shared, "X"), half, 0.004);
    assert_contains(buffon_json(shared), half ? "\"ranks\": 2" : "\"ranks\": 3");
    buffon_free(shared);
    buffon_free(alone);
    MPI_Comm_free(&ranks);
}

static void what_befalls_one_rank_befalls_all(void **state) {
    (void)state;
    buffon_job *job = job_of(JOB);
    if (world_rank() == 3)
        buffon_cancel(job);
    assert_int_equal(buffon_run_mpi(job, MPI_COMM_WORLD), BUFFON_STOPPED);
    assert_ok(job, buffon_set_parameter(job, "mean", world_rank() == 2));
    assert_int_equal(buffon_run_mpi(job, MPI_COMM_WORLD), BUFFON_REFUSED);
    assert_contains(buffon_error(job), "rank 2 read another job");
    buffon_free(job);
}

int main(void) {
    int level = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &level);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_communicator_gives_the_bits_of_one_process),
        cmocka_unit_test(what_befalls_one_rank_befalls_all),
    };
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    MPI_Finalize();
    return failures;
}
