/* What the surrogate learns, judged on unseen runs of a solver. */
#include <string.h>

#include "mast.h"

enum { TRAINING = 24, UNSEEN = 12 };
static mast_run runs[TRAINING + UNSEEN];
static double predicted[RESPONSE_LENGTH];

static void make_runs(double strength, double spread) {
    for (size_t i = 0; i < TRAINING + UNSEEN; i++) {
        mast_make(i, strength * exp(spread * sin(2.4 * (double)i)), runs + i);
    }
}

typedef struct extras {
    bool parameter, baseline;
} extras;

static mfss_surrogate *untrained(extras given) {
    mfss_surrogate *surrogate;
    assert_ok(mast_create(&surrogate));
    assert_ok(mfss_surrogate_set_threads(surrogate, 1));
    assert_ok(mfss_surrogate_set_extra_inputs(surrogate, given.parameter, given.baseline));
    for (const mast_run *run = runs; run < runs + TRAINING; run++) {
        assert_ok(mfss_surrogate_add_run(surrogate, run->load,
                                         given.parameter ? &run->strength : NULL,
                                         given.baseline ? run->elastic : NULL, run->response));
    }
    return surrogate;
}

/* Trains, destroys, and gives the mean error of the displacement and the force on unseen runs. */
static double error_of(mfss_surrogate *surrogate, extras given) {
    assert_ok(mfss_surrogate_train(surrogate));
    double error = 0;
    for (const mast_run *run = runs + TRAINING; run < runs + TRAINING + UNSEEN; run++) {
        assert_ok(mfss_surrogate_predict(
            surrogate, run->load, given.parameter ? &run->strength : NULL,
            given.baseline ? run->elastic : NULL, predicted, RESPONSE_LENGTH));
        for (size_t channel = 0; channel < 2; channel++) {
            error += relative_error(predicted, run->response, channel) / (2 * UNSEEN);
        }
    }
    mfss_surrogate_destroy(surrogate);
    return error;
}

static double default_error(extras given) {
    return error_of(untrained(given), given);
}

static double elastic_error(void) {
    double error = 0;
    for (const mast_run *run = runs + TRAINING; run < runs + TRAINING + UNSEEN; run++) {
        error += relative_error(run->elastic, run->response, 0) / UNSEEN;
    }
    return error;
}

static void it_learns_a_resonance(void **state) {
    (void)state;
    skip_if_sanitized();
    make_runs(INFINITY, 0);
    assert_true(default_error((extras){0}) < 0.02);
}

static void it_learns_yielding_with_and_without_a_baseline(void **state) {
    (void)state;
    make_runs(2.5, 0);
    assert_true(elastic_error() > 0.3);
    assert_true(default_error((extras){0}) < 0.08);
    assert_true(default_error((extras){.baseline = true}) < 0.08);
}

static void an_exact_baseline_is_left_alone(void **state) {
    (void)state;
    make_runs(INFINITY, 0);
    assert_true(default_error((extras){.baseline = true}) < 1e-6);
}

static void a_parameter_explains_what_the_load_cannot(void **state) {
    (void)state;
    skip_if_sanitized();
    make_runs(2.5, 0.5);
    assert_true(default_error((extras){.parameter = true}) < 0.5 * default_error((extras){0}));
}

/* A product of loads is beyond the oscillators. */
static void the_network_learns_what_the_linear_path_leaves(void **state) {
    (void)state;
    skip_if_sanitized();
    make_runs(INFINITY, 0);
    for (mast_run *run = runs; run < runs + TRAINING + UNSEEN; run++) {
        for (size_t t = 0; t < STEPS; t++) {
            double u = run->elastic[t * CHANNELS];
            double earlier = t < 20 ? 0 : run->elastic[(t - 20) * CHANNELS];
            run->response[t * CHANNELS] = u;
            run->response[t * CHANNELS + 1] = u * earlier;
        }
    }
    mfss_surrogate *with = untrained((extras){0}), *without = untrained((extras){0});
    assert_ok(mfss_surrogate_set_form(with, MFSS_FORM_OSCILLATORS));
    assert_ok(mfss_surrogate_set_form(without, MFSS_FORM_OSCILLATORS));
    assert_ok(mfss_surrogate_set_network(with, 16, 1));
    assert_true(error_of(with, (extras){0}) < 0.95 * error_of(without, (extras){0}));
}

static void the_published_recipe_learns_a_static_response(void **state) {
    (void)state;
    make_runs(INFINITY, 0);
    for (mast_run *run = runs; run < runs + TRAINING + UNSEEN; run++) {
        for (size_t i = 0; i < LOAD_STEPS * LOADS; i++) {
            size_t step = i / LOADS;
            run->load[i] = sin(0.2 * (double)step + (double)(run - runs));
        }
        for (size_t i = 0; i < RESPONSE_LENGTH; i++) {
            size_t step = i / CHANNELS;
            run->response[i] = 5 * sin(0.2 * (double)step / PACE + (double)(run - runs));
        }
    }
    mfss_surrogate *surrogate = untrained((extras){0});
    assert_ok(mfss_surrogate_set_preset(surrogate, MFSS_SURROGATE_PUBLISHED));
    assert_ok(mfss_surrogate_set_load_map(surrogate, (size_t[]){0, 2}, LOADS));
    assert_ok(mfss_surrogate_set_epochs(surrogate, 25));
    assert_ok(mfss_surrogate_train(surrogate));
    size_t modes, level;
    assert_ok(mfss_surrogate_reduction(surrogate, &modes, &level));
    assert_int_equal(modes, 1);
    assert_int_equal(level, 4);
    assert_true(error_of(surrogate, (extras){0}) < 0.25);
}

static void unexplained_responses_give_modest_numbers(void **state) {
    (void)state;
    for (int kind = 0; kind < 4; kind++) {
        make_runs(2.5, 0);
        mf_random random = mf_random_start(1, MF_STREAM_INPUTS, 0);
        for (mast_run *run = runs; run < runs + TRAINING; run++) {
            for (size_t i = 0; i < RESPONSE_LENGTH; i++) {
                run->response[i] = kind == 1 ? 0 : kind == 2 ? 1 : mf_random_uniform(&random);
            }
            memset(run->load, 0, kind == 3 ? sizeof run->load : 0);
        }
        mfss_surrogate *surrogate = untrained((extras){0});
        assert_ok(mfss_surrogate_set_epochs(surrogate, 10));
        assert_ok(mfss_surrogate_train(surrogate));
        assert_ok(mfss_surrogate_predict(surrogate, runs[TRAINING].load, NULL, NULL, predicted,
                                         RESPONSE_LENGTH));
        for (size_t i = 0; i < RESPONSE_LENGTH; i++) {
            assert_near(predicted[i], kind == 1 ? 0 : kind == 2 ? 1 : 0.5, kind == 1 ? 0 : 0.5);
        }
        mfss_surrogate_destroy(surrogate);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_learns_a_resonance),
        cmocka_unit_test(it_learns_yielding_with_and_without_a_baseline),
        cmocka_unit_test(an_exact_baseline_is_left_alone),
        cmocka_unit_test(a_parameter_explains_what_the_load_cannot),
        cmocka_unit_test(the_network_learns_what_the_linear_path_leaves),
        cmocka_unit_test(the_published_recipe_learns_a_static_response),
        cmocka_unit_test(unexplained_responses_give_modest_numbers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
