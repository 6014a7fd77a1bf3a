/* Failed runs, retries, stops and cancels. */
#include "study/normal_sum.h"

/* Dropping or redrawing the failed runs would give the second probability. */
static void failures_on_the_largest_responses_keep_the_probability(void **state) {
    (void)state;
    skip_if_sanitized();
    const mfss_method methods[] = {MFSS_METHOD_GUIDED, MFSS_METHOD_GSS_EQUAL};
    for (size_t m = 0; m < 2; m++) {
        average exceeding = {0}, safe = {0};
        for (uint64_t seed = 0; seed < 30; seed++) {
            normal_sum sum = {.threshold = 2.2, .collapse = 2.5};
            mfss_estimator *estimator = normal_sum_estimator(&sum, methods[m], seed, 300);
            mfss_result *result;
            assert_ok(mfss_estimator_run(estimator, &result));
            assert_true(mfss_result_count(result, MFSS_COUNT_FAILED_RUNS) > 0);
            assert_true(has_warning(result, "solver runs failed"));
            assert_true(has_warning(result, "counted as safe"));
            average_in(&exceeding, result, MFSS_FIGURE_RAW_PROBABILITY);
            average_in(&safe, result, MFSS_FIGURE_PROBABILITY_IF_FAILED_RUNS_SAFE);
            mfss_result_destroy(result);
            mfss_estimator_destroy(estimator);
        }
        assert_mean(exceeding, normal_tail(2.2));
        assert_mean(safe, normal_tail(2.2) - normal_tail(2.5));
    }
}

/* Every fifth sample fails on its first `*user` tries. */
static int fail_at_first(void *user, const mfss_sample *sample) {
    return mfss_sample_index(sample) % 5 == 0 && mfss_sample_attempt(sample) < *(size_t *)user;
}

static toy_answer run_flaky(size_t bad_tries, size_t retries, size_t workers, const char *path) {
    toy flaky = {.on_solve = fail_at_first, .user = &bad_tries};
    mfss_estimator *estimator = toy_estimator(&flaky, MFSS_METHOD_GUIDED, path);
    assert_ok(mfss_estimator_set_failure_policy(estimator, MFSS_FAILURE_EXCEEDS, retries));
    assert_ok(mfss_estimator_set_workers(estimator, workers));
    return toy_finish(estimator);
}

static void retries_hide_passing_failures(void **state) {
    (void)state;
    toy_answer expected = toy_plain_answer(MFSS_METHOD_GUIDED);
    assert_true(toy_same_bits(run_flaky(2, 2, 1, NULL), expected));
    assert_true(toy_same_bits(run_flaky(2, 2, 8, NULL), expected));
}

static void failed_runs_are_stored_and_do_not_depend_on_workers(void **state) {
    (void)state;
    const char *path = scratch_path("flaky");
    toy_answer expected = run_flaky(2, 1, 1, NULL);
    size_t fifths = 0;
    for (size_t r = 0; r < expected.runs; r++) {
        bool fifth = (size_t)expected.each[r][0] % 5 == 0;
        assert_true(fifth == (isnan(expected.each[r][1]) != 0));
        fifths += fifth;
    }
    assert_true(fifths > 0 && expected.failed == fifths);
    assert_true(toy_same_bits(run_flaky(2, 1, 8, path), expected));
    assert_true(toy_same_bits(run_flaky(0, 1, 1, path), expected));
}

static void the_study_can_stop_at_a_failed_run(void **state) {
    (void)state;
    skip_if_checking_threads();
    size_t bad_tries = 9;
    toy flaky = {.on_solve = fail_at_first, .user = &bad_tries};
    mfss_estimator *estimator = toy_estimator(&flaky, MFSS_METHOD_GUIDED, NULL);
    mfss_result *result;
    assert_ok(mfss_estimator_set_failure_policy(estimator, MFSS_FAILURE_STOPS, 1));
    assert_refused(mfss_estimator_run(estimator, &result), MFSS_ERROR_SOLVER, "set to stop");
    bad_tries = 0;
    assert_true(toy_same_bits(toy_finish(estimator), toy_plain_answer(MFSS_METHOD_GUIDED)));
}

static int fail_always(void *user, const mfss_sample *sample) {
    return 3 + toy_count(user, sample);
}

static void a_broken_solver_stops_early_and_leaves_no_trace(void **state) {
    (void)state;
    for (size_t workers = 1; workers <= 4; workers += 3) {
        const char *path = scratch_path("broken");
        toy_counter counter = {0};
        toy broken = {.on_solve = fail_always, .user = &counter}, mended = {0};
        mfss_estimator *estimator = toy_estimator(&broken, MFSS_METHOD_GSS_EQUAL, path);
        mfss_result *result;
        assert_ok(mfss_estimator_set_workers(estimator, workers));
        assert_refused(mfss_estimator_run(estimator, &result), MFSS_ERROR_SOLVER,
                       "seems broken (the solver returned 3");
        assert_in_range(counter.calls, 8, workers == 1 ? 8 : TOY_BUDGET);
        mfss_estimator_destroy(estimator);
        assert_true(toy_same_bits(toy_finish(toy_estimator(&mended, MFSS_METHOD_GSS_EQUAL, path)),
                                  toy_plain_answer(MFSS_METHOD_GSS_EQUAL)));
    }
}

/* A job array's failures keep coming after the study has called the solver broken. */
static void a_whole_broken_batch_is_run_again(void **state) {
    (void)state;
    skip_if_checking_threads();
    toy plain = {0};
    mfss_estimator *estimator = toy_estimator(&plain, MFSS_METHOD_GUIDED, NULL);
    size_t indices[TOY_BUDGET], count, again;
    const double not_a_response[TOY_LENGTH] = {NAN};
    assert_ok(mfss_estimator_ask(estimator, &count));
    assert_ok(mfss_estimator_pending(estimator, indices, count));
    assert_true(count > 8);
    for (size_t n = 0; n < count; n++) {
        assert_int_equal(mfss_estimator_tell(estimator, indices[n], not_a_response, TOY_LENGTH),
                         n < 7 ? MFSS_OK : MFSS_ERROR_SOLVER);
    }
    assert_ok(mfss_estimator_ask(estimator, &again));
    assert_int_equal(again, count);
    assert_true(toy_same_bits(toy_finish(estimator), toy_plain_answer(MFSS_METHOD_GUIDED)));
}

static void a_stop_keeps_what_has_finished(void **state) {
    (void)state;
    for (size_t workers = 1; workers <= 8; workers += 7) {
        toy_counter counter = {.stop_at = 30};
        toy stopping = {.on_solve = toy_count, .user = &counter};
        mfss_estimator *estimator = toy_estimator(&stopping, MFSS_METHOD_GUIDED, NULL);
        mfss_result *result;
        assert_ok(mfss_estimator_set_workers(estimator, workers));
        assert_refused(mfss_estimator_run(estimator, &result), MFSS_ERROR_STOPPED, "returned -1");
        assert_ok(mfss_estimator_result(estimator, &result));
        assert_int_equal(mfss_result_stop_reason(result), MFSS_STOP_UNFINISHED);
        assert_int_equal(toy_answer_of(result).runs, counter.calls - 1);
        assert_true(toy_same_bits(toy_finish(estimator), toy_plain_answer(MFSS_METHOD_GUIDED)));
        assert_int_equal(counter.calls, TOY_BUDGET + 1);
    }
}

typedef struct canceller {
    size_t calls, period;
    unsigned cancelled_in; /* a bit for each event */
} canceller;

/* Each event's first report is cancelled, and then ever fewer, so that the study does end. */
static int cancel_often(void *user, mfss_event event, size_t done, size_t total, const char *text) {
    (void)done, (void)total, (void)text;
    canceller *own = user;
    if (++own->calls < own->period && own->cancelled_in >> event & 1U) {
        return 0;
    }
    own->cancelled_in |= 1U << event;
    own->calls = 0, own->period++;
    return 1;
}

static void cancels_in_every_phase_lose_nothing(void **state) {
    (void)state;
    skip_if_checking_threads();
    const mfss_method methods[] = {MFSS_METHOD_GUIDED, MFSS_METHOD_MFSS};
    for (size_t n = 0; n < 4; n++) {
        const char *path = n < 2 ? NULL : scratch_path("cancelled");
        toy_counter counter = {0};
        toy counted = {.on_solve = toy_count, .user = &counter};
        canceller own = {0};
        mfss_estimator *estimator = NULL;
        mfss_result *result = NULL;
        while (!result) {
            if (path || !estimator) {
                mfss_estimator_destroy(estimator);
                estimator = toy_estimator(&counted, methods[n % 2], path);
            }
            assert_ok(mfss_estimator_set_progress(estimator, cancel_often, &own));
            mfss_status status = mfss_estimator_run(estimator, &result);
            assert_refused(status, result ? MFSS_OK : MFSS_ERROR_STOPPED, result ? "" : "cancel");
        }
        mfss_estimator_destroy(estimator);
        toy_answer answer = toy_answer_of(result);
        assert_int_equal(own.cancelled_in & 0x1F, 0x1F);
        assert_int_equal(counter.calls, answer.runs);
        assert_true(toy_same_bits(answer, toy_plain_answer(methods[n % 2])));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(failures_on_the_largest_responses_keep_the_probability),
        cmocka_unit_test(retries_hide_passing_failures),
        cmocka_unit_test(failed_runs_are_stored_and_do_not_depend_on_workers),
        cmocka_unit_test(the_study_can_stop_at_a_failed_run),
        cmocka_unit_test(a_broken_solver_stops_early_and_leaves_no_trace),
        cmocka_unit_test(a_whole_broken_batch_is_run_again),
        cmocka_unit_test(a_stop_keeps_what_has_finished),
        cmocka_unit_test(cancels_in_every_phase_lose_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
