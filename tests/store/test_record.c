/* The study file as the study's record, and what may happen to it while it is open. */
#include "support/check.h"

#include <unistd.h>

#include <sqlite3.h>

#include "store/contents.h"

static toy plain;
static char path[512];

static int finish_a_study(void **state) {
    (void)state;
    snprintf(path, sizeof path, "%s", scratch_path("record"));
    toy_finish(toy_estimator(&plain, MFSS_METHOD_GUIDED, path));
    return 0;
}

static void the_file_alone_gives_the_answer_and_each_run(void **state) {
    (void)state;
    mfss_result *result;
    double inputs[TOY_STEPS], load[TOY_STEPS], kept[TOY_LENGTH], solved[TOY_LENGTH];
    assert_ok(mfss_read_study(path, &result));
    for (size_t r = 0; r < TOY_BUDGET; r++) {
        assert_ok(mfss_result_run_inputs(result, r, inputs, TOY_STEPS));
        assert_ok(mfss_result_run_load(result, r, load, TOY_STEPS));
        assert_ok(mfss_result_run_response(result, r, kept, TOY_LENGTH));
        toy_move(inputs, 12, solved);
        assert_memory_equal(load, inputs, sizeof load);
        assert_memory_equal(kept, solved, sizeof kept);
    }
    assert_true(toy_same_bits(toy_answer_of(result), toy_plain_answer(MFSS_METHOD_GUIDED)));
}

static mfss_status read_and_drop(void *context) {
    mfss_result *result;
    mfss_status status = mfss_read_study(context, &result);
    mfss_result_destroy(result);
    return status;
}

static void reading_survives_a_lack_of_memory(void **state) {
    (void)state;
    check_allocation_failures(read_and_drop, path, 7);
}

static void a_later_limit_reads_the_kept_responses(void **state) {
    (void)state;
    mfss_result *result;
    mfss_problem *problem = toy_problem(&plain);
    assert_ok(mfss_problem_add_final_limit(problem, "residual", 0, 0.2));
    mfss_estimator *estimator = toy_estimator_of(problem, MFSS_METHOD_GUIDED, path);
    assert_ok(mfss_estimator_set_budget(estimator, TOY_BUDGET + 12));
    assert_ok(mfss_estimator_run(estimator, &result));
    for (size_t r = 0; r < TOY_BUDGET + 12; r++) {
        double quantities[3], kept[TOY_LENGTH];
        assert_ok(mfss_result_run_quantities(result, r, quantities, NULL, 3));
        assert_ok(mfss_result_run_response(result, r, kept, TOY_LENGTH));
        assert_near(quantities[2], fabs(kept[TOY_LENGTH - 2]), 0);
    }
    mfss_result_destroy(result);
    mfss_estimator_destroy(estimator);
}

static void earlier_runs_spare_no_solver_call(void **state) {
    (void)state;
    toy_counter counter = {0};
    toy counted = {.on_solve = toy_count, .user = &counter};
    mfss_estimator *estimator = toy_estimator(&counted, MFSS_METHOD_GUIDED, NULL);
    assert_ok(mfss_estimator_add_earlier_study(estimator, path));
    toy_answer answer = toy_finish(estimator);
    assert_int_equal(answer.runs, TOY_BUDGET);
    assert_int_equal(counter.calls, TOY_BUDGET);
    assert_false(toy_same_bits(answer, toy_plain_answer(MFSS_METHOD_GUIDED)));
}

static int delete_the_file(void *user, const mfss_sample *sample) {
    (void)user, (void)sample;
    remove(path);
    return 0;
}

static void the_true_cause_is_named(void **state) {
    (void)state;
    mfss_result *result;
    toy deleting = {.on_solve = delete_the_file};
    mfss_estimator *estimator = toy_estimator(&deleting, MFSS_METHOD_GUIDED, path);
    assert_ok(mfss_estimator_set_budget(estimator, TOY_BUDGET + 12));
    assert_refused(mfss_estimator_run(estimator, &result), MFSS_ERROR_IO, "deleted");
    mfss_estimator_destroy(estimator);

    char deep[700] = "";
    memset(deep, 'a', sizeof deep - 1);
    estimator = toy_estimator(&plain, MFSS_METHOD_GUIDED, deep);
    assert_refused(mfss_estimator_run(estimator, &result), MFSS_ERROR_IO, "too long");
    mfss_estimator_destroy(estimator);
}

static void a_write_ahead_log_is_turned_off(void **state) {
    (void)state;
    enum { JOURNAL_BYTE = 18, ROLLBACK = 1 };
    sqlite3 *database;
    assert_int_equal(sqlite3_open(path, &database), SQLITE_OK);
    assert_int_equal(sqlite3_exec(database, "PRAGMA journal_mode = WAL", NULL, NULL, NULL), 0);
    sqlite3_close(database);
    assert_ok(read_and_drop(path));
    toy_finish(toy_estimator(&plain, MFSS_METHOD_GUIDED, path));
    mf_writer contents = read_contents(path);
    assert_int_equal(contents.data[JOURNAL_BYTE], ROLLBACK);
    mf_writer_free(&contents);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(the_file_alone_gives_the_answer_and_each_run, finish_a_study),
        cmocka_unit_test_setup(reading_survives_a_lack_of_memory, finish_a_study),
        cmocka_unit_test_setup(a_later_limit_reads_the_kept_responses, finish_a_study),
        cmocka_unit_test_setup(earlier_runs_spare_no_solver_call, finish_a_study),
        cmocka_unit_test_setup(the_true_cause_is_named, finish_a_study),
        cmocka_unit_test_setup(a_write_ahead_log_is_turned_off, finish_a_study)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
