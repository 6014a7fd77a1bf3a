/* Models that the caller adds: several at once, useless ones, and ones that learn. */
#include <math.h>
#include <stdbool.h>

#include "result/result.h"
#include "support/linear.h"
#include "support/problems.h"

static mfss_result *series_study(const char *name, uint64_t seed) {
    mfss_problem *problem;
    assert_ok(mfss_problem_create(&problem));
    assert_ok(known_problem_named(name)->define(problem));
    return finish_study(linear_estimator(&(linear_case){.budget = 240}, problem, seed));
}

static void two_models_beat_one_and_noise_costs_little(void **state) {
    (void)state;
    skip_if_sanitized();
    scatter seen[3];
    for (int n = 0; n < 3; n++) {
        seen[n] = (scatter){.truth = SERIES[n].probability};
        for (uint64_t seed = 0; seed < 8; seed++) {
            add_study(&seen[n], series_study(SERIES[n].name, seed), 0.95);
        }
        assert_roughly_covers(&seen[n], 0.95);
    }
    /* With one model, rare studies that hit the other branch make the mean. Eight cannot show it.
     */
    assert_unbiased(&seen[1]);
    assert_unbiased(&seen[2]);
    assert_true(seen[1].stated_variance < seen[0].stated_variance / 2);
    assert_true(seen[2].stated_variance < 1.5 * seen[1].stated_variance);
}

static void the_result_says_how_good_each_model_is(void **state) {
    (void)state;
    mfss_result *result = series_study("series-both-and-noise", 1);
    assert_int_equal(mfss_result_count(result, MFSS_COUNT_MODELS), 3);
    const char *const names[] = {"first", "second", "noise"}, *name;
    double weight;
    int dropped;
    for (size_t m = 0; m < 3; m++) {
        assert_ok(mfss_result_model(result, m, &name, &dropped));
        assert_ok(mfss_result_model_skill(result, 0, m, NULL, NULL, &weight));
        assert_string_equal(name, names[m]);
        assert_true(m == 2 ? dropped && weight == 0 : !dropped && weight > 0.25);
    }
    assert_refused(mfss_result_model(result, 3, &name, NULL), MFSS_ERROR_ARGUMENT, "model is 3");
    mfss_result_destroy(result);
}

/* Least squares on the first two inputs. It answers at once for a run that it was told of. */
typedef struct learner {
    double sums[5], slopes[2], told_inputs[120], told_quantities[120];
    size_t told, fits, wild_at; /* the runs of one fit that blows up */
    bool only_remembers, blows_up, refuses;
} learner;

static int forget(void *user) {
    learner *own = user;
    own->told = 0;
    for (int n = 0; n < 5; n++) {
        own->sums[n] = 0;
    }
    return 0;
}

static int tell(void *user, const mfss_sample *sample, const double *quantities, size_t length) {
    learner *own = user;
    const double *x = mfss_sample_inputs(sample), y = *quantities;
    assert_true(length == 1 && *mfss_sample_response(sample) == y);
    const double terms[] = {x[0] * x[0], x[0] * x[1], x[1] * x[1], x[0] * y, x[1] * y};
    for (int n = 0; n < 5; n++) {
        own->sums[n] += terms[n];
    }
    own->told_inputs[own->told] = x[2], own->told_quantities[own->told++] = y;
    return 0;
}

static int fit(void *user) {
    learner *own = user;
    const double *s = own->sums, determinant = s[0] * s[2] - s[1] * s[1];
    own->slopes[0] = (s[2] * s[3] - s[1] * s[4]) / determinant;
    own->slopes[1] = (s[0] * s[4] - s[1] * s[3]) / determinant;
    own->fits++;
    return own->refuses ? 7 : 0;
}

static int predict(void *user, const mfss_sample *batch, double *quantities) {
    const learner *own = user;
    const double *x = mfss_sample_inputs(batch), wild[] = {NAN, INFINITY, -1e308};
    for (size_t row = 0; row < mfss_sample_count(batch); row++, x += 3) {
        quantities[row] =
            own->only_remembers ? x[2] : own->slopes[0] * x[0] + own->slopes[1] * x[1];
        for (size_t n = 0; own->only_remembers && n < own->told; n++) {
            quantities[row] =
                own->told_inputs[n] == x[2] ? own->told_quantities[n] : quantities[row];
        }
        quantities[row] = own->blows_up && x[2] > 3 ? wild[row % 3] : quantities[row];
        quantities[row] = own->told == own->wild_at && x[2] > 1.5 ? 50 : quantities[row];
    }
    return 0;
}

static linear_case weak_variable = {.correlation = 0.7, .threshold = 2.3, .phase_one = 30000};

static mfss_estimator *with_learner(learner *own, uint64_t seed) {
    mfss_problem *problem = linear_problem(&weak_variable);
    assert_ok(mfss_problem_add_trainable_model(problem, "plane", forget, tell, fit, predict, own));
    return linear_estimator(&weak_variable, problem, seed);
}

static void a_trainable_model_cuts_the_error_even_if_it_blows_up(void **state) {
    (void)state;
    scatter without = {.truth = normal_tail(weak_variable.threshold)}, with[2] = {without, without};
    for (uint64_t seed = 0; seed < 6; seed++) {
        add_study(&without, finish_study(linear_estimator(&weak_variable, NULL, seed)), 0.999);
        for (int wild = 0; wild < 2; wild++) {
            add_study(&with[wild], finish_study(with_learner(&(learner){.blows_up = wild}, seed)),
                      0.999);
        }
    }
    for (int wild = 0; wild < 2; wild++) {
        assert_unbiased(&with[wild]);
        assert_true(with[wild].covered == 6 &&
                    with[wild].stated_variance < without.stated_variance / 3);
    }
}

/* The models' slopes over their errors' wider side. */
static double sharpness(const mfss_result *result, size_t wave) {
    const mf_calibration *own = result->evidence.waves[wave]->calibrations;
    double weights[MF_MAX_MODELS];
    return mf_model_weights(own, weights) / (own->spread * fmax(own->lower_ratio, 1));
}

static void one_fit_that_blows_up_is_soon_forgiven(void **state) {
    (void)state;
    double ratios = 0;
    for (uint64_t seed = 1; seed <= 4; seed++) {
        mfss_result *sound = finish_study(with_learner(&(learner){0}, seed));
        size_t runs = sound->evidence.waves[1]->plan.trained_runs;
        mfss_result *wild = finish_study(with_learner(&(learner){.wild_at = runs}, seed));
        /* It takes two later fits for enough sound pairs to show the wild ones up. */
        ratios += sharpness(wild, 4) / sharpness(sound, 4);
        mfss_result_destroy(sound);
        mfss_result_destroy(wild);
    }
    assert_true(ratios / 4 > 0.5);
}

static void effort_buys_larger_pools_for_an_exact_model(void **state) {
    (void)state;
    double predictions[2];
    for (int n = 0; n < 2; n++) {
        learner own = {0};
        mfss_estimator *estimator = with_learner(&own, 1);
        assert_ok(mfss_estimator_set_phase_one_samples(estimator, 300000));
        assert_ok(mfss_estimator_set_effort(estimator, 1 + n));
        mfss_result *result = finish_study(estimator);
        predictions[n] = (double)mfss_result_count(result, MFSS_COUNT_LOW_FIDELITY_RUNS);
        mfss_result_destroy(result);
    }
    assert_true(predictions[1] > 1.3 * predictions[0] && predictions[1] <= 2 * predictions[0]);
}

static void a_model_earns_nothing_by_remembering_its_runs(void **state) {
    (void)state;
    mfss_result *result = finish_study(with_learner(&(learner){.only_remembers = true}, 1));
    double correlation;
    assert_ok(mfss_result_model_skill(result, 0, 0, &correlation, NULL, NULL));
    assert_near(correlation, 0, 3.5 / sqrt(100));
    mfss_result_destroy(result);
}

static int stop_after(void *runs, mfss_event event, size_t done, size_t total, const char *text) {
    (void)total, (void)text;
    return event == MFSS_EVENT_SOLVER && done >= *(const size_t *)runs;
}

static void a_fresh_model_is_taught_again_on_resuming(void **state) {
    (void)state;
    mfss_result *whole = finish_study(with_learner(&(learner){0}, 1)), *resumed = NULL;
    const char *path = scratch_path("learner");
    for (size_t runs = 10; !resumed; runs += 25) {
        learner fresh = {0};
        mfss_estimator *estimator = with_learner(&fresh, 1);
        assert_ok(mfss_estimator_set_study_file(estimator, path));
        assert_ok(mfss_estimator_set_progress(estimator, stop_after, &runs));
        assert_int_equal(mfss_estimator_run(estimator, &resumed),
                         runs > 120 ? MFSS_OK : MFSS_ERROR_STOPPED);
        mfss_estimator_destroy(estimator);
    }
    for (mfss_figure figure = 0; figure <= MFSS_FIGURE_VARIANCE; figure++) {
        assert_near(figure_of(resumed, figure), figure_of(whole, figure), 0);
    }
    mfss_result_destroy(whole);
    mfss_result_destroy(resumed);

    mfss_estimator *without = linear_estimator(&weak_variable, NULL, 1);
    assert_ok(mfss_estimator_set_study_file(without, path));
    assert_refused(mfss_estimator_run(without, &resumed), MFSS_ERROR_MISMATCH, "added models");
    mfss_estimator_destroy(without);
}

static void a_callback_can_stop_the_study_and_bad_models_are_refused(void **state) {
    (void)state;
    learner own = {.refuses = true};
    mfss_estimator *estimator = with_learner(&own, 1);
    mfss_result *result;
    assert_refused(mfss_estimator_run(estimator, &result), MFSS_ERROR_STOPPED,
                   "\"plane\" returned 7");
    own.refuses = false;
    mfss_result_destroy(finish_study(estimator));

    mfss_problem *problem = linear_problem(&weak_variable);
    assert_refused(mfss_problem_add_model(problem, "none", NULL, NULL), MFSS_ERROR_ARGUMENT,
                   "predict");
    const char *const names[] = {"a", "b", "c", "d"};
    for (int n = 0; n < 4; n++) {
        assert_ok(mfss_problem_add_model(problem, names[n], predict, &own));
    }
    assert_refused(mfss_problem_add_model(problem, "e", predict, &own), MFSS_ERROR_ARGUMENT, "4");
    mfss_problem_destroy(problem);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_models_beat_one_and_noise_costs_little),
        cmocka_unit_test(the_result_says_how_good_each_model_is),
        cmocka_unit_test(a_trainable_model_cuts_the_error_even_if_it_blows_up),
        cmocka_unit_test(one_fit_that_blows_up_is_soon_forgiven),
        cmocka_unit_test(effort_buys_larger_pools_for_an_exact_model),
        cmocka_unit_test(a_model_earns_nothing_by_remembering_its_runs),
        cmocka_unit_test(a_fresh_model_is_taught_again_on_resuming),
        cmocka_unit_test(a_callback_can_stop_the_study_and_bad_models_are_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
