/* A study whose answer is known: the response is a standard normal, and the stratification variable
   is another with a correlation of 0.96 with it. */
#ifndef MFSS_TESTS_STUDY_NORMAL_SUM_H
#define MFSS_TESTS_STUDY_NORMAL_SUM_H

#include "support/check.h"

#include "study/toy.h"

typedef struct normal_sum {
    double threshold;
    double collapse; /* the solver fails above it, if it is not 0 */
    size_t calls;
} normal_sum;

static inline double normal_tail(double level) {
    return erfc(level / sqrt(2)) / 2;
}

static inline int first_input(void *user, const mfss_sample *sample, double *value) {
    (void)user;
    *value = mfss_sample_inputs(sample)[0];
    return 0;
}

/* It fails in all three ways. */
static inline int add_inputs(void *user, const mfss_sample *sample, double *response) {
    normal_sum *own = user;
    own->calls++;
    *response = 0.96 * mfss_sample_inputs(sample)[0] + 0.28 * mfss_sample_inputs(sample)[1];
    if (own->collapse == 0 || *response <= own->collapse) {
        return 0;
    }
    size_t way = mfss_sample_index(sample) % 3;
    *response = way == 1 ? NAN : way == 2 ? -INFINITY : 0;
    return way == 0;
}

static inline mfss_estimator *normal_sum_estimator(normal_sum *own, mfss_method method,
                                                   uint64_t seed, size_t budget) {
    mfss_problem *problem;
    mfss_estimator *estimator;
    assert_ok(mfss_problem_create(&problem));
    assert_ok(mfss_problem_add_normal_inputs(problem, 2, 0, 1));
    assert_ok(mfss_problem_set_stratification_variable(problem, first_input, NULL));
    assert_ok(mfss_problem_set_high_fidelity(problem, 1, 1, 0, add_inputs, own));
    assert_ok(mfss_problem_add_above_limit(problem, "sum", 0, own->threshold));
    assert_ok(mfss_estimator_create(problem, &estimator));
    mfss_problem_destroy(problem);
    assert_ok(mfss_estimator_set_method(estimator, method));
    assert_ok(mfss_estimator_set_seed(estimator, seed));
    assert_ok(mfss_estimator_set_low_fidelity(estimator, MFSS_LOW_FIDELITY_VARIABLE));
    assert_ok(mfss_estimator_set_phase_one_samples(estimator, 20000));
    assert_ok(mfss_estimator_set_strata(estimator, 5, MFSS_BOUNDS_GEOMETRIC));
    assert_ok(mfss_estimator_set_rarest_stratum(estimator, 0.01));
    assert_ok(mfss_estimator_set_pool_size(estimator, 1000));
    assert_ok(mfss_estimator_set_budget(estimator, budget));
    return estimator;
}

typedef struct average {
    double count, sum, squares;
} average;

static inline void average_in(average *own, const mfss_result *result, mfss_figure figure) {
    double value;
    assert_ok(mfss_result_figure(result, 0, figure, &value));
    own->count++, own->sum += value, own->squares += value * value;
}

/* Within four standard errors, which must be small enough to mean something. */
static inline void assert_mean(average own, double exact) {
    double mean = own.sum / own.count;
    double error = sqrt((own.squares / own.count - mean * mean) / (own.count - 1));
    assert_true(error < 0.05 * exact);
    assert_near(mean, exact, 4 * error);
}

#endif
