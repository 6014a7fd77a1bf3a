/* The guided estimator against closed forms. */
#include <math.h>

#include "support/linear.h"
#include "support/problems.h"

enum { SEEDS = 50 };

static scatter repeat(linear_case own, double confidence) {
    scatter seen = {.truth = normal_tail(own.threshold)};
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        add_study(&seen, finish_study(linear_estimator(&own, NULL, seed)), confidence);
    }
    assert_unbiased(&seen);
    return seen;
}

static void intervals_hold_at_each_level(void **state) {
    (void)state;
    skip_if_sanitized();
    const double levels[] = {0.90, 0.95, 0.99};
    double covered[3] = {0}, truth = normal_tail(2.5);
    linear_case own = {.correlation = 0.96, .threshold = 2.5, .phase_one = 10000};
    scatter seen = {.truth = truth};
    for (uint64_t seed = 0; seed < COVERAGE_STUDIES; seed++) {
        mfss_result *result = finish_study(linear_estimator(&own, NULL, seed));
        double low, high, width = 0;
        for (int l = 0; l < 3; l++) {
            assert_ok(mfss_result_interval(result, 0, levels[l], &low, &high));
            assert_true(high - low > width);
            width = high - low;
            covered[l] += low <= truth && truth <= high;
        }
        assert_int_equal(mfss_result_count(result, MFSS_COUNT_SOLVER_RUNS), 120);
        assert_int_equal(mfss_result_stop_reason(result), MFSS_STOP_BUDGET);
        add_study(&seen, result, 0.95);
    }
    assert_unbiased(&seen);
    for (int l = 0; l < 3; l++) {
        seen.covered = covered[l];
        assert_covers(&seen, levels[l]);
    }
    assert_near(log(sqrt(seen.stated_variance / seen.squares)), 0, log(1.35));
}

static void known_problems_fall_inside_their_intervals(void **state) {
    (void)state;
    skip_if_sanitized();
    for (const known_problem *known = STATIC_PROBLEMS; known->name; known++) {
        scatter seen = {.truth = known->probability};
        for (uint64_t seed = 0; seed < 6; seed++) {
            mfss_problem *problem;
            assert_ok(mfss_problem_create(&problem));
            assert_ok(known->define(problem));
            mfss_estimator *estimator =
                linear_estimator(&(linear_case){.budget = 400}, problem, seed);
            assert_ok(mfss_estimator_set_rarest_stratum(estimator, fmin(known->probability, 1e-3)));
            add_study(&seen, finish_study(estimator), 0.999);
        }
        assert_int_equal(seen.covered, 6);
        assert_true(relative_error(&seen) < 0.4);
    }
}

static int exact(void *user, const mfss_sample *sample, double *response) {
    *response = linear_response(user, sample);
    return 0;
}

static int negated(void *user, const mfss_sample *sample, double *response) {
    *response = -linear_response(user, sample);
    return 0;
}

static int constant(void *user, const mfss_sample *sample, double *response) {
    (void)user, (void)sample;
    *response = 1;
    return 0;
}

static int unrelated(void *user, const mfss_sample *sample, double *response) {
    (void)user;
    *response = mfss_sample_inputs(sample)[2];
    return 0;
}

/* Exact wherever the solver has been, and useless elsewhere. */
static unsigned char solved[200000];

static int solve_and_remember(void *user, const mfss_sample *sample, double *response) {
    solved[mfss_sample_index(sample)] = 1;
    return exact(user, sample, response);
}

static int memorising(void *user, const mfss_sample *sample, double *response) {
    return (solved[mfss_sample_index(sample)] ? exact : unrelated)(user, sample, response);
}

static void a_perfect_model_leaves_only_sampling_error(void **state) {
    (void)state;
    skip_if_sanitized();
    const mfss_callback models[] = {exact, negated};
    for (int m = 0; m < 2; m++) {
        scatter seen = repeat(
            (linear_case){.correlation = 0.9, .threshold = 2.5, .cheap_model = models[m]}, 0.95);
        assert_roughly_covers(&seen, 0.95);
        /* Phase I alone gives 0.04. A negated model wastes the first waves, but must still beat
           the variable alone, which gives 0.29. */
        assert_true(relative_error(&seen) < (m == 0 ? 0.075 : 0.2));
    }
}

static void a_bad_model_is_no_worse_than_stratified_sampling(void **state) {
    (void)state;
    skip_if_sanitized();
    linear_case own = {.correlation = 0.9, .threshold = 2.5, .method = MFSS_METHOD_GSS};
    scatter stratified = repeat(own, 0.95);
    own.method = MFSS_METHOD_GUIDED;
    own.solver = solve_and_remember;
    const mfss_callback models[] = {constant, unrelated, memorising};
    double distances = 0;
    for (int m = 0; m < 3; m++) {
        own.cheap_model = models[m];
        scatter seen = {.truth = stratified.truth};
        for (uint64_t seed = 0; seed < SEEDS; seed++) {
            for (size_t i = 0; i < sizeof solved; i++) {
                solved[i] = 0;
            }
            add_study(&seen, finish_study(linear_estimator(&own, NULL, seed)), 0.95);
        }
        assert_unbiased(&seen);
        assert_roughly_covers(&seen, 0.95);
        distances += seen.distances / 3;
    }
    /* The ratio of the mean absolute errors of 150 and 50 studies scatters by 12%. That of the
       squares hangs on rare hits in mild strata, which both methods have. */
    assert_true(distances < 1.45 * stratified.distances);
}

static int almost_exact(void *user, const mfss_sample *sample, double *response) {
    *response = linear_response(user, sample) + 0.002 * mfss_sample_inputs(sample)[2];
    return 0;
}

/* Its runs all lie in a narrow band, which leaves the regression's slope unsure. */
static void a_very_good_model_keeps_its_cov_at_one_in_ten_million(void **state) {
    (void)state;
    linear_case own = {
        .correlation = 0.999, .threshold = 5.2, .cheap_model = almost_exact, .budget = 300};
    double variances = 0, from_phase_one = 0;
    for (uint64_t seed = 0; seed < 8; seed++) {
        mfss_estimator *estimator = linear_estimator(&own, NULL, seed);
        assert_ok(mfss_estimator_set_rarest_stratum(estimator, 1e-7));
        mfss_result *result = finish_study(estimator);
        double variance = figure_of(result, MFSS_FIGURE_VARIANCE);
        variances += variance;
        from_phase_one += figure_of(result, MFSS_FIGURE_PHASE_ONE_VARIANCE);
        assert_near(figure_of(result, MFSS_FIGURE_RAW_PROBABILITY), normal_tail(5.2),
                    4 * sqrt(variance));
        mfss_result_destroy(result);
    }
    assert_true(variances < 1.5 * from_phase_one);
}

static double stepped(double variable) {
    return floor(2 * variable);
}

static double capped(double variable) {
    return fmin(variable, 2.2);
}

static void ties_in_the_variable_do_no_harm(void **state) {
    (void)state;
    skip_if_sanitized();
    double (*const distortions[])(double) = {stepped, capped};
    for (int d = 0; d < 2; d++) {
        linear_case own = {.correlation = 0.97, .threshold = 2.6, .distort = distortions[d]};
        scatter seen = repeat(own, 0.95);
        assert_roughly_covers(&seen, 0.95);
        mfss_result *result = finish_study(linear_estimator(&own, NULL, 0));
        assert_true(has_warning(result, "ties"));
        mfss_result_destroy(result);
    }
}

/* Student's t with 4 degrees of freedom, whose quantile has a closed form. */
static double heavy_noise(double normal) {
    double a = 4 * normal_tail(normal) * normal_tail(-normal);
    return copysign(2 * sqrt(cos(acos(sqrt(a)) / 3) / sqrt(a) - 1), normal);
}

static int heavy_tailed(void *user, const mfss_sample *sample, double *response) {
    (void)user;
    const double *x = mfss_sample_inputs(sample);
    *response = x[0] + 0.15 * heavy_noise(x[1]);
    return 0;
}

static void intervals_hold_with_heavy_tailed_errors(void **state) {
    (void)state;
    skip_if_sanitized();
    linear_case own = {.threshold = 3, .solver = heavy_tailed};
    scatter seen = {0};
    double freak_part = 0; /* from errors beyond ten scales, which one study in thousands draws */
    for (int n = -800; n <= 800; n++) {
        double x = 0.01 * n, error = heavy_noise(x);
        double part = 0.01 * exp(-x * x / 2) / sqrt(2 * M_PI) * normal_tail(3 - 0.15 * error);
        seen.truth += part;
        freak_part += error > 10 ? part : 0;
    }
    for (uint64_t seed = 0; seed < 2 * (uint64_t)SEEDS; seed++) {
        add_study(&seen, finish_study(linear_estimator(&own, NULL, seed)), 0.95);
    }
    /* So the mean of a hundred lies between the truth and the truth without that part. */
    assert_near(seen.sum / seen.studies, -freak_part / 2,
                freak_part / 2 + 3.5 * sqrt(seen.squares) / seen.studies);
    assert_roughly_covers(&seen, 0.95);
}

static void far_thresholds_give_bounds(void **state) {
    (void)state;
    for (mfss_method method = MFSS_METHOD_GUIDED; method <= MFSS_METHOD_MFSS; method++) {
        for (int above = 0; above < 2; above++) {
            linear_case own = {.correlation = 0.9, .threshold = above ? 50 : -50, .method = method};
            mfss_result *result = finish_study(linear_estimator(&own, NULL, 1));
            /* Plain runs, all on one side, rule out 3.7 over their number. */
            double probability, low, high, tightest = method == MFSS_METHOD_GUIDED ? 3.8 / 120 : 1;
            assert_ok(mfss_result_probability(result, 0, &probability));
            assert_ok(mfss_result_interval(result, 0, 0.95, &low, &high));
            assert_true(probability == (above ? 0 : 1));
            assert_true(above ? low == 0 && high > 0 : high == 1 && low < 1);
            assert_true(high - low <= tightest);
            assert_true(has_warning(result, above ? "No run exceeded" : "Every run exceeded"));
            assert_int_equal(has_warning(result, "beyond what Phase I explored"),
                             above && method != MFSS_METHOD_MONTE_CARLO &&
                                 method != MFSS_METHOD_MFMC);
            mfss_result_destroy(result);
        }
    }
}

/* Most of these studies see no failure, so it is the bound that has to hold. */
static void the_upper_bound_holds_just_out_of_reach(void **state) {
    (void)state;
    skip_if_sanitized();
    linear_case own = {.correlation = 0.8, .threshold = 4.2};
    scatter seen = {.truth = normal_tail(own.threshold)};
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        add_study(&seen, finish_study(linear_estimator(&own, NULL, seed)), 0.95);
    }
    assert_roughly_covers(&seen, 0.95);
}

static void a_target_cov_stops_the_study_and_keeps_it_honest(void **state) {
    (void)state;
    const double targets[] = {0.2, 0.1};
    double runs[2] = {0};
    linear_case own = {.correlation = 0.95, .threshold = 2.5, .budget = 5000};
    for (int t = 0; t < 2; t++) {
        scatter seen = {.truth = normal_tail(own.threshold)};
        for (uint64_t seed = 0; seed < SEEDS; seed++) {
            mfss_estimator *estimator = linear_estimator(&own, NULL, seed);
            assert_ok(mfss_estimator_set_target_cov(estimator, targets[t]));
            mfss_result *result = finish_study(estimator);
            double cov;
            assert_ok(mfss_result_cov(result, 0, &cov));
            assert_true(cov <= targets[t]);
            assert_int_equal(mfss_result_stop_reason(result), MFSS_STOP_TARGET_COV);
            runs[t] += (double)mfss_result_count(result, MFSS_COUNT_SOLVER_RUNS) / SEEDS;
            add_study(&seen, result, 0.95);
        }
        print_message("%.0f runs for a COV of %g\n", runs[t], targets[t]);
        assert_unbiased(&seen);
        assert_roughly_covers(&seen, 0.95);
    }
    assert_true(runs[1] > 2 * runs[0]);

    own.budget = 100;
    mfss_estimator *estimator = linear_estimator(&own, NULL, 0);
    assert_ok(mfss_estimator_set_target_cov(estimator, 0.01));
    mfss_result *result = finish_study(estimator);
    assert_int_equal(mfss_result_stop_reason(result), MFSS_STOP_BUDGET);
    assert_true(has_warning(result, "short of the target"));
    mfss_result_destroy(result);
}

static void a_larger_budget_extends_a_study_without_bias(void **state) {
    (void)state;
    skip_if_sanitized();
    linear_case own = {.correlation = 0.95, .threshold = 2.5, .budget = 60};
    scatter before = {.truth = normal_tail(own.threshold)}, after = before;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        mfss_estimator *estimator = linear_estimator(&own, NULL, seed);
        mfss_result *result;
        assert_ok(mfss_estimator_run(estimator, &result));
        add_study(&before, result, 0.95);
        assert_ok(mfss_estimator_set_budget(estimator, 300));
        add_study(&after, finish_study(estimator), 0.95);
    }
    assert_unbiased(&after);
    assert_roughly_covers(&after, 0.95);
    assert_true(relative_error(&after) < 0.7 * relative_error(&before));
}

static void a_small_phase_one_is_solved_whole(void **state) {
    (void)state;
    linear_case own = {.correlation = 0.5, .threshold = 1, .budget = 1000, .phase_one = 300};
    double inputs[900], exceeding = 0;
    mfss_estimator *estimator = linear_estimator(&own, NULL, 3);
    assert_ok(mfss_problem_draw_inputs(mfss_estimator_problem(estimator), 3, 0, 300, inputs, 900));
    assert_ok(mfss_estimator_set_bounds(estimator, (double[]){0, 1}, 2));
    mfss_result *result = finish_study(estimator);
    for (size_t j = 0; j < 300; j++) {
        exceeding += 0.5 * inputs[3 * j] + sqrt(0.75) * inputs[3 * j + 1] > 1;
    }
    assert_int_equal(mfss_result_stop_reason(result), MFSS_STOP_EXHAUSTED);
    assert_int_equal(mfss_result_count(result, MFSS_COUNT_SOLVER_RUNS), 300);
    assert_near(figure_of(result, MFSS_FIGURE_EXCEEDING_RUNS), exceeding, 0);
    double own_variance =
        figure_of(result, MFSS_FIGURE_VARIANCE) - figure_of(result, MFSS_FIGURE_PHASE_ONE_VARIANCE);
    assert_near(figure_of(result, MFSS_FIGURE_RAW_PROBABILITY), exceeding / 300,
                3.5 * sqrt(own_variance) + 1e-12);
    mfss_result_destroy(result);
}

static void a_weak_variable_and_a_dominant_run_are_warned_of(void **state) {
    (void)state;
    skip_if_sanitized();
    linear_case own = {.correlation = 0, .threshold = 2.2};
    scatter seen = repeat(own, 0.95);
    assert_roughly_covers(&seen, 0.95);
    int weak = 0, dominated = 0, wrongly = 0;
    for (uint64_t seed = 0; seed < 10; seed++) {
        mfss_result *result = finish_study(linear_estimator(&own, NULL, seed));
        weak += has_warning(result, "variable is weak");
        dominated += has_warning(result, "One run dominates");
        mfss_result_destroy(result);
        result = finish_study(
            linear_estimator(&(linear_case){.correlation = 0.98, .threshold = 2.5}, NULL, seed));
        wrongly += mfss_result_count(result, MFSS_COUNT_WARNINGS) > 0;
        mfss_result_destroy(result);
    }
    assert_true(weak >= 9 && dominated >= 3 && wrongly <= 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(intervals_hold_at_each_level),
        cmocka_unit_test(known_problems_fall_inside_their_intervals),
        cmocka_unit_test(a_perfect_model_leaves_only_sampling_error),
        cmocka_unit_test(a_bad_model_is_no_worse_than_stratified_sampling),
        cmocka_unit_test(a_very_good_model_keeps_its_cov_at_one_in_ten_million),
        cmocka_unit_test(ties_in_the_variable_do_no_harm),
        cmocka_unit_test(intervals_hold_with_heavy_tailed_errors),
        cmocka_unit_test(far_thresholds_give_bounds),
        cmocka_unit_test(the_upper_bound_holds_just_out_of_reach),
        cmocka_unit_test(a_target_cov_stops_the_study_and_keeps_it_honest),
        cmocka_unit_test(a_larger_budget_extends_a_study_without_bias),
        cmocka_unit_test(a_small_phase_one_is_solved_whole),
        cmocka_unit_test(a_weak_variable_and_a_dominant_run_are_warned_of)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
