/* Bias and coverage over many seeds, with models that train on the study's own runs. */
#include <math.h>

#include "core/random.h"
#include "support/linear.h"

enum { STEPS = 16, BRUTE_FORCE = 1000000 };
static const double DT = 0.2, THRESHOLD = 0.5;

/* It yields, and its strength is an input that the surrogate is not shown. So the surrogate stays
   imperfect, and would gain by seeing a run before it predicts it. */
static double vibrate(const double *inputs, double strength, double *response) {
    double x = 0, v = 0, force = 0, peak = 0;
    for (int t = 0; t < STEPS; t++) {
        v += DT * (inputs[t] - 0.3 * v - force);
        x += DT * v;
        force = fmin(fmax(force + 9 * DT * v, -strength), strength);
        response[t] = x, peak = fmax(peak, fabs(x));
    }
    return peak;
}

static double strength_of(const double *inputs) {
    return 2 * exp(0.15 * inputs[STEPS]);
}

static int noise(void *user, const mfss_sample *sample, double *load) {
    (void)user;
    for (int t = 0; t < STEPS; t++) {
        load[t] = mfss_sample_inputs(sample)[t];
    }
    return 0;
}

static int elastic_peak(void *user, const mfss_sample *sample, double *value) {
    (void)user;
    double response[STEPS];
    *value = vibrate(mfss_sample_inputs(sample), INFINITY, response);
    return 0;
}

static int solve(void *user, const mfss_sample *sample, double *response) {
    (void)user;
    vibrate(mfss_sample_load(sample), strength_of(mfss_sample_inputs(sample)), response);
    return 0;
}

static double brute_force(void) {
    mf_random random = mf_random_start(99, MF_STREAM_INPUTS, 0);
    double inputs[STEPS + 1], response[STEPS], exceeding = 0;
    for (int n = 0; n < BRUTE_FORCE; n++) {
        for (int i = 0; i <= STEPS; i++) {
            inputs[i] = mf_random_normal(&random);
        }
        exceeding += vibrate(inputs, strength_of(inputs), response) > THRESHOLD;
    }
    return exceeding / BRUTE_FORCE;
}

static mfss_result *study(uint64_t seed) {
    mfss_problem *problem;
    mfss_surrogate *quick;
    assert_ok(mfss_problem_create(&problem));
    assert_ok(mfss_problem_add_normal_inputs(problem, STEPS + 1, 0, 1));
    assert_ok(mfss_problem_set_load(problem, 1, STEPS, DT, noise, NULL));
    assert_ok(mfss_problem_set_stratification_variable(problem, elastic_peak, NULL));
    assert_ok(mfss_problem_set_high_fidelity(problem, 1, STEPS, DT, solve, NULL));
    assert_ok(mfss_problem_add_peak_limit(problem, "peak", 0, THRESHOLD));
    assert_ok(mfss_surrogate_create(1, STEPS, DT, 1, STEPS, DT, &quick));
    assert_ok(mfss_surrogate_set_form(quick, MFSS_FORM_EQUATION));
    assert_ok(mfss_surrogate_set_effort(quick, 0.1));
    mfss_estimator *estimator =
        linear_estimator(&(linear_case){.budget = 74, .phase_one = 8000}, problem, seed);
    assert_ok(mfss_estimator_set_low_fidelity(estimator, MFSS_LOW_FIDELITY_SURROGATE));
    assert_ok(mfss_estimator_set_surrogate(estimator, quick));
    assert_ok(mfss_estimator_set_wave_size(estimator, 18));
    assert_ok(mfss_estimator_set_pool_size(estimator, 600));
    assert_ok(mfss_estimator_set_threads(estimator, 1));
    mfss_surrogate_destroy(quick);
    return finish_study(estimator);
}

static void the_estimate_is_unbiased_and_its_interval_holds(void **state) {
    (void)state;
    skip_if_sanitized();
    scatter seen = {.truth = brute_force()};
    print_message("the probability is %g\n", seen.truth);
    for (uint64_t seed = 0; seed < COVERAGE_STUDIES; seed++) {
        mfss_result *result = study(seed);
        assert_true(mfss_result_count(result, MFSS_COUNT_LOW_FIDELITY_RUNS) > 0);
        add_study(&seen, result, 0.95);
    }
    assert_unbiased(&seen);
    assert_covers(&seen, 0.95);
    assert_near(log(sqrt(seen.stated_variance / seen.squares)), 0, log(1.35));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_estimate_is_unbiased_and_its_interval_holds)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
