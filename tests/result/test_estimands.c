/* Means, levels at a rate and designs against closed forms, in studies that a scheduler drives. */
#include <math.h>
#include <stdbool.h>

#include "core/normal.h"
#include "support/check.h"

enum { BUDGET = 160, WORKERS = 4, STEPS = 3 };
static const double CONFIDENCE = 0.999, SPREAD = 0.3;

/* Two half cycles, whose range is the first input times a lognormal factor. */
static int pulse(void *user, const mfss_sample *sample, double *response) {
    (void)user;
    const double *x = mfss_sample_inputs(sample);
    response[0] = response[2] = 0;
    response[1] = x[0] * exp(SPREAD * x[1]);
    return 0;
}

static int height(void *user, const mfss_sample *sample, double *value) {
    (void)user;
    *value = mfss_sample_response(sample)[1];
    return 0;
}

static mfss_problem *new_problem(void) {
    mfss_problem *problem;
    assert_ok(mfss_problem_create(&problem));
    return problem;
}

static void add_pulse(mfss_problem *problem) {
    assert_ok(mfss_problem_add_normal_inputs(problem, 1, 0, 1));
    assert_ok(mfss_problem_set_high_fidelity(problem, 1, STEPS, 1, pulse, NULL));
}

static void solve_and_tell(mfss_estimator *estimator, size_t index) {
    mfss_sample *sample;
    double response[STEPS];
    assert_ok(mfss_estimator_sample(estimator, index, &sample));
    pulse(NULL, sample, response);
    mfss_sample_destroy(sample);
    assert_ok(mfss_estimator_tell(estimator, index, response, STEPS));
}

/* Keeps the workers busy, and ends their runs in the order taken. It destroys the problem. */
static mfss_result *schedule(mfss_problem *problem) {
    mfss_estimator *estimator;
    mfss_result *result;
    size_t indices[BUDGET + WORKERS], taken = 0;
    assert_ok(mfss_estimator_create(problem, &estimator));
    mfss_problem_destroy(problem);
    assert_ok(mfss_estimator_set_budget(estimator, BUDGET));
    assert_ok(mfss_estimator_set_effort(estimator, 0.1));
    assert_ok(mfss_estimator_set_overlap(estimator, 1));
    for (size_t told = 0;; told++) {
        size_t count;
        int finished;
        assert_ok(mfss_estimator_take(estimator, indices + taken, WORKERS + told - taken, &count));
        assert_ok(mfss_estimator_finished(estimator, &finished));
        taken += count;
        assert_true(taken <= BUDGET && taken <= told + WORKERS);
        assert_int_equal(finished, taken == told);
        if (finished) {
            break;
        }
        solve_and_tell(estimator, indices[told]);
    }
    assert_int_equal(taken, BUDGET);
    assert_ok(mfss_estimator_result(estimator, &result));
    mfss_estimator_destroy(estimator);
    return result;
}

/* `found` is a value and its interval, whose ends are within the factor `widest` of each other. */
static bool holds(const double found[3], double exact, double widest) {
    bool is_held = found[1] <= exact && exact <= found[2] && found[2] < widest * found[1];
    if (!is_held) {
        print_error("%g (%g to %g), and exactly %g\n", found[0], found[1], found[2], exact);
    }
    return is_held;
}

static void means_of_a_lognormal_pulse(void **state) {
    (void)state;
    double one[] = {1}, found[3];
    mfss_problem *problem = new_problem();
    assert_ok(mfss_problem_add_normal_inputs(problem, 1, 1, 0));
    add_pulse(problem);
    assert_ok(mfss_problem_add_mean(problem, "height", "m", height, NULL, NAN));
    assert_ok(mfss_problem_add_loss(problem, "loss", "", 1, 1, one, 1, (double[]){1.5},
                                    (double[]){0.4}, (double[]){10}, 0, NAN));
    assert_ok(mfss_problem_add_fatigue(problem, "weld", 1, one, 2, 100, NAN));
    mfss_result *result = schedule(problem);
    const double exact[] = {exp(SPREAD * SPREAD / 2),
                            10 * mf_normal_cdf(-log(1.5) / hypot(SPREAD, 0.4)),
                            exp(2 * SPREAD * SPREAD) / 100};
    assert_int_equal(mfss_result_mean_count(result), 3);
    for (size_t m = 0; m < 3; m++) {
        assert_ok(mfss_result_mean(result, m, 0, CONFIDENCE, found, found + 1, found + 2));
        assert_true(holds(found, exact[m], 1.3));
    }
    assert_ok(
        mfss_result_equivalent_load(result, 2, 0, 4, CONFIDENCE, found, found + 1, found + 2));
    assert_true(holds(found, exp(SPREAD * SPREAD) / 2, 1.15));
    mfss_result_destroy(result);
}

/* An intensity is exceeded 1e-4 / intensity^3 times a year. */
static void level_at_a_rate_from_a_poor_guess(void **state) {
    (void)state;
    double found[3];
    mfss_hazard *hazard;
    mfss_problem *problem = new_problem();
    assert_ok(mfss_hazard_create(2, (double[]){0.1, 10}, (double[]){0.1, 1e-7}, MFSS_HAZARD_RATES,
                                 0, MFSS_AXES_LOG_LOG, &hazard));
    assert_ok(mfss_problem_add_hazard_input(problem, hazard));
    mfss_hazard_destroy(hazard);
    add_pulse(problem);
    assert_ok(mfss_problem_add_peak_limit(problem, "drift", 0, 3));
    assert_ok(mfss_problem_aim_at_rate(problem, 0, 1e-4));
    mfss_result *result = schedule(problem);
    assert_ok(mfss_result_level_at_rate(result, 0, 1e-4, CONFIDENCE, found, found + 1, found + 2));
    assert_true(holds(found, exp(3 * SPREAD * SPREAD / 2), 1.5));
    mfss_result_destroy(result);
}

static double failing_at(double design) {
    return mf_normal_cdf(log(design) / SPREAD);
}

static void probability_as_a_function_of_the_design(void **state) {
    (void)state;
    double light = 0.45, heavy = 0.5, found[3];
    mfss_problem *problem = new_problem();
    assert_ok(mfss_problem_add_design_input(problem, 0.3, 0.7, "mass", "t"));
    add_pulse(problem);
    assert_ok(mfss_problem_add_peak_limit(problem, "drift", 0, 1));
    assert_ok(mfss_problem_aim_designs(problem, 0, 1e-3, 3e-2));
    mfss_result *result = schedule(problem);
    assert_ok(
        mfss_result_at_design(result, 0, &light, 1, 0, CONFIDENCE, found, found + 1, found + 2));
    assert_true(holds(found, failing_at(light), 3));
    assert_ok(mfss_result_design_for(result, 0, failing_at(light), 0, CONFIDENCE, found, found + 1,
                                     found + 2));
    assert_true(holds(found, light, 1.15));
    assert_ok(mfss_result_design_ratio(result, 0, &light, &heavy, 1, CONFIDENCE, found, found + 1,
                                       found + 2));
    assert_true(holds(found, failing_at(light) / failing_at(heavy), 3));
    mfss_result_destroy(result);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(means_of_a_lognormal_pulse),
                                       cmocka_unit_test(level_at_a_rate_from_a_poor_guess),
                                       cmocka_unit_test(probability_as_a_function_of_the_design)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
