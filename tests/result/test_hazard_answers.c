/* Levels, branches and demands when memory runs short. tests/python/test_answers.py has their
   numbers. */
#include <math.h>

#include "core/error.h"
#include "support/check.h"

static int demand(void *user, const mfss_sample *sample, double *response) {
    (void)user;
    const double *x = mfss_sample_inputs(sample);
    *response = x[0] * exp(0.4 * x[1]);
    return 0;
}

static mfss_status make_curve(double last_rate, mfss_hazard **hazard) {
    return mfss_hazard_create(2, (double[]){0.1, 10}, (double[]){0.1, last_rate}, MFSS_HAZARD_RATES,
                              0, MFSS_AXES_LOG_LOG, hazard);
}

static void run_study(const char *path) {
    mfss_hazard *hazards[2];
    mfss_branches *branches;
    mfss_problem *problem;
    mfss_estimator *estimator;
    mfss_result *result;
    assert_ok(mfss_branches_create(&branches));
    for (size_t n = 0; n < 2; n++) {
        assert_ok(make_curve(n ? 3e-7 : 1e-7, &hazards[n]));
        assert_ok(mfss_branches_add(branches, "branch", 0.5, hazards[n]));
    }
    assert_ok(mfss_problem_create(&problem));
    assert_refused(mfss_problem_set_hazard_branches(problem, branches), MFSS_ERROR_STATE, "hazard");
    assert_ok(mfss_problem_add_hazard_input(problem, hazards[0]));
    assert_ok(mfss_problem_set_hazard_branches(problem, branches));
    assert_ok(mfss_problem_add_normal_inputs(problem, 1, 0, 1));
    assert_ok(mfss_problem_set_high_fidelity(problem, 1, 1, 0, demand, NULL));
    assert_ok(mfss_problem_add_above_limit(problem, "drift", 0, 1));
    assert_ok(mfss_problem_aim_at_rate(problem, 0, 1e-3));
    assert_ok(mfss_estimator_create(problem, &estimator));
    mfss_problem_destroy(problem);
    mfss_branches_destroy(branches);
    mfss_hazard_destroy(hazards[0]);
    mfss_hazard_destroy(hazards[1]);
    assert_ok(mfss_estimator_set_budget(estimator, 60));
    assert_ok(mfss_estimator_set_pool_size(estimator, 500));
    assert_ok(mfss_estimator_set_study_file(estimator, path));
    assert_ok(mfss_estimator_run(estimator, &result));
    mfss_result_destroy(result);
    mfss_estimator_destroy(estimator);
}

static mfss_status ask_of_branches(const mfss_result *result, const mfss_branches *branches) {
    double mean, least, most;
    MF_TRY(mfss_result_mean_rate(result, 0, branches, 0.95, &mean, NULL, NULL, NULL));
    MF_TRY(mfss_result_fractile_rate(result, 0, branches, 0.5, 0.95, &least, NULL, NULL, NULL));
    MF_TRY(mfss_result_fractile_rate(result, 0, branches, 0.6, 0.95, &most, NULL, NULL, NULL));
    assert_true(least < most);
    assert_near(mean, (least + most) / 2, 1e-9 * mean);
    return MFSS_OK;
}

static mfss_status ask_all(void *result) {
    mfss_branches *branches;
    MF_TRY(mfss_result_branches(result, &branches));
    mfss_status status = ask_of_branches(result, branches);
    mfss_branches_destroy(branches);
    MF_TRY(status);
    return mfss_result_write_demands(result, 0.5, NULL, NULL, 10, scratch_path("demands"), NULL,
                                     NULL);
}

static void each_says_when_memory_is_short(void **state) {
    (void)state;
    mfss_result *result;
    const char *path = scratch_path("study");
    run_study(path);
    assert_ok(mfss_read_study(path, &result));
    check_allocation_failures(ask_all, result, 37);
    mfss_result_destroy(result);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_says_when_memory_is_short)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
