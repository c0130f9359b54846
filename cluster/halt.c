#define _XOPEN_SOURCE 700 // NOLINT: for setitimer and SA_RESTART

#include "cluster/halt.h"

#include "engine/job/quantity.h"
#include "engine/run/clock.h"

#include <math.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/time.h>

// A tenth of the scheduler's time is left for the checkpoint, within these bounds.
static const double LEAST_MARGIN = 2, GREATEST_MARGIN = 60; // seconds
static const double LONGEST_ALARM = 1e8;

static atomic_int caught; // the first signal
static double started, started_at;
static bool scheduler_comes_first;

static void note_signal(int number) {
    atomic_compare_exchange_strong(&caught, &(int){0}, number);
}

static void catch_signal(int number) {
    struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    sigemptyset(&action.sa_mask);
    sigaction(number, &action, NULL);
}

void halt_prepare(void) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    started_at = (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
    started = clock_seconds();
    catch_signal(SIGUSR1);
    catch_signal(SIGUSR2);
}

static double number_in(const char *variable) {
    const char *text = getenv(variable);
    double number = 0;
    return text && !parse_number(text, &number) ? number : 0;
}

// An end that has passed was put off after the variable was set, or belongs to another job.
double scheduler_allowance(double start) {
    const double limits[] = {number_in("SLURM_JOB_END_TIME") - start, number_in("PBS_WALLTIME")};
    const double limit = limits[0] > 0 ? limits[0] : limits[1] > 0 ? limits[1] : INFINITY;
    return fmax(limit / 2, limit - fmax(LEAST_MARGIN, fmin(limit / 10, GREATEST_MARGIN)));
}

const atomic_int *halt_arm(double walltime) {
    catch_signal(SIGTERM);
    catch_signal(SIGINT);
    catch_signal(SIGXCPU);
    catch_signal(SIGALRM);
    const double allowance = scheduler_allowance(started_at);
    scheduler_comes_first = allowance < walltime;
    const double left = fmax(fmin(allowance, walltime) - (clock_seconds() - started), 1e-5);
    if (left < LONGEST_ALARM) {
        const struct itimerval alarm = {
            .it_value = {(time_t)left, (suseconds_t)(1e6 * (left - floor(left)))}};
        setitimer(ITIMER_REAL, &alarm, NULL);
    }
    return &caught;
}

const char *halt_cause(void) {
    switch (atomic_load(&caught)) {
    case SIGUSR1: return "SIGUSR1 came";
    case SIGUSR2: return "SIGUSR2 came";
    case SIGTERM: return "SIGTERM came";
    case SIGINT: return "SIGINT came";
    case SIGXCPU: return "the limit of CPU time was reached";
    case SIGALRM:
        return scheduler_comes_first ? "the scheduler's time limit is near"
                                     : "the --walltime is up";
    default: return "another rank was told to stop";
    }
}
