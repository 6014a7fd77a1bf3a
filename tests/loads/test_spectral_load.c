#include "loads/random_spectra.h"

#include <math.h>

#include "core/cpu.h"

static mfss_spectral_load *new_load(size_t channels, size_t steps, double dt) {
    mfss_spectral_load *load;
    assert_ok(mfss_spectral_load_create(channels, steps, dt, &load));
    return load;
}

static void period_is_the_next_smooth_length(void **state) {
    (void)state;
    const size_t cases[][2] = {{4, 4},       {16, 16},     {1201, 1200},
                               {1202, 1250}, {1000, 1000}, {76, 80}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        mfss_spectral_load *load = new_load(1, cases[i][0], 0.5);
        assert_near(mfss_spectral_load_period(load), 0.5 * (double)cases[i][1], 0);
        mfss_spectral_load_destroy(load);
    }
}

/* One line, at 0.3 Hz, where the modes are (-0.8, 0.6) with eigenvalue 4 and (0.6, 0.8) with 1. */
static void follows_the_documented_formula(void **state) {
    (void)state;
    enum { STEPS = 21 };
    const double frequency = 0.3, matrix[] = {2.92, -1.44, -1.44, 2.08}, mean[] = {5, -2};
    const double phases[] = {1, 2, 3, 4, -40.5, 6.1};
    double *envelope = random_values(1, STEPS, 0, 2), history[STEPS][2];
    mfss_spectral_load *load = new_load(2, STEPS, 0.5);
    assert_ok(mfss_spectral_load_set_mean(load, mean, 2));
    assert_ok(mfss_spectral_load_fit_spectra(load, 1, &frequency, matrix, NULL));
    assert_ok(mfss_spectral_load_set_envelope(load, envelope, STEPS));
    for (mf_isa isa = 0; isa < MF_ISA_COUNT && mf_isa_force(isa); isa++) {
        assert_ok(mfss_spectral_load_generate(load, phases, 6, (double *)history, 2 * STEPS));
        for (size_t step = 0; step < STEPS; step++) {
            double angle = 2 * M_PI * frequency * 0.5 * (double)step;
            double first = sqrt(2 * 4 / 10.0) * cos(angle + phases[4]);
            double second = sqrt(2 * 1 / 10.0) * cos(angle + phases[5]);
            assert_near(history[step][0], envelope[step] * (5 - 0.8 * first + 0.6 * second), 1e-13);
            assert_near(history[step][1], envelope[step] * (0.6 * first + 0.8 * second - 2), 1e-13);
        }
    }
    mfss_spectral_load_destroy(load);
    free(envelope);
}

enum { PERIOD = 12, LINES = 5, MOST_CHANNELS = 7 };

static double complex coefficient(const double *history, size_t channels, size_t line) {
    double complex sum = 0;
    for (size_t step = 0; step < PERIOD; step++) {
        sum += history[step * channels] * cexp(-2 * M_PI * I * (double)(line * step) / PERIOD);
    }
    return sum / PERIOD;
}

/* With phases that go round the circle `mode` times in `channels` draws, the products of different
   modes cancel exactly, so these few draws give the ensemble's spectra. */
static void check_ensemble(size_t channels, int is_complex) {
    double complex spectra[LINES * MOST_CHANNELS * MOST_CHANNELS];
    double phases[LINES * MOST_CHANNELS], history[PERIOD * MOST_CHANNELS];
    size_t count = LINES * channels, length = count * channels;
    mfss_spectral_load *load = new_load(channels, PERIOD, 0.25);
    assert_ok(fit_random_spectra(load, channels, LINES, is_complex, spectra));
    for (size_t draw = 0; draw < channels; draw++) {
        for (size_t i = 0; i < count; i++) {
            phases[i] = 2 * M_PI * (double)(draw * (i % channels)) / (double)channels + (double)i;
        }
        assert_ok(mfss_spectral_load_generate(load, phases, count, history, PERIOD * channels));
        for (size_t at = 0; at < length; at++) {
            size_t line = at / (channels * channels) + 1;
            double complex a = coefficient(history + at / channels % channels, channels, line);
            double complex b = coefficient(history + at % channels, channels, line);
            spectra[at] -= 2 * mfss_spectral_load_period(load) * conj(a) * b / (double)channels;
        }
    }
    for (size_t at = 0; at < length; at++) {
        assert_near(cabs(spectra[at]), 0, 1e-11);
    }
    mfss_spectral_load_destroy(load);
}

static void has_the_given_cross_spectra(void **state) {
    (void)state;
    for (mf_isa isa = 0; isa < MF_ISA_COUNT && mf_isa_force(isa); isa++) {
        for (size_t channels = 1; channels <= MOST_CHANNELS; channels++) {
            check_ensemble(channels, 0);
            check_ensemble(channels, 1);
        }
    }
}

/* Independent channels with flat spectra from 0 to 2 Hz; the lines cover 0.05 to 0.95 Hz. */
static void accounts_for_the_variance(void **state) {
    (void)state;
    const double frequencies[] = {0.5, 1.5}, densities[] = {1, 6, 3};
    const double matrices[2][9] = {{1, 0, 0, 0, 6, 0, 0, 0, 3}, {1, 0, 0, 0, 6, 0, 0, 0, 3}};
    const double energies[] = {0.6, 0.61, 0.9, 0.91, 1};
    const size_t modes[] = {1, 2, 2, 3, 3}, ranks[] = {2, 0, 1};
    mfss_spectral_load *load = new_load(3, 21, 0.5);
    for (size_t i = 0; i < 5; i++) {
        assert_ok(mfss_spectral_load_set_energy(load, energies[i]));
        assert_ok(mfss_spectral_load_fit_spectra(load, 2, frequencies, (double *)matrices, NULL));
        assert_int_equal(mfss_spectral_load_mode_count(load), modes[i]);
        assert_int_equal(mfss_spectral_load_phase_count(load), 9 * modes[i]);
        for (size_t channel = 0; channel < 3; channel++) {
            double total, covered, kept;
            assert_ok(mfss_spectral_load_variance(load, channel, &total, &covered, &kept));
            assert_near(total, 2 * densities[channel], 1e-12);
            assert_near(covered, 0.9 * densities[channel], 1e-12);
            assert_near(kept, ranks[channel] < modes[i] ? covered : 0, 1e-12);
        }
    }
    mfss_spectral_load_destroy(load);
}

static void keeps_a_peak_narrower_than_the_lines(void **state) {
    (void)state;
    const double frequencies[] = {0.32, 0.33, 0.34}, densities[] = {0, 700, 0};
    double kept;
    mfss_spectral_load *load = new_load(1, 21, 0.5);
    assert_ok(mfss_spectral_load_fit_spectra(load, 3, frequencies, densities, NULL));
    assert_ok(mfss_spectral_load_variance(load, 0, NULL, NULL, &kept));
    assert_near(kept, 7, 1e-12);
    mfss_spectral_load_destroy(load);
}

static void refuses_bad_shapes_and_settings(void **state) {
    (void)state;
    const mfss_status bad = MFSS_ERROR_ARGUMENT;
    double values[16] = {NAN, 1};
    mfss_spectral_load *load;
    assert_refused(mfss_spectral_load_create(1, 8, 1, NULL), bad, "NULL");
    assert_refused(mfss_spectral_load_create(0, 8, 1, &load), bad, "channels");
    assert_refused(mfss_spectral_load_create(2, 3, 1, &load), bad, "steps");
    assert_refused(mfss_spectral_load_create(2, SIZE_MAX, 1, &load), bad, "steps");
    assert_refused(mfss_spectral_load_create(2, 8, NAN, &load), bad, "dt");
    assert_null(load);
    load = new_load(2, 8, 1);
    assert_refused(mfss_spectral_load_set_mean(load, values, 2), bad, "mean[0]");
    assert_refused(mfss_spectral_load_set_envelope(load, values, 7), bad, "length");
    assert_refused(mfss_spectral_load_set_modes(load, 3), bad, "modes");
    assert_refused(mfss_spectral_load_set_energy(load, 0), bad, "energy");
    assert_refused(mfss_spectral_load_set_energy(load, 1.1), bad, "energy");
    assert_refused(mfss_spectral_load_set_scale(load, 0, 1, NULL), bad, "length_ratio");
    assert_refused(mfss_spectral_load_set_scale(load, 1, 1, values), bad, "length_powers");
    assert_refused(mfss_spectral_load_generate(load, values, 0, values, 16), MFSS_ERROR_STATE,
                   "fit");
    assert_refused(mfss_spectral_load_variance(load, 0, NULL, NULL, NULL), MFSS_ERROR_STATE, "fit");
    assert_int_equal(mfss_spectral_load_phase_count(NULL), 0);
    mfss_spectral_load_destroy(load);
    mfss_spectral_load_destroy(NULL);
}

static void refuses_bad_spectra_and_keeps_the_last_fit(void **state) {
    (void)state;
    const mfss_status bad = MFSS_ERROR_ARGUMENT, unsound = MFSS_ERROR_NUMERICAL;
    const double good[] = {1, 0, 0, 1, 1, 0, 0, 1};
    const struct {
        double frequencies[2], real[8], imaginary[8];
        size_t count;
        mfss_status status;
        const char *words;
    } cases[] = {
        {{0.125}, {1, 0, 0, 1}, {0}, 0, bad, "count"},
        {{0.125}, {1, 0, 0, 1}, {0}, SIZE_MAX, bad, "count"},
        {{0.25, 0.25}, {1, 0, 0, 1}, {0}, 2, bad, "increase"},
        {{-0.125}, {1, 0, 0, 1}, {0}, 1, bad, "frequencies[0]"},
        {{0.125}, {1, 0, 0, INFINITY}, {0}, 1, bad, "real[3]"},
        {{0.125}, {1, 0, 0, -1}, {0}, 1, bad, "negative"},
        {{0.125}, {1, 0.5, 0, 1}, {0}, 1, bad, "Hermitian"},
        {{0.125}, {1, 0, 0, 1}, {0, 0.5, 0.5, 0}, 1, bad, "Hermitian"},
        {{0.125}, {1, 2, 2, 1}, {0}, 1, unsound, "semi-definite"},
        {{0.125}, {0}, {0}, 1, unsound, "no variance"},
        {{7}, {1, 0, 0, 1}, {0}, 1, unsound, "no variance"},
        {{0}, {1, 0, 0, 1}, {0}, 1, unsound, "no variance"},
    };
    mfss_spectral_load *load = new_load(2, 8, 1);
    assert_ok(mfss_spectral_load_fit_spectra(load, 2, (double[]){0.125, 0.25}, good, NULL));
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_refused(mfss_spectral_load_fit_spectra(load, cases[i].count, cases[i].frequencies,
                                                      cases[i].real, cases[i].imaginary),
                       cases[i].status, cases[i].words);
    }
    double history[16];
    assert_ok(mfss_spectral_load_generate(load, good, 4, history, 16));
    assert_refused(mfss_spectral_load_generate(load, good, 5, history, 16), bad, "phases");
    assert_refused(mfss_spectral_load_generate(load, good, 4, history, 15), bad, "history");
    assert_refused(mfss_spectral_load_generate(load, cases[4].real, 4, history, 16), bad, "phases");
    assert_refused(mfss_spectral_load_variance(load, 2, NULL, NULL, NULL), bad, "channel");
    mfss_spectral_load_destroy(load);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(period_is_the_next_smooth_length),
        cmocka_unit_test(follows_the_documented_formula),
        cmocka_unit_test(has_the_given_cross_spectra),
        cmocka_unit_test(accounts_for_the_variance),
        cmocka_unit_test(keeps_a_peak_narrower_than_the_lines),
        cmocka_unit_test(refuses_bad_shapes_and_settings),
        cmocka_unit_test(refuses_bad_spectra_and_keeps_the_last_fit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
