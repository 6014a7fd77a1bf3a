/* The single-precision path, against FFTW and the filters in double precision. */
#include "loads/random_spectra.h"

#include <math.h>

#include "core/cpu.h"
#include "problem/problem.h"

enum { CHANNELS = 5, OTHER_INPUTS = 3, SAMPLES = 19, SEED = 7 };
static const double DT = 0.25;

typedef struct setup {
    size_t steps, lines, load_modes, modes, substeps;
    int is_complex;
    double size, frequency; /* of the envelope; of the highest mode, at most */
} setup;

typedef struct models {
    mfss_spectral_load *load;
    mfss_modal *modal;
    mfss_problem *problem;
} models;

static mfss_status make_load(const setup *s, const double *noise, mfss_spectral_load **load) {
    MF_TRY(mfss_spectral_load_create(CHANNELS, s->steps, DT, load));
    MF_TRY(mfss_spectral_load_set_modes(*load, s->load_modes));
    MF_TRY(mfss_spectral_load_set_mean(*load, noise, CHANNELS));
    double *envelope = random_values(2, s->steps, 0.5 * s->size, s->size);
    assert_ok(mfss_spectral_load_set_envelope(*load, envelope, s->steps));
    free(envelope);
    return fit_random_spectra(*load, CHANNELS, s->lines, s->is_complex, NULL);
}

static mfss_status join_models(const setup *s, const double *noise, models *m) {
    double frequencies[9], damping[9];
    for (size_t i = 0; i < s->modes; i++) {
        frequencies[i] = s->frequency * (double)(i + 1) / (double)s->modes;
        damping[i] = 0.02 * (double)(i * i + 1);
    }
    MF_TRY(make_load(s, noise, &m->load));
    MF_TRY(mfss_modal_create(s->modes, CHANNELS, 2, frequencies, damping, noise, noise + 50,
                             &m->modal));
    MF_TRY(mfss_problem_create(&m->problem));
    MF_TRY(mfss_problem_add_normal_inputs(m->problem, OTHER_INPUTS, 0, 1));
    MF_TRY(mfss_problem_set_spectral_load(m->problem, m->load));
    MF_TRY(mfss_problem_add_normal_inputs(m->problem, s->modes % 2 + 1, 0, 1));
    return mfss_problem_set_modal_variable(m->problem, m->modal, 1, s->substeps);
}

static mfss_status make_models(const setup *s, models *m) {
    double *noise = random_values(1, 100, -1, 1);
    *m = (models){0};
    mfss_status status = join_models(s, noise, m);
    free(noise);
    return status;
}

static void free_models(const models *m) {
    mfss_problem_destroy(m->problem);
    mfss_modal_destroy(m->modal);
    mfss_spectral_load_destroy(m->load);
}

static double slow_peak(const setup *s, const models *m, size_t index) {
    size_t count = mfss_problem_input_count(m->problem), length = s->steps * CHANNELS;
    size_t rows = (s->steps - 1) * s->substeps + 1;
    double *inputs = random_values(0, count + length + 2 * rows, 0, 0), peak = 0;
    double *history = inputs + count, *response = history + length;
    mfss_sample *sample;
    assert_ok(mfss_problem_draw_inputs(m->problem, SEED, index, 1, inputs, count));
    assert_ok(mfss_spectral_load_generate(m->load, inputs + OTHER_INPUTS, s->lines * s->load_modes,
                                          history, length));
    assert_ok(mfss_sample_create(m->problem, inputs, count, index, 0, 0, 0, &sample));
    assert_memory_equal(mfss_sample_load(sample), history, length * sizeof *history);
    mfss_sample_destroy(sample);
    assert_ok(mfss_modal_respond(m->modal, s->steps, DT, history, s->substeps, response, 2 * rows));
    for (size_t row = 0; row < rows; row++) {
        peak = fmax(peak, fabs(response[2 * row + 1]));
    }
    free(inputs);
    return peak;
}

static void check_setup(const setup *s) {
    models m;
    assert_ok(make_models(s, &m));
    for (mf_isa isa = 0; isa < MF_ISA_COUNT && mf_isa_force(isa); isa++) {
        double values[SAMPLES], alone;
        assert_ok(mfss_problem_stratification_values(m.problem, SEED, 0, values, SAMPLES));
        for (size_t i = 0; i < SAMPLES; i++) {
            assert_near(values[i] / slow_peak(s, &m, i), 1, 1e-4);
            assert_ok(mfss_problem_stratification_values(m.problem, SEED, i, &alone, 1));
            assert_near(alone, values[i], 0);
        }
    }
    free_models(&m);
}

/* Every radix, block width and remainder; then extreme units, and slow and stiff modes. */
static void equals_the_peak_of_the_full_response(void **state) {
    (void)state;
    const setup setups[] = {
        {4, 1, 1, 1, 1, 0, 1, 1},        {7, 2, 3, 2, 4, 1, 1, 1},
        {11, 4, 2, 3, 2, 0, 1, 2},       {17, 7, 5, 4, 8, 1, 1, 2},
        {55, 26, 1, 5, 5, 0, 1, 3},      {121, 33, 3, 6, 3, 1, 1, 1},
        {247, 124, 2, 9, 2, 1, 1, 2},    {601, 299, 5, 3, 16, 0, 1, 2.5},
        {64, 31, 2, 2, 4, 0, 1e50, 1},   {64, 31, 2, 2, 4, 0, 1e-50, 1},
        {900, 100, 2, 2, 2, 0, 1, 1e-3}, {64, 31, 2, 2, 64, 1, 1, 500},
    };
    for (size_t i = 0; i < sizeof setups / sizeof *setups; i++) {
        check_setup(&setups[i]);
    }
}

static const setup SMALL = {16, 5, 2, 2, 4, 1, 1, 1};

static void the_problem_keeps_its_own_copies(void **state) {
    (void)state;
    models m, other;
    assert_ok(make_models(&SMALL, &m));
    assert_ok(make_models(&SMALL, &other));
    assert_ok(mfss_spectral_load_set_mean(other.load, (double[CHANNELS]){9}, CHANNELS));
    mfss_problem *copy;
    assert_ok(mf_problem_copy(other.problem, &copy));
    free_models(&other);
    double value;
    assert_ok(mfss_problem_stratification_values(copy, SEED, 0, &value, 1));
    assert_near(value / slow_peak(&SMALL, &(models){m.load, m.modal, copy}, 0), 1, 1e-4);
    mfss_problem_destroy(copy);
    free_models(&m);
}

static void fingerprints_follow_the_settings(void **state) {
    (void)state;
    setup setups[] = {SMALL, SMALL, SMALL, SMALL, SMALL};
    setups[1].size = 1 + 1e-15;
    setups[2].frequency = 1.001;
    setups[3].size = 1.001;
    setups[4].is_complex = 0;
    uint64_t of_load = 0, of_variable = 0;
    for (size_t i = 0; i < 5; i++) {
        models m;
        assert_ok(make_models(&setups[i], &m));
        if (i == 0) {
            of_load = m.problem->load.shared->fingerprint;
            of_variable = m.problem->variable.shared->fingerprint;
        }
        assert_int_equal(m.problem->load.shared->fingerprint == of_load, i < 3);
        assert_int_equal(m.problem->variable.shared->fingerprint == of_variable, i < 2);
        free_models(&m);
    }
}

static void refuses_what_does_not_fit(void **state) {
    (void)state;
    const mfss_status bad = MFSS_ERROR_ARGUMENT;
    const double one = 1, zeros[CHANNELS] = {0};
    models m, other;
    assert_ok(make_models(&SMALL, &m));
    assert_refused(mfss_problem_set_modal_variable(m.problem, m.modal, 2, 4), bad, "channel");
    assert_refused(mfss_problem_set_modal_variable(m.problem, m.modal, 0, 0), bad, "substeps");
    assert_refused(mfss_problem_set_modal_variable(m.problem, NULL, 0, 1), bad, "NULL");
    assert_ok(mfss_modal_create(1, 1, 1, &one, &one, &one, &one, &other.modal));
    assert_refused(mfss_problem_set_modal_variable(m.problem, other.modal, 0, 1), bad,
                   "load has 5");
    mfss_modal_destroy(other.modal);
    assert_ok(mfss_modal_create(1, CHANNELS, 1, &one, &one, zeros, &one, &other.modal));
    assert_refused(mfss_problem_set_modal_variable(m.problem, other.modal, 0, 1),
                   MFSS_ERROR_NUMERICAL, "always zero");
    assert_ok(mfss_problem_create(&other.problem));
    assert_ok(mfss_spectral_load_create(1, 8, 1, &other.load));
    assert_refused(mfss_problem_set_spectral_load(other.problem, other.load), MFSS_ERROR_STATE,
                   "fitted");
    assert_refused(mfss_problem_set_modal_variable(other.problem, m.modal, 0, 1), MFSS_ERROR_STATE,
                   "mfss_problem_set_spectral_load");
    free_models(&other);
    free_models(&m);
}

static mfss_status build_and_evaluate(void *context) {
    (void)context;
    models m;
    double values[16 * CHANNELS] = {0};
    mfss_status status = make_models(&SMALL, &m);
    if (status == MFSS_OK) {
        status = mfss_problem_stratification_values(m.problem, SEED, 0, values, 2);
    }
    if (status == MFSS_OK) {
        status = mfss_spectral_load_generate(m.load, (double[10]){0}, 10, values, 16 * CHANNELS);
    }
    free_models(&m);
    return status;
}

static void survives_failed_allocations(void **state) {
    check_allocation_failures(build_and_evaluate, *state, 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(equals_the_peak_of_the_full_response),
        cmocka_unit_test(the_problem_keeps_its_own_copies),
        cmocka_unit_test(fingerprints_follow_the_settings),
        cmocka_unit_test(refuses_what_does_not_fit),
        cmocka_unit_test(survives_failed_allocations),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
