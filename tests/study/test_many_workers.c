/* test_many_workers [WORKERS]: OpenBLAS has fewer buffers than a study may have workers, and maps
   them when it first needs them. */
#include "support/check.h"

#include <dlfcn.h>
#include <pthread.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "study/toy.h"

static size_t workers = 200, arrived, rounds, most_together;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t released = PTHREAD_COND_INITIALIZER;

static rlim_t address_space_in_use(void) {
    char pages[64] = "";
    FILE *sizes = fopen("/proc/self/statm", "r");
    assert_true(sizes && fgets(pages, sizeof pages, sizes) && fclose(sizes) == 0);
    return strtoul(pages, NULL, 10) * (rlim_t)getpagesize();
}

/* It comes first, before any buffer is mapped. */
static void too_little_address_space_is_an_error(void **state) {
    (void)state;
    skip_if_sanitized();
    rlim_t most = address_space_in_use() + ((rlim_t)100 << 20);
    pid_t child = fork();
    if (child == 0) {
        mfss_pod *pod;
        _exit(setrlimit(RLIMIT_AS, &(struct rlimit){most, most}) ||
              mfss_pod_create(4, &pod) != MFSS_ERROR_MEMORY);
    }
    int ending;
    assert_true(waitpid(child, &ending, 0) == child && ending == 0);
}

/* A barrier, which a wave with fewer runs than workers passes after a second. */
static int wait_for_the_others(void *user, const mfss_sample *sample) {
    (void)user, (void)sample;
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec++;
    pthread_mutex_lock(&lock);
    size_t round = rounds;
    arrived++;
    while (round == rounds && arrived < workers &&
           pthread_cond_timedwait(&released, &lock, &deadline) == 0) {
    }
    if (round == rounds) {
        most_together = arrived > most_together ? arrived : most_together;
        rounds++, arrived = 0;
        pthread_cond_broadcast(&released);
    }
    pthread_mutex_unlock(&lock);
    return 0;
}

static toy_answer run_with(toy own, size_t count) {
    mfss_estimator *estimator = toy_estimator(&own, MFSS_METHOD_GUIDED, NULL);
    must(mfss_estimator_set_phase_one_samples(estimator, 100 * workers));
    must(mfss_estimator_set_wave_size(estimator, workers));
    must(mfss_estimator_set_pool_size(estimator, 10 * workers));
    must(mfss_estimator_set_budget(estimator, 2 * workers + 40));
    must(mfss_estimator_set_workers(estimator, count));
    return toy_finish(estimator);
}

static int openmp_threads(void) {
    int (*count)(void);
    *(void **)&count = dlsym(RTLD_DEFAULT, "omp_get_max_threads");
    return count ? count() : 0;
}

static void runs_that_end_together_give_the_same_bits(void **state) {
    (void)state;
    int before = openmp_threads();
    toy_answer together = run_with((toy){.on_solve = wait_for_the_others}, workers);
    print_message("%zu runs ended together; OpenMP has %d threads\n", most_together, before);
    assert_true(most_together > workers / 2);
    assert_true(toy_same_bits(together, run_with((toy){0}, 1)));
    assert_int_equal(openmp_threads(), before);
}

int main(int count, char **arguments) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(too_little_address_space_is_an_error),
                                       cmocka_unit_test(runs_that_end_together_give_the_same_bits)};
    workers = count > 1 ? strtoul(arguments[1], NULL, 10) : workers;
    return cmocka_run_group_tests(tests, NULL, NULL);
}
