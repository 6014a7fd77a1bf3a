/* No size of a problem is a cliff, and every call is counted. */
#include <math.h>

#include "support/linear.h"
#include "support/problems.h"

typedef struct plane {
    size_t inputs, channels, solver_calls, model_calls;
} plane;

/* Each channel is a standard normal: the inputs' sum, tilted a little in its own way. */
static void respond(const plane *own, const double *x, double *response) {
    double sum = 0;
    for (size_t i = 1; i < own->inputs; i++) {
        sum += x[i] / sqrt((double)own->inputs - 1);
    }
    for (size_t c = 0; c < own->channels; c++) {
        double tilt = 0.3 * ((double)c / (double)own->channels - 0.5);
        response[c] = cos(tilt) * sum + sin(tilt) * x[0];
    }
}

static int solve(void *user, const mfss_sample *sample, double *response) {
    ((plane *)user)->solver_calls++;
    respond(user, mfss_sample_inputs(sample), response);
    return 0;
}

static int model(void *user, const mfss_sample *sample, double *response) {
    ((plane *)user)->model_calls++;
    respond(user, mfss_sample_inputs(sample), response);
    return 0;
}

static mfss_problem *problem_of(plane *own) {
    mfss_problem *problem;
    assert_ok(mfss_problem_create(&problem));
    assert_ok(mfss_problem_add_normal_inputs(problem, own->inputs, 0, 1));
    assert_ok(mfss_problem_set_high_fidelity(problem, own->channels, 1, 0, solve, own));
    for (size_t c = 0; c < own->channels; c++) {
        char name[] = {'y', (char)('a' + c), 0};
        assert_ok(mfss_problem_add_above_limit(problem, name, c, 3));
    }
    return problem;
}

static mfss_estimator *estimator_of(mfss_problem *problem, size_t budget) {
    mfss_estimator *estimator;
    assert_ok(mfss_estimator_create(problem, &estimator));
    mfss_problem_destroy(problem);
    assert_ok(mfss_estimator_set_budget(estimator, budget));
    assert_ok(mfss_estimator_set_effort(estimator, 0.3));
    return estimator;
}

static void assert_all_within(mfss_result *result, double most_cov) {
    for (size_t i = 0; i < mfss_result_limit_count(result); i++) {
        double probability, cov;
        assert_ok(mfss_result_probability(result, i, &probability));
        assert_ok(mfss_result_cov(result, i, &cov));
        assert_true(cov < most_cov);
        assert_near(probability / normal_tail(3), 1, 4 * cov);
    }
    mfss_result_destroy(result);
}

static void seventeen_limits_are_as_easy_as_sixteen(void **state) {
    (void)state;
    plane own = {.inputs = 6, .channels = 17};
    assert_all_within(finish_study(estimator_of(problem_of(&own), 160)), 0.2);
}

static void a_hundred_inputs_take_about_as_many_runs_more(void **state) {
    (void)state;
    plane own = {.inputs = 100, .channels = 1};
    assert_all_within(finish_study(estimator_of(problem_of(&own), 240)), 0.2);
}

static void every_call_of_the_callers_model_is_counted(void **state) {
    (void)state;
    plane own = {.inputs = 4, .channels = 1};
    mfss_problem *problem = problem_of(&own);
    assert_ok(mfss_problem_set_low_fidelity(problem, model, &own));
    mfss_result *result = finish_study(estimator_of(problem, 60));
    assert_int_equal(mfss_result_count(result, MFSS_COUNT_LOW_FIDELITY_RUNS), own.model_calls);
    assert_true(own.model_calls < (size_t)60 * 10000); /* the default cost ratio */
    assert_all_within(result, 0.2);
}

static int three_values(void *user, double *values, size_t count) {
    (void)user;
    for (size_t n = 0; n < count; n++) {
        values[n] = (values[n] > 0.9) + 3 * (values[n] > 0.99);
    }
    return 0;
}

static void a_deterministic_solver_runs_each_point_once(void **state) {
    (void)state;
    plane own = {.inputs = 2, .channels = 1};
    mfss_problem *problem;
    assert_ok(mfss_problem_create(&problem));
    assert_ok(mfss_problem_add_quantile_inputs(problem, 2, three_values, NULL));
    assert_ok(mfss_problem_set_high_fidelity(problem, 1, 1, 0, solve, &own));
    assert_ok(mfss_problem_add_above_limit(problem, "y", 0, 3));
    assert_ok(mfss_problem_set_deterministic(problem, 1));
    mfss_result *result = finish_study(estimator_of(problem, 240));
    assert_in_range(own.solver_calls, 4, 9);
    assert_near(figure_of(result, MFSS_FIGURE_RAW_PROBABILITY), 0.01,
                4 * sqrt(figure_of(result, MFSS_FIGURE_VARIANCE)));
    mfss_result_destroy(result);
}

static void more_runs_keep_helping_a_good_model(void **state) {
    (void)state;
    plane own = {.inputs = 2, .channels = 1};
    mfss_estimator *estimator = estimator_of(problem_of(&own), 60);
    mfss_result *first;
    assert_ok(mfss_estimator_run(estimator, &first));
    assert_ok(mfss_estimator_set_budget(estimator, 240));
    mfss_result *second = finish_study(estimator);
    assert_true(figure_of(second, MFSS_FIGURE_VARIANCE) <
                0.36 * figure_of(first, MFSS_FIGURE_VARIANCE));
    mfss_result_destroy(first);
    assert_all_within(second, 0.1);
}

static int stop_after_some_waves(void *user, mfss_event event, size_t done, size_t total,
                                 const char *text) {
    (void)done, (void)total, (void)text;
    return event == MFSS_EVENT_NOTE && --*(int *)user == 0;
}

static void a_study_file_keeps_the_stage_and_its_times(void **state) {
    (void)state;
    plane own = {.inputs = 2, .channels = 1};
    const char *path = scratch_path("stage");
    mfss_estimator *estimator = estimator_of(problem_of(&own), 60);
    mfss_result *result;
    int waves = 4;
    assert_ok(mfss_estimator_set_study_file(estimator, path));
    assert_ok(mfss_estimator_set_progress(estimator, stop_after_some_waves, &waves));
    assert_int_equal(mfss_estimator_run(estimator, &result), MFSS_ERROR_STOPPED);
    assert_ok(mfss_read_study(path, &result));
    mfss_timer stage;
    double ago, seconds;
    assert_ok(mfss_result_stage(result, &stage, NULL, NULL, &ago));
    assert_true(stage == MFSS_TIMER_SOLVER && ago >= 0);
    assert_ok(mfss_result_seconds(result, MFSS_TIMER_TRAINING, &seconds));
    assert_true(seconds > 0);
    mfss_result_destroy(result);
    mfss_estimator_destroy(estimator);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(seventeen_limits_are_as_easy_as_sixteen),
        cmocka_unit_test(a_hundred_inputs_take_about_as_many_runs_more),
        cmocka_unit_test(every_call_of_the_callers_model_is_counted),
        cmocka_unit_test(a_deterministic_solver_runs_each_point_once),
        cmocka_unit_test(more_runs_keep_helping_a_good_model),
        cmocka_unit_test(a_study_file_keeps_the_stage_and_its_times)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
