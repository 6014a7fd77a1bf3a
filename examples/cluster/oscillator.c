#include "oscillator.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double DT = 0.1, STIFFNESS = 9, DAMPING = 0.3, HARDENING = 8;

static void integrate(const double *force, double hardening, double *displacement) {
    double position = 0, velocity = 0;
    for (int step = 0; step < STEPS; step++) {
        displacement[step] = position;
        double spring = (STIFFNESS + hardening * position * position) * position;
        velocity += DT * (force[step] - DAMPING * velocity - spring);
        position += DT * velocity;
    }
}

void simulate(const double *force, double *displacement) {
    integrate(force, HARDENING, displacement);
}

int solve(void *user, const mfss_sample *sample, double *response) {
    (void)user;
    simulate(mfss_sample_load(sample), response);
    return 0;
}

static int white_noise(void *user, const mfss_sample *sample, double *force) {
    (void)user;
    memcpy(force, mfss_sample_inputs(sample), STEPS * sizeof *force);
    return 0;
}

static int elastic_peak(void *user, const mfss_sample *sample, double *peak) {
    (void)user;
    double displacement[STEPS];
    integrate(mfss_sample_inputs(sample), 0, displacement);
    *peak = 0;
    for (int step = 0; step < STEPS; step++) {
        *peak = fmax(*peak, fabs(displacement[step]));
    }
    return 0;
}

mfss_estimator *make_study(mfss_callback solver, void *user) {
    mfss_problem *problem;
    check(mfss_problem_create(&problem));
    check(mfss_problem_add_normal_inputs(problem, STEPS, 0, 1));
    check(mfss_problem_set_load(problem, 1, STEPS, DT, white_noise, NULL));
    check(mfss_problem_set_stratification_variable(problem, elastic_peak, NULL));
    check(mfss_problem_set_high_fidelity(problem, 1, STEPS, DT, solver, user));
    check(mfss_problem_add_peak_limit(problem, "sway", 0, 0.4));

    mfss_estimator *estimator;
    check(mfss_estimator_create(problem, &estimator));
    mfss_problem_destroy(problem);
    check(mfss_estimator_set_seed(estimator, 1));
    check(mfss_estimator_set_phase_one_samples(estimator, 100000));
    check(mfss_estimator_set_budget(estimator, 80));
    /* A wave's runs can all go at once: make it a multiple of what the cluster runs at a time. */
    check(mfss_estimator_set_wave_size(estimator, 20));
    /* No surrogate, so that the examples take no time. */
    check(mfss_estimator_set_low_fidelity(estimator, MFSS_LOW_FIDELITY_VARIABLE));
    return estimator;
}

void report(mfss_result *result) {
    double probability, low, high;
    check(mfss_result_probability(result, 0, &probability));
    check(mfss_result_interval(result, 0, 0.95, &low, &high));
    printf("probability %.12g (%.3g to %.3g) from %zu runs, of which %zu failed\n", probability,
           low, high, mfss_result_count(result, MFSS_COUNT_SOLVER_RUNS),
           mfss_result_count(result, MFSS_COUNT_FAILED_RUNS));
    mfss_result_destroy(result);
}

void check(mfss_status status) {
    if (status != MFSS_OK) {
        fprintf(stderr, "%s: %s\n", mfss_status_text(status), mfss_last_error());
        exit(1);
    }
}

bool write_history(const char *path, const double *history) {
    FILE *file = fopen(path, "we");
    int step = 0;
    while (file && step < STEPS && fprintf(file, "%.17g\n", history[step]) > 0) {
        step++;
    }
    return file && fclose(file) == 0 && step == STEPS;
}

bool read_history(const char *path, double *history) {
    FILE *file = fopen(path, "re");
    int step = 0;
    while (file && step < STEPS && fscanf(file, "%lf", &history[step]) == 1) {
        step++;
    }
    return file && fclose(file) == 0 && step == STEPS;
}
