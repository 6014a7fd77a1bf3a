/* external SOLVER SECONDS FOLDER
   Drives a solver program through files in FOLDER, four at a time, and kills one that takes more
   than SECONDS. */
#include <math.h>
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

enum { TIMED_OUT = -1, NOT_STARTED = 126, KILLED = 128 };

/* As a shell would give it, or TIMED_OUT. A long gap between two looks means that the job was
   suspended, so no more than a moment of it counts. */
static int exit_code(pid_t child, double time_limit) {
    const double longest_gap = 0.25;
    int ending = SIGKILL;
    double spent = 0;
    while (waitpid(child, &ending, WNOHANG) == 0) {
        if (spent > time_limit) {
            kill(-child, SIGKILL);
        }
        double before = now();
        usleep(5000);
        spent += fmin(now() - before, longest_gap);
    }
    bool is_late = spent > time_limit;
    return WIFEXITED(ending) ? WEXITSTATUS(ending)
           : is_late         ? TIMED_OUT
                             : KILLED + WTERMSIG(ending);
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
    int code = exit_code(child, solver->time_limit);
    if (code == 0 && read_history(output, response)) {
        return SOLVED;
    }
    char reason[64];
    snprintf(reason, sizeof reason, "the solver exited with %d", code);
    mfss_sample_set_failure_reason(sample, code == TIMED_OUT ? "the solver reached its time limit"
                                           : code == 0       ? "the solver's response is short"
                                                             : reason);
    return code == 0 || code >= NOT_STARTED ? STOP : FAILED;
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
