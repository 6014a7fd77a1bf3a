#include <math.h>
#include <string.h>

#include "support/check.h"

static const double RESPONSE[3][3] = {{1, -4, 2}, {3, 2, -6}, {-2, 1, 0.5}};

static int ramp(void *user, const mfss_sample *sample, double *load) {
    (void)user;
    assert_int_equal(mfss_sample_output_length(sample), 4);
    for (size_t step = 1; step < mfss_sample_load_steps(sample); step++) {
        load[step] = mfss_sample_inputs(sample)[0] * (double)step * mfss_sample_load_dt(sample);
    }
    return 0;
}

static int fixed_response(void *code, const mfss_sample *sample, double *response) {
    memcpy(response, RESPONSE, mfss_sample_output_length(sample) * sizeof *response);
    response[4] = *(int *)code == 99 ? INFINITY : response[4];
    return *(int *)code % 99;
}

static int sum_and_last_load(void *user, const mfss_sample *sample, double *quantity) {
    (void)user;
    *quantity = mfss_sample_load(sample)[0] + mfss_sample_load(sample)[3];
    for (size_t i = 0;
         i < mfss_sample_response_steps(sample) * mfss_sample_response_channels(sample); i++) {
        *quantity += mfss_sample_response(sample)[i];
    }
    return 0;
}

static mfss_problem *small_problem(int *code) {
    mfss_problem *problem;
    assert_ok(mfss_problem_create(&problem));
    assert_ok(mfss_problem_add_normal_inputs(problem, 1, 0, 1));
    assert_ok(mfss_problem_set_load(problem, 1, 4, 0.5, ramp, NULL));
    assert_ok(mfss_problem_set_high_fidelity(problem, 3, 3, 0.1, fixed_response, code));
    return problem;
}

static void every_kind_of_limit_takes_its_quantity(void **state) {
    (void)state;
    int code = 0;
    mfss_problem *problem = small_problem(&code);
    const double drifts[] = {-1, 1, 0, 0, -1, 1};
    assert_ok(mfss_problem_add_peak_limit(problem, "peak", 1, 1));
    assert_ok(mfss_problem_add_above_limit(problem, "above", 1, 1));
    assert_ok(mfss_problem_add_below_limit(problem, "below", 0, 1));
    assert_ok(mfss_problem_add_final_limit(problem, "final", 0, 1));
    assert_ok(mfss_problem_add_combination_limit(problem, "one", MFSS_LIMIT_PEAK, 1, 3, drifts, 1));
    for (mfss_limit_kind kind = MFSS_LIMIT_PEAK; kind <= MFSS_LIMIT_FINAL; kind++) {
        assert_ok(mfss_problem_add_combination_limit(problem, "worst", kind, 2, 3, drifts, 1));
    }
    assert_ok(mfss_problem_add_custom_limit(problem, "own", sum_and_last_load, NULL, 1));
    const double expected[] = {4, 2, -2, 2, 5, 8, 6, -8, 3, 0.5};
    double response[9], quantities[10];
    mfss_sample *sample;
    assert_ok(mfss_sample_create(problem, (double[]){2}, 1, 5, 0, 0, 0, &sample));
    assert_ok(mfss_sample_solve(sample, response, 9));
    assert_ok(mfss_sample_quantities(sample, response, 9, quantities, 10));
    assert_memory_equal(quantities, expected, sizeof expected);

    code = 3;
    assert_refused(mfss_sample_solve(sample, response, 9), MFSS_ERROR_SOLVER, "3 on sample 5");
    code = -1;
    assert_refused(mfss_sample_solve(sample, response, 9), MFSS_ERROR_STOPPED, "-1");
    code = 99;
    assert_refused(mfss_sample_solve(sample, response, 9), MFSS_ERROR_SOLVER, "step 1, channel 1");
    mfss_sample_destroy(sample);
    mfss_problem_destroy(problem);
}

static void bad_limits_and_shapes_are_refused(void **state) {
    (void)state;
    mfss_problem *problem = small_problem(NULL);
    const mfss_status bad = MFSS_ERROR_ARGUMENT;
    assert_refused(mfss_problem_add_peak_limit(problem, "roof", 3, 1), bad,
                   "\"roof\" is on channel 3");
    assert_refused(mfss_problem_add_peak_limit(problem, NULL, 0, 1), bad, "name");
    assert_refused(mfss_problem_add_peak_limit(problem, "", 0, NAN), bad, "threshold");
    assert_refused(
        mfss_problem_add_combination_limit(problem, "", MFSS_LIMIT_PEAK, 1, 2, (double[]){1, 1}, 1),
        bad, "weights for 2 channels");
    assert_refused(
        mfss_problem_add_combination_limit(problem, "", MFSS_LIMIT_PEAK, 1, 3, (double[3]){0}, 1),
        bad, "all zero");
    assert_refused(mfss_problem_set_load(problem, 0, 4, 1, ramp, NULL), bad, "load channels");
    assert_refused(mfss_problem_set_load(problem, 1, 4, 1, NULL, NULL), bad, "load is NULL");
    assert_refused(mfss_problem_set_high_fidelity(problem, 1000000, 100000000, 1, NULL, NULL), bad,
                   "channels times steps");
    assert_refused(mfss_problem_set_high_fidelity(problem, 1, 2, 0, NULL, NULL), bad, "dt");
    assert_int_equal(mfss_problem_limit_count(problem), 0);

    mfss_estimator *estimator;
    assert_refused(mfss_estimator_create(problem, &estimator), MFSS_ERROR_STATE, "no limit state");
    assert_ok(mfss_problem_add_below_limit(problem, "g", 2, 0));
    assert_refused(mfss_problem_set_kernel_bandwidth(problem, 0, 0.1), bad, "positive");
    assert_refused(mfss_problem_set_curve_range(problem, 0, 2, 1), bad, "high");
    assert_ok(mfss_problem_set_high_fidelity(problem, 2, 3, 0.1, NULL, NULL));
    assert_refused(mfss_estimator_create(problem, &estimator), bad, "channel 2");
    assert_null(estimator);
    mfss_problem_destroy(problem);
}

static int fill_output(void *user, const mfss_sample *sample, double *response) {
    (void)user;
    for (size_t n = 0; n < mfss_sample_output_length(sample); n++) {
        response[n] = 7;
    }
    return 0;
}

static int solve_again(void *user, const mfss_sample *sample, double *quantity) {
    (void)user;
    double response[3];
    mfss_status status = mfss_sample_solve(sample, response, 3);
    *quantity = response[2];
    return (int)status;
}

static void a_callback_can_solve_its_own_sample(void **state) {
    (void)state;
    mfss_problem *problem;
    mfss_sample *sample;
    double quantity;
    assert_ok(mfss_problem_create(&problem));
    assert_ok(mfss_problem_add_normal_inputs(problem, 1, 0, 1));
    assert_ok(mfss_problem_set_high_fidelity(problem, 1, 3, 1, fill_output, NULL));
    assert_ok(mfss_problem_add_custom_limit(problem, "own", solve_again, NULL, 1));
    assert_ok(mfss_sample_create(problem, (double[]){2}, 1, 5, 0, 0, 0, &sample));
    assert_ok(mfss_sample_quantities(sample, (double[3]){0}, 3, &quantity, 1));
    assert_near(quantity, 7, 0);
    mfss_sample_destroy(sample);
    mfss_problem_destroy(problem);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_callback_can_solve_its_own_sample),
                                       cmocka_unit_test(every_kind_of_limit_takes_its_quantity),
                                       cmocka_unit_test(bad_limits_and_shapes_are_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
