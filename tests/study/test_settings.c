/* Bad settings, calls out of order, bad callbacks and failed allocations. */
#include <math.h>

#include "support/linear.h"
#include "support/problems.h"

static void refuse_run(mfss_estimator *estimator, mfss_status status, const char *words) {
    mfss_result *result = (mfss_result *)estimator;
    assert_refused(mfss_estimator_run(estimator, &result), status, words);
    assert_null(result);
}

static void bad_settings_are_refused_and_leave_the_estimator_usable(void **state) {
    (void)state;
    linear_case own = {.correlation = 0.9, .threshold = 2};
    mfss_estimator *estimator = linear_estimator(&own, NULL, 1);
    const mfss_status bad = MFSS_ERROR_ARGUMENT;
    mfss_result *result;
    assert_refused(mfss_estimator_set_seed(NULL, 1), bad, "NULL");
    assert_refused(mfss_estimator_set_budget(estimator, 0), bad, "budget is 0");
    assert_refused(mfss_estimator_set_budget(estimator, SIZE_MAX), bad, "budget");
    assert_refused(mfss_estimator_set_method(estimator, (mfss_method)-1), bad, "method");
    assert_refused(mfss_estimator_set_phase_one_samples(estimator, SIZE_MAX), bad,
                   "phase_one_samples");
    assert_refused(mfss_estimator_set_rarest_stratum(estimator, 0), bad, "rarest");
    assert_refused(mfss_estimator_set_rarest_stratum(estimator, NAN), bad, "nan");
    assert_refused(mfss_estimator_set_target_cov(estimator, INFINITY), bad, "target_cov");
    assert_refused(mfss_estimator_set_training_share(estimator, 1), bad, "share");
    assert_refused(mfss_estimator_set_workers(estimator, 0), bad, "workers");
    assert_refused(mfss_estimator_set_study_file(estimator, ""), bad, "path");
    assert_refused(mfss_estimator_result(estimator, &result), MFSS_ERROR_STATE, "not begun");
    assert_refused(mfss_estimator_run(estimator, NULL), bad, "result is NULL");

    assert_ok(mfss_estimator_set_budget(estimator, 19));
    refuse_run(estimator, bad, "needs 20 for 10 strata");
    assert_ok(mfss_estimator_set_budget(estimator, 20));
    assert_ok(mfss_estimator_set_convergence_index(estimator, 0.1));
    refuse_run(estimator, bad, "only MFSS and MFMC");
    assert_ok(mfss_estimator_set_convergence_index(estimator, 0));
    assert_ok(mfss_estimator_set_low_fidelity(estimator, MFSS_LOW_FIDELITY_SURROGATE));
    refuse_run(estimator, MFSS_ERROR_STATE, "needs a load");
    assert_ok(mfss_estimator_set_low_fidelity(estimator, MFSS_LOW_FIDELITY_CALLER));
    refuse_run(estimator, MFSS_ERROR_STATE, "no low-fidelity model");
    assert_ok(mfss_estimator_set_low_fidelity(estimator, MFSS_LOW_FIDELITY_AUTO));
    assert_ok(mfss_estimator_run(estimator, &result));
    assert_int_equal(mfss_result_count(result, MFSS_COUNT_SOLVER_RUNS), 20);
    assert_refused(mfss_estimator_set_seed(estimator, 2), MFSS_ERROR_STATE, "has begun");
    mfss_result_destroy(result);
    mfss_estimator_destroy(estimator);
}

static void every_budget_gives_an_interval_or_a_refusal(void **state) {
    (void)state;
    for (mfss_method method = MFSS_METHOD_GUIDED; method <= MFSS_METHOD_MFSS; method++) {
        for (size_t budget = 1; budget < 70; budget += 3) {
            linear_case own = {.correlation = 0.9,
                               .threshold = 1.5,
                               .method = method,
                               .budget = budget,
                               .phase_one = 100 + 50 * budget};
            mfss_estimator *estimator = linear_estimator(&own, NULL, budget);
            assert_ok(mfss_estimator_set_wave_size(estimator, budget % 4));
            assert_ok(mfss_estimator_set_cost_ratio(estimator, 10));
            mfss_result *result;
            mfss_status status = mfss_estimator_run(estimator, &result);
            if (status == MFSS_OK) {
                assert_true(mfss_result_count(result, MFSS_COUNT_SOLVER_RUNS) <= budget);
                add_study(&(scatter){0}, result, 0.95);
            } else {
                assert_refused(status, MFSS_ERROR_ARGUMENT, "too small");
                assert_true(budget < 55);
            }
            mfss_estimator_destroy(estimator);
        }
    }
}

static double constant(double variable) {
    (void)variable;
    return 3;
}

static double sometimes_nan(double variable) {
    return variable > 3 ? NAN : variable;
}

static int writes_nothing(void *user, const mfss_sample *sample, double *output) {
    (void)sample, (void)output;
    return user != NULL;
}

static int infinite(void *user, const mfss_sample *sample, double *output) {
    (void)user, (void)sample;
    *output = INFINITY;
    return 0;
}

static void refuse_case(linear_case own, mfss_problem *problem, mfss_status status,
                        const char *words) {
    mfss_estimator *estimator = linear_estimator(&own, problem, 1);
    refuse_run(estimator, status, words);
    mfss_estimator_destroy(estimator);
}

static void bad_callbacks_are_named(void **state) {
    (void)state;
    linear_case own = {0};
    refuse_case((linear_case){.distort = constant}, NULL, MFSS_ERROR_NUMERICAL, "is constant");
    refuse_case((linear_case){.distort = sometimes_nan}, NULL, MFSS_ERROR_NUMERICAL,
                "stratification variable callback left nan");
    refuse_case((linear_case){.cheap_model = infinite}, NULL, MFSS_ERROR_NUMERICAL,
                "low-fidelity callback left inf");
    mfss_problem *problems[6];
    for (int p = 0; p < 6; p++) {
        problems[p] = linear_problem(&own);
    }
    assert_ok(mfss_problem_set_stratification_variable(problems[0], writes_nothing, NULL));
    refuse_case(own, problems[0], MFSS_ERROR_NUMERICAL, "left nan");
    assert_ok(mfss_problem_set_stratification_variable(problems[1], writes_nothing, &own));
    refuse_case(own, problems[1], MFSS_ERROR_STOPPED, "returned 1");
    assert_ok(mfss_problem_set_load(problems[2], 1, 1, 0, infinite, NULL));
    refuse_case(own, problems[2], MFSS_ERROR_NUMERICAL, "load callback left inf");
    assert_ok(mfss_problem_add_custom_limit(problems[3], "own", infinite, NULL, 1));
    refuse_case(own, problems[3], MFSS_ERROR_NUMERICAL, "custom limit");
    assert_ok(mfss_problem_set_high_fidelity(problems[4], 1, 1, 0, NULL, NULL));
    refuse_case(own, problems[4], MFSS_ERROR_STATE, "no solver callback");
    assert_ok(mfss_problem_set_stratification_uses_load(problems[5], 1));
    refuse_case(own, problems[5], MFSS_ERROR_STATE, "has none");
}

static double unit;

static int in_other_units(void *user, const mfss_sample *sample, double *response) {
    *response = unit * linear_response(user, sample);
    return 0;
}

static double variable_in_other_units(double variable) {
    return variable / unit;
}

static void units_do_not_matter_and_a_constant_response_is_sound(void **state) {
    (void)state;
    const double units[] = {1, 0x1p-200, 0x1p200, 0};
    double first = 0;
    for (int u = 0; u < 4; u++) {
        unit = units[u];
        linear_case own = {.correlation = 0.95,
                           .threshold = unit ? 2.5 * unit : 1,
                           .solver = in_other_units,
                           .distort = unit ? variable_in_other_units : NULL};
        mfss_result *result = finish_study(linear_estimator(&own, NULL, 1));
        double probability, low, high;
        assert_ok(mfss_result_probability(result, 0, &probability));
        assert_ok(mfss_result_interval(result, 0, 0.95, &low, &high));
        first = u ? first : probability;
        assert_near(probability, unit ? first : 0, 1e-12);
        assert_true(low <= probability && probability < high);
        mfss_result_destroy(result);
    }
}

static mfss_status run_whole_study(void *context) {
    mfss_method method = *(mfss_method *)context;
    mfss_problem *problem = NULL;
    mfss_estimator *estimator = NULL;
    mfss_result *result = NULL;
    double level;
    mfss_status status = mfss_problem_create(&problem);
    status = status ? status : known_problem_named("rp22")->define(problem);
    status = status ? status : mfss_estimator_create(problem, &estimator);
    if (status == MFSS_OK) {
        assert_ok(mfss_estimator_set_method(estimator, method));
        assert_ok(mfss_estimator_set_budget(estimator, 40));
        assert_ok(mfss_estimator_set_strata(estimator, 3, MFSS_BOUNDS_GEOMETRIC));
        assert_ok(mfss_estimator_set_rarest_stratum(estimator, 0.1));
        assert_ok(mfss_estimator_set_phase_one_samples(estimator, 1000));
        assert_ok(mfss_estimator_set_cost_ratio(estimator, 1));
        assert_ok(mfss_estimator_set_threads(estimator, 1));
        status = mfss_estimator_run(estimator, &result);
    }
    status = status ? status : mfss_result_exceedance(result, 0, 1, 0.9, &level, NULL, NULL);
    mfss_result_destroy(result);
    mfss_estimator_destroy(estimator);
    mfss_problem_destroy(problem);
    return status;
}

static void failed_allocations_are_reported(void **state) {
    (void)state;
    for (mfss_method method = MFSS_METHOD_GUIDED; method <= MFSS_METHOD_MFSS; method++) {
        check_allocation_failures(run_whole_study, &method, method == MFSS_METHOD_GUIDED ? 7 : 1);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_settings_are_refused_and_leave_the_estimator_usable),
        cmocka_unit_test(every_budget_gives_an_interval_or_a_refusal),
        cmocka_unit_test(bad_callbacks_are_named),
        cmocka_unit_test(units_do_not_matter_and_a_constant_response_is_sound),
        cmocka_unit_test(failed_allocations_are_reported)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
