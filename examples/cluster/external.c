/* external SOLVER SECONDS FOLDER
   Drives a solver program through files in FOLDER, four at a time, and kills one that takes more
   than SECONDS. */
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "oscillator.h"

enum { SOLVED = 0, FAILED = 1, STOP = -1, PATH_SIZE = 4096 };

typedef struct program {
    char *name, *folder;
    double time_limit;
} program;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* In a process group of its own, so that a kill reaches whatever it starts. */
static bool start(char *const command[], pid_t *child) {
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    int error = posix_spawnp(child, command[0], NULL, &attributes, command, environ);
    posix_spawnattr_destroy(&attributes);
    return error == 0;
}

static bool ends_well(pid_t child, double time_limit) {
    int ending = -1;
    for (double deadline = now() + time_limit; waitpid(child, &ending, WNOHANG) == 0;) {
        if (now() > deadline) {
            kill(-child, SIGKILL);
        }
        usleep(5000);
    }
    return ending == 0;
}

/* A failed run exceeds every limit. So trouble that is not the structure's (a full disk, a missing
   program) must stop the study instead; it can be resumed. */
static int run_program(void *user, const mfss_sample *sample, double *response) {
    const program *solver = user;
    char input[PATH_SIZE], output[PATH_SIZE];
    snprintf(input, sizeof input, "%s/%zu.load", solver->folder, mfss_sample_worker(sample));
    snprintf(output, sizeof output, "%s/%zu.response", solver->folder, mfss_sample_worker(sample));
    remove(output); /* the worker's last response must not pass for this one */
    pid_t child;
    if (!write_history(input, mfss_sample_load(sample)) ||
        !start((char *[]){solver->name, input, output, NULL}, &child)) {
        fprintf(stderr, "cannot write %s, or start %s\n", input, solver->name);
        return STOP;
    }
    return ends_well(child, solver->time_limit) && read_history(output, response) ? SOLVED : FAILED;
}

int main(int count, char **arguments) {
    if (count != 4) {
        fprintf(stderr, "usage: external SOLVER SECONDS FOLDER\n");
        return 2;
    }
    program solver = {arguments[1], arguments[3], strtod(arguments[2], NULL)};
    char path[PATH_SIZE];
    snprintf(path, sizeof path, "%s/study.mfss", solver.folder);
    mfss_estimator *estimator = make_study(run_program, &solver);
    check(mfss_estimator_set_study_file(estimator, path));
    check(mfss_estimator_set_workers(estimator, 4));
    check(mfss_estimator_set_failure_policy(estimator, MFSS_FAILURE_EXCEEDS, 1));
    mfss_result *result;
    check(mfss_estimator_run(estimator, &result));
    report(result);
    mfss_estimator_destroy(estimator);
    return 0;
}
