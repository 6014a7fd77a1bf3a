/* A series system of two independent branches, with a cheap model for each. Each problem's name
   says which models it has. Branch b is 0.99 x[b] + 0.141 x[2 + b], and its model is x[b]. */
#include <math.h>

#include "problems.h"

enum { INPUTS = 5, NOISE = 4 };
#define THRESHOLD 3.2
#define PROBABILITY 1.373804e-3 /* 1 - Phi(3.2)^2 */

static int solve(void *user, const mfss_sample *sample, double *response) {
    (void)user;
    const double *x = mfss_sample_inputs(sample), rest = sqrt(1 - 0.99 * 0.99);
    *response = fmax(0.99 * x[0] + rest * x[2], 0.99 * x[1] + rest * x[3]);
    return 0;
}

static int sum_of_both(void *user, const mfss_sample *sample, double *values) {
    (void)user;
    const double *x = mfss_sample_inputs(sample);
    for (size_t row = 0; row < mfss_sample_count(sample); row++) {
        values[row] = x[INPUTS * row] + x[INPUTS * row + 1];
    }
    return 0;
}

static int one_input(void *input, const mfss_sample *sample, double *values) {
    const double *x = mfss_sample_inputs(sample) + *(const size_t *)input;
    for (size_t row = 0; row < mfss_sample_count(sample); row++) {
        values[row] = x[INPUTS * row];
    }
    return 0;
}

static mfss_status define(mfss_problem *problem, size_t models) {
    static size_t inputs[] = {0, 1, NOISE};
    static const char *const names[] = {"first", "second", "noise"};
    int failed = mfss_problem_add_normal_inputs(problem, INPUTS, 0, 1) ||
                 give_variable(problem, sum_of_both, NULL) ||
                 mfss_problem_set_high_fidelity(problem, 1, 1, 0, solve, NULL) ||
                 mfss_problem_add_above_limit(problem, "either", 0, THRESHOLD);
    for (size_t m = 0; m < models && !failed; m++) {
        failed = mfss_problem_add_model(problem, names[m], one_input, &inputs[m]) != MFSS_OK;
    }
    return failed ? MFSS_ERROR_MEMORY : MFSS_OK;
}

/* The branches are alike, so one stands for either. */
static mfss_status with_one(mfss_problem *problem) {
    return define(problem, 1);
}

static mfss_status with_both(mfss_problem *problem) {
    return define(problem, 2);
}

static mfss_status with_noise(mfss_problem *problem) {
    return define(problem, 3);
}

const known_problem SERIES[] = {{"series-one", PROBABILITY, with_one, THRESHOLD},
                                {"series-both", PROBABILITY, with_both, THRESHOLD},
                                {"series-both-and-noise", PROBABILITY, with_noise, THRESHOLD},
                                {0}};
