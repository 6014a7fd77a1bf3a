/* Studies with no stratification variable, or with a poor one. */
#include "support/check.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

#include "support/linear.h"
#include "support/problems.h"

static mfss_estimator *estimator_of(mfss_problem *problem, uint64_t seed, size_t budget,
                                    size_t samples) {
    mfss_estimator *estimator;
    assert_ok(mfss_estimator_create(problem, &estimator));
    mfss_problem_destroy(problem);
    assert_ok(mfss_estimator_set_seed(estimator, seed));
    assert_ok(mfss_estimator_set_budget(estimator, budget));
    assert_ok(mfss_estimator_set_phase_one_samples(estimator, samples));
    assert_ok(mfss_estimator_set_pool_size(estimator, 2000));
    return estimator;
}

static mfss_estimator *alone(const char *name, uint64_t seed, size_t budget, size_t samples) {
    mfss_problem *problem;
    assert_ok(mfss_problem_create(&problem));
    given_variable = NO_VARIABLE;
    assert_ok(known_problem_named(name)->define(problem));
    return estimator_of(problem, seed, budget, samples);
}

static bool has_learned(const mfss_result *result) {
    for (size_t s = 0; s < mfss_result_count(result, MFSS_COUNT_SETTINGS); s++) {
        const char *name;
        assert_ok(mfss_result_setting(result, s, &name, NULL));
        if (strcmp(name, "learned variable") == 0) {
            return true;
        }
    }
    return false;
}

/* Within four of its own standard errors, which must be small enough to mean something. */
static void assert_answers(mfss_result *result, double truth, double most_cov) {
    double probability, cov;
    assert_ok(mfss_result_probability(result, 0, &probability));
    assert_ok(mfss_result_cov(result, 0, &cov));
    assert_true(cov < most_cov);
    assert_near(probability, truth, 4 * cov * truth);
    mfss_result_destroy(result);
}

static void each_kind_of_response_needs_no_variable(void **state) {
    (void)state;
    const char *const names[] = {"rp107", "four-branch", "flag", "runaway", "elastoplastic"};
    for (size_t n = 0; n < sizeof names / sizeof *names; n++) {
        mfss_result *result = finish_study(alone(names[n], 1, 100, 20000));
        assert_true(has_learned(result));
        assert_int_equal(mfss_result_count(result, MFSS_COUNT_SOLVER_RUNS), 100);
        assert_answers(result, known_problem_named(names[n])->probability, 0.3);
        skip_if_sanitized();
    }
}

static void the_estimate_is_unbiased_and_its_intervals_hold(void **state) {
    (void)state;
    skip_if_sanitized();
    scatter seen = {.truth = known_problem_named("rp22")->probability};
    for (uint64_t seed = 0; seed < 80; seed++) {
        add_study(&seen, finish_study(alone("rp22", seed, 48, 8000)), 0.95);
    }
    assert_unbiased(&seen);
    assert_roughly_covers(&seen, 0.95);
    assert_true(relative_error(&seen) < 0.16);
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
    assert_true(has_learned(whole));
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
    return alone("rp22", 3, 48, 4000);
}

/* The caller's strata have chains, whose runs must outlive them. */
static mfss_estimator *small_misled(void) {
    return estimator_of(linear_problem(&unseen), 3, 80, 4000);
}

static void it_resumes_to_the_same_bits_on_any_workers(void **state) {
    (void)state;
    check_resuming(small_alone);
    check_resuming(small_misled);
}

static void a_poor_variable_is_made_up_for(void **state) {
    (void)state;
    mfss_result *result = finish_study(estimator_of(linear_problem(&half_seen), 1, 160, 100000));
    assert_true(has_learned(result));
    assert_answers(result, 1 - pow(1 - normal_tail(3), 2), 0.15);
}

static void a_good_variable_is_kept_but_goes_deeper_unasked(void **state) {
    (void)state;
    linear_case own = {.correlation = 0.96, .threshold = 3};
    mfss_result *result = finish_study(estimator_of(linear_problem(&own), 1, 100, 100000));
    assert_false(has_learned(result));
    mfss_result_destroy(result);
    own.threshold = 5;
    assert_answers(finish_study(estimator_of(linear_problem(&own), 1, 100, 100000)), normal_tail(5),
                   0.25);
}

static void the_callers_choices_keep_even_a_poor_variable(void **state) {
    (void)state;
    static double values[4000];
    for (int choice = 0; choice < 3; choice++) {
        mfss_estimator *estimator = small_misled();
        assert_ok(mfss_problem_stratification_values(mfss_estimator_problem(estimator), 3, 0,
                                                     values, 4000));
        assert_ok(choice == 0
                      ? mfss_estimator_set_low_fidelity(estimator, MFSS_LOW_FIDELITY_VARIABLE)
                  : choice == 1 ? mfss_estimator_set_bounds(estimator, (double[]){0, 1, 2}, 3)
                                : mfss_estimator_tell_phase_one(estimator, 0, values, 4000));
        mfss_result *result = finish_study(estimator);
        assert_false(has_learned(result));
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

static void the_pilot_probes_both_ends_of_an_input_that_the_variable_ignores(void **state) {
    (void)state;
    mfss_estimator *estimator = estimator_of(linear_problem(&half_seen), 2, 96, 20000);
    size_t pilot[48], count;
    double least = 0, most = 0;
    assert_ok(mfss_estimator_ask(estimator, &count));
    assert_in_range(count, 1, 48);
    assert_ok(mfss_estimator_pending(estimator, pilot, count));
    for (size_t n = 0; n < count; n++) {
        mfss_sample *sample;
        assert_ok(mfss_estimator_sample(estimator, pilot[n], &sample));
        least = fmin(least, mfss_sample_inputs(sample)[1]),
        most = fmax(most, mfss_sample_inputs(sample)[1]);
        mfss_sample_destroy(sample);
    }
    /* Random runs would reach both ends in one study of a thousand. */
    assert_true(least < -3 && most > 3);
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

static void a_model_that_does_not_learn_can_sort_phase_one_for_a_rare_event(void **state) {
    (void)state;
    linear_case own = {.correlation = 0.8};
    mfss_problem *problem;
    assert_ok(mfss_problem_create(&problem));
    assert_ok(mfss_problem_add_normal_inputs(problem, 3, 0, 1));
    assert_ok(mfss_problem_set_high_fidelity(problem, 1, 1, 0, exactly, &own));
    assert_ok(mfss_problem_add_above_limit(problem, "response", 0, 5));
    assert_ok(mfss_problem_set_low_fidelity(problem, nearly_right, &own));
    mfss_estimator *estimator = estimator_of(problem, 1, 100, 20000);
    assert_ok(mfss_estimator_set_low_fidelity(estimator, MFSS_LOW_FIDELITY_CALLER));
    assert_answers(finish_study(estimator), normal_tail(5), 0.3);
}

static int stop_at_the_choice(void *is_equation, mfss_event event, size_t done, size_t total,
                              const char *text) {
    (void)done, (void)total;
    if (event != MFSS_EVENT_NOTE || !strstr(text, "is sorted by")) {
        return 0;
    }
    *(bool *)is_equation = strstr(text, "equation") != NULL;
    return 1;
}

/* With this seed, folds miss terms that the equation's fit to all scouts has. */
static void an_equation_that_has_found_its_terms_sorts_phase_one(void **state) {
    (void)state;
    skip_if_sanitized();
    mfss_estimator *estimator = alone("collapse", 14, 240, 20000);
    mfss_result *result;
    bool is_equation = false;
    assert_ok(mfss_estimator_set_progress(estimator, stop_at_the_choice, &is_equation));
    assert_int_equal(mfss_estimator_run(estimator, &result), MFSS_ERROR_STOPPED);
    assert_true(is_equation);
    mfss_estimator_destroy(estimator);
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

/* The probability is 2.8e-3, only a little under that of the chains' top tenth. */
static void with_a_load_a_thin_last_level_is_left_out(void **state) {
    (void)state;
    mfss_problem *problem;
    assert_ok(mfss_problem_create(&problem));
    assert_ok(mfss_problem_add_normal_inputs(problem, STEPS, 0, 1));
    assert_ok(mfss_problem_set_load(problem, 1, STEPS, 0.1, white_load, NULL));
    assert_ok(mfss_problem_set_high_fidelity(problem, 1, 1, 0, peak_of_load, NULL));
    assert_ok(mfss_problem_add_above_limit(problem, "response", 0, 3.75));
    mfss_result *result = finish_study(estimator_of(problem, 1, 160, 8000));
    size_t top = mfss_result_count(result, MFSS_COUNT_STRATA) - 1;
    double probability;
    assert_ok(mfss_result_stratum(result, top - 1, NULL, NULL, &probability, NULL, NULL));
    assert_near(probability, 0.045, 1e-3);
    assert_ok(mfss_result_stratum(result, top, NULL, NULL, &probability, NULL, NULL));
    assert_near(probability, 0.005, 1e-4);
    assert_answers(result, 1 - pow(1 - 2 * normal_tail(3.75), STEPS), 0.25);
}

/* With these seeds the pilot leaves the threshold's place vague, or the models miss a branch. */
static void unlucky_pilots_leave_no_outlier(void **state) {
    (void)state;
    skip_if_sanitized();
    const struct {
        const char *name;
        uint64_t seed;
    } cases[] = {{"rare-exponential", 76},
                 {"rare-exponential", 149},
                 {"four-branch", 101},
                 {"four-branch", 102}};
    given_variable = CAREFUL_VARIABLE;
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++) {
        const known_problem *known = known_problem_named(cases[n].name);
        mfss_problem *problem;
        mfss_estimator *estimator;
        assert_ok(mfss_problem_create(&problem));
        assert_ok(known->define(problem));
        assert_ok(mfss_estimator_create(problem, &estimator));
        mfss_problem_destroy(problem);
        assert_ok(mfss_estimator_set_seed(estimator, cases[n].seed));
        assert_ok(mfss_estimator_set_phase_one_samples(estimator, 100000));
        if (known->rarest_stratum) {
            assert_ok(mfss_estimator_set_rarest_stratum(estimator, known->rarest_stratum));
        }
        mfss_result *result = finish_study(estimator);
        double deviation = sqrt(figure_of(result, MFSS_FIGURE_VARIANCE));
        assert_true(deviation < 0.35 * known->probability);
        assert_near(figure_of(result, MFSS_FIGURE_RAW_PROBABILITY), known->probability,
                    3.5 * deviation);
        mfss_result_destroy(result);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_kind_of_response_needs_no_variable),
        cmocka_unit_test(the_estimate_is_unbiased_and_its_intervals_hold),
        cmocka_unit_test(it_resumes_to_the_same_bits_on_any_workers),
        cmocka_unit_test(the_pilot_probes_both_ends_of_an_input_that_the_variable_ignores),
        cmocka_unit_test(a_poor_variable_is_made_up_for),
        cmocka_unit_test(a_model_that_does_not_learn_can_sort_phase_one_for_a_rare_event),
        cmocka_unit_test(a_good_variable_is_kept_but_goes_deeper_unasked),
        cmocka_unit_test(the_callers_choices_keep_even_a_poor_variable),
        cmocka_unit_test(with_a_load_a_thin_last_level_is_left_out),
        cmocka_unit_test(an_equation_that_has_found_its_terms_sorts_phase_one),
        cmocka_unit_test(unlucky_pilots_leave_no_outlier),
        cmocka_unit_test(the_other_methods_still_need_a_variable),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
