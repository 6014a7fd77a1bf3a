/* Collapse as a run's outcome. */
#include "support/check.h"

#include "store/contents.h"
#include "study/toy.h"

static mfss_estimator *weak_estimator(mfss_method method, const char *path) {
    static toy weak = {.on_solve = toy_collapse};
    return toy_estimator(&weak, method, path);
}

/* Answers at most this many runs. */
static void answer_by_hand(mfss_estimator *estimator, size_t runs) {
    size_t pending, indices[TOY_BUDGET];
    for (; runs > 0; runs--) {
        assert_ok(mfss_estimator_ask(estimator, &pending));
        if (pending == 0) {
            return;
        }
        mfss_sample *sample;
        double response[TOY_LENGTH];
        assert_ok(mfss_estimator_pending(estimator, indices, pending));
        size_t index = indices[pending - 1];
        assert_ok(mfss_estimator_sample(estimator, index, &sample));
        size_t steps = toy_steps_standing(sample, response);
        if (steps < TOY_STEPS) {
            assert_refused(mfss_estimator_tell(estimator, index, response, 2 * steps),
                           MFSS_ERROR_ARGUMENT, "mfss_estimator_tell_collapse");
            assert_refused(mfss_estimator_tell_collapse(estimator, index, response, 3),
                           MFSS_ERROR_ARGUMENT, "steps");
            assert_ok(mfss_estimator_tell_collapse(estimator, index, response, 2 * steps));
        } else {
            assert_ok(mfss_estimator_tell(estimator, index, response, TOY_LENGTH));
        }
        mfss_sample_destroy(sample);
    }
}

static void every_driver_and_a_resumed_study_give_the_same_bits(void **state) {
    (void)state;
    const mfss_method methods[] = {MFSS_METHOD_GUIDED, MFSS_METHOD_GSS, MFSS_METHOD_MFSS};
    for (size_t m = 0; m < 3; m++) {
        toy_answer expected = toy_finish(weak_estimator(methods[m], NULL));
        assert_true(expected.collapsed > 0 && expected.failed == 0);
        mfss_estimator *estimator = weak_estimator(methods[m], NULL);
        assert_ok(mfss_estimator_set_workers(estimator, 3));
        assert_true(toy_same_bits(toy_finish(estimator), expected));

        const char *path = scratch_path("collapse");
        for (int sitting = 0; sitting < 2; sitting++) {
            estimator = weak_estimator(methods[m], path);
            answer_by_hand(estimator, 17);
            mfss_estimator_destroy(estimator);
        }
        assert_true(toy_same_bits(toy_finish(weak_estimator(methods[m], path)), expected));
    }
}

static bool file_holds(const char *path, const char *words) {
    mf_writer contents = read_contents(path);
    mf_put_text(&contents, "\n");
    bool holds = strstr((char *)contents.data, words);
    mf_writer_free(&contents);
    return holds;
}

/* Plain Monte Carlo, so that each probability is a count. */
static void each_kind_of_limit_reads_a_collapse_as_it_says(void **state) {
    (void)state;
    enum { RUNS = 600, SWAY = 0, SPEED, COLLAPSE, SPEED_BEFORE, LIMITS };
    toy weak = {.on_solve = toy_collapse};
    mfss_problem *problem = toy_problem(&weak);
    assert_ok(mfss_problem_add_collapse_limit(problem, "collapse"));
    assert_ok(mfss_problem_add_peak_limit(problem, "speed before", 1, 0.7));
    assert_ok(mfss_problem_set_collapse_exceeds(problem, SPEED_BEFORE, 0));
    mfss_estimator *estimator = toy_estimator_of(problem, MFSS_METHOD_MONTE_CARLO, NULL);
    mfss_result *result;
    assert_ok(mfss_estimator_set_budget(estimator, RUNS));
    assert_ok(mfss_estimator_run(estimator, &result));
    double counts[LIMITS] = {0}, response[TOY_LENGTH], probability;
    for (size_t run = 0, index, lasted; run < RUNS; run++) {
        mfss_sample *sample;
        int collapsed;
        assert_ok(mfss_result_run(result, run, &index, NULL, NULL, NULL, NULL));
        assert_ok(mfss_estimator_sample(estimator, index, &sample));
        size_t steps = toy_steps_standing(sample, response);
        assert_ok(mfss_result_run_collapse(result, run, &collapsed, &lasted));
        assert_true(collapsed == (steps < TOY_STEPS) && (!collapsed || lasted == steps));
        double speed = 0;
        for (size_t step = 0; step < steps; step++) {
            speed = fmax(speed, fabs(response[2 * step + 1]));
        }
        counts[SWAY] += collapsed, counts[COLLAPSE] += collapsed;
        counts[SPEED] += collapsed || speed > 0.9, counts[SPEED_BEFORE] += speed > 0.7;
        mfss_sample_destroy(sample);
    }
    for (size_t i = 0; i < LIMITS; i++) {
        assert_ok(mfss_result_probability(result, i, &probability));
        assert_true(counts[i] > 0);
        assert_near(probability, counts[i] / RUNS, 1e-12);
    }
    assert_int_equal(mfss_result_count(result, MFSS_COUNT_COLLAPSED_RUNS), counts[COLLAPSE]);
    assert_false(has_warning(result, "runs failed"));
    const char *path = scratch_path("report.html");
    assert_ok(mfss_result_write_report(result, path));
    assert_true(file_holds(path, "ollapsed"));
    assert_false(file_holds(path, "e+308"));
    mfss_result_destroy(result);
    mfss_estimator_destroy(estimator);
}

static int stop_short(void *user, const mfss_sample *sample, double *response) {
    if (user) {
        assert_refused(mfss_sample_set_collapsed(sample, TOY_STEPS + 1), MFSS_ERROR_ARGUMENT,
                       "steps");
    }
    response[TOY_LENGTH - 1] = NAN;
    return 0;
}

static void a_history_of_the_wrong_length_is_named(void **state) {
    (void)state;
    for (int overlong = 0; overlong < 2; overlong++) {
        mfss_problem *problem = toy_problem(&(toy){0});
        mfss_sample *sample;
        double inputs[TOY_STEPS] = {0}, response[TOY_LENGTH];
        assert_ok(mfss_problem_set_high_fidelity(problem, 2, TOY_STEPS, TOY_DT, stop_short,
                                                 overlong ? inputs : NULL));
        assert_ok(mfss_sample_create(problem, inputs, TOY_STEPS, 0, 0, 0, 0, &sample));
        assert_refused(mfss_sample_solve(sample, response, TOY_LENGTH),
                       overlong ? MFSS_ERROR_ARGUMENT : MFSS_ERROR_SOLVER,
                       overlong ? "32 steps" : "mfss_sample_set_collapsed");
        if (overlong) {
            double quantities[2];
            memset(response, 0, sizeof response);
            assert_ok(mfss_sample_quantities(sample, response, TOY_LENGTH, quantities, 2));
        }
        mfss_sample_destroy(sample);
        mfss_problem_destroy(problem);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_driver_and_a_resumed_study_give_the_same_bits),
        cmocka_unit_test(each_kind_of_limit_reads_a_collapse_as_it_says),
        cmocka_unit_test(a_history_of_the_wrong_length_is_named)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
