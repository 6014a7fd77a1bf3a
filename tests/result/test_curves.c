#include <math.h>

#include "support/linear.h"

static mfss_result *aimed_study(uint64_t seed) {
    linear_case own = {.correlation = 0.97, .threshold = 2.5, .budget = 300};
    mfss_problem *problem = linear_problem(&own);
    assert_ok(mfss_problem_set_curve_range(problem, 0, 1.5, 3.2));
    return finish_study(linear_estimator(&own, problem, seed));
}

static void bands_and_levels_hold_along_an_aimed_range(void **state) {
    (void)state;
    const double levels[] = {1.5, 2, 2.8, 3.2};
    scatter bands = {0}, inverses = {0};
    for (uint64_t seed = 0; seed < 25; seed++) {
        mfss_result *result = aimed_study(seed);
        double probabilities[4], low[4], high[4], level, lowest, highest;
        assert_ok(mfss_result_curve(result, 0, MFSS_CURVE_ESTIMATE, 0.95, levels, probabilities,
                                    low, high, 4));
        for (int n = 0; n < 4; n++) {
            assert_true(high[n] < 5 * low[n]);
            bands.studies++;
            bands.covered += low[n] <= normal_tail(levels[n]) && normal_tail(levels[n]) <= high[n];
        }
        if (seed < 10) {
            assert_ok(
                mfss_result_level(result, 0, normal_tail(2.3), 0.95, &level, &lowest, &highest));
            assert_true(lowest <= level && level <= highest && highest - lowest < 0.5);
            inverses.studies++;
            inverses.covered += lowest <= 2.3 && 2.3 <= highest;
        }
        mfss_result_destroy(result);
    }
    assert_roughly_covers(&bands, 0.95);
    assert_roughly_covers(&inverses, 0.95);
}

static int with_mirror(void *user, const mfss_sample *sample, double *response) {
    response[0] = response[1] = linear_response(user, sample);
    response[2] = -response[1];
    return 0;
}

static void a_below_limit_mirrors_an_above_limit(void **state) {
    (void)state;
    mfss_result *results[2];
    for (int below = 0; below < 2; below++) {
        linear_case own = {.correlation = 0.95, .threshold = 50};
        mfss_problem *problem = linear_problem(&own);
        assert_ok(mfss_problem_set_high_fidelity(problem, 3, 1, 0, with_mirror, &own));
        assert_ok(below ? mfss_problem_add_below_limit(problem, "g", 2, -2.5)
                        : mfss_problem_add_above_limit(problem, "g", 1, 2.5));
        results[below] = finish_study(linear_estimator(&own, problem, 4));
    }
    double levels[2][30], curves[2][30], level[2][3];
    for (int below = 0; below < 2; below++) {
        assert_ok(mfss_result_curve_levels(results[below], 1, levels[below], 30));
        assert_ok(mfss_result_curve(results[below], 1, MFSS_CURVE_ESTIMATE, 0.9, levels[below],
                                    curves[below], NULL, NULL, 30));
        assert_ok(mfss_result_level(results[below], 1, 0.006, 0.9, &level[below][0],
                                    &level[below][1], &level[below][2]));
    }
    for (int n = 0; n < 30; n++) {
        assert_near(levels[1][n], -levels[0][29 - n], 1e-12);
        assert_near(curves[1][n], curves[0][29 - n], 1e-9);
        assert_true(n == 0 || curves[0][n] <= curves[0][n - 1]);
    }
    assert_true(curves[0][0] == 1 && curves[0][29] == 0);
    assert_near(level[1][0], -level[0][0], 1e-6);
    assert_near(level[1][1], -level[0][2], 1e-6);
    mfss_result_destroy(results[0]), mfss_result_destroy(results[1]);
}

static int lognormal(void *user, const mfss_sample *sample, double *response) {
    *response = exp(0.2 * linear_response(user, sample));
    return 0;
}

/* The kernel adds its bandwidth to the response's own logarithmic deviation. */
static void the_kernel_measure_has_its_closed_form(void **state) {
    (void)state;
    const mfss_method methods[] = {MFSS_METHOD_GUIDED, MFSS_METHOD_GSS};
    for (int m = 0; m < 2; m++) {
        linear_case own = {
            .correlation = 0.96, .threshold = exp(0.6), .solver = lognormal, .method = methods[m]};
        scatter seen = {.truth = normal_tail(0.6 / hypot(0.2, 0.1))};
        for (uint64_t seed = 0; seed < 30; seed++) {
            mfss_problem *problem = linear_problem(&own);
            assert_ok(mfss_problem_set_kernel_bandwidth(problem, 0, 0.1));
            add_study(&seen, finish_study(linear_estimator(&own, problem, seed)), 0.95);
        }
        assert_unbiased(&seen);
        assert_roughly_covers(&seen, 0.95);
    }
}

static void the_record_adds_up(void **state) {
    (void)state;
    mfss_result *result = aimed_study(1);
    double parts[10], sum = 0, probability, last, quantity, variable, low, high, inputs[3];
    assert_ok(mfss_result_stratum_parts(result, 0, parts, 10));
    size_t runs = 0, in_stratum, index, stratum;
    for (size_t k = 0; k < 10; k++) {
        assert_ok(mfss_result_stratum(result, k, NULL, NULL, NULL, NULL, &in_stratum));
        sum += parts[k], runs += in_stratum;
    }
    assert_ok(mfss_result_probability(result, 0, &probability));
    assert_near(sum, probability, 1e-15);
    assert_int_equal(runs, 300);
    assert_ok(mfss_result_checkpoint(
        result, 0, mfss_result_count(result, MFSS_COUNT_CHECKPOINTS) - 1, &runs, &last, NULL));
    assert_true(last == probability && runs == 300);
    linear_case own = {0};
    mfss_problem *problem = linear_problem(&own);
    for (size_t run = 0; run < 300; run++) {
        assert_ok(mfss_result_run(result, run, &index, &stratum, &variable, NULL, NULL));
        assert_ok(mfss_result_run_quantities(result, run, &quantity, NULL, 1));
        assert_ok(mfss_result_stratum(result, stratum, &low, &high, NULL, NULL, NULL));
        assert_ok(mfss_problem_draw_inputs(problem, 1, index, 1, inputs, 3));
        assert_true(variable == inputs[0] && low < variable && variable <= high);
        assert_near(quantity, 0.97 * inputs[0] + sqrt(1 - 0.97 * 0.97) * inputs[1], 1e-14);
    }
    mfss_problem_destroy(problem);

    assert_refused(mfss_result_probability(result, 1, &last), MFSS_ERROR_ARGUMENT, "limit is 1");
    assert_refused(mfss_result_interval(result, 0, 95, &low, &high), MFSS_ERROR_ARGUMENT,
                   "confidence");
    assert_refused(mfss_result_exceedance(result, 0, NAN, 0.9, &last, NULL, NULL),
                   MFSS_ERROR_ARGUMENT, "finite");
    assert_refused(mfss_result_level(result, 0, 1e-12, 0.9, &last, NULL, NULL),
                   MFSS_ERROR_NUMERICAL, "do not reach");
    assert_refused(
        mfss_result_curve(result, 0, MFSS_CURVE_LOW_FIDELITY, 0.9, &low, &last, NULL, NULL, 1),
        MFSS_ERROR_STATE, "no low-fidelity model");
    mfss_result_destroy(result);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(bands_and_levels_hold_along_an_aimed_range),
                                       cmocka_unit_test(a_below_limit_mirrors_an_above_limit),
                                       cmocka_unit_test(the_kernel_measure_has_its_closed_form),
                                       cmocka_unit_test(the_record_adds_up)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
