/* scaling [STUDY_FILE]
   How busy 32 workers are kept by a solver that sleeps, and how memory grows over 100,000
   callbacks. It ends with `name value` lines. The study file is made, used and removed. */
#include <math.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <mfss/mfss.h>

enum { WORKERS = 32, WAVE = 128, WAVES = 5, CALLBACKS = 100000, READINGS = 10 };
/* A response is 80 kB, so keeping or leaking them would cost 8 GB. */
enum { CHANNELS = 10, STEPS = 1000 };
static const double MEAN_SECONDS = 0.5;

static void check(mfss_status status) {
    if (status != MFSS_OK) {
        fprintf(stderr, "%s\n", mfss_last_error());
        exit(1);
    }
}

static int variable(void *user, const mfss_sample *sample, double *value) {
    (void)user;
    *value = mfss_sample_inputs(sample)[0];
    return 0;
}

static void respond(const mfss_sample *sample, double *response) {
    response[0] = 0.96 * mfss_sample_inputs(sample)[0] + 0.28 * mfss_sample_inputs(sample)[1];
}

/* Uniform between a half and one and a half of the mean. */
static int sleepy_solver(void *user, const mfss_sample *sample, double *response) {
    (void)user;
    usleep((useconds_t)(1e6 * MEAN_SECONDS * mfss_sample_inputs(sample)[2]));
    respond(sample, response);
    return 0;
}

static double resident_megabytes(void) {
    FILE *file = fopen("/proc/self/statm", "r");
    long pages = 0;
    bool read = file && fscanf(file, "%*d %ld", &pages) == 1;
    return file && fclose(file) == 0 && read ? 1e-6 * (double)pages * getpagesize() : NAN;
}

typedef struct gauge {
    atomic_size_t calls;
    double megabytes[READINGS];
} gauge;

static int gauged_solver(void *user, const mfss_sample *sample, double *response) {
    gauge *own = user;
    size_t calls = ++own->calls, period = CALLBACKS / READINGS;
    if (calls % period == 0) {
        own->megabytes[calls / period - 1] = resident_megabytes();
    }
    respond(sample, response);
    return 0;
}

static mfss_estimator *make_study(mfss_callback solver, void *user, size_t budget, size_t wave) {
    mfss_problem *problem;
    mfss_estimator *estimator;
    check(mfss_problem_create(&problem));
    check(mfss_problem_add_normal_inputs(problem, 2, 0, 1));
    check(mfss_problem_add_uniform_inputs(problem, 1, 0.5, 1.5));
    check(mfss_problem_set_stratification_variable(problem, variable, NULL));
    check(mfss_problem_set_high_fidelity(problem, CHANNELS, STEPS, 0.01, solver, user));
    check(mfss_problem_add_above_limit(problem, "sum", 0, 3));
    check(mfss_estimator_create(problem, &estimator));
    mfss_problem_destroy(problem);
    check(mfss_estimator_set_budget(estimator, budget));
    check(mfss_estimator_set_wave_size(estimator, wave));
    check(mfss_estimator_set_workers(estimator, WORKERS));
    return estimator;
}

static mfss_result *run(mfss_estimator *estimator) {
    mfss_result *result;
    check(mfss_estimator_run(estimator, &result));
    mfss_estimator_destroy(estimator);
    return result;
}

static double busy_fraction(size_t wave, const char *path) {
    mfss_estimator *estimator = make_study(sleepy_solver, NULL, WAVES * wave, wave);
    check(path ? mfss_estimator_set_study_file(estimator, path) : MFSS_OK);
    mfss_result *result = run(estimator);
    double in_calls, in_phases;
    check(mfss_result_seconds(result, MFSS_TIMER_SOLVER_CALLS, &in_calls));
    check(mfss_result_seconds(result, MFSS_TIMER_SOLVER, &in_phases));
    mfss_result_destroy(result);
    if (path) {
        remove(path);
    }
    return in_calls / (WORKERS * in_phases);
}

/* From the 10,000th callback to the last. */
static double growth_in_megabytes(mfss_method method, const char *name) {
    gauge own = {0};
    mfss_estimator *estimator = make_study(gauged_solver, &own, CALLBACKS, 1000);
    check(mfss_estimator_set_method(estimator, method));
    mfss_result_destroy(run(estimator));
    printf("%s, resident MB at every %dth of %zu callbacks:", name, CALLBACKS / READINGS,
           (size_t)own.calls);
    for (int reading = 0; reading < READINGS; reading++) {
        printf(" %.1f", own.megabytes[reading]);
    }
    printf("\n");
    return own.megabytes[READINGS - 1] - own.megabytes[0];
}

int main(int count, char **arguments) {
    const char *path = count > 1 ? arguments[1] : "scaling.mfss";
    if (access(path, F_OK) == 0) {
        fprintf(stderr, "%s exists; name a new file\n", path);
        return 2;
    }
    double one_batch = growth_in_megabytes(MFSS_METHOD_MONTE_CARLO, "one batch");
    double waves = growth_in_megabytes(MFSS_METHOD_GUIDED, "guided waves");
    printf("memory_growth_mb %.1f\n", one_batch);
    printf("memory_growth_in_waves_mb %.1f\n", waves);
    printf("busy_fraction %.3f\n", busy_fraction(WAVE, NULL));
    printf("busy_fraction_with_file %.3f\n", busy_fraction(WAVE, path));
    printf("busy_fraction_at_twice_the_wave %.3f\n", busy_fraction(2 * WAVE, NULL));
    return 0;
}
