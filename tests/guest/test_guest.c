/* The library in a host that has threads, forks, and uses FFTW and OpenBLAS itself. */
#include "support/check.h"

#include <complex.h>
#include <fenv.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cblas.h>
#include <fftw3.h>

#include "guest/shaken.h"

typedef struct side_study {
    mfss_method method;
    char path[512];
    toy_answer answer;
} side_study;

static void *run_beside(void *context) {
    side_study *own = context;
    own->answer = shaken_answer(own->method, own->path);
    return NULL;
}

static void two_studies_run_at_once(void **state) {
    (void)state;
    static side_study studies[2] = {{.method = MFSS_METHOD_GUIDED}, {.method = MFSS_METHOD_MFSS}};
    pthread_t threads[2];
    for (int n = 0; n < 2; n++) {
        snprintf(studies[n].path, sizeof studies[n].path, "%s", scratch_path(n ? "one" : "other"));
        assert_int_equal(pthread_create(&threads[n], NULL, run_beside, &studies[n]), 0);
    }
    assert_int_equal(pthread_join(threads[0], NULL) || pthread_join(threads[1], NULL), 0);
    for (int n = 0; n < 2; n++) {
        assert_true(toy_same_bits(studies[n].answer, shaken_answer(studies[n].method, NULL)));
    }
}

enum { SIDE = 96, POINTS = 32 };

/* Two sums with known values, by the host's own plan and a matrix product. */
static bool host_computes_rightly(fftw_plan plan, fftw_complex *signal) {
    static double ones[SIDE * SIDE], product[SIDE * SIDE];
    for (int i = 0; i < SIDE * SIDE; i++) {
        ones[i] = 1;
    }
    for (int i = 0; i < POINTS; i++) {
        signal[i] = i;
    }
    fftw_execute(plan);
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, SIDE, SIDE, SIDE, 1, ones, SIDE, ones,
                SIDE, 0, product, SIDE);
    return 2 * creal(signal[0]) == POINTS * (POINTS - 1) && product[SIDE * SIDE - 1] == SIDE;
}

static atomic_bool study_ended, host_was_wrong;

static void *keep_computing(void *signal) {
    do {
        fftw_plan plan = fftw_plan_dft_1d(POINTS, signal, signal, FFTW_BACKWARD, FFTW_ESTIMATE);
        host_was_wrong |= !host_computes_rightly(plan, signal);
        fftw_destroy_plan(plan);
        usleep(2000);
    } while (!study_ended);
    return NULL;
}

static void the_host_keeps_its_fftw_and_openblas(void **state) {
    (void)state;
    int usual_threads = openblas_get_num_threads(), rounding = fegetround();
    openblas_set_num_threads(1);
    toy_answer alone = shaken_answer(MFSS_METHOD_GUIDED, NULL);

    fftw_complex *signal = fftw_alloc_complex(POINTS);
    fftw_plan plan = fftw_plan_dft_1d(POINTS, signal, signal, FFTW_BACKWARD, FFTW_MEASURE);
    pthread_t host;
    assert_int_equal(pthread_create(&host, NULL, keep_computing, signal), 0);
    toy_answer beside = shaken_answer(MFSS_METHOD_GUIDED, NULL);
    study_ended = true;
    assert_int_equal(pthread_join(host, NULL), 0);
    assert_false(host_was_wrong);
    assert_true(toy_same_bits(beside, alone));

    openblas_set_num_threads(2);
    int chosen = openblas_get_num_threads();
    assert_true(toy_same_bits(shaken_answer(MFSS_METHOD_GUIDED, NULL), alone));
    assert_int_equal(openblas_get_num_threads(), chosen);
    assert_int_equal(fegetround(), rounding);
    volatile double tiny = 1e-308; /* flushing to zero must be off again */
    assert_true(tiny / 16 > 0);
    assert_true(host_computes_rightly(plan, signal));
    fftw_destroy_plan(plan);
    fftw_free(signal);
    openblas_set_num_threads(usual_threads);
}

static void a_forked_child_runs_a_study_with_threads(void **state) {
    (void)state;
    toy_answer parents = shaken_answer(MFSS_METHOD_GUIDED, NULL);
    pid_t child = fork();
    if (child == 0) {
        alarm(200); /* a hang fails the test */
        _exit(!toy_same_bits(shaken_answer(MFSS_METHOD_GUIDED, NULL), parents));
    }
    int ending;
    assert_int_equal(waitpid(child, &ending, 0), child);
    assert_int_equal(ending, 0);
    assert_true(toy_same_bits(shaken_answer(MFSS_METHOD_GUIDED, NULL), parents));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_studies_run_at_once), /* first, so that they race to set up FFTW */
        cmocka_unit_test(a_forked_child_runs_a_study_with_threads),
        cmocka_unit_test(the_host_keeps_its_fftw_and_openblas),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
