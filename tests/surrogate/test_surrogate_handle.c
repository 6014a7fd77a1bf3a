/* The public calls: odd shapes, files, refusals. */
#include "mast.h"
#include "surrogate/study_interface.h"

static mast_run run;
static double predicted[RESPONSE_LENGTH], other[RESPONSE_LENGTH];

typedef struct steady_run {
    double load[RESPONSE_LENGTH], response[RESPONSE_LENGTH];
} steady_run;

static bool load_lasts(mf_shape in, mf_shape out, size_t step) {
    return in.steps == 1 || (double)step * out.dt <= (double)(in.steps - 1) * in.dt;
}

/* A steady load, and a response in proportion to it for as long as it lasts. */
static const steady_run *steady(mf_shape in, mf_shape out, double size) {
    static steady_run made;
    for (size_t i = 0; i < mf_shape_length(in); i++) {
        made.load[i] = size;
    }
    for (size_t t = 0; t < out.steps; t++) {
        for (size_t c = 0; c < out.channels; c++) {
            made.response[t * out.channels + c] =
                load_lasts(in, out, t) ? size * (double)(3 + c) : 0;
        }
    }
    return &made;
}

enum { OSCILLATORS, EQUATION, PUBLISHED_NETWORK, KINDS };

/* On a size of load that no training has seen. */
static double error_on_shapes(mf_shape in, mf_shape out, int kind) {
    mfss_surrogate *surrogate;
    assert_ok(mfss_surrogate_create(in.channels, in.steps, in.dt, out.channels, out.steps, out.dt,
                                    &surrogate));
    if (kind == PUBLISHED_NETWORK) {
        assert_ok(mfss_surrogate_set_preset(surrogate, MFSS_SURROGATE_PUBLISHED));
        assert_ok(mfss_surrogate_set_network_training(surrogate, 0.02, 0, 0));
    }
    assert_ok(mfss_surrogate_set_form(surrogate, kind == EQUATION ? MFSS_FORM_EQUATION
                                                                  : MFSS_FORM_OSCILLATORS));
    assert_ok(mfss_surrogate_set_network(surrogate, 5, 2));
    assert_ok(mfss_surrogate_set_epochs(surrogate, 60));
    assert_ok(mfss_surrogate_set_threads(surrogate, 1));
    const double sizes[] = {1, -1.5, 2, -0.5};
    for (size_t k = 0; k < 4; k++) {
        const steady_run *known = steady(in, out, sizes[k]);
        assert_ok(mfss_surrogate_add_run(surrogate, known->load, NULL, NULL, known->response));
        assert_ok(mfss_surrogate_train(surrogate));
        if (k == 0) { /* one steady run looks like an offset, so its fit is forgotten */
            assert_ok(mfss_surrogate_set_network(surrogate, 5, 2));
        }
    }
    const steady_run *unseen = steady(in, out, -1);
    size_t length = mf_shape_length(out);
    assert_ok(mfss_surrogate_predict(surrogate, unseen->load, NULL, NULL, predicted, length));
    mfss_surrogate_destroy(surrogate);
    double errors = 0, squares = 0;
    for (size_t i = 0; i < length; i++) {
        errors += pow(predicted[i] - unseen->response[i], 2);
        squares += pow(unseen->response[i], 2);
    }
    return sqrt(errors / squares);
}

/* An untrained model has an error of 1, and one that has learned only the mean has more. */
static void any_small_shape_trains(void **state) {
    (void)state;
    const mf_shape shapes[] = {{1, 1, 1}, {3, 2, 1e-9}, {2, 30, 0.3}, {2, 90, 1e9}};
    for (size_t i = 0; i < 16; i++) {
        mf_shape in = shapes[i % 4], out = shapes[i / 4];
        /* A coarse grid holds only part of a response that lasts for one step. */
        double allowed = load_lasts(in, out, out.steps - 1) ? 0.25 : 0.9;
        for (int kind = 0; kind < KINDS; kind++) {
            if (kind != EQUATION || out.steps >= MF_LEAST_EQUATION_STEPS) {
                assert_true(error_on_shapes(in, out, kind) < allowed);
            }
        }
    }
}

static mfss_status train_save_and_load(void *preset) {
    enum { SHORT = 100, LENGTH = SHORT * CHANNELS };
    mfss_surrogate *surrogate, *loaded = NULL;
    const char *path = scratch_path("surrogate");
    const double *load = run.load, *strength = &run.strength, *elastic = run.elastic;
    MF_TRY(mfss_surrogate_create(LOADS, 20, 0.16, CHANNELS, SHORT, STEP_DT, &surrogate));
    assert_ok(mfss_surrogate_set_preset(surrogate, *(mfss_surrogate_preset *)preset));
    assert_ok(mfss_surrogate_set_network(surrogate, 4, 1));
    assert_ok(mfss_surrogate_set_extra_inputs(surrogate, 1, 1));
    assert_ok(mfss_surrogate_set_epochs(surrogate, 1));
    assert_ok(mfss_surrogate_set_threads(surrogate, 1));
    mfss_status status = mfss_surrogate_set_load_map(surrogate, (size_t[]){0, 1}, LOADS);
    status =
        status ? status : mfss_surrogate_add_run(surrogate, load, strength, elastic, run.response);
    status = status ? status : mfss_surrogate_train(surrogate);
    status = status ? status : mfss_surrogate_save(surrogate, path);
    status = status ? status : mfss_surrogate_load(path, &loaded);
    status =
        status ? status : mfss_surrogate_predict(surrogate, load, strength, elastic, other, LENGTH);
    status = status ? status
                    : mfss_surrogate_predict(loaded, load, strength, elastic, predicted, LENGTH);
    if (status == MFSS_OK) {
        size_t steps, parameters;
        int baseline;
        assert_memory_equal(predicted, other, LENGTH * sizeof(double));
        assert_ok(mfss_surrogate_shape(loaded, NULL, NULL, NULL, NULL, &steps, NULL));
        assert_ok(mfss_surrogate_extra_inputs(loaded, &parameters, &baseline));
        assert_true(steps == SHORT && parameters == 1 && baseline == 1);
    }
    mfss_surrogate_destroy(loaded);
    mfss_surrogate_destroy(surrogate);
    return status;
}

static void a_saved_surrogate_predicts_alike_unless_memory_fails(void **state) {
    (void)state;
    mast_make(0, 0.5, &run);
    check_allocation_failures(train_save_and_load, &(mfss_surrogate_preset){0}, 1);
    check_allocation_failures(train_save_and_load, &(mfss_surrogate_preset){1}, 1);
}

static void the_published_preset_has_the_published_settings(void **state) {
    (void)state;
    mfss_surrogate *surrogate;
    mf_writer text = {0};
    assert_ok(mast_create(&surrogate));
    assert_ok(mfss_surrogate_set_preset(surrogate, MFSS_SURROGATE_PUBLISHED));
    mf_surrogate_describe(surrogate, &text);
    assert_string_equal((char *)text.data,
                        "published preset, energy 0.99999, at most 256 modes, wavelet level 4, no "
                        "linear path, 1 x 200 units, rate 0.001, dropout 0.5, validation 0.1");
    mf_writer_free(&text);
    mfss_surrogate_destroy(surrogate);
}

static void bad_settings_are_refused(void **state) {
    (void)state;
    const mfss_status bad = MFSS_ERROR_ARGUMENT;
    mfss_surrogate *s;
    assert_refused(mfss_surrogate_create(0, 9, 1, 1, 9, 1, &s), bad, "load channels");
    assert_refused(mfss_surrogate_create(1, 9, 1, 1, SIZE_MAX, 1, &s), bad, "response steps");
    assert_refused(mfss_surrogate_create(1, 9, NAN, 1, 9, 1, &s), bad, "load");
    assert_refused(mfss_surrogate_load(scratch_path("absent"), &s), MFSS_ERROR_IO, "absent");
    assert_null(s);
    assert_refused(mfss_surrogate_train(NULL), bad, "NULL");
    assert_ok(mast_create(&s));
    assert_refused(mfss_surrogate_set_preset(s, (mfss_surrogate_preset)2), bad, "preset");
    assert_refused(mfss_surrogate_set_modes(s, NAN, 3), bad, "energy");
    assert_refused(mfss_surrogate_set_modes(s, 0.9, 0), bad, "most_modes");
    assert_refused(mfss_surrogate_set_wavelet_level(s, 13), bad, "level");
    assert_refused(mfss_surrogate_set_network(s, 8, 0), bad, "layers");
    assert_refused(mfss_surrogate_set_network_training(s, 0.01, 1, 0), bad, "dropout");
    assert_refused(mfss_surrogate_set_epochs(s, SIZE_MAX), bad, "epochs");
    assert_refused(mfss_surrogate_set_extra_inputs(s, 257, 0), bad, "parameters");
    assert_refused(mfss_surrogate_set_load_map(s, (size_t[]){0, CHANNELS}, 2), bad, "channel");
    assert_refused(mfss_surrogate_set_load_map(s, (size_t[]){0}, 1), bad, "length");
    mfss_surrogate_destroy(s);
}

static void bad_runs_and_calls_out_of_order_are_refused(void **state) {
    (void)state;
    const mfss_status bad = MFSS_ERROR_ARGUMENT, early = MFSS_ERROR_STATE;
    mfss_surrogate *s;
    mast_make(0, 2, &run);
    assert_ok(mast_create(&s));
    assert_ok(mfss_surrogate_set_epochs(s, 1));
    assert_refused(mfss_surrogate_train(s), early, "no runs");
    assert_refused(mfss_surrogate_add_run(s, NULL, NULL, NULL, run.response), bad, "load");
    assert_refused(mfss_surrogate_add_run(s, run.load, NULL, other, run.response), bad, "baseline");
    run.elastic[5] = NAN;
    assert_refused(mfss_surrogate_add_run(s, run.load, NULL, NULL, run.elastic), bad, "[5]");
    run.elastic[5] = 1e300;
    assert_refused(mfss_surrogate_add_run(s, run.load, NULL, NULL, run.elastic),
                   MFSS_ERROR_NUMERICAL, "channel 2");
    assert_ok(mfss_surrogate_add_run(s, run.load, NULL, NULL, run.response));
    assert_refused(mfss_surrogate_set_extra_inputs(s, 1, 0), early, "before");
    assert_ok(mfss_surrogate_train(s));
    assert_refused(mfss_surrogate_predict(s, run.load, NULL, NULL, other, 3), bad, "length");
    assert_ok(mfss_surrogate_set_linear_path(s, 0));
    assert_refused(mfss_surrogate_predict(s, run.load, NULL, NULL, other, RESPONSE_LENGTH), early,
                   "trained");
    assert_ok(mfss_surrogate_set_network(s, 0, 0));
    assert_refused(mfss_surrogate_train(s), early, "neither");
    mfss_surrogate_destroy(s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_small_shape_trains),
        cmocka_unit_test(a_saved_surrogate_predicts_alike_unless_memory_fails),
        cmocka_unit_test(the_published_preset_has_the_published_settings),
        cmocka_unit_test(bad_settings_are_refused),
        cmocka_unit_test(bad_runs_and_calls_out_of_order_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
