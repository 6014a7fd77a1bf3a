/* Plain Monte Carlo, MFMC, stratified sampling and MFSS. */
#include <math.h>

#include "support/linear.h"

static int nearly_exact(void *user, const mfss_sample *sample, double *response) {
    *response = linear_response(user, sample) + 0.25 * mfss_sample_inputs(sample)[2];
    return 0;
}

static scatter repeat(linear_case own, uint64_t seeds) {
    scatter seen = {.truth = normal_tail(own.threshold)};
    for (uint64_t seed = 0; seed < seeds; seed++) {
        mfss_estimator *estimator = linear_estimator(&own, NULL, seed);
        assert_ok(mfss_estimator_set_rarest_stratum(estimator, 0.01));
        assert_ok(mfss_estimator_set_cost_ratio(estimator, 30));
        add_study(&seen, finish_study(estimator), 0.95);
    }
    assert_unbiased(&seen);
    assert_roughly_covers(&seen, 0.95);
    assert_near(log(sqrt(seen.stated_variance / seen.squares)), 0, 3.5 / sqrt(2 * seen.studies));
    return seen;
}

/* With enough runs for every stratum that matters to see failures. */
static void each_method_is_unbiased_and_knows_its_variance(void **state) {
    (void)state;
    skip_if_sanitized();
    linear_case own = {.correlation = 0.9,
                       .threshold = 1.6,
                       .cheap_model = nearly_exact,
                       .budget = 1500,
                       .phase_one = 30000};
    double variances[MFSS_METHOD_MFSS + 1], truth = normal_tail(own.threshold);
    for (own.method = MFSS_METHOD_MONTE_CARLO; own.method <= MFSS_METHOD_MFSS; own.method++) {
        variances[own.method] = repeat(own, 60).stated_variance / 60;
    }
    assert_near(variances[MFSS_METHOD_MONTE_CARLO] / (truth * (1 - truth) / 1500), 1, 0.05);
    assert_true(variances[MFSS_METHOD_MFMC] < 0.8 * variances[MFSS_METHOD_MONTE_CARLO]);
    assert_true(variances[MFSS_METHOD_GSS] < variances[MFSS_METHOD_GSS_EQUAL]);
}

static void the_variable_can_be_the_control_variate(void **state) {
    (void)state;
    skip_if_sanitized();
    repeat(
        (linear_case){
            .correlation = 0.9, .threshold = 1, .budget = 500, .method = MFSS_METHOD_MFMC},
        600);
}

static size_t estimation_runs(const mfss_result *result) {
    return mfss_result_count(result, MFSS_COUNT_SOLVER_RUNS) -
           mfss_result_count(result, MFSS_COUNT_TRAINING_RUNS);
}

static mfss_estimator *mfss_with_roomy_strata(linear_case *own) {
    *own = (linear_case){.correlation = 0.8,
                         .threshold = 1,
                         .cheap_model = nearly_exact,
                         .method = MFSS_METHOD_MFSS,
                         .budget = 240};
    mfss_estimator *estimator = linear_estimator(own, NULL, 2);
    assert_ok(mfss_estimator_set_bounds(estimator, (double[]){-0.5, 0.3, 1}, 3));
    assert_ok(mfss_estimator_set_cost_ratio(estimator, 100));
    return estimator;
}

static void mfss_follows_the_published_formulas(void **state) {
    (void)state;
    linear_case own;
    for (int by_cost = 0; by_cost < 2; by_cost++) {
        mfss_estimator *estimator = mfss_with_roomy_strata(&own);
        assert_ok(by_cost ? mfss_estimator_set_cost_budget(estimator, 240) : MFSS_OK);
        mfss_result *result = finish_study(estimator);
        double rho;
        assert_ok(mfss_result_training_round(result, 0, NULL, NULL, &rho, NULL));
        double ratio = sqrt(100 * rho * rho / (1 - rho * rho));
        double each = floor(55 / (by_cost ? 1 + ratio / 100 : 1)), cheap = round(ratio * each);
        double equivalent = each / (1 - (1 - each / cheap) * rho * rho);
        assert_int_equal(estimation_runs(result), 4 * each);
        assert_int_equal(mfss_result_count(result, MFSS_COUNT_LOW_FIDELITY_RUNS), 4 * cheap);
        assert_near(figure_of(result, MFSS_FIGURE_EQUIVALENT_STRATIFIED_RUNS), 4 * equivalent,
                    1e-8);
        assert_near(figure_of(result, MFSS_FIGURE_SPEED_UP), equivalent / (each + 5 + cheap / 100),
                    1e-9);
        assert_true(figure_of(result, MFSS_FIGURE_NOMINAL_VARIANCE) <
                    figure_of(result, MFSS_FIGURE_VARIANCE));
        mfss_result_destroy(result);
    }
}

static void the_convergence_index_stops_at_the_first_small_change(void **state) {
    (void)state;
    linear_case own;
    mfss_estimator *estimator = mfss_with_roomy_strata(&own);
    assert_ok(mfss_estimator_set_convergence_index(estimator, 0.03));
    mfss_result *result = finish_study(estimator);
    assert_int_equal(mfss_result_stop_reason(result), MFSS_STOP_CONVERGENCE_INDEX);
    size_t points = mfss_result_count(result, MFSS_COUNT_CHECKPOINTS);
    assert_int_equal(4 * points, estimation_runs(result));
    for (size_t point = 2; point < points; point++) {
        double before, now;
        assert_ok(mfss_result_checkpoint(result, 0, point - 1, NULL, &before, NULL));
        assert_ok(mfss_result_checkpoint(result, 0, point, NULL, &now, NULL));
        assert_int_equal(before > 0 && fabs(now - before) <= 0.03 * before, point + 1 == points);
    }
    mfss_result_destroy(result);
}

static void a_perfect_correlation_is_capped_by_the_strata(void **state) {
    (void)state;
    linear_case own = {.correlation = 1, .threshold = 2, .method = MFSS_METHOD_MFSS};
    mfss_result *result = finish_study(linear_estimator(&own, NULL, 1));
    assert_true(has_warning(result, "capped"));
    assert_true(mfss_result_count(result, MFSS_COUNT_LOW_FIDELITY_RUNS) < 100000);
    double low, high;
    assert_ok(mfss_result_interval(result, 0, 0.999, &low, &high));
    assert_true(low < normal_tail(2) && normal_tail(2) < high);
    mfss_result_destroy(result);
}

static int nearer_still(void *user, const mfss_sample *sample, double *response) {
    *response = linear_response(user, sample) + 0.02 * mfss_sample_inputs(sample)[2];
    return 0;
}

/* The chance that a standard normal exceeds a log-normal threshold. */
static double kernel_probability(double threshold, double bandwidth) {
    double sum = 0;
    for (int step = -800; step <= 800; step++) {
        double z = 0.01 * step;
        sum +=
            0.01 * exp(-z * z / 2) / sqrt(2 * M_PI) * normal_tail(threshold * exp(bandwidth * z));
    }
    return sum;
}

/* As in the paper's case: 11 runs a stratum, nearly all of them far out in the kernel's tail. */
static void a_kernel_that_the_pairs_miss_keeps_a_sound_weight(void **state) {
    (void)state;
    const double bandwidth = 0.02;
    linear_case own = {.correlation = 0.8,
                       .threshold = 3.2,
                       .cheap_model = nearer_still,
                       .method = MFSS_METHOD_MFSS,
                       .budget = 160};
    scatter seen = {.truth = kernel_probability(own.threshold, bandwidth)};
    size_t near = 0, seeds = 60;
    for (uint64_t seed = 0; seed < seeds; seed++) {
        mfss_problem *problem = linear_problem(&own);
        assert_ok(mfss_problem_set_kernel_bandwidth(problem, 0, bandwidth));
        mfss_estimator *estimator = linear_estimator(&own, problem, seed);
        assert_ok(mfss_estimator_set_cost_ratio(estimator, 30));
        mfss_result *result = finish_study(estimator);
        near += fabs(log(figure_of(result, MFSS_FIGURE_RAW_PROBABILITY) / seen.truth)) < log(2);
        add_study(&seen, result, 0.95);
    }
    assert_unbiased(&seen);
    assert_roughly_covers(&seen, 0.95);
    /* Much of the real variance lies in studies rarer than one in sixty. */
    assert_true(sqrt(seen.stated_variance / seen.squares) < 3);
    /* Far more than half, by 3.5 standard errors. */
    assert_true((double)near > 0.5 * (double)seeds + 1.75 * sqrt((double)seeds));
}

static void exhausted_strata_give_the_plain_estimate(void **state) {
    (void)state;
    linear_case own = {.correlation = 0.5,
                       .threshold = 1,
                       .method = MFSS_METHOD_GSS_EQUAL,
                       .budget = 600,
                       .phase_one = 500};
    mfss_estimator *estimator = linear_estimator(&own, NULL, 1);
    assert_ok(mfss_estimator_set_rarest_stratum(estimator, 0.2));
    mfss_result *stratified = finish_study(estimator);
    own.method = MFSS_METHOD_MONTE_CARLO, own.budget = 500;
    mfss_result *plain = finish_study(linear_estimator(&own, NULL, 1));
    double probability = figure_of(plain, MFSS_FIGURE_RAW_PROBABILITY);
    assert_int_equal(mfss_result_stop_reason(stratified), MFSS_STOP_EXHAUSTED);
    assert_near(figure_of(stratified, MFSS_FIGURE_RAW_PROBABILITY), probability, 1e-14);
    assert_near(figure_of(stratified, MFSS_FIGURE_VARIANCE), probability * (1 - probability) / 500,
                1e-14);
    mfss_result_destroy(stratified), mfss_result_destroy(plain);
}

static void one_fold_trains_once_and_assumes_the_correlation(void **state) {
    (void)state;
    linear_case own;
    mfss_estimator *estimator = mfss_with_roomy_strata(&own);
    assert_ok(mfss_estimator_set_training_target(estimator, 1, 0.6, 0.03));
    mfss_result *result = finish_study(estimator);
    assert_int_equal(mfss_result_count(result, MFSS_COUNT_TRAINING_RUNS), 132);
    assert_int_equal(mfss_result_count(result, MFSS_COUNT_TRAINING_ROUNDS), 0);
    assert_near((double)mfss_result_count(result, MFSS_COUNT_LOW_FIDELITY_RUNS),
                108 * 10 * 0.6 / 0.8, 2);
    mfss_result_destroy(result);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_method_is_unbiased_and_knows_its_variance),
        cmocka_unit_test(the_variable_can_be_the_control_variate),
        cmocka_unit_test(mfss_follows_the_published_formulas),
        cmocka_unit_test(the_convergence_index_stops_at_the_first_small_change),
        cmocka_unit_test(one_fold_trains_once_and_assumes_the_correlation),
        cmocka_unit_test(a_perfect_correlation_is_capped_by_the_strata),
        cmocka_unit_test(a_kernel_that_the_pairs_miss_keeps_a_sound_weight),
        cmocka_unit_test(exhausted_strata_give_the_plain_estimate)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
