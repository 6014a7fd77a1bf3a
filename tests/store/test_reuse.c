/* What a finished study's file is still good for. */
#include "study/normal_sum.h"

static void a_finished_study_opens_with_no_run(void **state) {
    (void)state;
    for (mfss_method method = MFSS_METHOD_GUIDED; method <= MFSS_METHOD_MFSS; method++) {
        const char *path = scratch_path("finished");
        toy_counter counter = {0};
        toy counted = {.on_solve = toy_count, .user = &counter};
        toy_answer first = toy_finish(toy_estimator(&counted, method, path));
        assert_true(toy_same_bits(toy_finish(toy_estimator(&counted, method, path)), first));
        assert_int_equal(counter.calls, first.runs);

        mfss_estimator *estimator = toy_estimator(&counted, method, path);
        assert_ok(mfss_estimator_set_budget(estimator, 2 * TOY_BUDGET));
        toy_answer longer = toy_finish(estimator);
        assert_in_range(longer.runs, 2 * TOY_BUDGET - 6, 2 * TOY_BUDGET);
        assert_int_equal(counter.calls, longer.runs);
        for (size_t r = 0; r < first.runs; r++) { /* the predictions may be another model's */
            assert_memory_equal(longer.each[r], first.each[r], 3 * sizeof(double));
        }

        /* The file adds nothing to what an estimator that stayed in memory does. */
        mfss_result *result;
        estimator = toy_estimator(&counted, method, NULL);
        assert_ok(mfss_estimator_run(estimator, &result));
        mfss_result_destroy(result);
        assert_ok(mfss_estimator_set_budget(estimator, 2 * TOY_BUDGET));
        assert_true(toy_same_bits(toy_finish(estimator), longer));
    }
}

static void a_larger_budget_adds_no_bias_and_cuts_the_error(void **state) {
    (void)state;
    average estimates = {0}, variances[2] = {{0}};
    for (uint64_t seed = 0; seed < 40; seed++) {
        normal_sum sum = {.threshold = 2.2};
        mfss_estimator *estimator = normal_sum_estimator(&sum, MFSS_METHOD_GUIDED, seed, 60);
        for (size_t extended = 0; extended < 2; extended++) {
            mfss_result *result;
            assert_ok(mfss_estimator_run(estimator, &result));
            average_in(&variances[extended], result, MFSS_FIGURE_VARIANCE);
            if (extended) {
                average_in(&estimates, result, MFSS_FIGURE_RAW_PROBABILITY);
            }
            mfss_result_destroy(result);
            assert_ok(mfss_estimator_set_budget(estimator, 240));
        }
        assert_int_equal(sum.calls, 240);
        mfss_estimator_destroy(estimator);
    }
    assert_mean(estimates, normal_tail(2.2));
    assert_true(variances[1].sum < variances[0].sum / 2);
}

static mfss_result *run_stored(normal_sum *sum, const char *path) {
    mfss_estimator *estimator = normal_sum_estimator(sum, MFSS_METHOD_GUIDED, 1, 120);
    mfss_result *result;
    assert_ok(mfss_estimator_set_study_file(estimator, path));
    assert_ok(mfss_estimator_run(estimator, &result));
    mfss_estimator_destroy(estimator);
    return result;
}

static void other_thresholds_are_answered_from_the_stored_waves(void **state) {
    (void)state;
    const char *path = scratch_path("thresholds");
    mfss_result *first = run_stored(&(normal_sum){.threshold = 2.2}, path);
    assert_false(has_warning(first, "aimed at"));
    const double thresholds[] = {2.25, 1};
    for (size_t n = 0; n < 2; n++) {
        normal_sum sum = {.threshold = thresholds[n]};
        mfss_result *result = run_stored(&sum, path);
        double probability, from_curve, low, high;
        assert_int_equal(sum.calls, 0);
        assert_ok(mfss_result_probability(result, 0, &probability));
        assert_ok(
            mfss_result_exceedance(first, 0, sum.threshold, 0.9999, &from_curve, &low, &high));
        assert_near(probability, from_curve, 0);
        assert_true(low < normal_tail(sum.threshold) && normal_tail(sum.threshold) < high);
        assert_int_equal(has_warning(result, "aimed at"), n == 1);
        mfss_result_destroy(result);
    }
    mfss_result_destroy(first);
}

typedef struct reopening {
    mfss_estimator *estimator;
    size_t pending;
} reopening;

static mfss_status reopen(void *context) {
    reopening *own = context;
    return mfss_estimator_ask(own->estimator, &own->pending);
}

static void opening_survives_failed_allocations(void **state) {
    (void)state;
    const mfss_method methods[] = {MFSS_METHOD_GUIDED, MFSS_METHOD_MFSS};
    for (size_t m = 0; m < 2; m++) {
        const char *path = scratch_path("starved");
        toy plain = {0};
        toy_write_unfinished(methods[m], path, 30);
        reopening own = {toy_estimator(&plain, methods[m], path), 0};
        check_allocation_failures(reopen, &own, 3);
        assert_true(own.pending > 0);
        assert_true(toy_same_bits(toy_finish(own.estimator), toy_plain_answer(methods[m])));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_finished_study_opens_with_no_run),
        cmocka_unit_test(a_larger_budget_adds_no_bias_and_cuts_the_error),
        cmocka_unit_test(other_thresholds_are_answered_from_the_stored_waves),
        cmocka_unit_test(opening_survives_failed_allocations),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
