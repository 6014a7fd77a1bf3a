/* one_study PHASE_ONE STEPS CHANNELS LIMITS

   A default study of a yielding oscillator, of any size, on one thread. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <mfss/mfss.h>

static const double DT = 0.05, STIFFNESS = 40, DAMPING = 0.6, YIELD = 0.12;

static int make_load(void *user, const mfss_sample *sample, double *load) {
    (void)user;
    memcpy(load, mfss_sample_inputs(sample), mfss_sample_load_steps(sample) * sizeof *load);
    return 0;
}

static int linear_peak(void *user, const mfss_sample *sample, double *peak) {
    (void)user;
    const double *load = mfss_sample_inputs(sample);
    double u = 0, v = 0, most = 0;
    for (size_t step = 0, steps = mfss_sample_input_count(sample); step < steps; step++) {
        v += DT * (load[step] - DAMPING * v - STIFFNESS * u);
        u += DT * v;
        most = fabs(u) > most ? fabs(u) : most;
    }
    *peak = most;
    return 0;
}

/* Each channel is its own mixture of the displacement and its plastic part. */
static int solve(void *user, const mfss_sample *sample, double *response) {
    (void)user;
    const double *load = mfss_sample_load(sample);
    size_t channels = mfss_sample_response_channels(sample);
    double u = 0, v = 0, plastic = 0;
    for (size_t step = 0; step < mfss_sample_response_steps(sample); step++) {
        v += DT * (load[step] - DAMPING * v - STIFFNESS * (u - 0.7 * plastic));
        u += DT * v;
        plastic = fmin(fmax(plastic, u - YIELD), u + YIELD);
        for (size_t c = 0; c < channels; c++) {
            *response++ = u + plastic * (double)c / (double)channels;
        }
    }
    return 0;
}

int main(int count, char **arguments) {
    size_t sizes[4] = {0};
    for (int i = 1; i < count && i <= 4; i++) {
        sizes[i - 1] = strtoull(arguments[i], NULL, 10);
    }
    size_t steps = sizes[1], channels = sizes[2];
    mfss_problem *problem = NULL;
    mfss_estimator *estimator = NULL;
    mfss_result *result = NULL;
    int failed = mfss_problem_create(&problem) ||
                 mfss_problem_add_normal_inputs(problem, steps, 0, 1) ||
                 mfss_problem_set_load(problem, 1, steps, DT, make_load, NULL) ||
                 mfss_problem_set_stratification_variable(problem, linear_peak, NULL) ||
                 mfss_problem_set_high_fidelity(problem, channels, steps, DT, solve, NULL);
    for (size_t i = 0; i < sizes[3] && channels > 0; i++) {
        failed = failed || mfss_problem_add_peak_limit(problem, "peak", i % channels, 0.18);
    }
    failed = failed || mfss_estimator_create(problem, &estimator) ||
             mfss_estimator_set_phase_one_samples(estimator, sizes[0]) ||
             mfss_estimator_set_pool_size(estimator, 8000) ||
             mfss_estimator_set_threads(estimator, 1) || mfss_estimator_run(estimator, &result);
    if (failed) {
        fprintf(stderr, "%s\n", mfss_last_error());
    }
    mfss_result_destroy(result);
    mfss_estimator_destroy(estimator);
    mfss_problem_destroy(problem);
    return failed;
}
