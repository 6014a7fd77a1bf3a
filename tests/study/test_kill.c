/* SIGKILL at seeded moments of every phase, and in the middle of SQLite's commits. */
#include "support/check.h"

#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "core/random.h"
#include "study/toy.h"

typedef enum phase { PLAIN, SUBSET, SOLVER, TRAINING, POOL, DISK_WRITE, PHASES } phase;

/* Shared with the child, so that it outlives the kill. */
typedef struct clockwork {
    atomic_size_t ticks[PHASES];
    phase fatal_phase;
    size_t fatal_tick; /* from 1; 0 for never */
} clockwork;

static clockwork *watch;
static int overlaps;

static int tick(phase now) {
    if (++watch->ticks[now] == watch->fatal_tick && now == watch->fatal_phase) {
        kill(getpid(), SIGKILL);
    }
    return 0;
}

static int on_solve(void *user, const mfss_sample *sample) {
    (void)user, (void)sample;
    return tick(SOLVER);
}

static int on_variable(void *user, const mfss_sample *sample) {
    (void)user;
    return tick(mfss_sample_index(sample) < TOY_SAMPLES ? PLAIN : SUBSET);
}

static int on_progress(void *user, mfss_event event, size_t done, size_t total, const char *text) {
    (void)user, (void)done, (void)total, (void)text;
    return event == MFSS_EVENT_TRAINING ? tick(TRAINING)
           : event == MFSS_EVENT_POOL   ? tick(POOL)
                                        : 0;
}

/* It takes the C library's place for this program. It writes in two halves, so that a kill leaves a
   torn page. */
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
ssize_t pwrite(int file, const void *data, size_t size, off_t offset) {
    if (syscall(SYS_pwrite64, file, data, size / 2, offset) < 0) {
        return -1;
    }
    tick(DISK_WRITE);
    return syscall(SYS_pwrite64, file, data, size, offset);
}

static int start_watching(void **state) {
    (void)state;
    watch = mmap(NULL, sizeof *watch, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    return watch == MAP_FAILED;
}

static toy_answer run_watched(mfss_method method, const char *path, size_t workers) {
    toy watched = {.on_solve = on_solve, .on_variable = on_variable};
    mfss_estimator *estimator = toy_estimator(&watched, method, path);
    must(mfss_estimator_set_progress(estimator, on_progress, NULL));
    must(mfss_estimator_set_workers(estimator, workers));
    must(mfss_estimator_set_overlap(estimator, overlaps));
    return toy_finish(estimator);
}

static void run_until_killed(mfss_method method, const char *path, size_t workers, phase when,
                             size_t fatal_tick) {
    *watch = (clockwork){.fatal_phase = when, .fatal_tick = fatal_tick};
    pid_t child = fork();
    if (child == 0) {
        run_watched(method, path, workers);
        _exit(0);
    }
    int ending;
    assert_int_equal(waitpid(child, &ending, 0), child);
    assert_true(WIFSIGNALED(ending) && WTERMSIG(ending) == SIGKILL);
    watch->fatal_tick = 0;
}

/* The counts run on from the killed study through the resumed one. */
static void check_repeats(const clockwork *whole, phase killed_in, size_t workers) {
    size_t repeated = watch->ticks[SOLVER] - whole->ticks[SOLVER];
    assert_in_range(repeated, killed_in == SOLVER,
                    killed_in == SOLVER || killed_in == DISK_WRITE ? workers : 0);
    if (killed_in != PLAIN && killed_in != DISK_WRITE) {
        /* Opening a file evaluates a few samples, to recognise the problem. */
        assert_in_range(watch->ticks[PLAIN] - whole->ticks[PLAIN], 2, 68);
    }
    /* A wave that is cut short makes its population again. */
    if (killed_in == SOLVER || killed_in == TRAINING) {
        assert_int_equal(watch->ticks[SUBSET], whole->ticks[SUBSET]);
    }
    if (killed_in == SOLVER) {
        assert_int_equal(watch->ticks[TRAINING], whole->ticks[TRAINING]);
    }
}

static void kill_and_resume(mfss_method method) {
    static const size_t kills[PHASES] = {
        [PLAIN] = 1, [SUBSET] = 2, [SOLVER] = 4, [TRAINING] = 3, [POOL] = 3, [DISK_WRITE] = 7};
    *watch = (clockwork){0};
    toy_answer expected = run_watched(method, scratch_path("whole"), 1);
    const clockwork whole = *watch;
    assert_true(toy_same_bits(expected, toy_plain_answer(method)));
    mf_random random = mf_random_start(method, MF_STREAM_WAVE, 0);
    for (phase when = PLAIN; when < PHASES; when++) {
        assert_true(whole.ticks[when] >= kills[when]);
        for (size_t n = 0; n < kills[when]; n++) {
            double part = ((double)n + mf_random_uniform(&random)) / (double)kills[when];
            size_t workers = when == SOLVER && n % 2 ? 4 : 1;
            const char *path = scratch_path("killed");
            run_until_killed(method, path, workers, when,
                             1 + (size_t)(part * (double)whole.ticks[when]));
            assert_true(toy_same_bits(run_watched(method, path, 1), expected));
            check_repeats(&whole, when, workers);
        }
    }
}

static void a_killed_guided_study_resumes(void **state) {
    (void)state;
    kill_and_resume(MFSS_METHOD_GUIDED);
}

static void a_killed_published_study_resumes(void **state) {
    (void)state;
    kill_and_resume(MFSS_METHOD_MFSS);
}

/* The answer depends on the order of the runs, so it is the count of runs that must agree. A
   worker's run is lost only if the kill comes before its commit. */
static void a_killed_study_with_overlap_resumes(void **state) {
    (void)state;
    enum { WORKERS = 4, KILLS = 3 };
    overlaps = 1;
    *watch = (clockwork){0};
    run_watched(MFSS_METHOD_GUIDED, scratch_path("whole"), WORKERS);
    const clockwork whole = *watch;
    for (phase when = SOLVER; when < PHASES; when++) {
        for (size_t n = 1; n <= KILLS; n++) {
            const char *path = scratch_path("overlapping");
            run_until_killed(MFSS_METHOD_GUIDED, path, WORKERS, when,
                             1 + n * whole.ticks[when] / 2 / KILLS);
            toy_answer resumed = run_watched(MFSS_METHOD_GUIDED, path, WORKERS);
            assert_in_range(watch->ticks[SOLVER] - whole.ticks[SOLVER], 0, WORKERS);
            size_t calls = watch->ticks[SOLVER];
            assert_true(toy_same_bits(run_watched(MFSS_METHOD_GUIDED, path, 1), resumed));
            assert_int_equal(watch->ticks[SOLVER], calls);
        }
    }
    overlaps = 0;
}

static void a_kill_while_the_file_is_made_leaves_a_new_study(void **state) {
    (void)state;
    toy_answer expected = toy_plain_answer(MFSS_METHOD_GSS);
    for (size_t write = 1; write < 14; write++) {
        const char *path = scratch_path("young");
        run_until_killed(MFSS_METHOD_GSS, path, 1, DISK_WRITE, write);
        assert_true(toy_same_bits(run_watched(MFSS_METHOD_GSS, path, 1), expected));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_killed_guided_study_resumes),
        cmocka_unit_test(a_killed_published_study_resumes),
        cmocka_unit_test(a_killed_study_with_overlap_resumes),
        cmocka_unit_test(a_kill_while_the_file_is_made_leaves_a_new_study),
    };
    return cmocka_run_group_tests(tests, start_watching, NULL);
}
