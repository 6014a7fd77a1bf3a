#include <math.h>
#include <string.h>

#include "core/cpu.h"
#include "core/random.h"
#include "support/check.h"

enum { ROOM = 8000 };
static double history[ROOM], coefficients[ROOM], restored[ROOM];

static mfss_wavelet *daubechies(size_t order) {
    mfss_wavelet *wavelet;
    assert_ok(mfss_wavelet_create(order, &wavelet));
    return wavelet;
}

static void fill_with_noise(size_t count) {
    mf_random random = mf_random_start(1, MF_STREAM_INPUTS, count);
    for (size_t i = 0; i < count; i++) {
        history[i] = mf_random_normal(&random);
    }
}

static void filters_are_orthonormal_with_vanishing_moments(void **state) {
    (void)state;
    double h[40];
    for (size_t order = 1; order <= 20; order++) {
        size_t taps = 2 * order;
        mfss_wavelet *wavelet = daubechies(order);
        assert_ok(mfss_wavelet_filter(wavelet, h, taps));
        mfss_wavelet_destroy(wavelet);
        for (size_t n = 0; n < order; n++) {
            double overlap = 0, moment = 0;
            for (size_t k = 0; k < taps; k++) {
                overlap += k + 2 * n < taps ? h[k] * h[k + 2 * n] : 0;
                moment += (k % 2 ? -1 : 1) * h[k] * pow((double)k / (double)taps, (double)n);
            }
            assert_near(overlap, n == 0, 1e-13);
            assert_near(moment, 0, 1e-13);
        }
        if (order == 2) {
            assert_near(h[0], (1 + sqrt(3)) / (4 * sqrt(2)), 1e-15);
        }
    }
}

static void check_one_level(const mfss_wavelet *wavelet, size_t taps, long steps, size_t channels) {
    double h[40];
    size_t rows;
    assert_ok(mfss_wavelet_filter(wavelet, h, taps));
    assert_ok(mfss_wavelet_rows(wavelet, steps, 1, &rows, NULL));
    assert_ok(mfss_wavelet_approximate(wavelet, channels, steps, 1, history, coefficients,
                                       rows * channels));
    for (size_t i = 0; i < rows * channels; i++) {
        double sum = 0;
        for (size_t k = 0; k < taps; k++) {
            long t = ((long)(2 * (i / channels) + 2 + k) - (long)taps + 80 * steps) % (2 * steps);
            sum += h[k] * history[(t < steps ? t : 2 * steps - 1 - t) * channels + i % channels];
        }
        assert_near(coefficients[i], sum, 1e-13);
    }
}

static void check_round_trip(const mfss_wavelet *wavelet, size_t steps, size_t channels,
                             size_t level) {
    size_t total, length = steps * channels;
    assert_ok(mfss_wavelet_rows(wavelet, steps, level, NULL, &total));
    assert_ok(mfss_wavelet_decompose(wavelet, channels, steps, level, history, coefficients,
                                     total * channels));
    assert_ok(
        mfss_wavelet_reconstruct(wavelet, channels, steps, level, coefficients, restored, length));
    for (size_t i = 0; i < length; i++) {
        assert_near(restored[i], history[i], 1e-11);
    }
}

static void every_kernel_convolves_and_reconstructs(void **state) {
    (void)state;
    const size_t shapes[][2] = {{1, 1}, {2, 3}, {7, 1}, {101, 19}, {3001, 1}, {1024, 2}};
    mf_isa active = mf_isa_active();
    for (mf_isa isa = 0; isa < MF_ISA_COUNT && mf_isa_force(isa); isa++) {
        for (size_t order = 1; order <= 20; order += 3) {
            mfss_wavelet *wavelet = daubechies(order);
            for (size_t i = 0; i < sizeof shapes / sizeof *shapes; i++) {
                fill_with_noise(shapes[i][0] * shapes[i][1]);
                check_one_level(wavelet, 2 * order, (long)shapes[i][0], shapes[i][1]);
                check_round_trip(wavelet, shapes[i][0], shapes[i][1], 0);
                check_round_trip(wavelet, shapes[i][0], shapes[i][1], 5);
            }
            mfss_wavelet_destroy(wavelet);
        }
    }
    mf_isa_force(active);
}

static void a_displaced_end_makes_no_jump(void **state) {
    (void)state;
    enum { STEPS = 2000 };
    for (size_t t = 0; t < STEPS; t++) {
        history[t] = 1 - cos(M_PI * (double)t / STEPS);
    }
    mfss_wavelet *wavelet = daubechies(6);
    size_t rows;
    assert_ok(mfss_wavelet_rows(wavelet, STEPS, 4, &rows, NULL));
    assert_ok(mfss_wavelet_approximate(wavelet, 1, STEPS, 4, history, coefficients, rows));
    assert_ok(mfss_wavelet_expand(wavelet, 1, STEPS, 4, coefficients, restored, STEPS));
    for (size_t t = 0; t < STEPS; t++) {
        assert_near(restored[t], history[t], 1e-3);
    }
    mfss_wavelet_destroy(wavelet);
}

static size_t level_of_sine(double offset, double amplitude, double period) {
    for (size_t t = 0; t < ROOM; t++) {
        history[t] = offset + amplitude * sin(2 * M_PI * (double)t / period);
    }
    mfss_wavelet *wavelet = daubechies(10);
    size_t level;
    assert_ok(mfss_wavelet_choose_level(wavelet, 1, ROOM, history, 0.99, &level));
    mfss_wavelet_destroy(wavelet);
    return level;
}

static void the_level_follows_the_fluctuation(void **state) {
    (void)state;
    /* Level n keeps periods above 2^(n + 1) steps. */
    assert_int_equal(level_of_sine(0, 1, 3), 0);
    assert_int_equal(level_of_sine(0, 1, 50), 4);
    assert_int_equal(level_of_sine(1000, 1, 50), 4);
    assert_int_equal(level_of_sine(0, 1e200, 50), 4);
    assert_int_equal(level_of_sine(0, 1e-200, 100), 5);
    assert_int_equal(level_of_sine(3, 0, 50), 8);
    assert_int_equal(level_of_sine(0, 0, 50), 8);
}

static void bad_input_is_refused(void **state) {
    (void)state;
    const mfss_status bad = MFSS_ERROR_ARGUMENT;
    mfss_wavelet *haar;
    size_t level;
    assert_refused(mfss_wavelet_create(0, &haar), bad, "order");
    assert_refused(mfss_wavelet_create(21, &haar), bad, "order");
    assert_null(haar);
    haar = daubechies(1);
    fill_with_noise(8);
    assert_refused(mfss_wavelet_decompose(NULL, 1, 8, 1, history, restored, 8), bad, "NULL");
    assert_refused(mfss_wavelet_decompose(haar, 1, 0, 1, history, restored, 8), bad, "steps");
    assert_refused(mfss_wavelet_decompose(haar, SIZE_MAX, 8, 1, history, restored, 8), bad, "chan");
    assert_refused(mfss_wavelet_decompose(haar, 1, 8, 31, history, restored, 8), bad, "level");
    assert_refused(mfss_wavelet_decompose(haar, 1, 8, 1, history, restored, 7), bad, "length");
    assert_refused(mfss_wavelet_choose_level(haar, 1, 8, history, NAN, &level), bad, "energy");
    history[3] = NAN;
    assert_refused(mfss_wavelet_approximate(haar, 1, 8, 1, history, restored, 4), bad, "[3]");
    assert_refused(mfss_wavelet_expand(haar, 1, 8, 1, history, restored, 8), bad, "[3]");
    assert_refused(mfss_wavelet_choose_level(haar, 1, 8, history, 0.9, &level), bad, "[3]");
    history[2] = history[3] = 1.7e308;
    assert_refused(mfss_wavelet_approximate(haar, 1, 8, 1, history, restored, 4),
                   MFSS_ERROR_NUMERICAL, "overflows");
    mfss_wavelet_destroy(haar);
    mfss_wavelet_destroy(NULL);
}

static mfss_status use_every_call(void *context) {
    (void)context;
    mfss_wavelet *haar;
    size_t level;
    mfss_status status = mfss_wavelet_create(1, &haar);
    status = status ? status : mfss_wavelet_choose_level(haar, 1, 64, history, 0.5, &level);
    status = status ? status : mfss_wavelet_decompose(haar, 1, 64, 3, history, coefficients, 64);
    status = status ? status : mfss_wavelet_reconstruct(haar, 1, 64, 3, coefficients, restored, 64);
    mfss_wavelet_destroy(haar);
    return status;
}

static void failed_allocations_are_reported(void **state) {
    (void)state;
    memset(history, 0, sizeof history);
    check_allocation_failures(use_every_call, NULL, 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(filters_are_orthonormal_with_vanishing_moments),
        cmocka_unit_test(every_kernel_convolves_and_reconstructs),
        cmocka_unit_test(a_displaced_end_makes_no_jump),
        cmocka_unit_test(the_level_follows_the_fluctuation),
        cmocka_unit_test(bad_input_is_refused),
        cmocka_unit_test(failed_allocations_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
