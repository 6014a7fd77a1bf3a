/* Coverage with default settings, learning included, on smooth problems and on misleading ones. */
#include <math.h>

#include "support/linear.h"
#include "support/problems.h"

static mfss_estimator *estimator_for(const char *name, uint64_t seed, size_t budget) {
    mfss_problem *problem;
    mfss_estimator *estimator;
    assert_ok(mfss_problem_create(&problem));
    assert_ok(known_problem_named(name)->define(problem));
    assert_ok(mfss_estimator_create(problem, &estimator));
    mfss_problem_destroy(problem);
    assert_ok(mfss_estimator_set_seed(estimator, seed));
    assert_ok(mfss_estimator_set_budget(estimator, budget));
    assert_ok(mfss_estimator_set_effort(estimator, 0.1)); /* smaller populations, for time */
    return estimator;
}

static void smooth_problems_are_unbiased_and_their_intervals_hold(void **state) {
    (void)state;
    const char *const names[] = {"rp22", "rp8"};
    scatter all = {0};
    for (size_t n = 0; n < 2; n++) {
        given_variable = n ? CAREFUL_VARIABLE : NO_VARIABLE;
        scatter seen = {.truth = known_problem_named(names[n])->probability};
        for (uint64_t seed = 0; seed < 100; seed++) {
            add_study(&seen, finish_study(estimator_for(names[n], seed, 60)), 0.95);
        }
        assert_unbiased(&seen);
        assert_true(seen.stated_variance < 4 * seen.squares);
        all.studies += seen.studies;
        all.covered += seen.covered;
    }
    assert_roughly_covers(&all, 0.95);
}

static void ways_of_failing_that_no_model_points_to_are_covered(void **state) {
    (void)state;
    const char *const names[] = {"silent-jump", "buckle", "split", "two-modes", "rp35"};
    scatter all = {0};
    given_variable = NO_VARIABLE;
    for (size_t n = 0; n < sizeof names / sizeof *names; n++) {
        scatter seen = {.truth = known_problem_named(names[n])->probability};
        for (uint64_t seed = 0; seed < 5; seed++) {
            add_study(&seen, finish_study(estimator_for(names[n], seed, 160)), 0.95);
        }
        assert_true(seen.covered >= 3);
        all.studies += seen.studies;
        all.covered += seen.covered;
    }
    assert_roughly_covers(&all, 0.9);
}

static void unknown_runs_leave_the_answer_between_both_extremes(void **state) {
    (void)state;
    scatter seen = {.truth = known_problem_named("time-outs")->probability};
    size_t with_failures = 0;
    for (uint64_t seed = 0; seed < 30; seed++) {
        mfss_estimator *estimator = estimator_for("time-outs", seed, 80);
        assert_ok(mfss_estimator_set_failure_policy(estimator, MFSS_FAILURE_UNKNOWN, 0));
        mfss_result *result = finish_study(estimator);
        double safe = figure_of(result, MFSS_FIGURE_PROBABILITY_IF_FAILED_RUNS_SAFE);
        double exceeding = figure_of(result, MFSS_FIGURE_PROBABILITY_IF_FAILED_RUNS_EXCEED);
        assert_true(safe <= exceeding);
        with_failures += safe < exceeding && has_warning(result, "rate alike");
        add_study(&seen, result, 0.95);
    }
    assert_true(with_failures >= 10);
    assert_unbiased(&seen);
    assert_roughly_covers(&seen, 0.95);
    assert_true(relative_error(&seen) < 0.25);
}

static int flat(void *user, const mfss_sample *sample, double *response) {
    (void)user;
    *response = 0.1 * mfss_sample_inputs(sample)[2];
    return 0;
}

/* The models put this limit at 50 deviations, but the runs cannot rule out a jump nearer by. */
static void with_no_failure_the_bound_rests_on_the_runs(void **state) {
    (void)state;
    mfss_problem *problem;
    mfss_estimator *estimator;
    assert_ok(mfss_problem_create(&problem));
    assert_ok(mfss_problem_add_normal_inputs(problem, 3, 0, 1));
    assert_ok(mfss_problem_set_high_fidelity(problem, 1, 1, 0, flat, NULL));
    assert_ok(mfss_problem_add_above_limit(problem, "y", 0, 5));
    assert_ok(mfss_estimator_create(problem, &estimator));
    mfss_problem_destroy(problem);
    assert_ok(mfss_estimator_set_budget(estimator, 100));
    assert_ok(mfss_estimator_set_effort(estimator, 0.1));
    mfss_result *result = finish_study(estimator);
    double low, high;
    assert_ok(mfss_result_interval(result, 0, 0.95, &low, &high));
    assert_true(low == 0 && high > 1e-9 && high < 3.7 / 100);
    assert_false(has_warning(result, "variable"));
    mfss_result_destroy(result);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(smooth_problems_are_unbiased_and_their_intervals_hold),
        cmocka_unit_test(ways_of_failing_that_no_model_points_to_are_covered),
        cmocka_unit_test(unknown_runs_leave_the_answer_between_both_extremes),
        cmocka_unit_test(with_no_failure_the_bound_rests_on_the_runs)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
