/* No reader and no second writer harms a running study, whether or not locks work. The functions at
   the top take the C library's place, to imitate other file systems and nodes, and to act at exact
   moments. */
#include "support/check.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <sqlite3.h>

#include "store/contents.h"
#include "store/disk.h"

enum { STORED_RUNS = 20 };

static enum { WORKING, ALL_GRANTED, UNSUPPORTED } locks;
static const char *node = "here";
static void (*after_write)(void), (*before_read)(void);

static void call_alone(void (*hook)(void)) {
    static bool is_inside;
    if (hook && !is_inside) {
        is_inside = true;
        hook();
        is_inside = false;
    }
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
int fcntl(int file, int command, ...) {
    va_list rest;
    va_start(rest, command);
    void *argument = va_arg(rest, void *);
    va_end(rest);
    if (locks != WORKING && command == F_OFD_SETLK) {
        errno = ENOLCK;
        return locks == ALL_GRANTED ? 0 : -1;
    }
    return (int)syscall(SYS_fcntl, file, command, argument);
}

ssize_t pwrite(int file, const void *data, size_t size, off_t offset) {
    ssize_t count = syscall(SYS_pwrite64, file, data, size, offset);
    call_alone(after_write);
    return count;
}

ssize_t pread(int file, void *data, size_t size, off_t offset) {
    call_alone(before_read);
    return syscall(SYS_pread64, file, data, size, offset);
}

int gethostname(char *name, size_t size) {
    snprintf(name, size, "%s", node);
    return 0;
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

static char path[512];
static toy plain;
static toy_answer expected;
static mfss_estimator *running;
static size_t told, calls;

static mfss_estimator *usual(void) {
    return toy_estimator(&plain, MFSS_METHOD_GSS, path);
}

static int write_unfinished_study(void **state) {
    (void)state;
    locks = ALL_GRANTED;
    after_write = before_read = NULL;
    told = STORED_RUNS;
    calls = 0;
    snprintf(path, sizeof path, "%s", scratch_path("study"));
    toy_write_unfinished(MFSS_METHOD_GSS, path, STORED_RUNS);
    expected = toy_plain_answer(MFSS_METHOD_GSS);
    return 0;
}

static mfss_status tell_one(void) {
    size_t count, indices[TOY_BUDGET];
    mfss_sample *sample;
    double response[TOY_LENGTH];
    MF_TRY(mfss_estimator_ask(running, &count));
    must(mfss_estimator_pending(running, indices, count));
    must(mfss_estimator_sample(running, indices[0], &sample));
    toy_move(mfss_sample_load(sample), 12, response);
    mfss_sample_destroy(sample);
    MF_TRY(mfss_estimator_tell(running, indices[0], response, TOY_LENGTH));
    told++;
    return MFSS_OK;
}

static size_t runs_read(void) {
    mfss_result *result;
    assert_ok(mfss_read_study(path, &result));
    size_t runs = mfss_result_count(result, MFSS_COUNT_SOLVER_RUNS);
    mfss_result_destroy(result);
    return runs;
}

static void assert_holds(const char *file, mf_writer *before) {
    mf_writer after = read_contents(file);
    assert_int_equal(after.size, before->size);
    assert_memory_equal(after.data, before->data, after.size);
    mf_writer_free(&after);
    mf_writer_free(before);
}

/* It may write, as most clients may. "unix-none" is SQLite with no locks. */
static sqlite3 *open_client(const char *vfs) {
    sqlite3 *client;
    assert_int_equal(sqlite3_open_v2(path, &client, SQLITE_OPEN_READWRITE, vfs), SQLITE_OK);
    return client;
}

/* -1 for an error. Each finished run has a response, unless the file is torn. */
static int runs_queried(sqlite3 *client) {
    sqlite3_stmt *select;
    int runs = -1;
    sqlite3_prepare_v2(client,
                       "SELECT (SELECT count(*) FROM runs WHERE state = 1),"
                       " (SELECT count(*) FROM records WHERE kind = 'kept response'),"
                       " (SELECT * FROM pragma_integrity_check)",
                       -1, &select, NULL);
    if (sqlite3_step(select) == SQLITE_ROW) {
        runs = sqlite3_column_int(select, 0);
        assert_int_equal(sqlite3_column_int(select, 1), runs);
        assert_string_equal(sqlite3_column_text(select, 2), "ok");
    }
    sqlite3_finalize(select);
    return runs;
}

static sqlite3 *lasting_client;

static void read_in_every_way(void) {
    assert_in_range(runs_read(), told, told + 1);
    sqlite3 *clients[] = {lasting_client, open_client("unix-none")};
    for (size_t n = 0; n < 2; n++) {
        int runs = runs_queried(clients[n]);
        assert_true(runs == -1 || runs == (int)told || runs == (int)told + 1);
    }
    assert_int_not_equal(sqlite3_exec(clients[1], "ANALYZE", 0, 0, 0), SQLITE_OK);
    assert_int_not_equal(sqlite3_exec(clients[1], "VACUUM", 0, 0, 0), SQLITE_OK);
    sqlite3_close(clients[1]);
    calls++;
}

/* What the readers meet is also what a kill at that moment would leave. */
static void readers_may_come_after_any_write(void **state) {
    (void)state;
    running = usual();
    assert_ok(tell_one());
    lasting_client = open_client("unix-none");
    after_write = read_in_every_way;
    for (size_t n = 0; n < 3; n++) {
        assert_ok(tell_one());
        assert_int_equal(runs_queried(lasting_client), told);
    }
    after_write = NULL;
    assert_true(calls > 30);
    assert_true(toy_same_bits(toy_finish(running), expected));
    sqlite3_close(lasting_client);
    sqlite3 *later_client = open_client(NULL);
    assert_int_equal(sqlite3_exec(later_client, "VACUUM", 0, 0, 0), SQLITE_OK);
    sqlite3_close(later_client);
    assert_int_equal(access(mf_beside(path, "-undo").text, F_OK), -1);
    assert_int_equal(access(mf_beside(path, "-lease").text, F_OK), -1);
}

static void commit_now_and_then(void) {
    if (++calls % 13 == 0 && told + 1 < TOY_BUDGET) {
        assert_ok(tell_one());
    }
}

static void commits_may_come_before_any_read(void **state) {
    (void)state;
    running = usual();
    assert_ok(tell_one());
    before_read = commit_now_and_then;
    size_t runs = runs_read();
    before_read = NULL;
    assert_in_range(runs, STORED_RUNS + 10, told);
    mfss_estimator_destroy(running);
}

/* Being in this process, its locks would be missed if the study's were SQLite's own. */
static void a_client_that_never_ends_its_transaction_keeps_its_view(void **state) {
    (void)state;
    locks = WORKING;
    sqlite3 *client = open_client(NULL);
    assert_int_equal(sqlite3_exec(client, "BEGIN; SELECT count(*) FROM identity", 0, 0, 0), 0);
    running = usual();
    assert_ok(tell_one());
    assert_int_equal(runs_read(), told);
    assert_true(toy_same_bits(toy_finish(running), expected));
    assert_int_equal(runs_queried(client), STORED_RUNS);
    sqlite3_close(client);
    assert_int_equal(runs_read(), TOY_BUDGET);
}

static void a_journal_of_an_earlier_release_is_played_back(void **state) {
    (void)state;
    pid_t child = fork();
    if (child == 0) {
        _exit(sqlite3_exec(open_client(NULL),
                           "PRAGMA cache_size = 1; BEGIN; UPDATE runs SET seconds = 1;"
                           "UPDATE records SET data = zeroblob(total + 5000)",
                           0, 0, 0));
    }
    waitpid(child, NULL, 0);
    mf_path name = mf_beside(path, "-journal");
    mf_writer file = read_contents(path), journal = read_contents(name.text);
    assert_int_equal(runs_read(), STORED_RUNS);
    assert_holds(path, &file);
    assert_holds(name.text, &journal);
    assert_true(toy_same_bits(toy_finish(usual()), expected));
}

static void stop_within_a_commit(void) {
    enum { READ_VERSION = 19 };
    mf_writer file = read_contents(path);
    if (file.data[READ_VERSION] != 1 && ++calls == 3) {
        raise(SIGSTOP);
    }
    mf_writer_free(&file);
}

/* It stops twice: between two runs, and in the next commit. It exits with that tell's status. */
static pid_t start_study_on(const char *host) {
    pid_t child = fork();
    if (child == 0) {
        node = host;
        running = usual();
        must(tell_one());
        raise(SIGSTOP);
        after_write = stop_within_a_commit;
        mfss_status status = tell_one();
        mfss_estimator_destroy(running);
        _exit((int)status);
    }
    waitpid(child, NULL, WUNTRACED);
    return child;
}

static int go_on(pid_t child) {
    int ending;
    kill(child, SIGCONT);
    waitpid(child, &ending, WUNTRACED);
    return ending;
}

static mfss_status try_opening(void) {
    mfss_estimator *estimator = usual();
    mfss_status status = mfss_estimator_ask_phase_one(estimator, NULL, NULL, NULL);
    mfss_estimator_destroy(estimator);
    return status;
}

static void a_study_on_this_node_holds_the_file_until_it_dies(void **state) {
    (void)state;
    locks = UNSUPPORTED;
    pid_t child = start_study_on(node);
    go_on(child);
    mfss_status status = try_opening();
    kill(child, SIGKILL);
    assert_refused(status, MFSS_ERROR_BUSY, "in use by another study, in process");
    waitid(P_PID, (id_t)child, &(siginfo_t){0}, WEXITED | WNOWAIT);

    mf_path journal = mf_beside(path, "-undo"), lost = mf_beside(path, "-lost");
    assert_int_equal(rename(journal.text, lost.text), 0);
    assert_refused(try_opening(), MFSS_ERROR_FORMAT, "needs its journal");
    assert_int_equal(rename(lost.text, journal.text), 0);
    assert_int_equal(runs_read(), STORED_RUNS + 1);
    assert_true(toy_same_bits(toy_finish(usual()), expected));
    waitpid(child, NULL, 0);
}

static void a_study_on_another_node_is_refused(void **state) {
    (void)state;
    skip_if_checking_threads(); /* which allows no thread in the child of a process that has one */
    running = usual();
    assert_ok(tell_one());
    pid_t child = fork();
    if (child == 0) {
        node = "there";
        _exit(try_opening() != MFSS_ERROR_BUSY || !strstr(mfss_last_error(), "on here"));
    }
    int ending;
    waitpid(child, &ending, 0);
    assert_int_equal(ending, 0);
    assert_true(toy_same_bits(toy_finish(running), expected));
}

/* From here a suspended study looks like a killed one. */
static void a_silent_study_is_taken_over_and_does_no_harm_if_it_wakes(void **state) {
    (void)state;
    pid_t child = start_study_on("there");
    go_on(child);
    const struct timespec long_ago[] = {{.tv_sec = 1}, {.tv_sec = 1}};
    assert_int_equal(utimensat(AT_FDCWD, mf_beside(path, "-lease").text, long_ago, 0), 0);
    running = usual();
    assert_ok(tell_one());
    mf_writer before = read_contents(path);
    assert_int_equal(WEXITSTATUS(go_on(child)), MFSS_ERROR_BUSY);
    assert_holds(path, &before);
    assert_true(toy_same_bits(toy_finish(running), expected));
}

static void a_deleted_study_leaves_its_name_free(void **state) {
    (void)state;
    running = usual();
    assert_ok(tell_one());
    assert_int_equal(remove(path), 0);
    assert_true(toy_same_bits(toy_finish(usual()), expected));
    assert_refused(tell_one(), MFSS_ERROR_IO, "deleted");
    mfss_estimator_destroy(running);
    assert_int_equal(runs_read(), TOY_BUDGET);
}

static void another_file_is_not_taken_for_a_lease(void **state) {
    (void)state;
    mf_path lease = mf_beside(path, "-lease");
    write_contents(lease.text, "rent", 4);
    assert_refused(try_opening(), MFSS_ERROR_IO, "which another file has");
    assert_int_equal(remove(lease.text), 0);
}

#define ON_A_STUDY(test) cmocka_unit_test_setup(test, write_unfinished_study)

int main(void) {
    const struct CMUnitTest tests[] = {
        ON_A_STUDY(readers_may_come_after_any_write),
        ON_A_STUDY(commits_may_come_before_any_read),
        ON_A_STUDY(a_client_that_never_ends_its_transaction_keeps_its_view),
        ON_A_STUDY(a_journal_of_an_earlier_release_is_played_back),
        ON_A_STUDY(a_study_on_this_node_holds_the_file_until_it_dies),
        ON_A_STUDY(a_study_on_another_node_is_refused),
        ON_A_STUDY(a_silent_study_is_taken_over_and_does_no_harm_if_it_wakes),
        ON_A_STUDY(a_deleted_study_leaves_its_name_free),
        ON_A_STUDY(another_file_is_not_taken_for_a_lease),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
