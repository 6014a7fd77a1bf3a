/* Reading a result: a curve down to one in ten million, and the level for a probability. */
#include <math.h>
#include <stdio.h>

#include <mfss/mfss.h>

enum { POINTS = 5 };

/* The response is a standard normal, so the curve can be checked by eye. */
static int solve(void *user, const mfss_sample *sample, double *response) {
    (void)user;
    const double *x = mfss_sample_inputs(sample);
    *response = 0.99 * x[0] + sqrt(1 - 0.99 * 0.99) * x[1];
    return 0;
}

static int main_term(void *user, const mfss_sample *sample, double *value) {
    (void)user;
    *value = mfss_sample_inputs(sample)[0];
    return 0;
}

static int show(const mfss_result *result) {
    const double levels[POINTS] = {3, 3.5, 4, 4.5, 5};
    double probabilities[POINTS], low[POINTS], high[POINTS], level, lowest, highest;
    if (mfss_result_curve(result, 0, MFSS_CURVE_ESTIMATE, 0.95, levels, probabilities, low, high,
                          POINTS) ||
        mfss_result_level(result, 0, 1e-5, 0.95, &level, &lowest, &highest)) {
        return 1;
    }
    for (size_t n = 0; n < POINTS; n++) {
        printf("above %.1f: %.2e (%.2e to %.2e); exactly, %.2e\n", levels[n], probabilities[n],
               low[n], high[n], erfc(levels[n] / M_SQRT2) / 2);
    }
    printf("one in 100,000 exceeds %.2f (%.2f to %.2f)\n", level, lowest, highest);
    const char *warning;
    for (size_t w = 0; mfss_result_warning(result, w, &warning) == MFSS_OK; w++) {
        puts(warning);
    }
    return 0;
}

int main(void) {
    mfss_problem *problem = NULL;
    mfss_estimator *estimator = NULL;
    mfss_result *result = NULL;
    int failed = mfss_problem_create(&problem) ||
                 mfss_problem_add_normal_inputs(problem, 2, 0, 1) ||
                 mfss_problem_set_stratification_variable(problem, main_term, NULL) ||
                 mfss_problem_set_high_fidelity(problem, 1, 1, 0, solve, NULL) ||
                 mfss_problem_add_above_limit(problem, "response", 0, 5) ||
                 mfss_problem_set_curve_range(problem, 0, 3, 5) ||
                 mfss_estimator_create(problem, &estimator) ||
                 mfss_estimator_set_rarest_stratum(estimator, 1e-7) ||
                 mfss_estimator_set_budget(estimator, 500) ||
                 mfss_estimator_run(estimator, &result) || show(result);
    if (failed) {
        puts(mfss_last_error());
    }
    mfss_result_destroy(result);
    mfss_estimator_destroy(estimator);
    mfss_problem_destroy(problem);
    return failed;
}
