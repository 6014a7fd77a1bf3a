/* The three files of small studies. tests/peers/test_report.py parses them in full. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "core/bytes.h"
#include "support/check.h"

#include "store/contents.h"

enum { STEPS = 16, BUDGET = 80 };

typedef mfss_status (*file_writer)(const mfss_result *result, const char *path);
static const file_writer writers[] = {mfss_result_write_json, mfss_result_write_csv,
                                      mfss_result_write_report};

static int first_input(void *user, const mfss_sample *sample, double *value) {
    (void)user;
    *value = mfss_sample_inputs(sample)[0];
    return 0;
}

static int swing(void *coupling, const mfss_sample *sample, double *response) {
    const double *inputs = mfss_sample_inputs(sample);
    for (int step = 0; step < STEPS; step++) {
        response[step] = exp(0.3 * inputs[0] + *(double *)coupling * inputs[1]) * sin(step);
    }
    return 0;
}

static int stop_half_way(void *user, mfss_event event, size_t done, size_t total,
                         const char *text) {
    (void)user, (void)text;
    return event == MFSS_EVENT_SOLVER && 2 * done > total;
}

static mfss_estimator *make_study(mfss_method method, size_t limits) {
    static double solver_coupling = 0.1, model_coupling = 0.07;
    mfss_problem *problem;
    mfss_estimator *estimator;
    assert_ok(mfss_problem_create(&problem));
    assert_ok(mfss_problem_add_normal_inputs(problem, 2, 0, 1));
    assert_ok(mfss_problem_set_high_fidelity(problem, 1, STEPS, 0.1, swing, &solver_coupling));
    assert_ok(mfss_problem_set_low_fidelity(problem, swing, &model_coupling));
    assert_ok(mfss_problem_set_stratification_variable(problem, first_input, NULL));
    for (size_t i = 0; i < limits; i++) {
        char name[32];
        snprintf(name, sizeof name, "<sway> %zu", i);
        assert_ok(mfss_problem_add_peak_limit(problem, name, 0, 1.5 + 0.01 * (double)i));
    }
    assert_ok(mfss_problem_set_kernel_bandwidth(problem, 0, 0.05));
    assert_ok(mfss_estimator_create(problem, &estimator));
    mfss_problem_destroy(problem);
    assert_ok(mfss_estimator_set_method(estimator, method));
    assert_ok(mfss_estimator_set_phase_one_samples(estimator, 5000));
    assert_ok(mfss_estimator_set_strata(estimator, 4, MFSS_BOUNDS_GEOMETRIC));
    assert_ok(mfss_estimator_set_rarest_stratum(estimator, 0.05));
    assert_ok(mfss_estimator_set_pool_size(estimator, 300));
    assert_ok(mfss_estimator_set_cost_ratio(estimator, 20));
    assert_ok(mfss_estimator_set_budget(estimator, BUDGET));
    return estimator;
}

static mfss_result *run_study(mfss_method method, size_t limits) {
    mfss_estimator *estimator = make_study(method, limits);
    mfss_result *result;
    assert_ok(mfss_estimator_run(estimator, &result));
    mfss_estimator_destroy(estimator);
    return result;
}

/* How often the words occur in what the writer writes. */
static size_t count_in(file_writer write, const mfss_result *result, const char *words) {
    const char *path = scratch_path("written");
    assert_ok(write(result, path));
    mf_writer text = read_contents(path);
    mf_put(&text, "", 1, 1);
    size_t count = 0;
    for (const char *at = (const char *)text.data; (at = strstr(at, words)); at++) {
        count++;
    }
    mf_writer_free(&text);
    return count;
}

static size_t count_in_page(const mfss_result *result, const char *words) {
    return count_in(mfss_result_write_report, result, words);
}

static void every_method_is_written(void **state) {
    (void)state;
    for (mfss_method method = MFSS_METHOD_GUIDED; method <= MFSS_METHOD_MFSS; method++) {
        mfss_result *result = run_study(method, 2);
        assert_int_equal(count_in(mfss_result_write_json, result, "\"index\""),
                         mfss_result_count(result, MFSS_COUNT_SOLVER_RUNS));
        assert_int_equal(count_in(mfss_result_write_csv, result, "\n"), 1 + 2 * 61);
        assert_int_equal(count_in_page(result, "<svg class='exceedance"), 2);
        assert_int_equal(count_in_page(result, "smoothed, bandwidth 0.05"), 1);
        assert_int_equal(count_in_page(result, "<sway>"), 0);
        mfss_result_destroy(result);
    }
}

static void the_published_method_has_every_plot(void **state) {
    (void)state;
    static const char *const plots[] = {"class='exceedance", "class='convergence",
                                        "class='strata",     "class='agreement",
                                        "class='training",   "class='history"};
    mfss_result *result = run_study(MFSS_METHOD_MFSS, 1);
    for (size_t p = 0; p < sizeof plots / sizeof *plots; p++) {
        assert_int_equal(count_in_page(result, plots[p]), 1);
    }
    mfss_result_destroy(result);
}

static void all_limits_are_answered_and_fifty_plotted(void **state) {
    (void)state;
    mfss_result *result = run_study(MFSS_METHOD_MONTE_CARLO, 52);
    assert_int_equal(count_in_page(result, "<td>above "), 52);
    assert_int_equal(count_in_page(result, "<svg class='convergence"), 50);
    /* They read one quantity, and so share a curve, but for the one that is smoothed. */
    assert_int_equal(count_in_page(result, "<svg class='exceedance"), 2);
    assert_true(count_in_page(result, "Only the first 50"));
    mfss_result_destroy(result);
}

static void an_unfinished_study_says_so(void **state) {
    (void)state;
    mfss_estimator *estimator = make_study(MFSS_METHOD_GUIDED, 1);
    mfss_result *result;
    assert_ok(mfss_estimator_set_progress(estimator, stop_half_way, NULL));
    assert_int_not_equal(mfss_estimator_run(estimator, &result), MFSS_OK);
    assert_ok(mfss_estimator_result(estimator, &result));
    assert_int_equal(count_in_page(result, "The study is not finished."), 1);
    assert_int_equal(count_in(mfss_result_write_json, result, "\"unfinished\""), 1);
    mfss_result_destroy(result);
    mfss_estimator_destroy(estimator);
}

static mfss_status write_all(void *result) {
    for (size_t w = 0; w < 3; w++) {
        MF_TRY(writers[w](result, scratch_path("short_of_memory")));
    }
    return MFSS_OK;
}

static void failures_are_reported(void **state) {
    (void)state;
    mfss_result *result = run_study(MFSS_METHOD_GSS, 1);
    for (size_t w = 0; w < 3; w++) {
        assert_refused(writers[w](NULL, scratch_path("none")), MFSS_ERROR_ARGUMENT, "result");
        assert_refused(writers[w](result, NULL), MFSS_ERROR_ARGUMENT, "path");
        assert_refused(writers[w](result, scratch_path("absent/file")), MFSS_ERROR_IO, "absent");
    }
    check_allocation_failures(write_all, result, 1);
    mfss_result_destroy(result);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_method_is_written),
                                       cmocka_unit_test(the_published_method_has_every_plot),
                                       cmocka_unit_test(all_limits_are_answered_and_fifty_plotted),
                                       cmocka_unit_test(an_unfinished_study_says_so),
                                       cmocka_unit_test(failures_are_reported)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
