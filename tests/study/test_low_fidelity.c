/* Studies with the surrogate in the loop, on an oscillator whose linear response scales with an
   uncertain parameter, so that brute force is cheap. */
#include <math.h>
#include <pthread.h>
#include <string.h>

#include "support/linear.h"

enum { STEPS = 64, BRUTE_FORCE = 100000 };
static const double THRESHOLD = 1.0;

typedef struct model {
    pthread_t caller;
    int off_thread;
} model;

static int make_load(void *user, const mfss_sample *sample, double *load) {
    model *own = user;
    own->off_thread |= !pthread_equal(pthread_self(), own->caller);
    memcpy(load, mfss_sample_inputs(sample), STEPS * sizeof *load);
    return 0;
}

static double vibrate(const double *load, double gain, double cubic, double *response) {
    double u = 0, v = 0, peak = 0;
    for (size_t step = 0; step < STEPS; step++) {
        v += 0.2 * (gain * load[step] - 0.4 * v - (4 + cubic * u * u) * u);
        u += 0.2 * v;
        response[step] = u;
        peak = fmax(peak, fabs(u));
    }
    return peak;
}

static int linear_peak(void *user, const mfss_sample *sample, double *peak) {
    (void)user;
    double response[STEPS];
    *peak = vibrate(mfss_sample_inputs(sample), 1, 0, response);
    return 0;
}

static int coarse(void *user, const mfss_sample *sample, double *response) {
    (void)user;
    vibrate(mfss_sample_load(sample), 1, 0, response);
    return 0;
}

static int solve(void *user, const mfss_sample *sample, double *response) {
    (void)user;
    vibrate(mfss_sample_load(sample), mfss_sample_inputs(sample)[STEPS], 0.5, response);
    return 0;
}

static int own_peak(void *user, const mfss_sample *sample, double *peak) {
    model *own = user;
    own->off_thread |= !pthread_equal(pthread_self(), own->caller);
    *peak = 0;
    for (size_t step = 0; step < STEPS; step++) {
        *peak = fmax(*peak, fabs(mfss_sample_response(sample)[step]));
    }
    return 0;
}

static mfss_problem *define(model *own, int custom) {
    mfss_problem *problem;
    *own = (model){.caller = pthread_self()};
    assert_ok(mfss_problem_create(&problem));
    assert_ok(mfss_problem_add_normal_inputs(problem, STEPS, 0, 1));
    assert_ok(mfss_problem_add_lognormal_inputs(problem, 1, 1, 0.15));
    assert_ok(mfss_problem_mark_parameters(problem, STEPS, 1));
    assert_ok(mfss_problem_set_load(problem, 1, STEPS, 0.2, make_load, own));
    assert_ok(mfss_problem_set_stratification_variable(problem, linear_peak, NULL));
    assert_ok(mfss_problem_set_high_fidelity(problem, 1, STEPS, 0.2, solve, NULL));
    assert_ok(mfss_problem_set_low_fidelity(problem, coarse, NULL));
    assert_ok(custom ? mfss_problem_add_custom_limit(problem, "peak", own_peak, own, THRESHOLD)
                     : mfss_problem_add_peak_limit(problem, "peak", 0, THRESHOLD));
    return problem;
}

static double brute_force(void) {
    static double probability;
    model own;
    mfss_problem *problem = define(&own, 0);
    double inputs[STEPS + 1], response[STEPS], exceeding = 0;
    for (size_t index = 0; probability == 0 && index < BRUTE_FORCE; index++) {
        assert_ok(mfss_problem_draw_inputs(problem, 999, index, 1, inputs, STEPS + 1));
        exceeding += vibrate(inputs, inputs[STEPS], 0.5, response) > THRESHOLD;
    }
    mfss_problem_destroy(problem);
    return probability += exceeding / BRUTE_FORCE;
}

static mfss_estimator *estimator_for(model *own, int custom, mfss_method method,
                                     mfss_low_fidelity kind) {
    linear_case settings = {.method = method, .budget = 160, .phase_one = 40000};
    mfss_estimator *estimator = linear_estimator(&settings, define(own, custom), 1);
    assert_ok(mfss_estimator_set_rarest_stratum(estimator, 0.005));
    assert_ok(mfss_estimator_set_low_fidelity(estimator, kind));
    assert_ok(mfss_estimator_set_threads(estimator, 2));
    assert_ok(mfss_estimator_set_cost_ratio(estimator, 100));
    return estimator;
}

static void every_kind_agrees_with_brute_force_and_learning_helps(void **state) {
    (void)state;
    double truth = brute_force(), covs[MFSS_LOW_FIDELITY_CORRECTED + 1];
    for (mfss_low_fidelity kind = MFSS_LOW_FIDELITY_VARIABLE; kind <= MFSS_LOW_FIDELITY_CORRECTED;
         kind++) {
        model own;
        mfss_result *result = finish_study(estimator_for(&own, 0, MFSS_METHOD_GUIDED, kind));
        assert_ok(mfss_result_cov(result, 0, &covs[kind]));
        print_message("kind %d: %g of %g, COV %.3f\n", kind, figure_of(result, 0), truth,
                      covs[kind]);
        assert_near(figure_of(result, MFSS_FIGURE_RAW_PROBABILITY), truth,
                    3.5 * sqrt(figure_of(result, MFSS_FIGURE_VARIANCE) + truth / BRUTE_FORCE));
        assert_false(own.off_thread);
        mfss_result_destroy(result);
    }
    /* Only the surrogate sees the parameter. */
    assert_true(covs[MFSS_LOW_FIDELITY_SURROGATE] < 0.7 * covs[MFSS_LOW_FIDELITY_VARIABLE]);
    assert_true(covs[MFSS_LOW_FIDELITY_CORRECTED] < 0.7 * covs[MFSS_LOW_FIDELITY_CALLER]);
}

static void a_custom_limit_sees_the_surrogates_response_on_the_calling_thread(void **state) {
    (void)state;
    model own;
    mfss_estimator *estimator =
        estimator_for(&own, 1, MFSS_METHOD_GUIDED, MFSS_LOW_FIDELITY_SURROGATE);
    mfss_result *result;
    assert_ok(mfss_estimator_run(estimator, &result));
    assert_false(own.off_thread);
    size_t rounds = mfss_result_count(result, MFSS_COUNT_TRAINING_ROUNDS), index, steps;
    double correlation, high[STEPS], low[STEPS], predicted[STEPS];
    assert_ok(mfss_result_training_round(result, rounds - 1, NULL, NULL, &correlation, NULL));
    assert_true(correlation > 0.8);

    /* The plotted run is the solver's own, and the surrogate that is handed out made its twin. */
    mfss_surrogate *surrogate;
    mfss_sample *sample;
    assert_ok(mfss_result_history_shape(result, &index, &steps, NULL));
    assert_ok(mfss_result_history(result, high, low, STEPS));
    assert_ok(mfss_estimator_surrogate(estimator, &surrogate));
    assert_ok(mfss_estimator_sample(estimator, index, &sample));
    assert_ok(mfss_surrogate_predict(surrogate, mfss_sample_load(sample),
                                     mfss_sample_inputs(sample) + STEPS, NULL, predicted, STEPS));
    assert_memory_equal(predicted, low, sizeof low);
    assert_ok(mfss_sample_solve(sample, predicted, STEPS));
    assert_memory_equal(predicted, high, sizeof high);
    mfss_sample_destroy(sample);
    mfss_surrogate_destroy(surrogate);
    mfss_result_destroy(result);
    mfss_estimator_destroy(estimator);
}

static void adaptive_training_stops_at_its_target_or_its_share(void **state) {
    (void)state;
    for (int reachable = 0; reachable < 2; reachable++) {
        model own;
        mfss_estimator *estimator =
            estimator_for(&own, 0, MFSS_METHOD_MFSS, MFSS_LOW_FIDELITY_SURROGATE);
        assert_ok(mfss_estimator_set_training_runs(estimator, 4, 3));
        assert_ok(mfss_estimator_set_stratified_training(estimator, reachable));
        assert_ok(mfss_estimator_set_training_target(estimator, 3, reachable ? 0.5 : 1, 0.5));
        mfss_result *result = finish_study(estimator);
        assert_int_equal(mfss_result_count(result, MFSS_COUNT_TRAINING_ROUNDS), reachable ? 1 : 3);
        assert_int_equal(mfss_result_count(result, MFSS_COUNT_TRAINING_RUNS), reachable ? 40 : 80);
        assert_int_equal(has_warning(result, "missed its target"), !reachable);
        assert_true(mfss_result_count(result, MFSS_COUNT_SOLVER_RUNS) <= 160);
        size_t strata = mfss_result_count(result, MFSS_COUNT_STRATA), index;
        double correlations[10];
        assert_ok(mfss_result_stratum_correlations(result, 0, correlations, strata));
        assert_true(correlations[strata - 1] > 0.5);
        assert_ok(mfss_result_run(result, 7, &index, NULL, NULL, NULL, NULL));
        assert_int_equal(index == 7, !reachable);
        mfss_result_destroy(result);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_agrees_with_brute_force_and_learning_helps),
        cmocka_unit_test(a_custom_limit_sees_the_surrogates_response_on_the_calling_thread),
        cmocka_unit_test(adaptive_training_stops_at_its_target_or_its_share)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
