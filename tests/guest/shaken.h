/* The oscillator under a spectral load, on threads and workers: a study that uses FFTW, LAPACK,
   SQLite and pthreads. */
#ifndef MFSS_TESTS_GUEST_SHAKEN_H
#define MFSS_TESTS_GUEST_SHAKEN_H

#include "study/toy.h"

static inline int linear_peak(void *user, const mfss_sample *sample, double *value) {
    (void)user;
    double response[TOY_LENGTH];
    *value = toy_move(mfss_sample_load(sample), 0, response);
    return 0;
}

static inline toy_answer shaken_answer(mfss_method method, const char *path) {
    const double frequencies[] = {1, 3}, densities[] = {0.4, 0.1};
    mfss_spectral_load *load;
    mfss_problem *problem;
    toy plain = {0};
    must(mfss_spectral_load_create(1, TOY_STEPS, TOY_DT, &load));
    must(mfss_spectral_load_fit_spectra(load, 2, frequencies, densities, NULL));
    must(mfss_problem_create(&problem));
    must(mfss_problem_set_spectral_load(problem, load));
    mfss_spectral_load_destroy(load);
    must(mfss_problem_set_stratification_variable(problem, linear_peak, NULL));
    must(mfss_problem_set_stratification_uses_load(problem, 1));
    must(mfss_problem_set_reentrant(problem, 1));
    must(mfss_problem_set_high_fidelity(problem, 2, TOY_STEPS, TOY_DT, toy_solve, &plain));
    must(mfss_problem_add_peak_limit(problem, "sway", 0, TOY_THRESHOLD));
    must(mfss_problem_add_peak_limit(problem, "speed", 1, 0.9));
    mfss_estimator *estimator = toy_estimator_of(problem, method, path);
    must(mfss_estimator_set_threads(estimator, 2));
    must(mfss_estimator_set_workers(estimator, 2));
    return toy_finish(estimator);
}

#endif
