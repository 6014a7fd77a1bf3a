/* Every refusal of a study file names its cause, and leaves the file as it was. */
#include "support/check.h"

#include <libgen.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <sqlite3.h>

#include "store/contents.h"

enum { STORED_RUNS = 30, PAGE = 4096, NOBODY = 65534 };

static char path[512];
static mf_writer sound; /* an unfinished study */
static toy plain;

static int write_sound_file(void **state) {
    (void)state;
    snprintf(path, sizeof path, "%s", scratch_path("study"));
    toy_write_unfinished(MFSS_METHOD_GUIDED, path, STORED_RUNS);
    sound = read_contents(path);
    return 0;
}

static int restore_sound_file(void **state) {
    (void)state;
    write_contents(path, sound.data, sound.size);
    return 0;
}

static mfss_estimator *usual(void) {
    return toy_estimator(&plain, MFSS_METHOD_GUIDED, path);
}

static mfss_status try_opening(mfss_estimator *estimator) {
    size_t pending;
    mfss_status status = mfss_estimator_ask(estimator, &pending);
    mfss_estimator_destroy(estimator);
    return status;
}

static void assert_file_holds(const mf_writer *expected) {
    mf_writer found = read_contents(path);
    assert_int_equal(found.size, expected->size);
    assert_memory_equal(found.data, expected->data, found.size);
    mf_writer_free(&found);
}

static void assert_untouched(mfss_estimator *estimator, mfss_status status, const char *words) {
    mf_writer before = read_contents(path);
    assert_refused(try_opening(estimator), status, words);
    assert_non_null(strstr(mfss_last_error(), path));
    assert_file_holds(&before);
    mf_writer_free(&before);
}

static void another_study_is_refused(void **state) {
    (void)state;
    mfss_estimator *estimator = usual();
    assert_ok(mfss_estimator_set_seed(estimator, 8));
    assert_untouched(estimator, MFSS_ERROR_MISMATCH, "its seed is \"7\", not \"8\"");
    assert_ok(mfss_estimator_set_model_tag(estimator = usual(), "stiffer"));
    assert_untouched(estimator, MFSS_ERROR_MISMATCH, "model tag");
    assert_ok(mfss_estimator_set_phase_one_samples(estimator = usual(), 3000));
    assert_untouched(estimator, MFSS_ERROR_MISMATCH, "Phase-I samples");
    assert_untouched(toy_estimator(&plain, MFSS_METHOD_GSS, path), MFSS_ERROR_MISMATCH, "method");
    assert_untouched(toy_estimator(&(toy){.gain = 0.01}, MFSS_METHOD_GUIDED, path),
                     MFSS_ERROR_MISMATCH, "the load has changed");

    mfss_problem *problem = toy_problem(&plain);
    assert_ok(mfss_problem_add_uniform_inputs(problem, 1, 0, 1));
    assert_untouched(toy_estimator_of(problem, MFSS_METHOD_GUIDED, path), MFSS_ERROR_MISMATCH,
                     "inputs");
    assert_ok(mfss_problem_set_collapse_exceeds(problem = toy_problem(&plain), 1, 0));
    assert_untouched(toy_estimator_of(problem, MFSS_METHOD_GUIDED, path), MFSS_ERROR_MISMATCH,
                     "limit");
}

static void altered_tables_are_refused(void **state) {
    static const char *const changes[][2] = {
        {"PRAGMA user_version = 4", "newer format 4"},
        {"PRAGMA application_id = 5", "another program's database"},
        {"DELETE FROM runs WHERE number = 3", "corrupt"},
        {"DELETE FROM runs WHERE number > 20", "a run is missing"},
        {"UPDATE runs SET severities = predicted WHERE number = 15", "a run fails its checksum"},
        {"DELETE FROM records WHERE kind = 'wave'", "a record is missing"},
        {"UPDATE records SET data = zeroblob(total) WHERE kind = 'oscillators fits'",
         "fails its checksum"},
        {"DELETE FROM identity", "a setting is missing"},
        {"DROP TABLE runs", "no such table"},
        {"ALTER TABLE runs RENAME TO old; CREATE VIEW runs AS SELECT * FROM old", "view"}};
    for (size_t n = 0; n < sizeof changes / sizeof *changes; n++) {
        sqlite3 *database;
        restore_sound_file(state);
        assert_int_equal(sqlite3_open(path, &database), SQLITE_OK);
        assert_int_equal(sqlite3_exec(database, changes[n][0], NULL, NULL, NULL), SQLITE_OK);
        sqlite3_close(database);
        assert_untouched(usual(), MFSS_ERROR_FORMAT, changes[n][1]);
    }
}

static void truncated_and_foreign_files_are_refused(void **state) {
    (void)state;
    const size_t lengths[] = {20, 100, PAGE, 3 * PAGE + 1, sound.size / 2, sound.size - PAGE};
    for (size_t n = 0; n < sizeof lengths / sizeof *lengths; n++) {
        write_contents(path, sound.data, lengths[n]);
        assert_untouched(usual(), MFSS_ERROR_FORMAT, "corrupt");
    }
    const char *const texts[] = {"\n", "two years of notes\n"};
    for (size_t n = 0; n < 2; n++) {
        write_contents(path, texts[n], strlen(texts[n]));
        assert_untouched(usual(), MFSS_ERROR_FORMAT, "not a study file");
    }
    assert_refused(try_opening(toy_estimator(&plain, MFSS_METHOD_GUIDED, ".")), MFSS_ERROR_FORMAT,
                   "not a study file");
    assert_refused(
        try_opening(toy_estimator(&plain, MFSS_METHOD_GUIDED, scratch_path("no/folder"))),
        MFSS_ERROR_IO, "No such file");
}

/* Some bytes of a database are unused, and there a flip does no harm. */
static void a_flipped_bit_never_changes_the_answer(void **state) {
    (void)state;
    toy_answer expected = {0};
    size_t refusals = 0, tries = 0;
    for (size_t at = 0; at < sound.size; at += 499, tries++) {
        sound.data[at] ^= at ? 4 : 0;
        write_contents(path, sound.data, sound.size);
        mfss_estimator *estimator = usual();
        mfss_result *result;
        mfss_status status = mfss_estimator_ask_phase_one(estimator, NULL, NULL, NULL);
        if (status == MFSS_OK) {
            assert_ok(mfss_estimator_result(estimator, &result));
            toy_answer answer = toy_answer_of(result);
            expected = at ? expected : answer;
            assert_true(toy_same_bits(answer, expected));
        }
        refusals += status != MFSS_OK;
        mfss_estimator_destroy(estimator);
        if (status != MFSS_OK) {
            assert_file_holds(&sound);
        }
        sound.data[at] ^= at ? 4 : 0;
    }
    assert_int_equal(expected.runs, STORED_RUNS);
    assert_true(refusals > tries / 3);
}

/* In a child that gives up root, which may write anywhere. */
static bool holds_for_a_user(bool (*check)(const char *), const char *file) {
    pid_t child = fork();
    if (child == 0) {
        _exit(!((geteuid() != 0 || setuid(NOBODY) == 0) && check(file)));
    }
    int ending;
    return waitpid(child, &ending, 0) == child && ending == 0;
}

static bool is_refused(const char *file) {
    return try_opening(toy_estimator(&plain, MFSS_METHOD_GUIDED, file)) != MFSS_OK &&
           strstr(mfss_last_error(), "read-only");
}

static bool is_read(const char *file) {
    mfss_result *result;
    return mfss_read_study(file, &result) == MFSS_OK &&
           mfss_result_count(result, MFSS_COUNT_SOLVER_RUNS) > 0;
}

static void a_file_in_use_is_refused(void **state) {
    (void)state;
    int ready[2];
    assert_int_equal(pipe(ready), 0);
    pid_t holder = fork();
    if (holder == 0) {
        must(mfss_estimator_ask_phase_one(usual(), NULL, NULL, NULL));
        _exit(write(ready[1], "", 1) != 1 || pause());
    }
    close(ready[1]);
    assert_int_equal(read(ready[0], &(char){0}, 1), 1);
    close(ready[0]);
    mf_writer held = read_contents(path);
    mfss_status status = try_opening(usual());
    kill(holder, SIGKILL);
    waitpid(holder, NULL, 0);
    assert_refused(status, MFSS_ERROR_BUSY, "in use");
    assert_file_holds(&held);
    mf_writer_free(&held);
    assert_untouched(toy_estimator(&(toy){.gain = 1}, MFSS_METHOD_GUIDED, path),
                     MFSS_ERROR_MISMATCH, "the load has changed");

    mfss_estimator *first = usual();
    assert_ok(mfss_estimator_ask_phase_one(first, NULL, NULL, NULL));
    assert_refused(try_opening(usual()), MFSS_ERROR_BUSY, "in use");
    assert_true(toy_same_bits(toy_finish(first), toy_plain_answer(MFSS_METHOD_GUIDED)));
}

static void a_read_only_file_or_folder_is_read_but_never_run_on(void **state) {
    (void)state;
    char copy[sizeof path];
    const char *folder = dirname(memcpy(copy, path, sizeof path));
    assert_int_equal(chmod(folder, 0777) || chmod(path, 0444), 0);
    bool file_refused = holds_for_a_user(is_refused, path);
    assert_int_equal(chmod(folder, 0555) || chmod(path, 0666), 0);
    bool folder_refused = holds_for_a_user(is_refused, path);
    bool new_refused = holds_for_a_user(is_refused, scratch_path("new"));
    bool was_read = chmod(path, 0444) == 0 && holds_for_a_user(is_read, path);
    assert_int_equal(chmod(folder, 0700) || chmod(path, 0666), 0);
    assert_true(was_read);
    assert_true(file_refused);
    assert_true(folder_refused);
    assert_true(new_refused);
    assert_file_holds(&sound);
}

/* The limit on a file's size stands in for a full disk. */
static void limit_files(rlim_t bytes) {
    struct rlimit limit;
    signal(SIGXFSZ, SIG_IGN);
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &limit), 0);
    limit.rlim_cur = bytes ? bytes : limit.rlim_max;
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &limit), 0);
}

static void a_full_disk_loses_no_stored_run(void **state) {
    toy_answer expected = toy_plain_answer(MFSS_METHOD_GUIDED);
    const size_t limits[] = {100, sound.size, sound.size + 4 * PAGE};
    for (size_t n = 0; n < 6; n++) {
        bool stays_in_memory = n % 2;
        toy_counter counter = {0};
        toy counted = {.on_solve = toy_count, .user = &counter};
        mfss_result *result;
        restore_sound_file(state);
        mfss_estimator *estimator = toy_estimator(&counted, MFSS_METHOD_GUIDED, path);
        limit_files(limits[n / 2]);
        mfss_status status = mfss_estimator_run(estimator, &result);
        limit_files(0);
        assert_refused(status, MFSS_ERROR_IO, "the disk is full");
        if (!stays_in_memory) {
            mfss_estimator_destroy(estimator);
            if (n == 0) {
                assert_file_holds(&sound);
            }
            estimator = toy_estimator(&counted, MFSS_METHOD_GUIDED, path);
        }
        assert_true(toy_same_bits(toy_finish(estimator), expected));
        assert_true(toy_same_bits(toy_finish(usual()), expected));
        assert_in_range(counter.calls + STORED_RUNS, TOY_BUDGET, TOY_BUDGET + !stays_in_memory);
    }
}

static void a_repeated_tell_stores_what_a_full_disk_could_not(void **state) {
    (void)state;
    mfss_estimator *estimator = usual();
    size_t indices[TOY_BUDGET], count, left;
    assert_ok(mfss_estimator_ask(estimator, &count));
    assert_ok(mfss_estimator_pending(estimator, indices, count));
    limit_files(100);
    mfss_status first = mfss_estimator_tell_failure(estimator, indices[0]);
    mfss_status second = mfss_estimator_tell_failure(estimator, indices[0]);
    limit_files(0);
    assert_int_equal(first, MFSS_ERROR_IO);
    assert_refused(second, MFSS_ERROR_IO, "the disk is full");
    assert_refused(mfss_estimator_tell_failure(estimator, indices[0]), MFSS_ERROR_STATE, "already");
    mfss_estimator_destroy(estimator);
    assert_ok(mfss_estimator_ask(estimator = usual(), &left));
    assert_int_equal(left, count - 1);
    mfss_estimator_destroy(estimator);
}

#define ON_A_SOUND_FILE(test) cmocka_unit_test_setup(test, restore_sound_file)

int main(void) {
    const struct CMUnitTest tests[] = {
        ON_A_SOUND_FILE(another_study_is_refused),
        ON_A_SOUND_FILE(altered_tables_are_refused),
        ON_A_SOUND_FILE(truncated_and_foreign_files_are_refused),
        ON_A_SOUND_FILE(a_flipped_bit_never_changes_the_answer),
        ON_A_SOUND_FILE(a_file_in_use_is_refused),
        ON_A_SOUND_FILE(a_read_only_file_or_folder_is_read_but_never_run_on),
        ON_A_SOUND_FILE(a_full_disk_loses_no_stored_run),
        ON_A_SOUND_FILE(a_repeated_tell_stores_what_a_full_disk_could_not),
    };
    return cmocka_run_group_tests(tests, write_sound_file, NULL);
}
