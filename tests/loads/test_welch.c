#include "loads/random_spectra.h"

#include <math.h>

enum { STEPS = 8192, SEGMENT = 128, FREQUENCIES = SEGMENT / 2 + 1, DELAY = 2 };
static const double DT = 0.1;

/* White noise of mean 2 and variance 3, and the same noise DELAY steps later. */
static int make_records(void **state) {
    double *records = random_values(1, 2 * STEPS, -1, 5);
    for (size_t step = DELAY; step < STEPS; step++) {
        records[2 * step + 1] = records[2 * (step - DELAY)];
    }
    *state = records;
    return 0;
}

static int free_records(void **state) {
    free(*state);
    return 0;
}

static void a_lag_has_a_negative_angle(void **state) {
    double real[FREQUENCIES][4], imaginary[FREQUENCIES][4], variance = 0;
    assert_ok(mfss_welch_spectra(2, STEPS, DT, *state, SEGMENT, (double *)real, (double *)imaginary,
                                 4 * FREQUENCIES));
    for (size_t k = 0; k < FREQUENCIES; k++) {
        double angle = -2 * M_PI * DELAY * (double)k / SEGMENT;
        assert_near(carg((real[k][1] + I * imaginary[k][1]) * cexp(-I * angle)), 0, 0.03);
        variance += real[k][0] / (SEGMENT * DT);
    }
    assert_near(variance, 3, 0.1);
}

static double covariance(const double *history, size_t steps, size_t channel, int lag) {
    double sum = 0;
    for (size_t step = 0; step < steps; step++) {
        sum += history[2 * step] * history[2 * ((step + steps + lag) % steps) + channel];
    }
    return sum / (double)steps;
}

static void the_load_keeps_the_lag(void **state) {
    enum { LENGTH = 1024 };
    double history[2 * LENGTH], *phases = random_values(2, LENGTH, 0, 2 * M_PI), total, kept;
    mfss_spectral_load *load;
    assert_ok(mfss_spectral_load_create(2, LENGTH, DT, &load));
    assert_ok(mfss_spectral_load_set_energy(load, 0.99));
    assert_ok(mfss_spectral_load_fit_records(load, STEPS, DT, *state, SEGMENT));
    assert_int_equal(mfss_spectral_load_mode_count(load), 1);
    assert_ok(mfss_spectral_load_set_mean(load, (double[]){0, 0}, 2));
    assert_ok(mfss_spectral_load_generate(load, phases, LENGTH / 2 - 1, history, 2 * LENGTH));
    assert_ok(mfss_spectral_load_variance(load, 0, &total, NULL, &kept));
    assert_near(total, 3, 0.1);
    assert_near(kept, total, 0.02 * total);
    assert_near(covariance(history, LENGTH, 0, 0), kept, 1e-12);
    assert_near(covariance(history, LENGTH, 1, DELAY), kept, 0.01 * kept);
    assert_near(covariance(history, LENGTH, 1, -DELAY), 0, 0.05 * kept);
    mfss_spectral_load_destroy(load);
    free(phases);
}

/* At 100 times the size and 4 times the speed, time runs 25 times slower. */
static void scaling_keeps_moments_and_lag(void **state) {
    enum { LENGTH = 200, PHASES = 2 * (LENGTH / 2 - 1) };
    const double powers[] = {2, 3}, gains[] = {16e4, 16e6};
    double history[2 * LENGTH], *phases = random_values(3, PHASES, 0, 2 * M_PI);
    mfss_spectral_load *load;
    assert_ok(mfss_spectral_load_create(2, LENGTH, 25 * DT, &load));
    assert_ok(mfss_spectral_load_set_scale(load, 100, 4, powers));
    assert_ok(mfss_spectral_load_fit_records(load, STEPS, DT, *state, SEGMENT));
    assert_ok(mfss_spectral_load_generate(load, phases, PHASES, history, 2 * LENGTH));
    for (size_t channel = 0; channel < 2; channel++) {
        double kept, excess = 0;
        assert_ok(mfss_spectral_load_variance(load, channel, NULL, NULL, &kept));
        assert_near(kept / (gains[channel] * gains[channel]), 3, 0.1);
        for (size_t i = channel; i < 2 * LENGTH; i += 2) {
            history[i] = history[i] / gains[channel] - 2;
            excess += history[i] / LENGTH;
        }
        assert_near(excess, 0, 0.05);
    }
    assert_near(covariance(history, LENGTH, 1, DELAY), 3, 0.15);
    mfss_spectral_load_destroy(load);
    free(phases);
}

static void refuses_bad_records(void **state) {
    const mfss_status bad = MFSS_ERROR_ARGUMENT;
    double real[3], constant[] = {0.1, 0.1, 0.1, 0.1, 0.1, 0.1, NAN};
    assert_refused(mfss_welch_spectra(1, 6, 1, NULL, 4, real, real, 3), bad, "NULL");
    assert_refused(mfss_welch_spectra(1, 6, 1, constant, 4, real, real, 2), bad, "length");
    mfss_spectral_load *load;
    assert_ok(mfss_spectral_load_create(1, 16, 1, &load));
    assert_refused(mfss_spectral_load_fit_records(load, 100, 1, *state, 101), bad, "segment");
    assert_refused(mfss_spectral_load_fit_records(load, 100, 1, *state, 0), bad, "segment");
    assert_refused(mfss_spectral_load_fit_records(load, 100, -1, *state, 8), bad, "dt");
    assert_refused(mfss_spectral_load_fit_records(load, 7, 1, constant, 4), bad, "records[6]");
    assert_refused(mfss_spectral_load_fit_records(load, 6, 1, constant, 4), MFSS_ERROR_NUMERICAL,
                   "no variance");
    mfss_spectral_load_destroy(load);
}

static mfss_status calibrate(void *records) {
    mfss_spectral_load *load;
    mfss_status status = mfss_spectral_load_create(2, 16, DT, &load);
    if (status == MFSS_OK) {
        status = mfss_spectral_load_fit_records(load, 64, DT, records, 15);
    }
    mfss_spectral_load_destroy(load);
    return status;
}

static void survives_failed_allocations(void **state) {
    check_allocation_failures(calibrate, *state, 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_lag_has_a_negative_angle),    cmocka_unit_test(the_load_keeps_the_lag),
        cmocka_unit_test(scaling_keeps_moments_and_lag), cmocka_unit_test(refuses_bad_records),
        cmocka_unit_test(survives_failed_allocations),
    };
    return cmocka_run_group_tests(tests, make_records, free_records);
}
