#include <math.h>

#include "core/random.h"
#include "stratify/strata.h"
#include "support/linear.h"

enum { COUNT = 10000 };

/* The whole numbers from `least`, in a scrambled order. */
static mfss_stratifier *fitted(double least, size_t strata, mfss_bounds_rule rule) {
    static double values[COUNT];
    for (size_t i = 0; i < COUNT; i++) {
        values[i] = least + (double)(i * 7919 % COUNT);
    }
    mfss_stratifier *stratifier;
    assert_ok(mfss_stratifier_create(&stratifier));
    assert_ok(mfss_stratifier_set_strata(stratifier, strata, rule));
    assert_ok(mfss_stratifier_fit_values(stratifier, values, COUNT));
    return stratifier;
}

static double upper_bound(const mfss_stratifier *stratifier, size_t stratum) {
    double high;
    assert_ok(mfss_stratifier_stratum(stratifier, stratum, NULL, &high, NULL, NULL));
    return high;
}

static void each_rule_places_its_bounds(void **state) {
    (void)state;
    const double expected[3][3] = {{5000, 5900, 5990},
                                   {-3999 + 9989 / 3.0, -3999 + 2 * 9989 / 3.0, 5990},
                                   {sqrt((5990.0 * 5990 - 2 * 3999.0 * 3999) / 3),
                                    sqrt((2 * 5990.0 * 5990 - 3999.0 * 3999) / 3), 5990}};
    for (mfss_bounds_rule rule = 0; rule < 3; rule++) {
        mfss_stratifier *stratifier = fitted(-3999, 4, rule);
        for (size_t k = 0; k < 3; k++) {
            assert_near(upper_bound(stratifier, k), expected[rule][k], 1e-9);
        }
        mfss_stratifier_destroy(stratifier);
    }
}

static void draws_give_each_sample_of_a_stratum_once(void **state) {
    (void)state;
    mfss_stratifier *stratifier = fitted(0, 6, MFSS_BOUNDS_GEOMETRIC);
    static size_t indices[COUNT];
    static int seen[COUNT];
    double total = 0;
    for (size_t k = 0; k < 6; k++) {
        double low, high, probability, value;
        size_t samples, again;
        assert_ok(mfss_stratifier_stratum(stratifier, k, &low, &high, &probability, &samples));
        assert_ok(mfss_stratifier_draw(stratifier, k, 5, 0, indices, samples));
        for (size_t n = 0; n < samples; n++) {
            assert_ok(mfss_stratifier_value(stratifier, indices[n], &value));
            assert_true(value > low && value <= high && !seen[indices[n]]++);
        }
        assert_ok(mfss_stratifier_draw(stratifier, k, 5, 3, &again, 1));
        assert_int_equal(again, indices[3]);
        assert_refused(mfss_stratifier_draw(stratifier, k, 5, 1, indices, samples),
                       MFSS_ERROR_ARGUMENT, "exhausted");
        assert_near(probability, (double)samples / COUNT, 1e-15);
        total += probability;
    }
    assert_near(total, 1, 1e-14);
    mfss_stratifier_destroy(stratifier);
}

/* Of the top stratum's 10 samples, all 90 ordered pairs should come first equally often. */
static void the_first_two_draws_are_uniform(void **state) {
    (void)state;
    mfss_stratifier *stratifier = fitted(0, 2, MFSS_BOUNDS_GEOMETRIC);
    double counts[10][10] = {{0}}, chi_squared = 0, values[2];
    for (uint64_t seed = 0; seed < 9000; seed++) {
        size_t pair[2];
        assert_ok(mfss_stratifier_draw(stratifier, 1, seed, 0, pair, 2));
        assert_ok(mfss_stratifier_value(stratifier, pair[0], &values[0]));
        assert_ok(mfss_stratifier_value(stratifier, pair[1], &values[1]));
        counts[(int)values[0] - 9990][(int)values[1] - 9990]++;
    }
    for (int n = 0; n < 100; n++) {
        chi_squared += n / 10 == n % 10 ? 0 : pow(counts[n / 10][n % 10] - 100, 2) / 100;
    }
    assert_near(chi_squared, 89, 4 * sqrt(2 * 89));
    mfss_stratifier_destroy(stratifier);
}

static void ties_never_leave_a_stratum_empty(void **state) {
    (void)state;
    mf_random random = mf_random_start(3, MF_STREAM_INPUTS, 0);
    mfss_stratifier *stratifier;
    assert_ok(mfss_stratifier_create(&stratifier));
    for (int trial = 0; trial < 300; trial++) {
        double values[200] = {-1};
        size_t count = 2 + mf_random_below(&random, 199), total = 0, samples;
        for (size_t i = 1; i < count; i++) {
            values[i] = pow((double)mf_random_below(&random, 1 + trial % 7), 3);
        }
        assert_ok(mfss_stratifier_set_strata(stratifier, 2 + trial % 13, trial % 3));
        assert_ok(mfss_stratifier_fit_values(stratifier, values, count));
        assert_true(mfss_stratifier_stratum_count(stratifier) >= 2);
        for (size_t k = 0; k < mfss_stratifier_stratum_count(stratifier); k++) {
            assert_ok(mfss_stratifier_stratum(stratifier, k, NULL, NULL, NULL, &samples));
            assert_true(samples > 0);
            total += samples;
        }
        assert_int_equal(total, count);
    }
    mfss_stratifier_destroy(stratifier);
}

static mfss_stratifier *fitted_to(const mfss_problem *problem, size_t count, double rarest,
                                  size_t threads) {
    mfss_stratifier *stratifier;
    assert_ok(mfss_stratifier_create(&stratifier));
    assert_ok(mfss_stratifier_set_rarest_stratum(stratifier, rarest));
    assert_ok(mfss_stratifier_set_threads(stratifier, threads));
    assert_ok(mfss_stratifier_fit_problem(stratifier, problem, 9, count));
    return stratifier;
}

static void more_samples_leave_the_earlier_ones_unchanged(void **state) {
    (void)state;
    linear_case own = {0};
    mfss_problem *problem = linear_problem(&own);
    mfss_stratifier *fewer = fitted_to(problem, 5000, 0.1, 1),
                    *more = fitted_to(problem, 12345, 0.1, 1);
    for (size_t i = 0; i < 5000; i++) {
        double one, other;
        assert_ok(mfss_stratifier_value(fewer, i, &one));
        assert_ok(mfss_stratifier_value(more, i, &other));
        assert_true(one == other);
    }
    mfss_stratifier_destroy(fewer), mfss_stratifier_destroy(more);
    mfss_problem_destroy(problem);
}

static void a_chains_sample_is_replayed_exactly_after_a_save(void **state) {
    (void)state;
    linear_case own = {0};
    mfss_problem *problem = linear_problem(&own);
    assert_ok(mfss_problem_set_reentrant(problem, 1));
    mfss_stratifier *alone = fitted_to(problem, 20000, 1e-7, 1), *loaded;
    mfss_stratifier *threaded = fitted_to(problem, 20000, 1e-7, 3);
    const char *path = scratch_path("strata");
    assert_ok(mfss_stratifier_save(threaded, path));
    assert_ok(mfss_stratifier_load(path, &loaded));
    for (size_t k = 0; k < mfss_stratifier_stratum_count(alone); k++) {
        size_t indices[50];
        assert_ok(mfss_stratifier_draw(loaded, k, 1, 0, indices, 50));
        for (size_t n = 0; n < 50; n++) {
            double inputs[3], value;
            assert_ok(mfss_stratifier_inputs(loaded, problem, indices[n], inputs, 3));
            assert_ok(mfss_stratifier_value(alone, indices[n], &value));
            assert_true(inputs[0] == value && value <= upper_bound(alone, k));
        }
    }
    mfss_stratifier_destroy(alone), mfss_stratifier_destroy(threaded),
        mfss_stratifier_destroy(loaded);
    mfss_problem_destroy(problem);
}

static double capped(double variable) {
    return fmin(floor(4 * variable) / 4, 4);
}

static const mf_strata_settings DEEP = {.count = 4, .rarest = 1e-7};

static mf_strata *by_subsets(const mfss_problem *problem, uint64_t seed,
                             mf_strata_settings settings) {
    enum { PLAIN = 20000 };
    mf_concurrency alone = {1, 1};
    double *values = mf_alloc(PLAIN, sizeof *values);
    mf_strata *strata;
    assert_ok(mf_plain_values(problem, seed, 0, PLAIN, alone, values));
    assert_ok(mf_strata_build(&settings, problem, seed, values, PLAIN, alone, NULL, &strata));
    return strata;
}

static void subset_simulation_finds_the_tail_and_its_own_variance(void **state) {
    (void)state;
    for (int ties = 0; ties < 2; ties++) {
        linear_case own = {.distort = ties ? capped : NULL};
        mfss_problem *problem = linear_problem(&own);
        scatter seen = {.truth = 1};
        for (uint64_t seed = 0; seed < 60; seed++) {
            mf_strata *strata = by_subsets(problem, seed, DEEP);
            size_t count = strata->partition.count;
            const mf_stratum *top = &strata->partition.strata[count - 1];
            double truth = normal_tail(top->low + (ties ? 0.25 : 0));
            assert_near(log(top->probability / (ties ? normal_tail(4) : 1e-7)), 0, ties ? 1 : 0.2);
            seen.studies++;
            seen.sum += top->probability / truth - 1;
            seen.squares += pow(top->probability / truth - 1, 2);
            seen.stated_variance +=
                strata->partition.covariance[count * count - 1] / (truth * truth);
            mf_strata_destroy(strata);
        }
        assert_unbiased(&seen);
        assert_near(log(sqrt(seen.stated_variance / seen.squares)), 0, 3.5 / sqrt(2 * 60));
        mfss_problem_destroy(problem);
    }
}

/* The variable is x0, so half of any stratum has x1 > 0. */
static void a_stratum_is_worth_its_independent_samples(void **state) {
    (void)state;
    skip_if_sanitized();
    enum { SEEDS = 60, LOOKED_AT = 1000 };
    linear_case own = {0};
    mfss_problem *problem = linear_problem(&own);
    double squares = 0, stated = 0, normals[3];
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        mf_strata *strata = by_subsets(problem, seed, DEEP);
        size_t top = strata->partition.count - 1;
        uint32_t samples[LOOKED_AT];
        mf_strata_draw(strata, top, seed, 0, LOOKED_AT, samples);
        double error = -0.5;
        for (size_t n = 0; n < LOOKED_AT; n++) {
            assert_ok(mf_sample_normals(strata, problem, seed, samples[n], normals));
            error += normals[1] > 0 ? 1.0 / LOOKED_AT : 0;
        }
        squares += error * error;
        stated += 0.25 / strata->partition.strata[top].independent_samples + 0.25 / LOOKED_AT;
        mf_strata_destroy(strata);
    }
    print_message("stated over real: %.2f\n", sqrt(stated / squares));
    assert_near(log(sqrt(stated / squares)), 0, 3.5 / sqrt(2 * SEEDS));
    mfss_problem_destroy(problem);
}

static void bad_values_and_calls_are_refused(void **state) {
    (void)state;
    mfss_stratifier *stratifier;
    double value;
    assert_ok(mfss_stratifier_create(&stratifier));
    assert_refused(mfss_stratifier_value(stratifier, 0, &value), MFSS_ERROR_STATE,
                   "not been fitted");
    assert_refused(mfss_stratifier_fit_values(stratifier, (double[]){2, 2, 2}, 3),
                   MFSS_ERROR_NUMERICAL, "constant");
    assert_refused(mfss_stratifier_fit_values(stratifier, (double[]){1, NAN}, 2),
                   MFSS_ERROR_ARGUMENT, "values[1]");
    assert_refused(mfss_stratifier_set_strata(stratifier, 1, 0), MFSS_ERROR_ARGUMENT, "strata");
    assert_refused(mfss_stratifier_set_bounds(stratifier, (double[]){2, 1}, 2), MFSS_ERROR_ARGUMENT,
                   "increase");
    assert_ok(mfss_stratifier_set_bounds(stratifier, (double[]){1.5, 1.7}, 2));
    assert_refused(mfss_stratifier_fit_values(stratifier, (double[]){1, 2}, 2),
                   MFSS_ERROR_NUMERICAL, "stratum 1, from 1.5 to 1.7, is empty");
    assert_ok(mfss_stratifier_fit_values(stratifier, (double[]){1, 1.7, 2}, 3));
    assert_int_equal(mfss_stratifier_stratum_count(stratifier), 3);
    mfss_stratifier_destroy(stratifier);
}

static mfss_status fit_save_and_load(void *problem) {
    mfss_stratifier *stratifier = NULL, *loaded = NULL;
    const char *path = scratch_path("strata");
    mfss_status status = mfss_stratifier_create(&stratifier);
    status = status ? status : mfss_stratifier_fit_problem(stratifier, problem, 1, 2000);
    status = status ? status : mfss_stratifier_save(stratifier, path);
    status = status ? status : mfss_stratifier_load(path, &loaded);
    mfss_stratifier_destroy(stratifier), mfss_stratifier_destroy(loaded);
    return status;
}

static void failed_allocations_are_reported(void **state) {
    (void)state;
    linear_case own = {0};
    mfss_problem *problem = linear_problem(&own);
    check_allocation_failures(fit_save_and_load, problem, 1);
    mfss_problem_destroy(problem);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_rule_places_its_bounds),
        cmocka_unit_test(draws_give_each_sample_of_a_stratum_once),
        cmocka_unit_test(the_first_two_draws_are_uniform),
        cmocka_unit_test(ties_never_leave_a_stratum_empty),
        cmocka_unit_test(more_samples_leave_the_earlier_ones_unchanged),
        cmocka_unit_test(a_chains_sample_is_replayed_exactly_after_a_save),
        cmocka_unit_test(subset_simulation_finds_the_tail_and_its_own_variance),
        cmocka_unit_test(a_stratum_is_worth_its_independent_samples),
        cmocka_unit_test(bad_values_and_calls_are_refused),
        cmocka_unit_test(failed_allocations_are_reported)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
