/* A coarse model within a budget of cost. */
#include <math.h>
#include <stdatomic.h>

#include "support/linear.h"

enum { RATIO = 20, COST = 120 };

typedef struct counted {
    linear_case problem;
    double error; /* of the coarse model, in deviations of the response */
    int is_flaky;
    atomic_size_t fine, coarse;
} counted;

static int fine(void *user, const mfss_sample *sample, double *response) {
    ((counted *)user)->fine++;
    *response = linear_response(user, sample);
    return mfss_sample_is_coarse(sample) ? -1 : 0;
}

static int coarse(void *user, const mfss_sample *sample, double *response) {
    counted *own = user;
    own->coarse++;
    *response = 0.9 * linear_response(user, sample) + own->error * mfss_sample_inputs(sample)[2];
    if (own->is_flaky && *response > 2.9) {
        return (int)mfss_sample_set_collapsed(sample, 0);
    }
    return own->is_flaky && mfss_sample_index(sample) % 5 == 0;
}

static counted case_with(double error) {
    return (counted){{.correlation = 0.8, .threshold = 2.5, .cheap_model = coarse, .solver = fine},
                     error,
                     0,
                     0,
                     0};
}

static mfss_estimator *within_cost(counted *own, uint64_t seed) {
    mfss_problem *problem = linear_problem(&own->problem);
    mfss_estimator *estimator;
    assert_ok(mfss_estimator_create(problem, &estimator));
    mfss_problem_destroy(problem);
    assert_ok(mfss_estimator_set_seed(estimator, seed));
    assert_ok(mfss_estimator_set_effort(estimator, 0.1));
    /* Kriging would learn so plain a response, and leave the coarse model nothing to add. */
    assert_ok(mfss_estimator_set_low_fidelity(estimator, MFSS_LOW_FIDELITY_CALLER));
    assert_ok(mfss_estimator_set_cost_ratio(estimator, RATIO));
    assert_ok(mfss_estimator_set_cost_budget(estimator, COST));
    return estimator;
}

static void assert_spent(const counted *own, const mfss_result *result) {
    assert_int_equal(mfss_result_count(result, MFSS_COUNT_SOLVER_RUNS), own->fine);
    assert_int_equal(mfss_result_count(result, MFSS_COUNT_LOW_FIDELITY_RUNS), own->coarse);
    assert_in_range(own->fine * RATIO + own->coarse, (COST - 1) * RATIO, COST * RATIO);
}

static void a_good_one_cuts_the_error_and_a_useless_one_is_left(void **state) {
    (void)state;
    skip_if_sanitized();
    scatter seen[2] = {{.truth = normal_tail(2.5)}, {.truth = normal_tail(2.5)}};
    size_t coarse_runs[2] = {0};
    for (uint64_t seed = 0; seed < 120; seed++) {
        counted own = case_with(seed % 2 ? 50 : 0.05);
        mfss_result *result = finish_study(within_cost(&own, seed));
        assert_spent(&own, result);
        coarse_runs[seed % 2] += own.coarse;
        add_study(&seen[seed % 2], result, 0.95);
    }
    for (int n = 0; n < 2; n++) {
        assert_unbiased(&seen[n]);
        assert_roughly_covers(&seen[n], 0.95);
    }
    assert_true(relative_error(&seen[0]) < 0.7 * relative_error(&seen[1]));
    assert_true(coarse_runs[1] < 60 * COST * RATIO / 10 && coarse_runs[0] > 3 * coarse_runs[1]);
}

static void coarse_runs_may_fail_or_collapse_on_any_driver(void **state) {
    (void)state;
    counted own = case_with(0.05);
    own.is_flaky = 1;
    mfss_estimator *estimator = within_cost(&own, 1);
    assert_ok(mfss_estimator_set_workers(estimator, 5));
    assert_ok(mfss_estimator_set_overlap(estimator, 1));
    mfss_result *result = finish_study(estimator);
    assert_spent(&own, result);
    assert_true(has_warning(result, "coarse runs failed"));
    assert_int_equal(mfss_result_count(result, MFSS_COUNT_FAILED_RUNS), 0);
    assert_near(figure_of(result, MFSS_FIGURE_RAW_PROBABILITY), normal_tail(2.5),
                4.5 * sqrt(figure_of(result, MFSS_FIGURE_VARIANCE)));
    mfss_result_destroy(result);
}

/* Each estimator takes a few runs, tells them, and is gone. */
static mfss_result *run_in_pieces(counted *own, mfss_low_fidelity models, const char *path) {
    for (;;) {
        mfss_estimator *estimator = within_cost(own, 2);
        size_t indices[37], count;
        assert_ok(mfss_estimator_set_low_fidelity(estimator, models));
        assert_ok(mfss_estimator_set_study_file(estimator, path));
        assert_ok(mfss_estimator_take(estimator, indices, 37, &count));
        if (count == 0) {
            return finish_study(estimator);
        }
        for (size_t n = 0; n < count; n++) {
            mfss_sample *sample;
            double response;
            assert_ok(mfss_estimator_sample(estimator, indices[n], &sample));
            assert_ok(mfss_sample_solve(sample, &response, 1));
            assert_ok(mfss_estimator_tell(estimator, indices[n], &response, 1));
            mfss_sample_destroy(sample);
        }
        mfss_estimator_destroy(estimator);
    }
}

/* Too rough for kriging, so that the coarse model is used and trains it. */
static double ripple(const mfss_sample *sample) {
    return 0.5 * sin(40 * mfss_sample_inputs(sample)[1]);
}

static int rough_fine(void *user, const mfss_sample *sample, double *response) {
    int code = fine(user, sample, response);
    *response += ripple(sample);
    return code;
}

static int rough_coarse(void *user, const mfss_sample *sample, double *response) {
    int code = coarse(user, sample, response);
    *response += 0.9 * ripple(sample);
    return code;
}

static void it_resumes_to_the_same_bits_with_no_run_repeated(void **state) {
    (void)state;
    counted own[2] = {case_with(0.02), case_with(0.02)};
    for (int n = 0; n < 2; n++) {
        own[n].problem.solver = rough_fine;
        own[n].problem.cheap_model = rough_coarse;
    }
    mfss_estimator *estimator = within_cost(&own[0], 2);
    assert_ok(mfss_estimator_set_low_fidelity(estimator, MFSS_LOW_FIDELITY_AUTO));
    const char *path = scratch_path("coarse");
    mfss_result *results[3] = {finish_study(estimator),
                               run_in_pieces(&own[1], MFSS_LOW_FIDELITY_AUTO, path)};
    assert_ok(mfss_read_study(path, &results[2]));
    assert_true(own[0].coarse > COST * RATIO / 8);
    for (int n = 3; n-- > 0;) {
        assert_spent(&own[n > 0], results[n]);
        assert_near(figure_of(results[n], MFSS_FIGURE_RAW_PROBABILITY),
                    figure_of(results[0], MFSS_FIGURE_RAW_PROBABILITY), 0);
        mfss_result_destroy(results[n]);
    }
}

static void with_no_budget_of_cost_only_the_solvers_runs_are_handed_out(void **state) {
    (void)state;
    counted own = case_with(0.05);
    mfss_estimator *estimator = within_cost(&own, 1);
    assert_ok(mfss_estimator_set_budget(estimator, 100));
    size_t index, count = 1, handed = 0;
    while (mfss_estimator_take(estimator, &index, 1, &count) == MFSS_OK && count) {
        mfss_sample *sample;
        double response;
        assert_ok(mfss_estimator_sample(estimator, index, &sample));
        assert_int_equal(fine(&own, sample, &response), 0);
        assert_ok(mfss_estimator_tell(estimator, index, &response, 1));
        mfss_sample_destroy(sample);
        handed++;
    }
    mfss_result *result = finish_study(estimator);
    assert_int_equal(handed, 100);
    assert_int_equal(mfss_result_count(result, MFSS_COUNT_LOW_FIDELITY_RUNS), own.coarse);
    assert_in_range(own.coarse, 100, 100 * RATIO);
    mfss_result_destroy(result);
}

static void a_budget_of_cost_needs_a_model(void **state) {
    (void)state;
    mfss_estimator *estimator = linear_estimator(&(linear_case){.threshold = 2}, NULL, 0);
    mfss_result *result;
    assert_ok(mfss_estimator_set_cost_budget(estimator, 100));
    assert_refused(mfss_estimator_run(estimator, &result), MFSS_ERROR_ARGUMENT, "low-fidelity");
    mfss_estimator_destroy(estimator);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_good_one_cuts_the_error_and_a_useless_one_is_left),
        cmocka_unit_test(coarse_runs_may_fail_or_collapse_on_any_driver),
        cmocka_unit_test(it_resumes_to_the_same_bits_with_no_run_repeated),
        cmocka_unit_test(with_no_budget_of_cost_only_the_solvers_runs_are_handed_out),
        cmocka_unit_test(a_budget_of_cost_needs_a_model)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
