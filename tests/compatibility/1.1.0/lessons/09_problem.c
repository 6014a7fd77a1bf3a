/* A problem with no load, and a sample run by hand: check your model this way before a study. */
#include <stdio.h>

#include <mfss/mfss.h>

enum { STRENGTH, DEAD_LOAD, LIVE_LOAD, INPUTS };

static int margin(void *user, const mfss_sample *sample, double *g) {
    (void)user;
    const double *x = mfss_sample_inputs(sample);
    *g = x[STRENGTH] - x[DEAD_LOAD] - x[LIVE_LOAD];
    return 0;
}

int main(void) {
    const double loads_together[] = {1, 0.3, 0.3, 1};
    double inputs[INPUTS] = {0}, response, quantity = 0;
    mfss_problem *problem = NULL;
    mfss_sample *sample = NULL;
    int failed = mfss_problem_create(&problem) ||
                 mfss_problem_add_lognormal_inputs(problem, 1, 500, 40) ||
                 mfss_problem_add_truncated_normal_inputs(problem, 1, 150, 15, 100, 200) ||
                 mfss_problem_add_gumbel_inputs(problem, 1, 100, 25) ||
                 mfss_problem_correlate_inputs(problem, DEAD_LOAD, 2, loads_together) ||
                 mfss_problem_set_high_fidelity(problem, 1, 1, 0, margin, NULL) ||
                 mfss_problem_add_below_limit(problem, "g < 0", 0, 0) ||
                 /* Sample 42 of seed 1, as a study would give it to the solver. */
                 mfss_problem_draw_inputs(problem, 1, 42, 1, inputs, INPUTS) ||
                 mfss_sample_create(problem, inputs, INPUTS, 42, 0, 0, 0, &sample) ||
                 mfss_sample_solve(sample, &response, 1) ||
                 mfss_sample_quantities(sample, &response, 1, &quantity, 1);
    if (failed) {
        puts(mfss_last_error());
    } else {
        printf("strength %.1f, loads %.1f and %.1f: g = %.1f\n", inputs[STRENGTH],
               inputs[DEAD_LOAD], inputs[LIVE_LOAD], quantity);
    }
    mfss_sample_destroy(sample);
    mfss_problem_destroy(problem);
    return failed;
}
