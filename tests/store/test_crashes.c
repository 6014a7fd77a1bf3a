/* test_crashes [KILLS]: kills a study at random moments, while another process reads its file and
   its own forked children exit. */
#include "support/check.h"

#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "core/parallel.h"
#include "core/random.h"
#include "study/toy.h"

enum { INDICES = 4 * TOY_SAMPLES, RUNS_A_FORK = 5 };

/* Shared by the three processes. */
typedef struct ledger {
    atomic_bool is_acknowledged[INDICES], has_ended;
    atomic_size_t acknowledged, repeated, lost, reads, failed_reads;
    double longest_tell;
    toy_answer answer;
} ledger;

static ledger *book;
static size_t kills = 40;

/* As a binding's finaliser would. */
static void fork_and_exit(mfss_estimator *estimator) {
    pid_t child = fork();
    if (child == 0) {
        mfss_estimator_destroy(estimator);
        _exit(0);
    }
    waitpid(child, NULL, 0);
}

static void solve_and_tell(mfss_estimator *estimator, size_t index) {
    mfss_sample *sample;
    double response[TOY_LENGTH];
    book->repeated += book->is_acknowledged[index % INDICES];
    must(mfss_estimator_sample(estimator, index, &sample));
    toy_move(mfss_sample_load(sample), 12, response);
    mfss_sample_destroy(sample);
    double start = mf_seconds();
    must(mfss_estimator_tell(estimator, index, response, TOY_LENGTH));
    book->longest_tell = fmax(book->longest_tell, mf_seconds() - start);
    book->is_acknowledged[index % INDICES] = true;
    if (++book->acknowledged % RUNS_A_FORK == 0) {
        fork_and_exit(estimator);
    }
}

static void run_study(const char *path) {
    toy plain = {0};
    mfss_estimator *estimator = toy_estimator(&plain, MFSS_METHOD_GUIDED, path);
    size_t count, indices[TOY_BUDGET];
    for (must(mfss_estimator_ask(estimator, &count)); count;
         must(mfss_estimator_ask(estimator, &count))) {
        must(mfss_estimator_pending(estimator, indices, count));
        for (size_t n = 0; n < count; n++) {
            solve_and_tell(estimator, indices[n]);
        }
    }
    book->answer = toy_finish(estimator);
}

static void poll_study(const char *path) {
    for (pid_t parent = getppid(); !book->has_ended && getppid() == parent; usleep(3000)) {
        mfss_result *result;
        size_t acknowledged = book->acknowledged;
        if (mfss_read_study(path, &result) == MFSS_OK) {
            book->lost += mfss_result_count(result, MFSS_COUNT_SOLVER_RUNS) < acknowledged;
            book->reads++;
        } else if (acknowledged) {
            fprintf(stderr, "%s\n", mfss_last_error());
            book->failed_reads++;
        }
        mfss_result_destroy(result);
    }
}

static pid_t start(void (*work)(const char *path), const char *path) {
    pid_t child = fork();
    if (child == 0) {
        work(path);
        _exit(0);
    }
    return child;
}

static bool was_killed(pid_t child) {
    int ending;
    assert_int_equal(waitpid(child, &ending, 0), child);
    assert_true(ending == 0 || (WIFSIGNALED(ending) && WTERMSIG(ending) == SIGKILL));
    return ending != 0;
}

/* Each life is a little longer than the last, so that a slow machine gets to the end too. */
static size_t finish_despite_kills(const char *path, double seconds, mf_random *random) {
    for (size_t count = 0;; count++) {
        pid_t study = start(run_study, path);
        usleep(
            (useconds_t)(1e6 * seconds * mf_random_uniform(random) * (0.3 + 0.03 * (double)count)));
        kill(study, SIGKILL);
        if (!was_killed(study)) {
            return count;
        }
    }
}

static void no_acknowledged_run_is_lost_or_repeated(void **state) {
    (void)state;
    double began = mf_seconds(), longest_tell = 0;
    toy_answer expected = toy_plain_answer(MFSS_METHOD_GUIDED);
    double seconds = mf_seconds() - began;
    size_t killed = 0, studies = 0, reads = 0;
    mf_random random = mf_random_start(1, MF_STREAM_WAVE, 0);
    book = mmap(NULL, sizeof *book, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    assert_true(book != MAP_FAILED);
    for (; killed < kills && studies < kills; studies++) {
        const char *path = scratch_path("crashing");
        memset(book, 0, sizeof *book);
        pid_t reader = start(poll_study, path);
        killed += finish_despite_kills(path, seconds, &random);
        book->has_ended = true;
        assert_false(was_killed(reader));
        assert_true(toy_same_bits(book->answer, expected));
        assert_int_equal(book->repeated + book->lost + book->failed_reads, 0);
        reads += book->reads;
        longest_tell = fmax(longest_tell, book->longest_tell);
    }
    print_message("%zu kills in %zu studies, %zu reads; the longest tell took %.3f s\n", killed,
                  studies, reads, longest_tell);
    assert_true(killed > 0 && reads > 0);
}

int main(int count, char **arguments) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(no_acknowledged_run_is_lost_or_repeated)};
    kills = count > 1 ? strtoul(arguments[1], NULL, 10) : kills;
    return cmocka_run_group_tests(tests, NULL, NULL);
}
