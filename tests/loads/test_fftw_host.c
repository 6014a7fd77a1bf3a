/* The library beside a host that uses FFTW too. */
#include "loads/random_spectra.h"

#include <pthread.h>

#include <fftw3.h>

enum { PERIOD = 1200, LINES = 40, ROUNDS = 30 };

static void make_history(size_t steps, double *history) {
    double *phases = random_values(1, LINES, 0, 6);
    mfss_spectral_load *load;
    assert_ok(mfss_spectral_load_create(1, steps, 1, &load));
    assert_ok(fit_random_spectra(load, 1, LINES, 0, NULL));
    assert_ok(mfss_spectral_load_generate(load, phases, LINES, history, steps));
    mfss_spectral_load_destroy(load);
    free(phases);
}

static void plan_as_host(int size, unsigned flags) {
    fftw_complex *input = fftw_alloc_complex(size), *output = fftw_alloc_complex(size);
    fftw_destroy_plan(fftw_plan_dft_1d(size, input, output, FFTW_BACKWARD, flags));
    fftw_free(input);
    fftw_free(output);
}

static void the_hosts_wisdom_changes_no_bit(void **state) {
    (void)state;
    double before[PERIOD], after[PERIOD];
    make_history(PERIOD, before);
    plan_as_host(PERIOD, FFTW_MEASURE);
    make_history(PERIOD, after);
    assert_memory_equal(before, after, sizeof before);
}

static void *keep_planning(void *unused) {
    for (int round = 0; round < 4 * ROUNDS; round++) {
        plan_as_host(100 + round, FFTW_ESTIMATE);
    }
    return unused;
}

static void plans_while_the_host_plans(void **state) {
    (void)state;
    static double beside[ROUNDS][PERIOD];
    pthread_t host;
    assert_int_equal(pthread_create(&host, NULL, keep_planning, NULL), 0);
    for (size_t round = 0; round < ROUNDS; round++) {
        make_history(PERIOD - 30 * round, beside[round]);
    }
    assert_int_equal(pthread_join(host, NULL), 0);
    for (size_t round = 0; round < ROUNDS; round++) {
        double alone[PERIOD] = {0};
        make_history(PERIOD - 30 * round, alone);
        assert_memory_equal(alone, beside[round], sizeof alone);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_hosts_wisdom_changes_no_bit),
        cmocka_unit_test(plans_while_the_host_plans),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
