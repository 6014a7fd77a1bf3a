/* A problem that differs only where few samples go is refused on resuming. One that differs only
   by rounding is not. */
#include "support/check.h"

#include <sqlite3.h>

#include "core/normal.h"
#include "store/contents.h"

enum { RECORDS = 11, STEPS = 40, CHANNELS = 2, BUDGET = 120 };

/* All zeros is the problem as first written. */
typedef struct change {
    double cap, floor;   /* of the first input, in deviations */
    double variable_cap; /* likewise */
    bool doubles_record, doubles_small_channel, rounds, has_ends, adds_limit;
    size_t record;
} change;

static const double MEAN = 100;
static char path[512];

static double rounded(const change *own, double value) {
    return own->rounds ? (float)value : value;
}

static int quantile(void *user, double *values, size_t count) {
    const change *own = user;
    for (size_t n = 0; n < count; n++) {
        double normal = mf_normal_quantile(values[n]);
        if (own->has_ends && fabs(normal) > 4.6) {
            return -1; /* as a table would, beyond its ends */
        }
        normal = fmin(normal, own->cap ? own->cap : INFINITY);
        normal = fmax(normal, own->floor ? own->floor : -INFINITY);
        values[n] = own->has_ends && normal < -4.4 ? -INFINITY : rounded(own, MEAN + normal);
    }
    return 0;
}

static size_t record_of(const double *inputs) {
    return (size_t)inputs[1];
}

static int load(void *user, const mfss_sample *sample, double *forces) {
    const change *own = user;
    size_t record = record_of(mfss_sample_inputs(sample));
    bool is_chosen = record == own->record;
    for (size_t step = 0; step < STEPS; step++) {
        double value = rounded(own, sin((double)((record + 1) * step)));
        forces[CHANNELS * step] = 1e6 * value * (1 + (is_chosen && own->doubles_record));
        forces[CHANNELS * step + 1] = value * (1 + (is_chosen && own->doubles_small_channel));
    }
    return 0;
}

static int solve(void *user, const mfss_sample *sample, double *response) {
    (void)user;
    *response = mfss_sample_inputs(sample)[0] - MEAN;
    return 0;
}

static int variable(void *user, const mfss_sample *sample, double *value) {
    const change *own = user;
    solve(NULL, sample, value);
    *value = fmin(*value, own->variable_cap ? own->variable_cap : INFINITY);
    return 0;
}

static mfss_estimator *estimator_of(change *own, mfss_method method) {
    mfss_problem *problem;
    mfss_estimator *estimator;
    must(mfss_problem_create(&problem));
    must(mfss_problem_add_quantile_inputs(problem, 1, quantile, own));
    must(mfss_problem_add_uniform_inputs(problem, 1, 0, RECORDS));
    must(mfss_problem_name_inputs(problem, 0, 2, "both", ""));
    must(mfss_problem_set_load(problem, CHANNELS, STEPS, 0.1, load, own));
    must(mfss_problem_set_stratification_variable(problem, variable, own));
    must(mfss_problem_set_high_fidelity(problem, 1, 1, 1, solve, NULL));
    must(mfss_problem_add_above_limit(problem, "high", 0, 2.6));
    if (own->adds_limit) {
        must(mfss_problem_add_below_limit(problem, "low", 0, -1));
    }
    must(mfss_estimator_create(problem, &estimator));
    must(mfss_estimator_set_method(estimator, method));
    must(mfss_estimator_set_phase_one_samples(estimator, 20000));
    must(mfss_estimator_set_budget(estimator, BUDGET));
    must(mfss_estimator_set_study_file(estimator, path));
    mfss_problem_destroy(problem);
    return estimator;
}

static mfss_status run(mfss_estimator *estimator) {
    mfss_result *result;
    mfss_status status = mfss_estimator_run(estimator, &result);
    mfss_result_destroy(result);
    mfss_estimator_destroy(estimator);
    return status;
}

static int forget_study(void **state) {
    (void)state;
    snprintf(path, sizeof path, "%s", scratch_path("study"));
    return 0;
}

static void alter(const char *sql) {
    sqlite3 *database;
    assert_int_equal(sqlite3_open(path, &database), SQLITE_OK);
    assert_int_equal(sqlite3_exec(database, sql, NULL, NULL, NULL), SQLITE_OK);
    sqlite3_close(database);
}

static void make_it_as_release_1_1_wrote_it(void) {
    alter("DELETE FROM records WHERE kind IN ('law', 'load sketch')");
}

static void assert_mismatch(change own, mfss_method method, const char *words) {
    mf_writer before = read_contents(path);
    assert_refused(run(estimator_of(&own, method)), MFSS_ERROR_MISMATCH, words);
    mf_writer after = read_contents(path);
    assert_int_equal(after.size, before.size);
    assert_memory_equal(after.data, before.data, before.size);
    mf_writer_free(&before);
    mf_writer_free(&after);
}

static void assert_each_record_is_watched(void) {
    for (size_t record = 0; record < RECORDS; record++) {
        assert_mismatch((change){.doubles_record = true, .record = record}, MFSS_METHOD_GSS,
                        "the load has changed");
    }
    assert_mismatch((change){.doubles_small_channel = true, .record = 3}, MFSS_METHOD_GSS,
                    "the load has changed, in sample");
}

static void changed_tails_are_refused(void **state) {
    (void)state;
    assert_ok(run(estimator_of(&(change){0}, MFSS_METHOD_GSS)));
    assert_mismatch((change){.cap = 2.5}, MFSS_METHOD_GSS, "quantile of input 0");
    assert_mismatch((change){.cap = 4.4}, MFSS_METHOD_GSS, "quantile of input 0");
    assert_mismatch((change){.floor = -4.4}, MFSS_METHOD_GSS, "quantile of input 0");
    assert_mismatch((change){.variable_cap = 3}, MFSS_METHOD_GSS, "variable has changed");
    assert_each_record_is_watched();
    assert_mismatch((change){.doubles_record = true, .record = 3, .adds_limit = true},
                    MFSS_METHOD_GSS, "the load has changed, in sample");
    assert_ok(run(estimator_of(&(change){.rounds = true}, MFSS_METHOD_GSS)));
}

static void the_loads_of_pending_runs_are_compared(void **state) {
    (void)state;
    change none = {0};
    size_t pending;
    mfss_estimator *estimator = estimator_of(&none, MFSS_METHOD_GSS);
    assert_ok(mfss_estimator_ask(estimator, &pending));
    mfss_estimator_destroy(estimator);
    assert_each_record_is_watched();
}

static void an_older_file_is_compared_by_what_it_holds(void **state) {
    (void)state;
    assert_ok(run(estimator_of(&(change){0}, MFSS_METHOD_GSS)));
    make_it_as_release_1_1_wrote_it();
    assert_mismatch((change){.cap = 2.5}, MFSS_METHOD_GSS, "Input 0 of sample");
    assert_each_record_is_watched();
    assert_ok(run(estimator_of(&(change){.rounds = true}, MFSS_METHOD_GSS)));
    assert_mismatch((change){.floor = -4.4}, MFSS_METHOD_GSS, "quantile of input 0");
}

static void a_long_study_is_compared_where_it_exceeds(void **state) {
    (void)state;
    change none = {0};
    mfss_estimator *estimator = estimator_of(&none, MFSS_METHOD_MONTE_CARLO);
    assert_ok(mfss_estimator_set_budget(estimator, 4000));
    mfss_result *result;
    assert_ok(mfss_estimator_run(estimator, &result));
    double highest[2] = {0}; /* of the first 1024 runs, and of the others */
    for (size_t r = 0; r < 4000; r++) {
        double quantity;
        assert_ok(mfss_result_run_quantities(result, r, &quantity, NULL, 1));
        highest[r >= 1024] = fmax(highest[r >= 1024], quantity);
    }
    mfss_result_destroy(result);
    mfss_estimator_destroy(estimator);
    assert_true(highest[1] > highest[0] + 0.01);
    make_it_as_release_1_1_wrote_it();
    assert_mismatch((change){.cap = highest[0]}, MFSS_METHOD_MONTE_CARLO, "Input 0 of sample");
}

static void values_that_the_caller_told_need_not_be_the_variables(void **state) {
    (void)state;
    change none = {0};
    mfss_estimator *estimator = estimator_of(&none, MFSS_METHOD_GSS);
    assert_ok(mfss_estimator_tell_phase_one(estimator, 0, (double[]){7, 8, 9}, 3));
    mfss_estimator_destroy(estimator);
    assert_ok(run(estimator_of(&none, MFSS_METHOD_GSS)));
}

static void a_law_may_fail_where_no_sample_goes(void **state) {
    (void)state;
    change own = {.has_ends = true};
    assert_ok(run(estimator_of(&own, MFSS_METHOD_MONTE_CARLO)));
    assert_ok(run(estimator_of(&own, MFSS_METHOD_MONTE_CARLO)));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(changed_tails_are_refused, forget_study),
        cmocka_unit_test_setup(the_loads_of_pending_runs_are_compared, forget_study),
        cmocka_unit_test_setup(an_older_file_is_compared_by_what_it_holds, forget_study),
        cmocka_unit_test_setup(a_long_study_is_compared_where_it_exceeds, forget_study),
        cmocka_unit_test_setup(values_that_the_caller_told_need_not_be_the_variables, forget_study),
        cmocka_unit_test_setup(a_law_may_fail_where_no_sample_goes, forget_study),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
