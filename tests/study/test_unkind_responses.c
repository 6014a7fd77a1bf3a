/* Responses that jump, run away, have two signs or sit at an offset. */
#include <math.h>

#include "support/linear.h"
#include "support/problems.h"

static mfss_result *study_of(const char *name, mfss_method method, uint64_t seed) {
    mfss_problem *problem;
    assert_ok(mfss_problem_create(&problem));
    assert_ok(known_problem_named(name)->define(problem));
    linear_case settings = {.budget = 240, .phase_one = 40000, .method = method};
    return finish_study(linear_estimator(&settings, problem, seed));
}

static scatter repeat(const char *name, mfss_method method) {
    scatter seen = {.truth = known_problem_named(name)->probability};
    for (uint64_t seed = 0; seed < 12; seed++) {
        add_study(&seen, study_of(name, method, seed), 0.95);
    }
    assert_unbiased(&seen);
    return seen;
}

/* Stated variances scatter by a few percent over these seeds, where errors would by 40%. Those
   are for `bench/run coverage`. */
static void a_transform_changes_the_error_little(void **state) {
    (void)state;
    skip_if_sanitized();
    scatter smooth = repeat("smooth", MFSS_METHOD_GUIDED);
    const char *const names[] = {"exponential", "runaway", "floor", "states", "flag", "jump"};
    for (size_t n = 0; n < sizeof names / sizeof *names; n++) {
        scatter seen = repeat(names[n], MFSS_METHOD_GUIDED);
        assert_roughly_covers(&seen, 0.95);
        assert_near(
            log(sqrt(seen.stated_variance / smooth.stated_variance) * smooth.truth / seen.truth), 0,
            log(1.25));
    }
}

/* The drift is 0.0025 exp(0.78 x0 + 0.25 x1), and nothing lies between 0.03 and 0.1. */
static void curves_and_levels_are_right_across_a_jump(void **state) {
    (void)state;
    mfss_result *result = study_of("jump", MFSS_METHOD_GUIDED, 1);
    const double levels[] = {0.02, 0.04, 0.09, 0.2}, deviation = hypot(0.78, 0.25);
    double curve[4], low[4], high[4], level, lowest, highest;
    assert_ok(
        mfss_result_curve(result, 0, MFSS_CURVE_ESTIMATE, 0.999, levels, curve, low, high, 4));
    for (int n = 0; n < 3; n++) {
        double truth = normal_tail(log(fmin(levels[n], 0.03) / 0.0025) / deviation);
        assert_true(low[n] < truth && truth < high[n]);
        assert_true(n == 0 || (truth / 2 < curve[n] && curve[n] < 2 * truth));
    }
    assert_near(curve[1], curve[2], 0.05 * curve[2]);
    assert_near(curve[3], 0, 0);
    assert_ok(mfss_result_level(result, 0, normal_tail(log(10) / deviation), 0.999, &level, &lowest,
                                &highest));
    assert_true(lowest < 0.025 && 0.025 < highest && level < 0.03);
    mfss_result_destroy(result);
}

static void a_second_sign_of_failure_is_covered_or_named(void **state) {
    (void)state;
    linear_case own = {.correlation = 0.958, .threshold = 3.065, .budget = 240};
    for (uint64_t seed = 0; seed < 10; seed++) {
        mfss_problem *problem = linear_problem(&own);
        assert_ok(mfss_problem_add_peak_limit(problem, "both signs", 0, own.threshold));
        mfss_result *result = finish_study(linear_estimator(&own, problem, seed));
        double low, high, truth = 2 * normal_tail(own.threshold);
        assert_ok(mfss_result_interval(result, 1, 0.95, &low, &high));
        assert_true((low < truth && truth < high) ||
                    has_warning(result, "second way of failing \"both signs\"") ||
                    has_warning(result, "weak for \"both signs\""));
        assert_false(has_warning(result, "second way of failing \"response\""));
        mfss_result_destroy(result);
    }
}

static void a_rough_estimate_says_so_and_claims_no_speed_up(void **state) {
    (void)state;
    linear_case own = {.correlation = 0.6, .threshold = 2.8, .budget = 60, .phase_one = 20000};
    int rough = 0;
    for (uint64_t seed = 0; seed < 10; seed++) {
        mfss_result *result = finish_study(linear_estimator(&own, NULL, seed));
        double cov, probability;
        assert_ok(mfss_result_cov(result, 0, &cov));
        assert_ok(mfss_result_probability(result, 0, &probability));
        if (probability > 0 && cov > 0.5) {
            assert_true(has_warning(result, "is rough") &&
                        isnan(figure_of(result, MFSS_FIGURE_SPEED_UP)));
            rough++;
        }
        mfss_result_destroy(result);
    }
    assert_true(rough > 0);
}

enum { STEPS = 64 };
static const double DT = 0.1, REACH = 0.42;

typedef struct spring {
    double mean_load; /* it starts in equilibrium with this */
    int runs_away;
} spring;

static int noise(void *user, const mfss_sample *sample, double *load) {
    for (int t = 0; t < STEPS; t++) {
        load[t] = ((const spring *)user)->mean_load + mfss_sample_inputs(sample)[t];
    }
    return 0;
}

static double vibrate(const double *force, double mean, double stiffness, double *response) {
    double x = 0, v = 0, most = 0;
    for (int t = 0; t < STEPS; t++) {
        response[t] = x, most = fmax(most, x);
        v += DT * (force[t] - mean - 0.4 * v - stiffness * x);
        x += DT * v;
    }
    return most;
}

static int mistuned(void *user, const mfss_sample *sample, double *value) {
    (void)user;
    double response[STEPS];
    *value = vibrate(mfss_sample_inputs(sample), 0, 7, response);
    return 0;
}

static int solve(void *user, const mfss_sample *sample, double *response) {
    const spring *own = user;
    vibrate(mfss_sample_load(sample), own->mean_load, 9, response);
    for (int t = 0, gone = 0; t < STEPS; t++) {
        gone |= own->runs_away && response[t] > REACH;
        response[t] = gone ? 1e30 : response[t] + own->mean_load / 9;
    }
    return 0;
}

static scatter with_surrogate(spring own) {
    scatter seen = {0};
    mfss_problem *problem;
    assert_ok(mfss_problem_create(&problem));
    assert_ok(mfss_problem_add_normal_inputs(problem, STEPS, 0, 1));
    assert_ok(mfss_problem_set_load(problem, 1, STEPS, DT, noise, &own));
    assert_ok(mfss_problem_set_stratification_variable(problem, mistuned, NULL));
    assert_ok(mfss_problem_set_high_fidelity(problem, 1, STEPS, DT, solve, &own));
    assert_ok(mfss_problem_add_above_limit(problem, "reach", 0, REACH + own.mean_load / 9));
    mfss_estimator *estimator = linear_estimator(&(linear_case){.phase_one = 20000}, problem, 0);
    assert_ok(mfss_estimator_set_low_fidelity(estimator, MFSS_LOW_FIDELITY_SURROGATE));
    add_study(&seen, finish_study(estimator), 0.95);
    return seen;
}

static void a_runaway_or_an_offset_costs_the_surrogate_nothing(void **state) {
    (void)state;
    scatter plain = with_surrogate((spring){0});
    const spring others[] = {{.runs_away = 1}, {.mean_load = 1000}};
    for (int n = 0; n < 2; n++) {
        scatter seen = with_surrogate(others[n]);
        print_message("COVs of %.3f and %.3f\n", sqrt(plain.stated_variance) / plain.sum,
                      sqrt(seen.stated_variance) / seen.sum);
        assert_true(seen.stated_variance < 1.5 * plain.stated_variance);
        assert_near(seen.sum, plain.sum, 3.5 * sqrt(seen.stated_variance + plain.stated_variance));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_transform_changes_the_error_little),
        cmocka_unit_test(curves_and_levels_are_right_across_a_jump),
        cmocka_unit_test(a_second_sign_of_failure_is_covered_or_named),
        cmocka_unit_test(a_rough_estimate_says_so_and_claims_no_speed_up),
        cmocka_unit_test(a_runaway_or_an_offset_costs_the_surrogate_nothing)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
