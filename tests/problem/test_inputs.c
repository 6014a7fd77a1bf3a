/* Each distribution against its own distribution function. */
#include <math.h>

#include "core/cpu.h"
#include "core/normal.h"
#include "core/random.h"
#include "problem/problem.h"
#include "support/check.h"

enum { INPUTS = 9, SAMPLES = 20000 };

static int logistic_quantile(void *user, double *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        values[i] = user ? NAN : log(values[i] / (1 - values[i]));
    }
    return 0;
}

static mfss_problem *one_of_each(void) {
    mfss_problem *problem;
    assert_ok(mfss_problem_create(&problem));
    assert_ok(mfss_problem_add_uniform_inputs(problem, 1, -1, 3));
    assert_ok(mfss_problem_add_normal_inputs(problem, 1, 5, 2));
    assert_ok(mfss_problem_add_lognormal_inputs(problem, 1, 300, 30));
    assert_ok(mfss_problem_add_gumbel_inputs(problem, 1, 1500, 350));
    assert_ok(mfss_problem_add_weibull_inputs(problem, 1, 2, 10));
    assert_ok(mfss_problem_add_exponential_inputs(problem, 1, 4));
    assert_ok(mfss_problem_add_truncated_normal_inputs(problem, 1, 1, 2, 0, 4));
    assert_ok(mfss_problem_add_truncated_normal_inputs(problem, 1, 0, 1, 10, INFINITY));
    assert_ok(mfss_problem_add_quantile_inputs(problem, 1, logistic_quantile, NULL));
    return problem;
}

static double chance_above(size_t input, double x) {
    double gumbel_scale = 350 * sqrt(6) / M_PI;
    const double chances[INPUTS] = {
        (3 - x) / 4,
        mf_normal_cdf((5 - x) / 2),
        mf_normal_cdf((log(300 / sqrt(1.01)) - log(x)) / sqrt(log(1.01))),
        -expm1(-exp((1500 - 0.5772156649015329 * gumbel_scale - x) / gumbel_scale)),
        exp(-x * x / 100),
        exp(-x / 4),
        (mf_normal_cdf(1.5) - mf_normal_cdf((x - 1) / 2)) /
            (mf_normal_cdf(1.5) - mf_normal_cdf(-0.5)),
        mf_normal_cdf(-x) / mf_normal_cdf(-10),
        1 / (1 + exp(x))};
    return chances[input];
}

static void inputs_are_the_quantiles_of_their_uniform_numbers(void **state) {
    (void)state;
    mfss_problem *problem = one_of_each();
    double inputs[3 * INPUTS];
    for (size_t index = 0; index < 500; index++) {
        assert_ok(mfss_problem_draw_inputs(problem, 7, index, 3, inputs, 3 * (size_t)INPUTS));
        mf_random random = mf_random_start(7, MF_STREAM_INPUTS, index + 2);
        for (size_t i = 0; i < INPUTS; i++) {
            assert_near(chance_above(i, inputs[2 * (size_t)INPUTS + i]),
                        1 - mf_random_uniform(&random), 1e-11);
        }
    }
    mfss_problem_destroy(problem);
}

static void far_tails_keep_their_precision(void **state) {
    (void)state;
    mfss_problem *problem = one_of_each();
    double values[INPUTS];
    for (size_t i = 0; i < INPUTS; i++) {
        values[i] = 9;
    }
    assert_ok(mf_inputs_from_normals(problem, values, 1));
    const size_t unbounded[] = {1, 2, 3, 4, 5, 7};
    for (size_t n = 0; n < 6; n++) {
        assert_near(chance_above(unbounded[n], values[unbounded[n]]) / mf_normal_cdf(-9), 1, 1e-9);
    }
    mfss_problem_destroy(problem);
}

static void quick_uniforms_agree_with_exact_ones_on_every_kernel(void **state) {
    (void)state;
    enum { COUNT = 20003 };
    static double values[COUNT + 1];
    mfss_problem *problem;
    assert_ok(mfss_problem_create(&problem));
    assert_ok(mfss_problem_add_uniform_inputs(problem, COUNT, 0, 4));
    problem->has_quick_uniforms = true;
    for (mf_isa isa = 0; isa < MF_ISA_COUNT && mf_isa_force(isa); isa++) {
        for (int i = 0; i <= COUNT; i++) {
            values[i] = 1e-3 * i - 10;
        }
        assert_ok(mf_inputs_from_normals(problem, values, 1));
        for (int i = 0; i < COUNT; i++) {
            assert_near(values[i] / 4, mf_normal_cdf(1e-3 * i - 10), 2e-15);
            assert_true(values[i] > 0 && values[i] <= 4);
        }
        assert_near(values[COUNT], 1e-3 * COUNT - 10, 0);
    }
    mfss_problem_destroy(problem);
}

static void quick_uniforms_leave_plain_draws_alone(void **state) {
    (void)state;
    mfss_problem *problem = one_of_each();
    assert_ok(mfss_problem_correlate_inputs(problem, 0, 2, (double[]){1, 0.5, 0.5, 1}));
    double exact[50 * INPUTS], quick[50 * INPUTS];
    assert_ok(mfss_problem_draw_inputs(problem, 3, 0, 50, exact, 50 * (size_t)INPUTS));
    problem->has_quick_uniforms = true;
    assert_ok(mfss_problem_draw_inputs(problem, 3, 0, 50, quick, 50 * (size_t)INPUTS));
    assert_memory_equal(exact, quick, sizeof exact);
    mfss_problem_destroy(problem);
}

static void a_copula_correlates_the_underlying_normals(void **state) {
    (void)state;
    mfss_problem *problem = one_of_each();
    const double correlation[9] = {1, 0.7, -0.3, 0.7, 1, 0.2, -0.3, 0.2, 1};
    assert_ok(mfss_problem_correlate_inputs(problem, 2, 3, correlation));
    double inputs[INPUTS], products[9] = {0}, normals[3];
    for (size_t index = 0; index < SAMPLES; index++) {
        assert_ok(mfss_problem_draw_inputs(problem, 1, index, 1, inputs, INPUTS));
        for (size_t i = 0; i < 3; i++) {
            normals[i] = mf_normal_quantile(chance_above(2 + i, inputs[2 + i]));
        }
        for (size_t n = 0; n < 9; n++) {
            products[n] += normals[n / 3] * normals[n % 3] / SAMPLES;
        }
    }
    for (size_t n = 0; n < 9; n++) {
        assert_near(products[n], correlation[n], 4 * sqrt(2.0 / SAMPLES));
    }
    assert_refused(mfss_problem_correlate_inputs(problem, 4, 3, correlation), MFSS_ERROR_ARGUMENT,
                   "input 4 is already");
    mfss_problem_destroy(problem);
}

static void bad_inputs_are_refused_and_change_nothing(void **state) {
    (void)state;
    mfss_problem *problem = one_of_each();
    const mfss_status bad = MFSS_ERROR_ARGUMENT;
    assert_refused(mfss_problem_add_normal_inputs(NULL, 1, 0, 1), bad, "NULL");
    assert_refused(mfss_problem_add_normal_inputs(problem, 0, 0, 1), bad, "count");
    assert_refused(mfss_problem_add_normal_inputs(problem, SIZE_MAX, 0, 1), bad, "count");
    assert_refused(mfss_problem_add_normal_inputs(problem, 1, NAN, 1), bad, "mean");
    assert_refused(mfss_problem_add_normal_inputs(problem, 1, 0, -1), bad, "deviation");
    assert_refused(mfss_problem_add_uniform_inputs(problem, 1, 2, 1), bad, "high");
    assert_refused(mfss_problem_add_lognormal_inputs(problem, 1, -1, 1), bad, "mean");
    assert_refused(mfss_problem_add_weibull_inputs(problem, 1, 0, 1), bad, "shape");
    assert_refused(mfss_problem_add_truncated_normal_inputs(problem, 1, 0, 1, NAN, 1), bad, "low");
    assert_refused(mfss_problem_add_truncated_normal_inputs(problem, 1, 0, 1, 50, 60), bad, "30");
    assert_refused(mfss_problem_add_quantile_inputs(problem, 1, NULL, NULL), bad, "quantile");
    assert_refused(mfss_problem_correlate_inputs(problem, 0, 2, (double[]){1, 0.5, 0.4, 1}), bad,
                   "symmetric");
    assert_refused(mfss_problem_correlate_inputs(problem, 0, 2, (double[]){1, 2, 2, 1}), bad,
                   "positive definite");
    assert_refused(mfss_problem_mark_parameters(problem, 8, 2), bad, "count");
    assert_int_equal(mfss_problem_input_count(problem), INPUTS);

    double inputs[INPUTS + 1];
    assert_refused(mfss_problem_draw_inputs(problem, 0, 0, 1, inputs, 3), bad, "must be 9");
    assert_ok(mfss_problem_add_quantile_inputs(problem, 1, logistic_quantile, problem));
    assert_refused(mfss_problem_draw_inputs(problem, 0, 0, 1, inputs, INPUTS + 1),
                   MFSS_ERROR_NUMERICAL, "input 9");
    mfss_problem_destroy(problem);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(inputs_are_the_quantiles_of_their_uniform_numbers),
        cmocka_unit_test(far_tails_keep_their_precision),
        cmocka_unit_test(quick_uniforms_agree_with_exact_ones_on_every_kernel),
        cmocka_unit_test(quick_uniforms_leave_plain_draws_alone),
        cmocka_unit_test(a_copula_correlates_the_underlying_normals),
        cmocka_unit_test(bad_inputs_are_refused_and_change_nothing)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
