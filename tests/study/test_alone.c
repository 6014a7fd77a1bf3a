/* Studies with no stratification variable, or with a poor one. */
#include "support/check.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

#include "result/result.h"
#include "support/linear.h"
#include "support/problems.h"

/* Default settings, but for smaller populations. */
static mfss_estimator *estimator_of(mfss_problem *problem, uint64_t seed, size_t budget) {
    mfss_estimator *estimator;
    assert_ok(mfss_estimator_create(problem, &estimator));
    mfss_problem_destroy(problem);
    assert_ok(mfss_estimator_set_seed(estimator, seed));
    assert_ok(mfss_estimator_set_budget(estimator, budget));
    assert_ok(mfss_estimator_set_effort(estimator, 0.2));
    return estimator;
}

static mfss_estimator *alone(const char *name, uint64_t seed, size_t budget) {
    mfss_problem *problem;
    assert_ok(mfss_problem_create(&problem));
    given_variable = NO_VARIABLE;
    assert_ok(known_problem_named(name)->define(problem));
    return estimator_of(problem, seed, budget);
}

/* Within four of its own standard errors, which must be small enough to mean something. */
static void assert_answers(mfss_result *result, double truth, double most_cov) {
    double probability, cov;
    assert_ok(mfss_result_probability(result, 0, &probability));
    assert_ok(mfss_result_cov(result, 0, &cov));
    print_message("%.3f of the truth, with a COV of %.3f\n", probability / truth, cov);
    assert_true(cov < most_cov);
    assert_near(probability, truth, 4 * cov * truth);
    mfss_result_destroy(result);
}

static void each_kind_of_response_needs_no_variable(void **state) {
    (void)state;
    const char *const names[] = {"rp107", "four-branch", "flag", "runaway", "elastoplastic"};
    for (size_t n = 0; n < sizeof names / sizeof *names; n++) {
        mfss_result *result = finish_study(alone(names[n], 1, 200));
        assert_int_equal(mfss_result_count(result, MFSS_COUNT_SOLVER_RUNS), 200);
        assert_answers(result, known_problem_named(names[n])->probability, 0.3);
        skip_if_sanitized();
    }
}

static int stop_now_and_then(void *user, mfss_event event, size_t done, size_t total,
                             const char *text) {
    (void)done, (void)total, (void)text;
    return (event == MFSS_EVENT_SOLVER || event == MFSS_EVENT_NOTE ||
            event == MFSS_EVENT_PHASE_ONE) &&
           --*(int *)user == 0;
}

/* Each new estimator takes up the file, and gets a little further than the last before it stops. */
static void check_resuming(mfss_estimator *(*make)(void)) {
    mfss_result *whole = finish_study(make()), *result = NULL;
    const char *path = scratch_path("learning");
    int stops = 0;
    for (; !result; stops++) {
        mfss_estimator *estimator = make();
        int events = 2 + stops;
        assert_ok(mfss_estimator_set_study_file(estimator, path));
        assert_ok(mfss_estimator_set_progress(estimator, stop_now_and_then, &events));
        assert_ok(mfss_estimator_set_workers(estimator, 1 + (size_t)stops % 3));
        assert_ok(mfss_estimator_set_threads(estimator, 1 + (size_t)stops % 2));
        mfss_status status = mfss_estimator_run(estimator, &result);
        assert_ok(status == MFSS_ERROR_STOPPED ? MFSS_OK : status);
        mfss_estimator_destroy(estimator);
    }
    assert_true(stops > 5);
    assert_near(figure_of(result, MFSS_FIGURE_RAW_PROBABILITY),
                figure_of(whole, MFSS_FIGURE_RAW_PROBABILITY), 0);
    assert_near(figure_of(result, MFSS_FIGURE_VARIANCE), figure_of(whole, MFSS_FIGURE_VARIANCE), 0);
    mfss_result_destroy(whole);
    mfss_result_destroy(result);
}

/* The variable is the first input, and so misses half of the failures. */
static int either_input(void *user, const mfss_sample *sample, double *response) {
    (void)user;
    *response = fmax(mfss_sample_inputs(sample)[0], mfss_sample_inputs(sample)[1]);
    return 0;
}

static int second_input(void *user, const mfss_sample *sample, double *response) {
    (void)user;
    *response = mfss_sample_inputs(sample)[1];
    return 0;
}

static linear_case half_seen = {.threshold = 3, .solver = either_input};
static linear_case unseen = {.threshold = 3, .solver = second_input};

static mfss_estimator *small_alone(void) {
    return alone("rp22", 3, 48);
}

static mfss_estimator *small_misled(void) {
    return estimator_of(linear_problem(&unseen), 3, 80);
}

static void it_resumes_to_the_same_bits_on_any_workers(void **state) {
    (void)state;
    check_resuming(small_alone);
    check_resuming(small_misled);
}

static void a_poor_variable_is_made_up_for(void **state) {
    (void)state;
    mfss_result *result = finish_study(estimator_of(linear_problem(&half_seen), 1, 160));
    assert_answers(result, 1 - pow(1 - normal_tail(3), 2), 0.15);
}

static void a_good_variable_goes_deeper_unasked(void **state) {
    (void)state;
    linear_case own = {.correlation = 0.96, .threshold = 5};
    assert_answers(finish_study(estimator_of(linear_problem(&own), 1, 100)), normal_tail(5), 0.25);
}

static void the_callers_own_phase_one_is_drawn_from_even_if_it_is_poor(void **state) {
    (void)state;
    static double values[4000];
    for (int choice = 0; choice < 3; choice++) {
        mfss_estimator *estimator = small_misled();
        assert_ok(mfss_estimator_set_phase_one_samples(estimator, 4000));
        assert_ok(mfss_problem_stratification_values(mfss_estimator_problem(estimator), 3, 0,
                                                     values, 4000));
        assert_ok(choice == 0
                      ? mfss_estimator_set_low_fidelity(estimator, MFSS_LOW_FIDELITY_VARIABLE)
                  : choice == 1 ? mfss_estimator_set_bounds(estimator, (double[]){0, 1, 2}, 3)
                                : mfss_estimator_tell_phase_one(estimator, 0, values, 4000));
        mfss_result *result = finish_study(estimator);
        for (size_t w = 0; w < result->evidence.wave_count; w++) {
            assert_true(result->evidence.waves[w]->plan.is_from_phase_one);
        }
        mfss_result_destroy(result);
    }
}

static void the_other_methods_still_need_a_variable(void **state) {
    (void)state;
    mfss_estimator *estimator = small_alone();
    mfss_result *result;
    assert_ok(mfss_estimator_set_method(estimator, MFSS_METHOD_GSS));
    assert_refused(mfss_estimator_run(estimator, &result), MFSS_ERROR_STATE,
                   "only the guided method");
    mfss_estimator_destroy(estimator);
}

static int nearly_right(void *user, const mfss_sample *sample, double *response) {
    *response = linear_response(user, sample) + 0.05 * mfss_sample_inputs(sample)[2];
    return 0;
}

static int exactly(void *user, const mfss_sample *sample, double *response) {
    *response = linear_response(user, sample);
    return 0;
}

static void a_model_that_does_not_learn_sorts_the_populations_of_a_rare_event(void **state) {
    (void)state;
    linear_case own = {.correlation = 0.8};
    mfss_problem *problem;
    assert_ok(mfss_problem_create(&problem));
    assert_ok(mfss_problem_add_normal_inputs(problem, 3, 0, 1));
    assert_ok(mfss_problem_set_high_fidelity(problem, 1, 1, 0, exactly, &own));
    assert_ok(mfss_problem_add_above_limit(problem, "response", 0, 5));
    assert_ok(mfss_problem_set_low_fidelity(problem, nearly_right, &own));
    mfss_estimator *estimator = estimator_of(problem, 1, 100);
    assert_ok(mfss_estimator_set_low_fidelity(estimator, MFSS_LOW_FIDELITY_CALLER));
    assert_ok(mfss_estimator_set_cost_ratio(estimator, 1e6));
    assert_answers(finish_study(estimator), normal_tail(5), 0.3);
}

enum { STEPS = 16 };

static int white_load(void *user, const mfss_sample *sample, double *load) {
    (void)user;
    memcpy(load, mfss_sample_inputs(sample), STEPS * sizeof *load);
    return 0;
}

static int peak_of_load(void *user, const mfss_sample *sample, double *response) {
    (void)user;
    *response = 0;
    for (size_t t = 0; t < STEPS; t++) {
        *response = fmax(*response, fabs(mfss_sample_load(sample)[t]));
    }
    return 0;
}

static void a_peak_of_the_load_needs_no_variable(void **state) {
    (void)state;
    mfss_problem *problem;
    assert_ok(mfss_problem_create(&problem));
    assert_ok(mfss_problem_add_normal_inputs(problem, STEPS, 0, 1));
    assert_ok(mfss_problem_set_load(problem, 1, STEPS, 0.1, white_load, NULL));
    assert_ok(mfss_problem_set_high_fidelity(problem, 1, 1, 0, peak_of_load, NULL));
    assert_ok(mfss_problem_add_above_limit(problem, "response", 0, 3.75));
    mfss_result *result = finish_study(estimator_of(problem, 1, 160));
    assert_answers(result, 1 - pow(1 - 2 * normal_tail(3.75), STEPS), 0.25);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_kind_of_response_needs_no_variable),
        cmocka_unit_test(it_resumes_to_the_same_bits_on_any_workers),
        cmocka_unit_test(a_poor_variable_is_made_up_for),
        cmocka_unit_test(a_model_that_does_not_learn_sorts_the_populations_of_a_rare_event),
        cmocka_unit_test(a_good_variable_goes_deeper_unasked),
        cmocka_unit_test(the_callers_own_phase_one_is_drawn_from_even_if_it_is_poor),
        cmocka_unit_test(a_peak_of_the_load_needs_no_variable),
        cmocka_unit_test(the_other_methods_still_need_a_variable),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
